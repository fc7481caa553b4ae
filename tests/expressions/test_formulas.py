"""The rules by which formulas are simplified keep their values, on the branch cuts too."""

import random

import pytest
from flint import acb, ctx, fmpq

from hwt.expressions.formulas import algebra
from hwt.expressions.formulas.algebra import ZERO, X
from hwt.expressions.formulas.building import Builder
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.formulas.program import PRINCIPAL, Program
from hwt.expressions.formulas.symmetry import parity, repeats
from hwt.expressions.parsing.syntax import expression

WITH_CUTS = ("sqrt", "log", "asin", "acos", "atan", "asinh", "acosh", "atanh")
FUNCTIONS = (*WITH_CUTS, "exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf")
# Each cut lies on an axis.
POINTS = [acb(size) * unit for size in (0.375, 2.5) for unit in (1, -1, 1j, -1j, 0.5 + 1j, -1 - 0.25j)]
CONSTANTS = {"1": 1, "2": 2, "(-1)": -1, "(1/2)": 0.5, "(-3/2)": -1.5, "i": 1j}


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(120):
        yield


def formula(text):
    return Builder({}, {"x": X}).formula(expression(text))


def values_of(node, points=POINTS):
    return Program([node], Constants()).at(points, PRINCIPAL)[0]


def random_expression(rng, depth):
    """Return a text in x, and its values at the points by Arb, with nothing simplified."""
    if depth == 0:
        return "x", POINTS
    text, values = random_expression(rng, depth - 1)
    name, number = rng.choice(list(CONSTANTS.items()))
    match rng.choice(["call", "call", "power", "powers", "shift", "scale", "sum", "product"]):
        case "call":
            name = rng.choice(FUNCTIONS)
            return f"{name}({text})", [getattr(u, name)() for u in values]
        case "power":
            return f"({text})^{name}", [u ** acb(number) for u in values]
        case "powers":
            return f"({text})^{name}*sqrt({text})", [u ** acb(number) * u.sqrt() for u in values]
        case "shift":
            return f"({name} - {text})", [number - u for u in values]
        case "scale":
            return f"({name}*{text})", [number * u for u in values]
        case kind:
            other, others = random_expression(rng, rng.randrange(depth))
            pairs = zip(values, others, strict=True)
            if kind == "sum":
                return f"({text} + {other})", [u + v for u, v in pairs]
            return f"({text}*{other})", [u * v for u, v in pairs]


@pytest.mark.seeds(2, 100, slow=20)
def test_a_formula_keeps_the_value_and_the_parity_of_its_text(seed):
    rng, compared = random.Random(seed), 0
    for _ in range(150):
        text, truths = random_expression(rng, rng.randint(1, 4))
        if not any(truth.is_finite() and not truth.contains(0) for truth in truths):
            continue
        node = formula(text)
        values, sign = values_of(node), parity(node)
        for value, mirrored, truth in zip(values, values_of(node, [-x for x in POINTS]), truths, strict=True):
            if truth.is_finite() and value.is_finite():
                assert value.overlaps(truth), text
                assert not sign or mirrored.overlaps(sign * truth), text
                compared += min(value.rel_accuracy_bits(), truth.rel_accuracy_bits()) > 30
    assert compared > 1000


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("1 - tanh(x)^2", lambda x: 1 - x.tanh() ** 2),
        ("tanh(x/3 + 1) - tanh(x/3)", lambda x: (x / 3 + 1).tanh() - (x / 3).tanh()),
        ("1/tanh(x^2 + i) - 1", lambda x: 1 / (x * x + 1j).tanh() - 1),
        ("1 - 1/(1 + 3*exp(sqrt(x) - 2))", lambda x: 1 - 1 / (1 + 3 * (x.sqrt() - 2).exp())),
    ],
)
def test_a_sum_of_exponentials_that_cancels_becomes_a_product(text, truth):
    assert formula(text).kind != "sum"
    for x, value in zip(POINTS, values_of(formula(text)), strict=True):
        assert abs(value / truth(x) - 1) < 1e-25


@pytest.mark.parametrize(
    "text", ["sin(pi*1)", "cos(-3*pi/2)", "tan(2*pi)", "atan(0)", "acosh(1)", "cosh(0) - 1"]
)
def test_exact_zeros_are_seen(text):
    assert formula(text) is ZERO


def test_quarter_turns_have_their_values():
    for quarters in range(-9, 10):
        turn = acb(fmpq(quarters, 2)).exp_pi_i()
        for name, unit, truth in (("exp", "i", turn), ("cos", 1, turn.real), ("sin", 1, turn.imag)):
            assert Constants().ball(formula(f"{name}({unit}*pi*({quarters})/2)")) == truth


@pytest.mark.parametrize(
    "text",
    ["sin(x)", "cos(x/2)", "exp(i*x + sin(2*x))", "exp(x)", "x*cos(x)", "1/(2 + cosh(i*x))", "sin(x^2)"],
)
def test_a_formula_repeats_exactly_if_its_values_do(text):
    for period in (algebra.PI, algebra.PI * 2, algebra.PI * 4, algebra.PI * algebra.IMAGINARY * 2):
        shifted = values_of(formula(text), [x + Constants().ball(period) for x in POINTS])
        assert repeats(formula(text), period) == all(map(acb.overlaps, values_of(formula(text)), shifted))
