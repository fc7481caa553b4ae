"""The terms of a network's series, to a stated accuracy."""

import math

from flint import acb, ctx

from hwt.asymptotics.coefficients.recurrence import TermRecurrence, amplitude_size
from hwt.asymptotics.coefficients.reversion import part_terms, reverted
from hwt.asymptotics.topology.network import Topology, points_of
from hwt.core.balls import ZERO, accuracy, log2_size, until_accurate
from hwt.core.exact import JUDGING_BITS
from hwt.expressions.integrals.polynomial_view import Integrand, PolynomialView

Coefficients = dict[int, list[acb]]
# Each term with log2 of the size that it would have if nothing cancelled.
_Sized = dict[int, list[tuple[acb, float]]]


def coefficient_table(
    integral: PolynomialView, topology: Topology, counts: dict[int, int], bits: int
) -> Coefficients:
    """Return counts[n] terms of each series n, to `bits` bits. Terms that vanish are exactly zero."""

    def good_bits(table: _Sized) -> float:
        return min((_good_bits(terms) for terms in table.values()), default=bits)

    def compute() -> _Sized:
        return _terms(integral.integrand(), topology.refined(integral), counts)

    start = max(topology.bits, bits + 32 + 2 * max(counts.values(), default=0))
    table = until_accurate(compute, good_bits, bits, start, "the coefficients")
    return {n: [ZERO if term.contains(0) else term for term, _ in terms] for n, terms in table.items()}


def _good_bits(terms: list[tuple[acb, float]]) -> float:
    """A ball around 0 has half the bits by which it lies below the numbers that cancel in it.

    It must also lie below the series' sure terms, or it may be all that there is. If it does not, it counts
    as zero only at the precision that resolves the smallest input.
    """
    least = accuracy(term for term, _ in terms)
    if least > 1:
        # No ball lies around 0, as is usual.
        return least
    sure = [log2_size(term) for term, _ in terms if not term.contains(0)]
    largest = sure[0] if sure else -math.inf
    worst = math.inf
    for term, scale in terms:
        size = log2_size(term)
        if not term.contains(0):
            largest = max(largest, size)
            worst = min(worst, term.rel_accuracy_bits())
        elif not term.is_zero():
            worst = min(worst, (scale - size) / 2)
            if ctx.prec < JUDGING_BITS[-1]:
                worst = min(worst, largest - size)
    return worst


def _terms(integrand: Integrand, topology: Topology, counts: dict[int, int]) -> _Sized:
    """The recurrence is the cheaper way, but needs all saddles simple."""
    stationary = [saddle for saddle in topology.saddles if saddle.order > 1 and saddle.part == 1]
    system = TermRecurrence(integrand, stationary) if {saddle.order for saddle in stationary} == {2} else None
    owners = points_of(topology.saddles)
    table = {}
    primitives: dict[int, list[acb]] = {}
    for n in sorted(counts, key=counts.__getitem__, reverse=True):
        saddle = topology.saddles[n]
        if system and n < len(stationary):
            table[n] = system.terms(n, counts[n])
            continue
        if owners[n] not in primitives:
            primitives[owners[n]] = reverted(integrand, saddle, counts[n])
        radius = min((log2_size(topology.singulant(n, m)) for m in topology.adjacent(n)), default=0.0)
        size = amplitude_size(integrand, [saddle])
        table[n] = part_terms(primitives[owners[n]], saddle, counts[n], size, radius)
    return {n: table[n] for n in counts}
