"""Helpers for python-flint's ball arithmetic. None leaves a global precision changed."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from flint import acb, acb_poly, acb_series, arb, ctx, fmpq

from hwt.core import caps
from hwt.core.errors import ComputationError

T = TypeVar("T")
BITS_PER_DIGIT = math.log2(10)
ZERO = acb(0)
# A number with a larger binary exponent is not written out as a fraction.
_LARGEST_EXPONENT = 2000


def bits_for(digits: float) -> int:
    return math.ceil(digits * BITS_PER_DIGIT)


def delta_bits(goal: int, terms: int) -> int:
    """Return the precision that `terms` terms need for their delta to keep `goal` bits.

    The transformation's weights grow like 5.83^terms.
    """
    return goal + math.ceil(2.6 * terms) + 32


@contextmanager
def series_length(terms: int) -> Iterator[None]:
    """Let `acb_series` keep `terms` terms."""
    before = ctx.cap
    ctx.cap = terms
    try:
        yield
    finally:
        ctx.cap = before


def log2_size(ball: acb | arb) -> float:
    """Return log2 of an upper bound of |ball|, also where a float would overflow."""
    bound = ball.abs_upper()
    size = float(bound)
    if 1e-300 < size < 1e300:
        return math.log2(size)
    if not ball.is_finite():
        return math.inf
    mantissa, exponent = bound.man_exp()
    if not mantissa:
        return -math.inf
    return math.log2(int(mantissa)) + max(-1e300, min(1e300, int(exponent)))


def power_of_two(exponent: float) -> arb:
    """Return an exact power of two that is at least 2**exponent."""
    if math.isinf(exponent):
        return arb(0) if exponent < 0 else arb.pos_inf()
    return arb((1, math.ceil(exponent)))


def two_to(exponent: float) -> arb:
    """Undo `log2_size`."""
    return (arb(2) ** exponent).abs_upper() if math.isfinite(exponent) else power_of_two(exponent)


def disc(radius: arb) -> acb:
    """Return a ball around all numbers of modulus up to `radius`."""
    spread = arb(0, radius.abs_upper())
    return acb(spread, spread)


def widened(ball: acb, radius: arb) -> acb:
    """Add `radius` to the uncertainty of both parts."""
    return ball + disc(radius)


def direction_of(ball: acb) -> complex:
    """Return ball/|ball| as a Python number, whatever the magnitude."""
    return complex(ball.mid().sgn())


def angle_of(ball: acb) -> float:
    # cmath.phase raises where the angle underflows, as rounding noise at high precision makes it.
    direction = direction_of(ball)
    return math.atan2(direction.imag, direction.real)


def midpoint_fraction(ball: arb) -> fmpq | None:
    """Return the midpoint exactly, unless it is too large or too small to write out."""
    mantissa, exponent = map(int, ball.mid().man_exp())
    return mantissa * fmpq(2) ** exponent if abs(exponent) < _LARGEST_EXPONENT else None


def midpoints(polynomial: acb_poly) -> acb_poly:
    return acb_poly([coefficient.mid() for coefficient in polynomial.coeffs()])


def leading(polynomial: acb_poly | acb_series, count: int) -> list[acb]:
    """Return the first `count` coefficients, trailing zeros included."""
    coefficients = polynomial.coeffs()[:count]
    return coefficients + [ZERO] * (count - len(coefficients))


def accuracy(balls: Iterable[acb]) -> int:
    """Return the relative accuracy of the worst ball, in bits."""
    return min((ball.rel_accuracy_bits() for ball in balls), default=caps.WORKING_BITS)


def until_accurate(
    compute: Callable[[], T], measure: Callable[[T], float], goal: int, start: int, subject: str
) -> T:
    """Rerun `compute` at rising precision until `measure` finds `goal` good bits in its result."""
    bits = start
    while bits <= caps.WORKING_BITS:
        with ctx.workprec(bits):
            result = compute()
            reached = measure(result)
        if reached >= goal:
            return result
        # A ball without one good bit does not tell how many were lost.
        bits += math.ceil(goal - reached) + 32 if reached > 0 else bits
    raise ComputationError(f"{subject} would need more than {caps.WORKING_BITS} bits of precision")
