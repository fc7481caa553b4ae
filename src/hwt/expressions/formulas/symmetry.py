"""Symmetries that can be read off a formula. They spare the digits that the ends of a path would cancel."""

from hwt.expressions.formulas.algebra import IMAGINARY, PI, ZERO, Formula
from hwt.expressions.formulas.primitives import WITH_CUT
from hwt.expressions.formulas.program import argument_of, is_multivalued

_OF_ODD_ARGUMENT = {"sin": -1, "sinh": -1, "erf": -1, "cos": 1, "cosh": 1}


def parity(formula: Formula) -> int:
    """Return 1 if f(-x) = f(x), -1 if f(-x) = -f(x), and 0 if neither is seen."""
    signs: dict[Formula, int] = {}
    for node in formula.walk():
        own = [signs[operand] for operand in node.operands]
        if node.kind == "polynomial":
            own = [(-1) ** n for n, coefficient in enumerate(node.operands) if coefficient is not ZERO]
        if all(sign == 1 for sign in own):
            signs[node] = 1
        elif node.kind in ("polynomial", "sum"):
            signs[node] = own[0] if len(set(own)) == 1 else 0
        elif node.kind == "product":
            signs[node] = 0 if 0 in own else (-1) ** own.count(-1)
        elif node.kind == "whole":
            signs[node] = own[0] if node.data % 2 else abs(own[0])
        elif node.calls("besselj", "besseli") and (order := node.operands[0].rational()) is not None:
            signs[node] = (-1) ** int(order.p % 2) if order.q == 1 and own[-1] else 0
        else:
            signs[node] = _OF_ODD_ARGUMENT.get(node.data, 0) if node.kind == "call" and own[-1] else 0
    return signs[formula]


def is_single_valued(formula: Formula) -> bool:
    return not any(node.varies and (is_multivalued(node) or node.calls(*WITH_CUT)) for node in formula.walk())


def repeats(formula: Formula, period: Formula) -> bool:
    """Tell whether f(x + period) = f(x), for a formula that is single-valued."""
    if not formula.varies or period is ZERO:
        return True
    if formula.kind == "polynomial":
        return False
    if not formula.calls("exp", "sin", "cos", "sinh", "cosh"):
        return all(repeats(operand, period) for operand in formula.operands)
    argument = argument_of(formula)
    turn = PI * 2 if formula.calls("sin", "cos") else PI * IMAGINARY * 2
    for term in argument.operands if argument.kind == "sum" else (argument,):
        linear = term.kind == "polynomial" and len(term.operands) == 2
        turns = (term.operands[1] * period / turn).rational() if linear else None
        if not (repeats(term, period) or (turns is not None and turns.q == 1)):
            return False
    return True
