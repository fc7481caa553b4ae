"""Balls as mpmath numbers, the public number type."""

from typing import Any

import mpmath
from flint import acb, arb
from mpmath.libmp import from_man_exp


class mpf(mpmath.mpf):
    """An mpmath real that keeps its bits when pickled or copied. mpmath 1.4 rounds its own to `mp.prec`."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _real, (tuple(map(int, self._mpf_)),)


class mpc(mpmath.mpc):
    """The same for a complex number and its parts."""

    __slots__ = ()

    @property
    def real(self) -> mpf:
        return _real(self._mpc_[0])

    @property
    def imag(self) -> mpf:
        return _real(self._mpc_[1])

    def __reduce__(self) -> tuple[Any, ...]:
        return _complex, (self.real, self.imag)


# Stored pickles name these two functions.
def _real(fields: tuple[int, ...]) -> mpf:
    sign, mantissa, exponent, length = fields
    number = object.__new__(mpf)
    number._mpf_ = sign, mpmath.libmp.MPZ(mantissa), exponent, length
    return number


def _complex(real: mpf, imag: mpf) -> mpc:
    number = object.__new__(mpc)
    number._mpc_ = real._mpf_, imag._mpf_
    return number


def to_mpf(ball: arb) -> mpmath.mpf:
    """Return the midpoint with all its bits, whatever mpmath's precision is."""
    mantissa, exponent = ball.mid().man_exp()
    return _real(from_man_exp(int(mantissa), int(exponent)))


def to_mpc(ball: acb) -> mpmath.mpc:
    return _complex(to_mpf(ball.real), to_mpf(ball.imag))


def from_mpmath(number: mpmath.mpf | mpmath.mpc) -> acb:
    """Return an mpf or mpc as an exact ball. Infinity and NaN give a ball that is not finite."""
    if not mpmath.isfinite(number):
        return acb("nan", "nan")
    parts = (part._mpf_ for part in (number.real, number.imag))
    return acb(*(arb((-int(man) if sign else int(man), int(exp))) for sign, man, exp, _ in parts))
