"""Give each integral the form that suits it: polynomials between valleys have methods of their own."""

from typing import Any

from flint import ctx, fmpq

from hwt.core import exact
from hwt.core.errors import InputError
from hwt.expressions.evaluation import NotPolynomial, Scope
from hwt.expressions.formulas import algebra
from hwt.expressions.formulas.algebra import IMAGINARY, ONE, PI, ZERO, Formula, coefficients_of
from hwt.expressions.integrals.between_limits import BetweenLimits
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.polynomial_view import PolynomialView
from hwt.expressions.integrals.request import K, Request
from hwt.expressions.integrals.written import WrittenIntegral, refuse_guesses
from hwt.expressions.parsing.tree import Node, blaming

AnyIntegral = PolynomialView | Integral


def integral_of_phase(*arguments: Any, **keywords: Any) -> AnyIntegral:
    """The arguments are those of `Request`."""
    request = Request(*arguments, **keywords)
    try:
        return PolynomialView(request)
    except NotPolynomial:
        refuse_guesses(request.guesses)
    scope = Scope(request.definitions, None, request.variable)
    with ctx.workprec(exact.JUDGING_BITS[0]), blaming("k"):
        if exact.ball(scope.constant(K)).contains(0):
            raise InputError("k must not be 0")
    return Integral(request.problem(), doubts=request.doubts(scope))


def between_valleys(integral: Integral) -> PolynomialView | None:
    """Return the integral as polynomial * exp(polynomial) on two rays from 0, if it is that and converges."""
    points, *directions = integral.limits
    angles = [_angle(direction) for direction in directions if direction]
    if points != [ZERO] or len(angles) != 2 or None in angles or not (parts := _polynomials(integral)):
        return None
    contour = [_tree(angle) for angle in angles if angle]
    try:
        return PolynomialView(*parts, 1, contour)
    except InputError:
        # The general method takes it, or says in its own terms why not.
        return None


def polynomial_form(integral: AnyIntegral) -> PolynomialView | None:
    """Return the integral in the form that the series methods need, finite limits included, if it has one."""
    integral = simplest(integral)
    if isinstance(integral, PolynomialView):
        return integral
    try:
        return BetweenLimits(*parts, integral) if (parts := _polynomials(integral)) else None
    except NotPolynomial:
        return None


def _polynomials(integral: Integral) -> tuple[list[Node], list[Node]] | None:
    """Return the coefficients of f and g, if the integrand is g exp(-f) with polynomials."""
    factors = integral.integrand.factors()
    exponentials = [factor for factor in factors if factor.varies and factor.calls("exp")]
    if len(exponentials) != 1:
        return None
    phase = coefficients_of(-exponentials[0].operands[0])
    amplitude = coefficients_of(algebra.multiply(*(f for f in factors if f not in exponentials)))
    if phase is None or amplitude is None:
        return None
    return list(map(_tree, phase)), list(map(_tree, amplitude))


def simplest(integral: AnyIntegral) -> AnyIntegral:
    return (between_valleys(integral) or integral) if isinstance(integral, Integral) else integral


def as_line(integral: AnyIntegral | WrittenIntegral) -> Integral:
    if isinstance(integral, Integral):
        return integral
    return Integral(integral if isinstance(integral, WrittenIntegral) else integral.written)


def _angle(direction: Formula) -> Formula | None:
    for quarters in range(4):
        turned = direction * IMAGINARY**-quarters
        if (size := turned.rational()) is not None and size > 0:
            return PI * quarters / 2
        if turned.calls("exp") and any(
            (turned.operands[0] / IMAGINARY / unit).rational() is not None for unit in (PI, ONE)
        ):
            return turned.operands[0] / IMAGINARY + PI * algebra.number(fmpq(quarters, 2))
    return None


def _tree(constant: Formula) -> Node:
    operands = tuple(map(_tree, constant.operands))
    match constant.kind:
        case "number":
            return Node("number", number=constant.data)
        case "symbol":
            return Node("name", name=constant.data)
        case "whole":
            return Node("power", (*operands, Node("number", number=exact.integer(constant.data))))
        case "call":
            return Node("call", operands, constant.data)
    return Node(constant.kind, operands)
