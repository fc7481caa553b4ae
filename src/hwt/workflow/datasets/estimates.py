"""The grids of estimates as datasets."""

import math
from collections.abc import Mapping

import numpy as np
from flint import acb

from hwt.asymptotics.estimates.grid import SMALLEST_M, SMALLEST_N
from hwt.asymptotics.estimates.hyperseries import Cuts
from hwt.workflow.datasets.columns import Layout, Record, ball_record

LAYOUT: Layout = {
    "level1": (("N",), "level-1 estimate of the integral"),
    "level2": (("N", "M"), "level-2 estimate of the integral"),
    "level1_error": (("N",), "relative error of the level-1 estimate"),
    "level2_error": (("N", "M"), "relative error of the level-2 estimate"),
    "level1_error_estimate": (("N",), "error as judged from the neighbours, over |exact|"),
    "level2_error_estimate": (("N", "M"), "error as judged from the neighbours, over |exact|"),
    "plain": (("order",), "share of the saddles left to plain delta, by WT order"),
    "plain_error": ((), "estimated relative error of that share, at the order used in the estimates"),
    "plain_sum": ((), "that share at the order used in the estimates"),
    "resolved": (
        (),
        "1 if neither rounding nor plain delta shows in any error; 0 if errors are upper bounds",
    ),
}
BALLS = ("level1", "level2", "plain", "plain_sum")


def grid_record(
    level: int,
    values: Mapping[Cuts, acb],
    errors: Mapping[Cuts, float],
    judged: Mapping[Cuts, float],
    bits: int,
) -> Record:
    """`errors` are the true relative errors, and `judged` their estimates."""
    largest = max(values)[0]
    shape = (largest - SMALLEST_N + 1, largest - SMALLEST_M)[:level]
    places = tuple(np.array(list(values)).T - np.array([[SMALLEST_N], [SMALLEST_M]])[:level])
    columns = ball_record(f"level{level}", list(values.values()), bits) | {
        f"level{level}_error": np.array([errors[cuts] for cuts in values]),
        f"level{level}_error_estimate": np.array([judged[cuts] for cuts in values]),
    }
    record = {}
    for name, column in columns.items():
        record[name] = np.full(shape, b"" if column.dtype.kind == "S" else math.nan, column.dtype)
        record[name][places] = column
    return record
