"""Balls that remember the constant formula whose value they hold.

A ball cannot tell that e/e - 1 is zero, or that two copies of 1/3 are equal, and a formula can. Nor can a
ball tell a constant from the range of a remainder, which varies. The formula is only built when it is asked
for. An operation that is not defined here gives a plain ball, which claims nothing.
"""

import operator
from collections.abc import Callable
from typing import Any

from flint import acb, arb, fmpq

from hwt.core import exact
from hwt.core.balls import midpoint_fraction
from hwt.expressions.formulas import algebra
from hwt.expressions.formulas.algebra import IMAGINARY, ONE, PI, Formula, call

# Empirical. What cancels is among the first terms, and the formulas of later ones are dear to build.
_MOST_OPERATIONS = 60
_QUARTER_TURNS = {IMAGINARY: 1, -ONE: 2, -IMAGINARY: -1}


class Traced(acb):
    """A ball around operation(*operands), where each operand is a constant."""

    __slots__ = ("formula", "operands", "operation", "size")
    formula: Formula | None
    operation: Callable[..., Formula]
    operands: tuple[acb | int, ...]
    size: int

    def __add__(self, other: Any) -> Any:
        return _derived(acb.__add__(self, other), operator.add, self, other)

    def __mul__(self, other: Any) -> Any:
        return _derived(acb.__mul__(self, other), operator.mul, self, other)

    def __neg__(self) -> Any:
        return _derived(acb.__neg__(self), operator.neg, self)

    __radd__, __rmul__ = __add__, __mul__


def constant(formula: Formula, ball: acb) -> acb:
    """Return the ball, which must hold the formula's value, with that formula."""
    if ball.is_exact():
        return ball
    traced = Traced(ball)
    traced.formula, traced.size = formula, 1
    return traced


def constant_like(known: acb, ball: acb) -> acb:
    """Return another ball around the same number as `known`, with its formula if it has one."""
    return _derived(ball, lambda formula: formula, known)


def is_constant(ball: object) -> bool:
    """Tell whether a coefficient is sure to stand for one number, and not for a function of w."""
    return isinstance(ball, Traced | int) or (isinstance(ball, acb) and ball.is_exact())


def formula_of(ball: acb | int) -> Formula | None:
    if isinstance(ball, int):
        return algebra.number(ball)
    if not isinstance(ball, Traced):
        if not ball.is_exact():
            return None
        real, imag = midpoint_fraction(ball.real), midpoint_fraction(ball.imag)
        return None if real is None or imag is None else algebra.number(exact.Exact(real, imag))
    if ball.formula is None:
        operands = [formula_of(operand) for operand in ball.operands]
        if None not in operands:
            ball.formula = ball.operation(*operands)
    return ball.formula


def sharpened(ball: Traced) -> acb:
    """Return the ball afresh if its formula is a number, and so an exact zero if it is 0."""
    formula = formula_of(ball)
    return constant(formula, exact.ball(formula.data)) if formula and formula.kind == "number" else ball


def rational(numerator: int, denominator: int) -> acb:
    return _derived(acb(fmpq(numerator, denominator)), operator.truediv, numerator, denominator)


def reciprocal(ball: acb) -> acb:
    return _derived(1 / ball, operator.truediv, 1, ball)


def whole_power(ball: acb, count: int) -> acb:
    return _derived(ball**count, operator.pow, ball, count)


def exp(ball: acb) -> acb:
    return _derived(ball.exp(), lambda formula: call("exp", formula), ball)


def exp_pi_i(ball: acb) -> acb:
    return _derived(ball.exp_pi_i(), lambda formula: call("exp", IMAGINARY * PI * formula), ball)


def log(ball: acb) -> acb:
    return _derived(ball.log(), _log, ball)


def power(base: acb, exponent: acb) -> acb:
    return _derived(base**exponent, operator.pow, base, exponent)


def half_turns(count: int) -> acb:
    """Return i pi count."""
    return _derived(acb(0, count * arb.pi()), lambda formula: IMAGINARY * PI * formula, count)


def _log(formula: Formula) -> Formula:
    if formula in _QUARTER_TURNS:
        return IMAGINARY * PI * _QUARTER_TURNS[formula] / 2
    return call("log", formula)


def _derived(value: acb, operation: Callable[..., Formula], *operands: Any) -> acb:
    if value is NotImplemented or value.is_exact():
        return value
    size = 1
    for operand in operands:
        if isinstance(operand, Traced):
            size += operand.size
        elif not is_constant(operand):
            return value
    if size > _MOST_OPERATIONS or not value.is_finite():
        return value
    traced = Traced(value)
    traced.formula, traced.operation, traced.operands, traced.size = None, operation, operands, size
    return traced
