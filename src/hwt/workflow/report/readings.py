"""Other readings of the paper's level-1 recipe, tried on the one optimum that does not reproduce.

They are shown in the report and used nowhere else.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate

import xarray as xr
from flint import acb, arb

from hwt.asymptotics.estimates.weniger import delta
from hwt.core.balls import ZERO
from hwt.workflow.datasets.hyperterminants import CacheReader
from hwt.workflow.report.paper_point import PaperPoint

ORDERS = range(3, 9)
Summer = Callable[[Sequence[acb]], acb]


class LevelOne:
    """The level-1 estimate of a point with one resummed saddle, with every convention open to change."""

    def __init__(self, point: PaperPoint) -> None:
        self.topology, self.terms, self.exact = point.topology, point.coefficients(), point.exact()
        self.cache = CacheReader(point.datasets["hyperterminants"])[0]
        self.root = self.topology.resummed()[0]

    def estimate(
        self,
        n: int,
        summer: Summer = delta,
        jointly: bool = False,
        plain_terms: int | None = None,
        side: int = 0,
    ) -> acb:
        topology = self.topology
        root = self.root
        loop = acb(0, 2 * arb.pi())
        plain = {m: delta(self.terms[m][:plain_terms]) for m in topology.plain()}
        series, switched = [], ZERO
        for m in topology.adjacent(root):
            sign = topology.signs[root, m]
            row = self.cache[root, m][0]
            jump = ZERO
            if (root, m) in topology.on_stokes_line:
                jump = side * (-topology.singulant(root, m)).exp() / 2
            series.append([sign * self.terms[m][r] * (row[n - 1 - r] / loop + jump) for r in range(n)])
            switched += sign * jump * plain.get(m, ZERO)
        if jointly:
            series = [[sum(column, ZERO) for column in zip(*series, strict=True)]]
        own = sum([*self.terms[root][:n], *map(summer, series)], -switched)
        return sum(
            (topology.prefactor(m) * value for m, value in plain.items()), topology.prefactor(root) * own
        )

    def error(self, value: acb) -> float:
        return float(abs(value / self.exact - 1))


def readings(point: PaperPoint) -> xr.DataArray:
    one = LevelOne(point)
    exact = one.exact
    tried: dict[str, Callable[[int], float]] = {
        "As in hwt": lambda n: one.error(one.estimate(n)),
        "N counted from 0, so N + 1 terms": lambda n: one.error(one.estimate(n + 1)),
        "Delta of one term fewer": lambda n: one.error(one.estimate(n, lambda terms: delta(terms[:-1]))),
        "One delta for all three chains": lambda n: one.error(one.estimate(n, jointly=True)),
        "One-sided hyperterminants": lambda n: one.error(one.estimate(n, side=1)),
        "Plain delta of N terms only": lambda n: one.error(one.estimate(n, plain_terms=n)),
        "Plain delta of N + 2 terms only": lambda n: one.error(one.estimate(n, plain_terms=n + 2)),
        "Levin's d in place of delta": lambda n: one.error(one.estimate(n, _levin)),
        "Absolute error": lambda n: float(abs(one.estimate(n) - exact)),
        "Error of the modulus": lambda n: float(abs(abs(one.estimate(n) / exact) - 1)),
        "Error of the real part": lambda n: float(abs(one.estimate(n).real / exact.real - 1)),
    }
    errors = [[error(n) for n in ORDERS] for error in tried.values()]
    return xr.DataArray(errors, {"reading": list(tried), "N": list(ORDERS)})


def _levin(terms: Sequence[acb]) -> acb:
    k = len(terms) - 2
    weights = [(-1) ** j * math.comb(k, j) * (1 + j) ** (k - 1) / terms[j + 1] for j in range(k + 1)]
    return sum((w * s for w, s in zip(weights, accumulate(terms), strict=False)), ZERO) / sum(weights, ZERO)
