"""A polynomial integral between valleys, in the form that is easiest for the search for a path.

The integrand is entire, so the rays may be turned to the middles of their valleys. The search works in
floats, while a polynomial's coefficients may span 1e-5000 to 1e5000. With s = origin + unit t,

    integral of g(s) exp(-k f(s)) ds = exp(-level) integral of unit g(s(t)) exp(-(k f(s(t)) - level)) dt.

The origin is the mean of the saddles, the unit makes the leading coefficient about 1, and the level is k f at
the origin. All three are exact, and are only used where floats would not do.
"""

import math
from typing import NamedTuple

from flint import acb, ctx, fmpq

from hwt.core.balls import log2_size
from hwt.core.exact import JUDGING_BITS
from hwt.expressions.formulas.algebra import (
    IMAGINARY,
    PI,
    ZERO,
    Formula,
    call,
    number,
    polynomial,
    root,
    shifted,
)
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.limits import Limits
from hwt.expressions.integrals.polynomial_view import PolynomialView

# Empirical, in bits. Up to these the search needs no help: what cancels among the terms of k f at the origin,
# the size of the unit or of its reciprocal, and the size of the level.
_MOST_CANCELLED, _MOST_EXTREME_UNIT, _HIGHEST_LEVEL = 150, 150, 40
# If more bits than these cancel, the two rays start at the origin, since 0 may lie out of range.
_MOST_CANCELLED_AT_CORNER = 30
# A ray's angle is rounded to one of so many steps across its valley.
_STEPS_IN_VALLEY = 32


class NormalForm(NamedTuple):
    """The given integral is exp(-level) times this one."""

    integral: Integral
    level: Formula


def on_central_rays(view: PolynomialView) -> Integral:
    """Return the same integral, in the same variable, along the middles of its two valleys."""
    return _assembled(view, view.exponent, view.amplitude)


def normal_form(view: PolynomialView) -> NormalForm:
    exponent, amplitude = view.exponent, view.amplitude
    degree = view.valleys.degree

    def bits_of(constant: Formula) -> float:
        # With fewer bits, the rounding of what cancels in a coefficient would pass for its size.
        with ctx.workprec(JUDGING_BITS[0] + view.spare_bits):
            return log2_size(view.whole.constants.ball(constant))

    unit_bits = round(-bits_of(exponent[degree]) / degree)
    origin = -exponent[degree - 1] / (exponent[degree] * degree)
    cancelled = degree * (bits_of(origin) - unit_bits)
    corner = origin if cancelled > _MOST_CANCELLED_AT_CORNER else ZERO
    if abs(unit_bits) > _MOST_EXTREME_UNIT or cancelled > _MOST_CANCELLED:
        corner = ZERO
        unit = number(fmpq(2) ** unit_bits)
        exponent = [_with_spare_bits(view, c) for c in shifted(exponent, origin, unit)]
        amplitude = [unit * coefficient for coefficient in shifted(amplitude, origin, unit)]
    level = ZERO
    if bits_of(exponent[0]) > _HIGHEST_LEVEL:
        # The constant term is the integral's level only if the other terms cannot cancel it at a saddle.
        sizes = list(map(bits_of, exponent))
        reach = 1 + max((sizes[n] - sizes[degree]) / (degree - n) for n in range(1, degree))
        if sizes[0] > sizes[degree] + degree * (reach + 1):
            level = exponent[0]
    return NormalForm(_assembled(view, [exponent[0] - level, *exponent[1:]], amplitude, corner), level)


def _with_spare_bits(view: PolynomialView, coefficient: Formula) -> Formula:
    """What the shift cancels and the algebra does not see, the balls must cancel with bits to spare."""
    if coefficient.kind != "sum":
        return coefficient

    def value() -> acb:
        with ctx.workprec(ctx.prec + view.spare_bits):
            return view.whole.constants.ball(coefficient)

    return root(value)


def _middle_of(view: PolynomialView, label: int) -> Formula:
    """Return a valley's direction as a root of unity, whose powers the algebra knows."""
    steps = _STEPS_IN_VALLEY * view.valleys.degree
    half_turns = fmpq(round(view.valleys.centre(label) / math.pi * steps), steps)
    return call("exp", IMAGINARY * PI * number(half_turns))


def _assembled(
    view: PolynomialView, exponent: list[Formula], amplitude: list[Formula], corner: Formula = ZERO
) -> Integral:
    incoming, outgoing = (_middle_of(view, label) for label in (view.start, view.end))
    integrand = polynomial(amplitude) * call("exp", -polynomial(exponent))
    return view.whole.replaced(integrand, Limits([corner], incoming, outgoing))
