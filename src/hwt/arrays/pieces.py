"""Rewrite an integral whose limits hold arguments as a sum of integrals between fixed limits."""

import copy
from itertools import pairwise

from hwt.arrays.numeric import symbols_in
from hwt.formulas.algebra import ONE, ZERO, Formula, X, add, rewritten
from hwt.integral.limits_of_integration import Limits
from hwt.integral.line import LineIntegral


def fixed_pieces(integral: LineIntegral) -> list[LineIntegral]:
    points, incoming, outgoing = integral.limits
    if not any(symbols_in(formula) for formula in (*points, incoming or ZERO, outgoing or ZERO)):
        # The end at 0 of an even integrand only cancels, and can hide an exponentially small value.
        whole = integral.mirrored() if outgoing else None
        return [integral if whole is None else _with(whole, whole.integrand / 2, whole.limits)]
    segment, ray = Limits([ZERO, ONE], None, None), Limits([ZERO], None, ONE)
    pieces = [_with(integral, _along(integral.integrand, a, b - a), segment) for a, b in pairwise(points)]
    if incoming:
        pieces.append(_with(integral, -_along(integral.integrand, points[0], incoming), ray))
    if outgoing:
        pieces.append(_with(integral, _along(integral.integrand, points[-1], outgoing), ray))
    return pieces


def _with(integral: LineIntegral, integrand: Formula, limits: Limits) -> LineIntegral:
    piece = copy.copy(integral)
    piece.integrand, piece.limits = integrand, limits
    return piece


def _along(integrand: Formula, origin: Formula, direction: Formula) -> Formula:
    """Substitute x = origin + direction * u."""
    line = origin + direction * X

    def rule(node: Formula, _: object) -> Formula | None:
        return add(*(c * line**n for n, c in enumerate(node.operands))) if node.kind == "polynomial" else None

    return rewritten(integrand, rule) * direction
