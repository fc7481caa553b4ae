"""Read sympy's expressions by the names of their classes, so that hwt need not import sympy."""

from typing import Any

from hwt.core import caps
from hwt.core.errors import InputError, excerpt
from hwt.core.exact import ONE, from_number
from hwt.expressions.parsing.tree import (
    FUNCTIONS,
    INFINITY,
    NOT_ANALYTIC,
    Node,
    call,
    imaginary_unit,
    not_analytic,
)

_OPERATIONS = {"Add": "sum", "Mul": "product", "Pow": "power"}
_CONSTANTS = {
    "ImaginaryUnit": imaginary_unit(),
    "Infinity": Node("name", name=INFINITY),
    "NegativeInfinity": Node("negative", (Node("name", name=INFINITY),)),
    "Pi": Node("name", name="pi"),
    # Not the name e, which a parameter may have taken.
    "Exp1": Node("call", (Node("number", number=ONE),), "exp"),
}


def is_symbolic(source: object) -> bool:
    return any(kind.__module__ == "sympy.core.basic" for kind in type(source).__mro__)


def symbolic_tree(source: Any, depth: int = 0) -> Node:
    kind = type(source).__name__
    if depth > 2 * caps.NESTING:
        raise InputError(f"the expression nests deeper than {2 * caps.NESTING} levels")
    if kind in ("ComplexInfinity", "NaN"):
        raise InputError(f"{source} is not a finite number")
    if kind in _CONSTANTS:
        return _CONSTANTS[kind]
    if source.is_Symbol:
        return Node("name", name=source.name)
    if source.is_Number:
        return Node("number", number=from_number(source))
    if source.is_Poly:
        return symbolic_tree(source.as_expr(), depth)
    if kind in _OPERATIONS or kind in FUNCTIONS:
        operands = tuple(symbolic_tree(operand, depth + 1) for operand in source.args)
        if kind in _OPERATIONS:
            return Node(_OPERATIONS[kind], operands)
        # A user's Function("exp") is not sympy's exp.
        if len(operands) == FUNCTIONS[kind] and str(type(source).__module__).startswith("sympy.functions"):
            return call(kind, operands)
    if kind.lower() in NOT_ANALYTIC:
        raise InputError(not_analytic(kind))
    raise InputError(f"cannot read {excerpt(source)}: hwt does not know sympy's {kind}")
