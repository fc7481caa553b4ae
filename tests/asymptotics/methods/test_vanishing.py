"""Amplitudes that make a saddle's series vanish, or nearly so."""

import mpmath
import pytest

import hwt

pytestmark = pytest.mark.filterwarnings("ignore::hwt.AccuracyWarning")
METHODS = ["auto", "hyperasymptotic", "hwt1", "rational"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("amplitude", ["s", "s + 1e-25"])
@pytest.mark.slow
def test_a_saddle_behind_one_whose_series_vanishes(method, amplitude):
    integral = {"phase": "s^6 + 7*s^4 - 7*s^2", "k": 100, "amplitude": amplitude, "contour": ["pi/3", "pi"]}
    result, truth = hwt.integrate(**integral, method=method), hwt.integrate(**integral, method="quadrature")
    with mpmath.workdps(60):
        assert abs(result.value - truth.value) <= result.error + truth.error


@pytest.mark.parametrize("method", METHODS)
def test_a_tiny_part_beside_a_derivative_is_not_taken_for_zero(method):
    result = hwt.integrate("s^4/4 - s", k=1000, amplitude="s^3 - 1 + 1e-60", digits=15, method=method)
    plain = hwt.integrate("s^4/4 - s", k=1000, method="quadrature")
    with mpmath.workdps(60):
        assert abs(result.value - plain.value / 10**60) <= result.error < 1e-15 * abs(result.value)


def test_a_derivative_is_zero_at_an_irrational_k():
    result = hwt.integrate("s^4/4 - 2*s^3/3 + 2*s", k="100*exp(i/30)", amplitude="s^3 - 2*s^2 + 2")
    assert (result.value, result.error, result.proved) == (0, 0, True)
