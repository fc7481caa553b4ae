"""The H-WT on a budget of coefficients, for a fair race with classical hyperasymptotics."""

from flint import acb, ctx

from hwt.asymptotics.estimates import grid
from hwt.asymptotics.estimates.hyperseries import Cuts
from hwt.asymptotics.estimates.selection import score_grid
from hwt.core.balls import delta_bits
from hwt.workflow.datasets.columns import BallReader
from hwt.workflow.report.paper_point import PaperPoint

# A score needs two neighbours, which level 1 has from here on.
FEWEST_TERMS = grid.SMALLEST_N + 2


def hwt_error_within(point: PaperPoint, level: int, terms: int) -> float:
    """Return the relative error at level 1 or 2 if no series may give more than `terms` coefficients.

    The limit also binds the neighbours that judge a truncation, and the series left to plain delta.
    """
    estimates = point.datasets["estimates"]
    with ctx.workprec(delta_bits(point.topology.bits, terms)):
        values: dict[Cuts, acb] = {}
        for n in range(grid.SMALLEST_N, terms + 1):
            if level == 1:
                values[n,] = BallReader(estimates.sel(N=n), "level1").one(0)
            else:
                row = BallReader(estimates.sel(N=n), "level2").row(0)
                values |= {(n, m): value for m, value in zip(range(grid.SMALLEST_M, n), row, strict=False)}
        scores = score_grid(values, point.integral.lead_in)
        chosen = values[min(scores, key=scores.__getitem__)]
        allowed = {n: series[:terms] for n, series in point.coefficients().items()}
        plain = grid.combined(grid.plain_shares(point.topology, allowed).values()).value
        value = chosen - BallReader(estimates, "plain_sum").one(0) + plain
        return float((value / point.exact() - 1).abs_upper())
