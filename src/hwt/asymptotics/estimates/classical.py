"""Truncations and remainders of classical hyperasymptotics.

At level L a saddle's series is cut at the length of its shortest chain of L + 1 singulants, and each
later series that much earlier as the chain to it is long (Olde Daalhuis's optimal scheme).
Level 0 is optimal truncation.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from hwt.asymptotics.coefficients.table import Coefficients
from hwt.asymptotics.estimates.hyperseries import Cuts, Scheme
from hwt.asymptotics.topology.network import Path, Topology
from hwt.core.balls import ZERO, angle_of, log2_size


class Remainders:
    """Sizes of the remainder integrals, as log2. `leading` holds the first terms of every series."""

    def __init__(self, topology: Topology, leading: Coefficients) -> None:
        self.adjacent = [topology.adjacent(n) for n in range(len(topology.saddles))]
        self.sizes = {pair: log2_size(topology.singulant(*pair)) for pair in topology.links}
        self.angles = {pair: angle_of(topology.singulant(*pair)) for pair in topology.links}
        self.shifts = {pair: float(topology.shift(*pair)) for pair in topology.links}
        self.constants = {pair: log2_size(topology.stokes_constant(*pair)) for pair in topology.links}
        self.leading = {n: [log2_size(term) for term in terms] for n, terms in leading.items()}

    def length(self, n: int, m: int) -> float:
        return 2.0 ** min(self.sizes[n, m], 60)

    def shortest_chain(self, root: int, links: int) -> float:
        onward = [0.0] * len(self.adjacent)
        for _ in range(links):
            onward = [
                min((self.length(n, m) + onward[m] for m in others), default=math.inf)
                for n, others in enumerate(self.adjacent)
            ]
        return onward[root]

    def scheme(self, level: int, budget: float) -> Scheme:
        """Cut the first series at `budget`."""

        def cut(path: Path, cuts: Cuts) -> int:
            left = budget - sum(map(self.length, path, path[1:]))
            return max(0 if cuts else 1, math.floor(left + 0.5))

        return Scheme(level, cut, lambda terms: sum(terms, ZERO))

    def size(self, root: int, scheme: Scheme) -> float:
        """Estimate all that `scheme` leaves out of the series of `root`."""
        return _log2_sum(list(self._omitted((root,), (scheme.cut((root,), ()),), scheme)))

    def _omitted(self, path: Path, cuts: Cuts, scheme: Scheme) -> Iterator[float]:
        for m in self.adjacent[path[-1]]:
            longer = (*path, m)
            count = scheme.cut(longer, cuts) if len(cuts) <= scheme.level else 0
            if count:
                yield from self._omitted(longer, (*cuts, count), scheme)
            else:
                yield self._integral(longer, cuts)

    def _integral(self, path: Path, cuts: Cuts) -> float:
        """Bound each denominator by its distance from the path, which leaves Gamma integrals."""
        total, pole = 0.0, 0.0
        for pair, cut, following in zip(pairwise(path), cuts, (*cuts[1:], 0), strict=True):
            gap = abs(math.remainder(self.angles[pair] - pole, math.tau))
            nearness = 1 + math.sqrt(math.pi * cut / 2)
            if gap * nearness > 1:
                nearness = min(nearness, 1 / math.sin(min(gap, math.pi / 2)))
            total += math.log2(nearness / math.tau) + self.constants[pair]
            pole = self.angles[pair]
            terms = [0.0] if following else self.leading[path[-1]]
            orders = (cut - following - r for r in range(len(terms)))
            total += _log2_sum(
                [
                    term
                    + math.lgamma(max(order, 1) + self.shifts[pair]) / math.log(2)
                    - order * self.sizes[pair]
                    for term, order in zip(terms, orders, strict=True)
                ]
            )
        return total


def _log2_sum(logs: Sequence[float]) -> float:
    top = max(logs, default=-math.inf)
    return top if math.isinf(top) else top + math.log2(sum(2 ** (log - top) for log in logs))
