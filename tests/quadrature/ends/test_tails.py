"""Integrals with closed forms whose difficulty lies at an end, and ends that diverge."""

import mpmath
import pytest
from mpmath import (
    besseli,
    besselk,
    catalan,
    cos,
    cosh,
    e,
    e1,
    exp,
    expint,
    gamma,
    j,
    log,
    pi,
    sin,
    sinh,
    sqrt,
)

import hwt

HALF, LINE, UNIT, FROM_ONE, FROM_E = [0, "inf"], ["-inf", "inf"], [0, 1], [1, "inf"], ["e", "inf"]


def slow(*row):
    return pytest.param(*row, marks=pytest.mark.slow)


PROVED = [
    # Equal scales that cancel.
    ("tanh(pi*x + 1/3) - tanh(pi*x)", LINE, lambda: 2 / (3 * pi)),
    ("tanh(x + 1) + tanh(x - 2) - 2*tanh(x)", LINE, lambda: -2),
    ("tanh(x/3) - tanh(x/7)", HALF, lambda: 4 * log(2)),
    ("(2*x + 1)^(-1/e) - (2*x)^(-1/e)", HALF, lambda: e / (1 - e) / 2),
    ("exp(i*pi*sqrt(x^2 + 49))*x/sqrt(x^2 + 49) - exp(i*pi*x)", HALF, lambda: -2 * j / pi),
    ("cos(sqrt(x^2 + 100))*x/sqrt(x^2 + 100) - cos(x)", HALF, lambda: -sin(10)),
    ("cosh(0.7*x + 1)/cosh(0.7*x) - e", HALF, lambda: -10 * sinh(1) * log(2) / 7),
    ("x/(3*x + 1) - 1/3 + 1/(9*x + 9)", HALF, lambda: -log(3) / 9),
    ("pi/2 - atan(x) - 1/(1 + x)", HALF, lambda: 1),
    slow("log(1 + exp(x/3)) - x/3", HALF, lambda: pi**2 / 4),
    # A power that hardly converges.
    ("x^(-1 - 1e-60/pi)", FROM_ONE, lambda: pi * 10**60),
    # Imaginary powers that converge only by oscillating.
    ("x^(20*i - 1)/log(x)", FROM_E, lambda: e1(-20 * j)),
    ("x^(i - 1)/log(x)", [0, "1/e"], lambda: -e1(j)),
    slow("x^(i/3 - 1)/log(x)^(1/pi)", FROM_E, lambda: expint(1 / pi, -j / 3)),
    slow("x^(i*pi - 1)/(1 + log(x))", FROM_ONE, lambda: -e1(-pi * j)),
    slow("sin(log(x))/(x*log(x))", FROM_E, lambda: pi / 2 - mpmath.si(1)),
    # Any power of a logarithm.
    ("(-log(x))^pi", UNIT, lambda: gamma(1 + pi)),
    ("(-log(x))^(1 + 2*i)", UNIT, lambda: gamma(2 + 2 * j)),
    ("1/(x*log(x)^sqrt(2))", FROM_E, lambda: 1 + sqrt(2)),
    ("log(x)^33", UNIT, lambda: -gamma(34)),
    ("log(x)^50/(1 + x)", UNIT, lambda: gamma(51) * mpmath.altzeta(51)),
    ("log(x)^200/x^3", FROM_ONE, lambda: gamma(201) / 2**201),
    # Series in 1/log x.
    ("1/(x*(pi^2 + log(x)^2))", HALF, lambda: 1),
    slow("1/(x*(2 + log(x))^(3/2))", FROM_ONE, lambda: sqrt(2)),
    slow("1/(x*(1 + x)*(pi^2 + log(x)^2))", HALF, lambda: 0.5),
    slow("cos(log(x))/(x*(1 + log(x)^2))", HALF, lambda: pi / e),
    ("1/(x*log(x)*log(log(x))^2)", [3, "inf"], lambda: 1 / log(log(3))),
    ("log(log(3*x))/(x*log(3*x)^2)", FROM_ONE, lambda: (1 + log(log(3))) / log(3)),
    slow("log(log(1/x))/(x*(4 + log(x)^2))", UNIT, lambda: pi * log(2) / 4),
    # Exponentials of fast exponentials.
    ("exp(x + exp(x) - exp(exp(x)))", HALF, lambda: exp(-e)),
    ("exp(1/x - exp(1/x))/x^2", UNIT, lambda: exp(-e)),
    ("exp(-exp(sqrt(x)))/sqrt(x)", HALF, lambda: 2 * e1(1)),
    ("exp(-cosh(sinh(x)))*cosh(x)", LINE, lambda: 2 * besselk(0, 1)),
    # A branch point that is reached at infinity.
    slow("pi/2 - asin(tanh(2*x))", HALF, lambda: +catalan),
    slow("sqrt(1 - tanh(x)^2)", LINE, lambda: +pi),
    slow("acosh(1/tanh(x))", HALF, lambda: pi**2 / 4),
    slow("acos(1 - exp(-x))", HALF, lambda: 2 * catalan + pi * log(2) / 2),
    # Bessel and Airy functions.
    ("x*besselk(7*i, x)", HALF, lambda: 3.5 * pi / sinh(3.5 * pi)),
    ("1/(x*besseli(0, x)^2)", FROM_ONE, lambda: besselk(0, 1) / besseli(0, 1)),
    slow("besselk(1/2 + 8*i, x)", HALF, lambda: pi / 2 / cos(pi * (0.25 + 4 * j))),
    slow("besselk(30*i, x)", HALF, lambda: pi / 2 / cosh(15 * pi)),
    slow("x^(20*i)*besselk(0, x)", HALF, lambda: 2 ** (20 * j - 1) * gamma(0.5 + 10 * j) ** 2),
    slow(
        "exp(x)*besselk(0, x)/x^(5/8)",
        HALF,
        lambda: gamma(0.375) ** 2 * gamma(0.125) / sqrt(pi) / 2 ** mpmath.mpf(0.375),
    ),
    slow("1/(airyai(x) + airybi(x))^2", HALF, lambda: pi / (1 + sqrt(3))),
]
DIVERGENT = [
    *((text, HALF) for text in ("sin(x)", "x*cos(x)", "2 + sin(x)", "sin(x) + sin(pi*x)", "sinh(x)*sin(x)")),
    *((text, HALF) for text in ("tanh(x/3 + 1) + tanh(x/3)", "(x + 1)^(1/pi) - x^(1/pi)", "besselj(0, x)^2")),
    *((text, FROM_E) for text in ("1/(x*log(x)^(1/pi))", "x^(i - 1)", "log(x)^(i - 1)/x", "cos(log(x))")),
]


def assert_covers(result, truth):
    with mpmath.workdps(50):
        assert abs(result.value - truth()) <= result.error
    assert result.complete


@pytest.mark.parametrize(("integrand", "limits", "truth"), PROVED)
def test_closed_forms(integrand, limits, truth):
    result = hwt.quad(integrand, limits)
    assert_covers(result, truth)
    assert result.proved


@pytest.mark.parametrize(
    ("integrand", "truth"),
    [("4^x/(2^(2*x) + 1) - 1", lambda: -0.5), ("log(cosh(x/3)) - x/3 + log(2)", lambda: pi**2 / 8)],
)
def test_what_only_seems_to_cancel_is_right_and_not_proved(integrand, truth):
    result = hwt.quad(integrand, HALF)
    assert_covers(result, truth)
    assert not result.proved


@pytest.mark.parametrize(("integrand", "limits"), DIVERGENT)
def test_divergent_tails(integrand, limits):
    with pytest.raises(hwt.InputError, match="diverges towards"):
        hwt.quad(integrand, limits)
