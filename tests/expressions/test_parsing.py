import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import ctx, fmpq

import hwt
from hwt.core.exact import ball
from hwt.expressions.evaluation import constant

from helpers.views import polynomial_view


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^3", 8),
        ("2**3", 8),
        ("2^3^2", 512),
        ("-2^2", -4),
        ("2^-2", 0.25),
        ("−1/4", -0.25),
        ("1e-3*1000", 1),
        (".5 + 5.", 5.5),
        ("i*I", -1),
        ("1+2j", 1 + 2j),
        ("(1+i)(1-i)", 2),
        ("3(2+1)", 9),
        ("2 × 3²", 18),
        ("1 - -1", 2),
        ("8/4/2", 1),
        ("1-2-3", -4),
        ("\ufeff 7\u00a0", 7),
    ],
)
def test_arithmetic_as_people_write_it(text, value):
    assert ball(constant(text)) == value


def test_decimals_are_exact():
    assert constant("0." + "1234567890" * 5).real == fmpq(int("1234567890" * 5), 10**50)
    assert constant("0.1 + 0.2 - 0.3").is_zero()


def test_numbers_of_every_kind_are_taken_exactly():
    for number in (0.375, Fraction(3, 8), Decimal("0.375"), mpmath.mpf(0.375), np.float32(0.375), 0.375 + 0j):
        assert constant(number).real == fmpq(3, 8)
    assert constant(0.1).real == fmpq(*(0.1).as_integer_ratio())


@pytest.mark.seeds(30, 300)
def test_random_expressions_match_fractions(seed):
    rng = random.Random(seed)

    def grow(depth):
        if not depth:
            number = rng.randint(1, 99)
            return f"{number // 10}.{number % 10}", Fraction(number, 10)
        (left, a), (right, b) = grow(depth - 1), grow(rng.randrange(depth))
        return rng.choice(
            [
                (f"({left}+{right})", a + b),
                (f"({left})({right})", a * b),
                (f"(-{left}^2-{right})", -(a**2) - b),
            ]
            if left[0] != "(" or ")(" not in left
            else [(f"({left} - {right})", a - b)]
        )

    text, value = grow(4)
    assert constant(text).real == fmpq(value.numerator, value.denominator)


@pytest.mark.parametrize(
    "phase",
    ["s**4 − 2s^2 + s/3", "s⁴ - 2 s² + (1/3)s", "(s^2-1)^2 - 1 + s/3", [0, "1/3", -2, 0, 1], "s(s^3-2s+1/3)"],
)
def test_spellings_of_one_phase(phase):
    with ctx.workprec(100):
        difference = (
            polynomial_view(phase).integrand().exponent
            - polynomial_view("s^4-2*s^2+s/3").integrand().exponent
        )
    assert all(coefficient.contains(0) for coefficient in difference.coeffs())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"phase": "cos(s)"}, "diverges towards"),
        ({"phase": "s^2 + 1/s"}, "diverges at s = 0"),
        ({"phase": "cosh(s) + a*s", "parameters": {"a": {"stokes_near": 1}}}, "needs a polynomial"),
        ({"phase": "s^2 + x"}, "unknown name 'x'"),
        ({"phase": "s^2 +"}, "ends after"),
        ({"phase": "(s^2"}, "not closed"),
        ({"phase": ""}, "empty"),
        ({"phase": "1/2s^2"}, "ambiguous"),
        ({"phase": "1,5*s^2"}, "decimals with a point"),
        ({"phase": "__import__('os').system('true')"}, "unexpected"),
        ({"phase": "s^2/0"}, "division by zero"),
        ({"phase": "s^2 + log(0)"}, "undefined"),
        ({"phase": "s^2 + 9^9^9"}, "outside the range"),
        ({"phase": "s^2 + 9^9^9^9^9"}, "outside the range"),
        ({"phase": "s^2 + 1e999999999999"}, "outside the range"),
        ({"phase": "s^2 + exp(exp(exp(99)))"}, "outside the range"),
        ({"phase": "s^4 - 1e1000*s^2"}, "modulus is outside"),
        ({"phase": "s^4 - 1e1000*s^2", "method": "quadrature"}, "modulus is outside"),
        ({"phase": "s^2 + 1e4000"}, "modulus is outside"),
        ({"phase": "s^2 + sqrt(exp(i*pi/3)*(cos(2*pi/3) + i*sin(2*pi/3)))*s"}, "branch cut"),
        ({"phase": "s"}, "diverges"),
        ({"phase": "(" * 500 + "s^2" + ")" * 500}, "nests deeper"),
        ({"phase": "s^2" + "+1" * 6000}, "10000 characters"),
        ({"phase": "(tanh(10000) - 1)*s^4 + s^2"}, "cannot be told from zero"),
        ({"phase": None}, "expected a number"),
        ({"phase": [0, 0, float("nan")]}, "not a finite number"),
        ({"phase": "s^2", "k": 0}, "k must not be 0"),
        ({"phase": "s^2", "k": "s"}, "must not depend on the variable"),
        ({"phase": "s^3"}, "diverges"),
        ({"phase": "s^2", "k": -1}, "diverges"),
        ({"phase": "i*s^4 - s^2"}, "diverges"),
        ({"phase": "i*s^2", "amplitude": "s^2"}, "outgrows"),
        ({"phase": "s^2", "contour": "imaginary"}, "pair of angles"),
        ({"phase": "s^2", "contour": ("i", 0)}, "must be real"),
        ({"phase": "a*s^2", "parameters": {"a": "b", "b": "a"}}, "through itself"),
        ({"phase": "s^2", "parameters": {"i": 2}}, "cannot name a parameter"),
        ({"phase": "s^2", "k": 2, "parameters": {"k": 3}}, "given twice"),
        ({"phase": "pearcey", "parameters": {"x": 1}}, "needs a value for y"),
        ({"phase": "s^2", "digits": 10**6}, "from 1 to 2000"),
        ({"phase": "s^2", "digits": 1.5}, "whole number"),
        ({"phase": "s^2", "method": "magic"}, "unknown method"),
        ({"phase": "s^2", "level": 3}, "takes no level"),
        ({"phase": "s^4+s", "method": "hwt", "level": 0}, "from 1 to 8"),
        ({"phase": "s^8+s^3+i*s", "method": "hyperasymptotic", "level": 8}, "the limit is 500"),
    ],
)
def test_bad_input_gets_one_line_with_the_cause(arguments, cause):
    with pytest.raises(hwt.InputError, match=cause) as caught:
        hwt.integrate(**arguments)
    assert "\n" not in str(caught.value)


def test_the_deepest_input_allowed_stays_within_pythons_stack():
    def nested(inner):
        return "1+2*(" * 28 + inner + ")" * 28

    parameters = {f"p{n}": nested(f"p{n + 1}" if n < 5 else "1") for n in range(6)}
    assert polynomial_view("s^2", nested("p0"), parameters=parameters).amplitude_terms[0].real > 2**190


def test_the_stokes_constant_is_solved_for():
    parameters = {"x": 0, "y": 1, "z": {"stokes_near": "0.2"}}
    with ctx.workprec(700):
        z = polynomial_view("swallowtail", parameters=parameters).integrand().exponent[1].imag
    assert z.rel_accuracy_bits() > 690
    assert z.str(26, radius=False) == "-0.23012656500353498620578206"


@pytest.mark.parametrize(
    "coefficient", ["cos(t)", "sin(2*t)", "exp(2*i*t) + 1", "sqrt(4) - 2", "t/pi - 1/2", "besselj(1, 0)"]
)
def test_integrate_and_quad_agree_on_what_is_zero(coefficient):
    options = {"parameters": {"t": "pi/2"}, "digits": 15}
    by_phase = hwt.integrate(f"({coefficient})*s^4 + s^2 + 0*t", **options)
    by_integrand = hwt.quad(f"exp(-({coefficient})*s^4 - s^2 + 0*t)", ["-inf", "inf"], **options)
    with mpmath.workdps(30):
        for result in (by_phase, by_integrand):
            assert result.proved
            assert abs(result.value - mpmath.sqrt(mpmath.pi)) <= result.error


def test_an_amplitude_of_the_highest_degree_may_have_irrational_coefficients():
    result = hwt.integrate("s^2", amplitude="(s + pi + sqrt(2))^100 + e*s", digits=15)
    with mpmath.workdps(30):
        shift = mpmath.pi + mpmath.sqrt(2)
        truth = mpmath.sqrt(mpmath.pi) * mpmath.hermite(100, 1j * shift) / 2**100
        assert abs(result.value - truth) <= result.error
