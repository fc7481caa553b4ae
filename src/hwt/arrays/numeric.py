"""Evaluate formulas on NumPy arrays, in the type of the points, and constants in long doubles.

A large phase loses as many digits as it has before the point. Long doubles have three to spare on x86.
Where they are plain doubles, `LONG_EPSILON` says so, and the errors grow accordingly.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import add, mul
from typing import Any

import numpy as np
from flint import arb, ctx

from hwt.formulas.algebra import Formula
from hwt.formulas.constants import Constants
from hwt.formulas.program import argument_of, is_multivalued

Array = Any
LONG = np.clongdouble
EPSILON = float(np.finfo(np.float64).eps) / 2
LONG_EPSILON = float(np.finfo(np.longdouble).eps) / 2
PI = 4 * np.arctan(np.longdouble(1))
_QUARTER_TURNS = np.array([1, 1j, -1, -1j])
_ELEMENTARY = ("exp", "sin", "cos", "sinh", "cosh")


def long_real(ball: arb) -> np.longdouble:
    with ctx.workprec(128):
        high = float(ball)
        return np.longdouble(high) + (float(ball - high) if np.isfinite(high) else 0)


def symbols_in(formula: Formula) -> frozenset[str]:
    return frozenset(node.data for node in formula.walk() if node.kind == "symbol" and node.data != "pi")


def is_special(node: Formula) -> bool:
    return node.kind == "call" and node.data not in (*_ELEMENTARY, "log")


class Numeric:
    """Remembers the constants that hold no argument."""

    def __init__(self) -> None:
        self._constants = Constants()
        self._fixed: dict[Formula, Any] = {}

    def constant(self, node: Formula, arguments: Mapping[str, Array]) -> Array:
        """Return a formula without the variable, in long doubles, for arrays of the arguments."""
        if node not in self._fixed:
            self._fixed[node] = None
            if not symbols_in(node):
                with ctx.workprec(128):
                    ball = self._constants.ball(node)
                self._fixed[node] = LONG(long_real(ball.real)) + LONG(1j) * long_real(ball.imag)
        if self._fixed[node] is not None:
            return self._fixed[node]
        if node.kind == "symbol":
            return np.asarray(arguments[node.data], LONG)
        return _applied(node, [self.constant(operand, arguments) for operand in node.operands], 0)

    def values(
        self,
        formulas: Sequence[Formula],
        points: Array,
        turns: Mapping[Formula, Array],
        arguments: Mapping[str, Array],
        coefficients: Callable[[Formula], Sequence[Formula]],
    ) -> list[Array]:
        """`turns` gives each point's sheet, and `coefficients` a polynomial's in the points' variable."""
        known: dict[Formula, Array] = {}

        def fixed(node: Formula) -> Array:
            return self.constant(node, arguments).astype(points.dtype)

        def value(node: Formula) -> Array:
            if not node.varies:
                return fixed(node)
            if node not in known:
                if node.kind == "polynomial":
                    *lower, result = map(fixed, coefficients(node))
                    for coefficient in reversed(lower):
                        result = result * points + coefficient if coefficient.any() else result * points
                    known[node] = result
                else:
                    sheet = turns.get(argument_of(node), 0) if is_multivalued(node) else 0
                    known[node] = _applied(node, list(map(value, node.operands)), sheet)
            return known[node]

        return list(map(value, formulas))


def _applied(node: Formula, operands: list[Array], turns: Array) -> Array:
    first = operands[0]
    if node.kind in ("sum", "product"):
        return reduce(add if node.kind == "sum" else mul, operands)
    if node.kind == "pair":
        return np.where(abs(operands[1]) > 2 * abs(first), 1 / operands[1], first)
    if node.kind == "whole":
        return (first if node.data > 0 else 1 / first) ** abs(node.data)
    if is_multivalued(node):
        # Adding 0 turns -0 into 0, so that a cut has its value from above.
        turned = (first * _QUARTER_TURNS[-turns % 4] if np.any(turns) else first) + 0.0
        shift = (1j * PI / 2 * turns).astype(turned.dtype)
        if node.kind == "call":
            return np.log(turned) + shift
        halves = node.operands[1].rational()
        if halves is not None and halves.q == 2 and abs(halves) < 8:
            root = np.sqrt(turned) * np.exp(shift / 2)
            return root ** int(halves.p)
        return np.where(turned == 0, turned ** operands[1], np.exp(operands[1] * (np.log(turned) + shift)))
    if node.data in _ELEMENTARY:
        return getattr(np, node.data)(first)
    doubles = [np.asarray(operand, np.complex128) + 0.0 for operand in operands]
    return _special(node.data, doubles[0], doubles[-1]).astype(np.result_type(first, operands[-1]))


def _special(name: str, order: Array, z: Array) -> Array:
    # SciPy takes a third of a second to import, which most integrands can do without.
    from scipy import special

    if name in ("erf", "erfc", "erfcx", "gamma", "rgamma"):
        return getattr(special, name)(z)
    if name in ("airyai", "airybi"):
        return special.airy(z)[0 if name == "airyai" else 2]
    # SciPy has real orders only. NaN sends the point to the balls.
    order = np.where(order.imag == 0, order.real, np.nan)
    if name == "hyp0f1":
        root = np.sqrt(z)
        return np.where(z == 0, special.rgamma(order), root ** (1 - order) * special.iv(order - 1, 2 * root))
    if name == "scaled_k":
        return special.kve(order, z) * np.sqrt(2 * z / np.pi)
    if name == "scaled_i":
        return special.ive(order, z) * np.exp(-1j * z.imag) * np.sqrt(2 * np.pi * z)
    return getattr(special, f"{name[-1]}v")(order, z)
