"""Integrals of g(log x)/x as those of g(t). The germs have no scale log log x, but they have log t."""

from collections.abc import Sequence

from hwt.expressions.formulas.algebra import MINUS_ONE, ONE, ZERO, Formula, X, call, exponent_of, rewritten
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.limits import Limits


def in_log_variable(integral: Integral, constants: Constants) -> Integral | None:
    """Return the integral in t = log x, if it has that form and runs along the positive axis."""

    def is_positive(constant: Formula) -> bool:
        value = constants.ball(constant)
        return value.imag.is_zero() and value.real > 0

    def log_in_t(base: Formula) -> Formula | None:
        if base.kind == "polynomial" and len(base.operands) == 2 and base.operands[0] is ZERO:
            return X + call("log", base.operands[1]) if is_positive(base.operands[1]) else None
        return X * exponent_of(base) if base.kind == "whole" and base.operands[0] is X else None

    def in_t(node: Formula, _: Sequence[Formula]) -> Formula | None:
        return log_in_t(node.operands[0]) if node.calls("log") else None

    points, incoming, outgoing = integral.limits
    weighted = integral.integrand * X
    if incoming or (points[-1] is ZERO and not outgoing):
        points, incoming, outgoing, weighted = points[::-1], outgoing, incoming, -weighted
    from_zero = points[0] is ZERO
    inner = points[1:] if from_zero else points
    if incoming or (outgoing and not is_positive(outgoing)) or not all(map(is_positive, inner)):
        return None
    # The parts that hold x other than through its logarithm.
    bare: set[Formula] = set()
    for node in weighted.walk():
        if in_t(node, ()) is None and (node.kind == "polynomial" or bare.intersection(node.operands)):
            bare.add(node)
    if weighted in bare:
        return None
    new_points = [call("log", point) for point in inner] or [ZERO]
    limits = Limits(new_points, MINUS_ONE if from_zero else None, outgoing and ONE)
    return integral.replaced(rewritten(weighted, in_t), limits)
