"""Balls as mpmath numbers, the public number type."""

from typing import Any

from flint import acb, arb
from mpmath import mp
from mpmath.libmp import from_man_exp


def _raw(ball: arb) -> Any:
    mantissa, exponent = ball.mid().man_exp()
    return from_man_exp(int(mantissa), int(exponent))


def to_mpf(ball: arb) -> Any:
    """Return the midpoint with all its bits, whatever mpmath's precision is."""
    return mp.make_mpf(_raw(ball))


def to_mpc(ball: acb) -> Any:
    return mp.make_mpc((_raw(ball.real), _raw(ball.imag)))


def from_mpmath(number: Any) -> acb:
    """Return an mpf or mpc as an exact ball."""
    parts = (part._mpf_ for part in (number.real, number.imag))
    return acb(*(arb((-int(man) if sign else int(man), int(exp))) for sign, man, exp, _ in parts))
