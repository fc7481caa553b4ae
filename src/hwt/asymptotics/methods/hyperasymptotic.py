"""Classical hyperasymptotics, and the plain asymptotic series that "auto" uses at large k."""

import math

from flint import acb, arb, ctx

from hwt.asymptotics.coefficients.table import coefficient_table
from hwt.asymptotics.estimates.classical import Remainders
from hwt.asymptotics.estimates.hyperseries import Cuts, Scheme, live_expansion
from hwt.asymptotics.hyperterminants.rows import working_bits
from hwt.asymptotics.methods.outcome import Contribution, Outcome, check_chains, of_parts
from hwt.asymptotics.topology.network import Topology, find_topology, simple_topology
from hwt.core import caps
from hwt.core.balls import ZERO, log2_size, two_to, until_accurate
from hwt.expressions.integrals.polynomial_view import PolynomialView

# Empirical factors on the remainder's size, as log2. "auto" can afford the larger one.
_SAFETY_BITS = 1
_AUTO_SAFETY_BITS = 6
# Empirical: no amplitude makes up for a singulant that gives less than this share of the bits.
_HOPELESS_SHARE = 0.7


def by_hyperasymptotics(integral: PolynomialView, level: int, bits: int) -> Outcome:
    topology = find_topology(integral, bits + 128)
    roots = topology.contributing()
    check_chains(topology, roots, level)
    leading = _leading_count(integral)
    with ctx.workprec(topology.bits):
        remainders = _remainders(integral, topology)
        # At large k the optimal cut lies far beyond anything that `bits` can show.
        most = min(caps.TOTAL_ORDER, max(200, bits + leading))
        budgets = {n: min(remainders.shortest_chain(n, level + 1), most) for n in roots}
        schemes = {n: remainders.scheme(level, budget) for n, budget in budgets.items()}
        errors = {n: _error(topology, n, remainders.size(n, schemes[n]) + _SAFETY_BITS) for n in roots}
    size = max(schemes[n].cut((n,), ()) for n in roots)
    floor = max(map(log2_size, errors.values()))
    start = working_bits(topology, bits + 64, size, level)
    spare_bits = max(0, start - max(topology.bits, bits + 128))

    def compute() -> dict[int, acb]:
        expansion = live_expansion(integral, topology, size, spare_bits)
        return {n: expansion.share(n, schemes[n]) for n in roots}

    def good_bits(shares: dict[int, acb]) -> float:
        """Rounding must lie below the method's error, or far below what was asked for."""
        total = sum(shares.values(), ZERO)
        above_error = floor - log2_size(total.rad()) + bits if floor > -math.inf else 0
        return max(min(s.rel_accuracy_bits() for s in shares.values()) - 56, above_error)

    shares = until_accurate(compute, good_bits, bits + 16, start, "the expansion")
    parts = [
        Contribution(topology.saddles[n], topology.weights[n], shares[n], errors[n], "truncated", cuts)
        for n in roots
        for cuts in [_deepest_cuts(topology, n, schemes[n])]
    ]
    with ctx.workprec(start):
        return of_parts("hyperasymptotic", parts, level, _of_largest(parts), size)


def by_asymptotic_series(integral: PolynomialView, bits: int) -> Outcome | None:
    """Add terms until the remainders are `bits` below the sum. None if they never get there."""
    topology = simple_topology(integral, bits + 64)
    if topology is None:
        # On a caustic the quadrature is quick, and proved.
        return None
    roots = topology.contributing()
    leading = _leading_count(integral)
    # The remainder's estimate rests on the adjacent series. An amplitude may make one of them vanish, and
    # what lies behind it then shows only in the next terms. Those may have gaps of up to half the degree.
    checked = integral.valleys.degree // 2 + 1 if integral.has_amplitude else 0
    with ctx.workprec(topology.bits):
        prefactors = {n: topology.prefactor(n) for n in roots}
        if _diverges_too_soon(topology, prefactors, bits):
            return None
        remainders = _remainders(integral, topology)
        size = max(log2_size(prefactors[n]) + max(remainders.leading[n]) for n in roots)
        # A second round allows for what cancelled between the saddles in the first.
        for _ in range(2):
            floors = {n: size - bits - _AUTO_SAFETY_BITS - 6 - log2_size(prefactors[n]) for n in roots}
            counts = {n: _enough_terms(remainders, n, leading, floors[n]) for n in roots}
            if not all(counts.values()):
                return None
            terms = coefficient_table(integral, topology, {n: counts[n] + checked for n in roots}, bits + 32)
            omitted = {
                n: max([remainders.size(n, remainders.scheme(0, count)), *map(log2_size, terms[n][count:])])
                for n, count in counts.items()
            }
            parts = [
                Contribution(
                    topology.saddles[n],
                    topology.weights[n],
                    prefactors[n] * sum(terms[n][:count], ZERO),
                    _error(topology, n, omitted[n] + _AUTO_SAFETY_BITS),
                    "truncated",
                    (count,),
                )
                for n, count in counts.items()
            ]
            outcome = of_parts("asymptotic", parts, 0, _of_largest(parts), max(counts.values()))
            if outcome.good_bits() >= bits:
                return outcome
            size = log2_size(outcome.value.mid())
    return None


def _diverges_too_soon(topology: Topology, prefactors: dict[int, acb], bits: int) -> bool:
    """A series' least term is about exp(-|F|). Tell whether that is far too large, before any is computed."""
    largest = max(map(log2_size, prefactors.values()))
    for n, prefactor in prefactors.items():
        needed = (bits - largest + log2_size(prefactor)) * math.log(2)
        if any(abs(topology.singulant(n, m)) < _HOPELESS_SHARE * needed for m in topology.adjacent(n)):
            return True
    return False


def _leading_count(integral: PolynomialView) -> int:
    """Return how many terms show the size of a series, also where the amplitude has a multiple zero."""
    return integral.lead_in + 2


def _remainders(integral: PolynomialView, topology: Topology) -> Remainders:
    counts = dict.fromkeys(range(len(topology.saddles)), _leading_count(integral))
    return Remainders(topology, coefficient_table(integral, topology, counts, 16))


def _enough_terms(remainders: Remainders, n: int, fewest: int, floor: float) -> int:
    """Return a cut whose remainder is below 2**floor, or 0 if there is none."""
    last = min(caps.TOTAL_ORDER, remainders.shortest_chain(n, 1) + fewest)
    count = fewest
    while remainders.size(n, remainders.scheme(0, count)) > floor:
        count += 2 + count // 4
        if count > 1.25 * last:
            return 0
    return count


def _error(topology: Topology, n: int, size: float) -> arb:
    return (topology.prefactor(n) * two_to(size)).abs_upper()


def _deepest_cuts(topology: Topology, root: int, scheme: Scheme) -> Cuts:
    """Return the cuts along the chain that keeps the most terms at each step."""
    path: tuple[int, ...] = (root,)
    cuts: Cuts = (scheme.cut(path, ()),)
    while len(cuts) <= scheme.level and topology.adjacent(path[-1]):
        count, m = max((scheme.cut((*path, m), cuts), m) for m in topology.adjacent(path[-1]))
        path, cuts = (*path, m), (*cuts, count)
    return cuts


def _of_largest(parts: list[Contribution]) -> Cuts:
    return max(parts, key=lambda part: log2_size(part.value.mid())).truncations
