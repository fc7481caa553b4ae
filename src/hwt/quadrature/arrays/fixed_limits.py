"""Rewrite an integral whose limits hold arguments as a sum of integrals between fixed limits."""

from collections.abc import Sequence
from itertools import pairwise

from hwt.expressions.formulas.algebra import (
    ONE,
    ZERO,
    Formula,
    X,
    add,
    call,
    coefficients_of,
    exponent_of,
    rewritten,
)
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.limits import Limits
from hwt.quadrature.arrays.numeric import symbols_in


def fixed_pieces(integral: Integral) -> list[Integral]:
    points, incoming, outgoing = integral.limits
    if not any(symbols_in(formula) for formula in (*points, incoming or ZERO, outgoing or ZERO)):
        # The end at 0 of an even integrand only cancels, and can hide an exponentially small value.
        whole = integral.mirrored() if outgoing else None
        return [integral if whole is None else whole.replaced(whole.integrand / 2, whole.limits)]
    segment, ray = Limits([ZERO, ONE], None, None), Limits([ZERO], None, ONE)
    pieces = [integral.replaced(_along(integral.integrand, a, b - a), segment) for a, b in pairwise(points)]
    if incoming:
        pieces.append(integral.replaced(-_along(integral.integrand, points[0], incoming), ray))
    if outgoing:
        pieces.append(integral.replaced(_along(integral.integrand, points[-1], outgoing), ray))
    return pieces


def _along(integrand: Formula, origin: Formula, direction: Formula) -> Formula:
    """Substitute x = origin + direction * u."""
    line = origin + direction * X

    def rule(node: Formula, operands: Sequence[Formula]) -> Formula | None:
        if node.kind == "polynomial":
            return add(*(c * line**n for n, c in enumerate(node.operands)))
        if not node.varies or not (node.kind in ("whole", "power") or node.calls("log")):
            return None
        # Since u > 0, a scale comes out of a power or a logarithm. Then the arguments hem no path in.
        *lower, scale = coefficients_of(operands[0]) or [ONE]
        if not lower or any(coefficient is not ZERO for coefficient in lower) or not symbols_in(scale):
            return None
        if node.calls("log"):
            return call("log", scale) + call("log", X) * len(lower)
        return scale ** exponent_of(node) * X ** (exponent_of(node) * len(lower))

    return rewritten(integrand, rule) * direction
