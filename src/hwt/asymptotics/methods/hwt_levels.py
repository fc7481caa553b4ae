"""The H-WT at any level, with truncations chosen from the estimates alone."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from flint import acb, ctx

from hwt.asymptotics.coefficients.table import coefficient_table
from hwt.asymptotics.estimates import grid
from hwt.asymptotics.estimates.hyperseries import Cuts, Hyperseries, live_expansion, weniger_scheme
from hwt.asymptotics.estimates.selection import error_estimate, guided_search, safety, score_grid
from hwt.asymptotics.hyperterminants.rows import build_cache, cached_rows, working_bits
from hwt.asymptotics.methods.outcome import Contribution, Outcome, check_chains, of_parts
from hwt.asymptotics.topology.network import Topology, find_topology
from hwt.core.balls import delta_bits, log2_size
from hwt.expressions.integrals.polynomial_view import PolynomialView

# The search widens through these largest N until its best lies well inside.
_RANGES = (16, 28, 48, 80, 130)
# The guided search can afford to go further than a whole grid.
_SEARCH_RANGES = (*_RANGES, 210)
_PLAIN_TERMS = (24, 48, 96, 192, 384, 768)


@dataclass(frozen=True)
class _Choice:
    cuts: Cuts
    score: float
    shares: dict[int, acb]
    # log2 of the widest ball among the estimates that rounding, not the method, held back.
    blur: float


def by_hwt(integral: PolynomialView, level: int, bits: int, method: str) -> Outcome:
    topology = find_topology(integral, bits + 96)
    roots = topology.resummed()
    check_chains(topology, roots, level)
    with ctx.workprec(topology.bits):
        plain = _plain_parts(integral, topology, _PLAIN_TERMS[0])
        resummed: list[Contribution] = []
        if roots:
            resummed = _resummed_parts(integral, topology, level, bits, sum((p.value for p in plain), acb(0)))
        cuts = resummed[0].truncations if roots else ()
        for terms in _PLAIN_TERMS[1:]:
            total = sum((part.value for part in plain + resummed), acb(0))
            floor = max(
                [log2_size(total.mid()) - bits - 3, *(log2_size(part.error) - 8 for part in resummed)]
            )
            if all(log2_size(part.error) <= floor for part in plain):
                break
            plain = _plain_parts(integral, topology, terms)
        parts = resummed + plain
        return of_parts(method, parts, level, cuts, parts[0].truncations[0])


def _plain_parts(integral: PolynomialView, topology: Topology, terms: int) -> list[Contribution]:
    terms += integral.lead_in
    counts = dict.fromkeys(topology.plain(), terms)
    with ctx.workprec(delta_bits(topology.bits, terms)):
        coefficients = coefficient_table(integral, topology, counts, ctx.prec)
        shares = grid.plain_shares(topology, coefficients)
    return [
        Contribution(topology.saddles[n], topology.weights[n], *share, "delta", (terms,))
        for n, share in shares.items()
    ]


def _resummed_parts(
    integral: PolynomialView, topology: Topology, level: int, bits: int, rest: acb
) -> list[Contribution]:
    def good_enough(value: acb) -> float:
        return log2_size((value + rest).mid()) - bits - math.log2(safety(level)) - 1

    choice: _Choice | None = None
    for size in (largest + integral.lead_in for largest in (_RANGES if level <= 2 else _SEARCH_RANGES)):
        precision = delta_bits(bits, size)
        for _ in range(4):
            if level <= 2:
                found = _on_grid(integral, topology, level, size, precision)
            else:
                found = _by_search(integral, topology, level, size, precision, good_enough, choice)
            enough = good_enough(sum(found.shares.values(), acb(0)))
            if found.blur < max(found.score, enough) - 4:
                break
            precision *= 2
        choice = found
        if choice.score < enough or choice.cuts[0] < 0.75 * size - 2:
            break
    assert choice is not None
    error = error_estimate(choice.score, level) / len(choice.shares)
    return [
        Contribution(topology.saddles[n], topology.weights[n], share, error, "H-WT", choice.cuts)
        for n, share in choice.shares.items()
    ]


def _on_grid(integral: PolynomialView, topology: Topology, level: int, size: int, bits: int) -> _Choice:
    coefficients = coefficient_table(
        integral, topology, dict.fromkeys(range(len(topology.saddles)), size), bits
    )
    rows = cached_rows(build_cache(integral, topology, size, bits, level))
    with ctx.workprec(bits + integral.spare_bits):
        expansion = Hyperseries(topology.refined(integral), coefficients, rows)
        roots = topology.resummed()
        values = {cuts: grid.resummed_part(expansion, roots, cuts) for cuts in grid.truncations(level, size)}
        scores = score_grid(values, integral.lead_in)
        best = min(scores, key=scores.__getitem__)
        return _chosen(expansion, roots, best, scores[best], values)


def _by_search(
    integral: PolynomialView,
    topology: Topology,
    level: int,
    size: int,
    bits: int,
    good_enough: Callable[[acb], float],
    earlier: _Choice | None,
) -> _Choice:
    with ctx.workprec(working_bits(topology, bits, size, level)):
        expansion = live_expansion(integral, topology, size)
        roots = topology.resummed()
        values: dict[Cuts, acb] = {}

        def estimate(cuts: Cuts) -> acb:
            if cuts not in values:
                values[cuts] = grid.resummed_part(expansion, roots, cuts)
            return values[cuts]

        start = earlier.cuts if earlier else None
        rough = estimate(start or tuple(cut + integral.lead_in for cut in range(level + 2, 2, -1)))
        best, score = guided_search(estimate, level, size, integral.lead_in, good_enough(rough), start)
        return _chosen(expansion, roots, best, score, values)


def _chosen(
    expansion: Hyperseries, roots: list[int], best: Cuts, score: float, values: dict[Cuts, acb]
) -> _Choice:
    radii = (
        (log2_size(value.rad()), log2_size(value.mid() - values[best].mid())) for value in values.values()
    )
    blur = max((radius for radius, distance in radii if radius > distance - 4), default=-math.inf)
    shares = {n: expansion.share(n, weniger_scheme(best)) for n in roots}
    return _Choice(best, score, shares, blur)
