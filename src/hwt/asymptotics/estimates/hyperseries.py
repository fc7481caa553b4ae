"""The hyperasymptotic expansion to any level, as one recursion over chains of adjacent saddles.

Cutting a saddle's series after N terms leaves an integral over each adjacent saddle's series (Berry and
Howls). Cutting those in turn gives, for a chain n -> m -> ... -> h with cuts N_0, N_1, ..., N_l-1, the terms

    (product of Stokes constants) / (2 pi i)^l * T^(h)_r * G(N_0 - N_1, ..., N_l-2 - N_l-1, N_l-1 - 1 - r).

Classical hyperasymptotics and the H-WT differ only in where they cut and how they sum the last level.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from operator import mul

from flint import acb, arb, ctx

from hwt.asymptotics.coefficients.table import Coefficients, coefficient_table
from hwt.asymptotics.estimates.weniger import delta
from hwt.asymptotics.hyperterminants.rows import Network, Rows, live_rows
from hwt.asymptotics.topology.network import Path, Topology
from hwt.core.balls import ZERO
from hwt.expressions.integrals.polynomial_view import PolynomialView

Cuts = tuple[int, ...]


@dataclass(frozen=True)
class Scheme:
    level: int
    # How many terms to take at the end of a chain, given the cuts before it.
    cut: Callable[[Path, Cuts], int]
    finish: Callable[[Sequence[acb]], acb]


def weniger_scheme(truncations: Cuts) -> Scheme:
    """The H-WT: one truncation for each level, and delta of as many terms as the last one says."""
    return Scheme(len(truncations), lambda _, cuts: truncations[min(len(cuts), len(truncations) - 1)], delta)


class Hyperseries:
    def __init__(self, topology: Network, coefficients: Coefficients, rows: Rows) -> None:
        self.coefficients = coefficients
        self.rows = rows
        self._adjacent = cache(topology.adjacent)
        self._prefactors = {n: topology.prefactor(n) for n in topology.contributing()}
        self._constants = {pair: topology.stokes_constant(*pair) for pair in topology.links}
        self._loop = 1 / acb(0, 2 * arb.pi())

    def share(self, n: int, scheme: Scheme) -> acb:
        """Return saddle n's part of the integral."""
        return self._prefactors[n] * self._sum((n,), (), scheme)

    def _sum(self, path: Path, cuts: Cuts, scheme: Scheme) -> acb:
        here = path[-1]
        count = scheme.cut(path, cuts)
        if count == 0:
            return ZERO
        terms = self.coefficients[here][:count]
        if cuts:
            row = self.rows(path, tuple(a - b for a, b in pairwise(cuts)))
            terms = list(map(mul, terms, row[cuts[-1] - 1 :: -1]))
        if len(cuts) == scheme.level:
            return scheme.finish(terms)
        deeper = ZERO
        for m in self._adjacent(here):
            deeper += self._constants[here, m] * self._sum((*path, m), (*cuts, count), scheme)
        return sum(terms, ZERO) + self._loop * deeper


def live_expansion(
    integral: PolynomialView, topology: Topology, size: int, spare_bits: int = 0
) -> Hyperseries:
    """Prepare for cuts up to `size` at any level. Only the hyperterminants need the `spare_bits`."""
    counts = dict.fromkeys(range(len(topology.saddles)), size)
    refined = topology.refined(integral)
    return Hyperseries(
        refined,
        coefficient_table(integral, topology, counts, ctx.prec - spare_bits),
        live_rows(refined, size),
    )
