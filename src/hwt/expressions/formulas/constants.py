"""The parts of a formula that do not depend on the variable, as balls."""

import math
from collections.abc import Mapping

from flint import acb, arb, ctx

from hwt.core import exact
from hwt.core.balls import ZERO
from hwt.core.exact import Scalar
from hwt.expressions.evaluation import principal_value
from hwt.expressions.formulas.algebra import Formula

_GUARD_BITS = 32


class Constants:
    """`arguments` gives the values of the symbols other than pi."""

    def __init__(self, arguments: Mapping[str, Scalar] | None = None) -> None:
        self.arguments = arguments or {}
        self._known: dict[Formula, tuple[float, acb]] = {}

    def is_wide(self, formula: Formula) -> bool:
        """Tell whether the formula holds an argument that stands for a whole range."""
        symbols = (node.data for node in formula.walk() if node.kind == "symbol")
        return any(not exact.ball(self.arguments[name]).is_exact() for name in symbols if name != "pi")

    def ball(self, node: Formula) -> acb:
        """Return the value, to the precision in force or better."""
        bits, value = self._known.get(node, (0, ZERO))
        if bits < ctx.prec:
            with ctx.workprec(ctx.prec + _GUARD_BITS):
                value = self._evaluated(node, {})
            self._known[node] = math.inf if value.is_exact() else ctx.prec, value
        return value

    def check(self, formula: Formula) -> None:
        """Refuse a formula with a constant that is undefined, out of range or on a branch cut."""
        for node in formula.walk():
            if node.kind == "number" and node.data.height_bits() < exact.LARGEST_BINARY_EXPONENT:
                continue
            if not node.varies and node.kind not in ("symbol", "root"):
                exact.check_range(self.ball(node))

    def _evaluated(self, node: Formula, done: dict[Formula, acb]) -> acb:
        if node.kind == "number":
            return exact.ball(node.data)
        if node in done:
            return done[node]
        operands = [self._evaluated(operand, done) for operand in node.operands]
        match node.kind:
            case "symbol":
                value = acb(arb.pi()) if node.data == "pi" else exact.ball(self.arguments[node.data])
            case "root":
                value = node.data()
            case "sum":
                value = sum(operands, ZERO)
            case "product":
                value = math.prod(operands, start=acb(1))
            case "whole":
                value = operands[0] ** node.data
            case "power":
                value = operands[0] ** operands[1]
            case "pair":
                value = operands[0]
            case _:
                value = principal_value(node.data, operands)
        done[node] = value
        return value
