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


@pytest.mark.parametrize(
    ("integrand", "limits"),
    [("1/(x^3 - 2)", [0, 2]), ("x + exp(i*x)/(cos(x) - x)^2", [0, "inf"]), ("1/(x^3 + 2*i)", [0, "2*i"])],
)
def test_a_pole_that_is_known_only_numerically_is_shown(integrand, limits):
    with pytest.raises(hwt.InputError, match="diverges at"):
        hwt.quad(integrand, limits)


def test_a_zero_of_a_divisor_that_the_numerator_shares_is_no_pole():
    result = hwt.quad("sin(x^3 - 2)*3*x^2/(x^3 - 2)", [0, 2], digits=10)
    assert abs(result.value - mpmath.si(6) - mpmath.si(2)) < 1e-9


@pytest.mark.slow
def test_the_budget_covers_the_algebra():
    with pytest.raises(hwt.ComputationError, match="work"):
        hwt.quad("airybi(besselk(40, 30*x + x^2 + (sin(1)^2 + cos(1)^2 - 1)))", [0, 1])
