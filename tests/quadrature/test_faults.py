"""Integrals on which `hwt.quad` is easily wrong, refuses or does not end."""

import json

import mpmath
import pytest

import hwt

from helpers.folders import DATA

ROWS = json.loads((DATA / "faults.json").read_text())["integrals"]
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


@pytest.mark.parametrize(
    ("integrand", "limits", "truth"),
    [
        ("besselk(0, x)", [-1, 0], lambda: mpmath.quad(lambda x: mpmath.besselk(0, x), [-1, 0])),
        ("exp(x/1e6 - exp(x/1e6))", [0, "inf*1e6"], lambda: 10**6 / mpmath.e),
        ("log(log(x))/(x*log(x)^2)", ["inf", "e"], lambda: -1),
    ],
)
def test_the_direction_of_an_end_does_not_matter(integrand, limits, truth):
    assert abs(hwt.quad(integrand, limits, digits=10).value / truth() - 1) < 1e-9


@pytest.mark.parametrize(
    ("integrand", "limits"),
    [
        ("sin((1 - erf(50))*x)/x", [0, "inf"]),
        ("sin((exp(1e-700) - 1)*x)/x", [0, "inf"]),
        ("1/(x + 1) - tanh(1000)/(x + 2)", [0, "inf"]),
    ],
)
def test_a_tiny_number_is_not_taken_for_zero(integrand, limits):
    with pytest.raises(hwt.ComputationError):
        hwt.quad(integrand, limits, digits=5)


@pytest.mark.slow
def test_terms_that_a_tiny_number_makes_cancel_are_not_said_to_diverge():
    with pytest.warns(hwt.AccuracyWarning, match="no leading digits"):
        result = hwt.quad("(erf(x) - erf(40))/(x - 40)", [39, 41], digits=5)
    assert abs(result.value) + mpmath.erfc(39) < result.error < 1e-50
