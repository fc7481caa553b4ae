"""Guess from a formula where its features lie and how large they are. This only chooses a variable."""

import math
from typing import NamedTuple

from flint import acb

from hwt.core.balls import log2_size
from hwt.expressions.formulas.algebra import ZERO, Formula, exponent_of, polynomial
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.formulas.program import argument_of

_EXPONENTIALS = ("exp", "sinh", "cosh", "sin", "cos")
# A power below this counts as 0.
_LEAST_POWER = 0.01


class _Growth(NamedTuple):
    """A formula is about 2**size |x|**power for a large x."""

    size: float
    power: float


class Extent:
    """`reach` is log2 of the |x| beyond which each part of the formula has its final behaviour.

    It is -inf for a mere power. `centre` is the mean of a polynomial's roots, the one furthest from 0.
    """

    def __init__(self, formula: Formula, constants: Constants) -> None:
        self._constants = constants
        self._growths: dict[Formula, _Growth] = {}
        self.reach, self.log2_centre = -math.inf, -math.inf
        self._furthest: Formula | None = None
        self._growth(formula)

    @property
    def centre(self) -> Formula:
        return ZERO if self._furthest is None else centre_of(self._furthest)

    def _growth(self, node: Formula) -> _Growth:
        if node not in self._growths:
            self._growths[node] = self._measured(node)
        return self._growths[node]

    def _measured(self, node: Formula) -> _Growth:
        if not node.varies:
            ball = self._constants.ball(node)
            return _Growth(-math.inf if ball.contains(0) else log2_size(ball), 0.0)
        if node.kind == "call":
            size, power = self._growth(self._without_fixed_phase(node))
            if abs(power) > _LEAST_POWER and math.isfinite(size):
                self.reach = max(self.reach, -size / power)
            return _Growth(0.0, 0.0)
        if node.kind in ("whole", "power"):
            size, power = self._growth(node.operands[0])
            exponent = float(self._constants.ball(exponent_of(node)).real)
            return _Growth(size * exponent, power * exponent)
        parts = [self._growth(operand) for operand in node.operands]
        if node.kind == "product":
            return _Growth(sum(part.size for part in parts), sum(part.power for part in parts))
        if node.kind == "polynomial":
            parts = [_Growth(part.size, power) for power, part in enumerate(parts)]
            distance = parts[-2].size - parts[-1].size
            if self.log2_centre < distance < math.inf:
                self.log2_centre, self._furthest = distance, node
        return parts[0] if node.kind == "pair" else self._leading(parts)

    def _leading(self, terms: list[_Growth]) -> _Growth:
        """Return the term of a sum that wins in the end, and note where it overtakes the others."""
        terms = [term for term in terms if math.isfinite(term.size)]
        lead = max(terms, key=lambda term: (term.power, term.size), default=_Growth(-math.inf, 0.0))
        for size, power in terms:
            if lead.power - power > _LEAST_POWER:
                self.reach = max(self.reach, (size - lead.size) / (lead.power - power))
        return lead

    def _without_fixed_phase(self, node: Formula) -> Formula:
        """Return a function's argument. The c in cos(x + c) marks no place."""
        argument = argument_of(node)
        if argument.kind != "polynomial" or not node.calls(*_EXPONENTIALS):
            return argument
        constant, *others = argument.operands
        is_phase = _as_exponent(node, self._constants.ball(constant)).real.is_zero()
        return polynomial([ZERO, *others]) if is_phase else argument


def centre_of(node: Formula) -> Formula:
    """Return the mean of a polynomial's roots."""
    *_, second, leading = node.operands
    return -second / leading / (len(node.operands) - 1)


def inner_exponent(formula: Formula, direction: acb, constants: Constants) -> Formula | None:
    """Return the a x + b of a part such as exp(-cosh(a x + b)), if its cosh grows along the direction."""
    outer = (node for node in formula.walk() if node.varies and node.kind == "call" and not node.calls("log"))
    for node in (part for function in outer for part in argument_of(function).walk()):
        if node.varies and node.calls(*_EXPONENTIALS):
            line = argument_of(node)
            is_linear = line.kind == "polynomial" and len(line.operands) == 2
            if is_linear and not _as_exponent(
                node, constants.ball(line.operands[1]) * direction
            ).real.contains(0):
                return line
    return None


def _as_exponent(node: Formula, argument: acb) -> acb:
    return argument * acb(0, 1) if node.calls("sin", "cos") else argument
