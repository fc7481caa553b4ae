"""Turn the tree of a user's expression into a formula.

Functions of the variable are reduced to a few, so that each branch point is a zero of some argument.
"""

from collections.abc import Callable, Mapping

from hwt.core import caps
from hwt.core.errors import InputError
from hwt.expressions.formulas import algebra
from hwt.expressions.formulas.algebra import EULER, HALF, IMAGINARY, ONE, PI, Formula, call, pair
from hwt.expressions.formulas.exponential_sums import condensed
from hwt.expressions.parsing.names import unknown_name
from hwt.expressions.parsing.tree import Node

_CONSTANTS = {"pi": PI, "Pi": PI, "e": EULER, "E": EULER}


def _log_of_sum(u: Formula, root: Formula, sign: int) -> Formula:
    """Return log(u + root), where root^2 - u^2 is `sign`."""
    return call("log", pair(u + root, (root - u) * sign))


def _asin(u: Formula) -> Formula:
    below, above = condensed(ONE - u), condensed(ONE + u)
    # Where u tends to 1 or -1, a factor in which that constant has cancelled keeps its digits.
    cancels = u.kind == "sum" and not below.kind == above.kind == "sum"
    square = below * above if cancels else condensed(ONE - u**2)
    return -IMAGINARY * _log_of_sum(IMAGINARY * u, square**HALF, 1)


_REDUCTIONS: dict[str, Callable[[Formula], Formula]] = {
    "tan": lambda u: call("sin", u) / call("cos", u),
    "tanh": lambda u: call("sinh", u) / call("cosh", u),
    "asin": _asin,
    "acos": lambda u: PI / 2 - _asin(u),
    "atan": lambda u: IMAGINARY / 2 * (call("log", ONE - IMAGINARY * u) - call("log", ONE + IMAGINARY * u)),
    "asinh": lambda u: _log_of_sum(u, (u**2 + 1) ** HALF, 1),
    "acosh": lambda u: _log_of_sum(u, condensed(u + 1) ** HALF * condensed(u - 1) ** HALF, -1),
    "atanh": lambda u: (call("log", condensed(ONE + u)) - call("log", condensed(ONE - u))) / 2,
}


class Builder:
    """`known` gives the formulas of some names, such as the variable. `definitions` are the parameters."""

    def __init__(self, definitions: Mapping[str, Node], known: Mapping[str, Formula]) -> None:
        self.definitions = definitions
        self.known = dict(known)
        # The parameters whose definitions are being read.
        self._pending: list[str] = []

    def formula(self, tree: Node) -> Formula:
        if tree.number is not None:
            return algebra.number(tree.number)
        if tree.kind == "name":
            return self._named(tree.name)
        operands = [self.formula(operand) for operand in tree.operands]
        match tree.kind:
            case "sum":
                return condensed(algebra.add(*operands))
            case "negative":
                return -operands[0]
            case "product":
                return algebra.multiply(*operands)
            case "reciprocal":
                return algebra.power(operands[0], algebra.MINUS_ONE)
            case "power":
                return algebra.power(*operands)
        *orders, argument = operands
        if any(order.varies for order in orders):
            raise InputError(f"the order of {tree.name}() must not depend on the variable")
        if tree.name == "sqrt":
            return argument**HALF
        takes_arguments = any(node.kind == "symbol" and node is not PI for node in argument.walk())
        if tree.name in _REDUCTIONS and (argument.varies or takes_arguments):
            return _REDUCTIONS[tree.name](argument)
        return call(tree.name, *operands)

    def _named(self, name: str) -> Formula:
        if name in self.known:
            return self.known[name]
        if name in self.definitions:
            value = self._parameter(name)
        elif name in _CONSTANTS:
            value = _CONSTANTS[name]
        else:
            raise unknown_name(name, {*self.known, *self.definitions})
        self.known[name] = value
        return value

    def _parameter(self, name: str) -> Formula:
        if name in self._pending:
            raise InputError(f"the parameter {name!r} is defined through itself")
        if len(self._pending) >= caps.PARAMETER_DEPTH:
            raise InputError(f"parameters refer to each other more than {caps.PARAMETER_DEPTH} deep")
        self._pending.append(name)
        try:
            value = self.formula(self.definitions[name])
        finally:
            self._pending.pop()
        if value.varies:
            raise InputError(f"the parameter {name!r} must not depend on the variable")
        return value
