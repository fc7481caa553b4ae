"""Integrals on which `hwt.quad` is easily wrong, refuses or does not end."""

import json
from pathlib import Path

import mpmath
import pytest

import hwt

ROWS = json.loads((Path(__file__).parent / "data/faults.json").read_text())["integrals"]
# The true values have 15 digits, of which the last may be rounded either way.
TRUTH_ERROR = 1e-14


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "row",
    [
        pytest.param(
            row, id=row["integrand"], marks=[pytest.mark.slow] if "may_refuse" in row or place % 4 else []
        )
        for place, row in enumerate(ROWS)
    ],
)
def test_each_is_right_within_its_error(row):
    try:
        result = hwt.quad(row["integrand"], row["limits"])
    except hwt.ComputationError:
        if row.get("may_refuse"):
            return
        raise
    with mpmath.workdps(40):
        truth = mpmath.mpc(row["real"], row["imag"])
        assert abs(result.value - truth) <= result.error + TRUTH_ERROR * abs(truth)
