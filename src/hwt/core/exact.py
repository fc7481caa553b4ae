"""Complex rationals, so that decimals stay exact until a transcendental function touches them."""

from __future__ import annotations

import numbers
from decimal import Decimal
from typing import Any

from flint import acb, fmpq, fmpz

from hwt.core import caps
from hwt.core.balls import log2_size
from hwt.core.errors import InputError, excerpt

_ZERO = fmpq(0)
TOO_EXTREME = f"is outside the range 1e-{caps.DECIMAL_EXPONENT} to 1e{caps.DECIMAL_EXPONENT}"
LARGEST_BINARY_EXPONENT = caps.DECIMAL_EXPONENT * 3.3220
# The precisions at which a value is looked at before it is taken for 0. The last resolves the smallest input.
JUDGING_BITS = (512, int(LARGEST_BINARY_EXPONENT) + 2048)


class Exact:
    """A complex number with rational parts. Arithmetic with a ball gives a ball."""

    __slots__ = ("imag", "real")

    def __init__(self, real: fmpq, imag: fmpq = _ZERO) -> None:
        self.real = real
        self.imag = imag

    def is_zero(self) -> bool:
        return not self.real and not self.imag

    def height_bits(self) -> int:
        return max(self.real.height_bits(), self.imag.height_bits())

    def __neg__(self) -> Exact:
        return Exact(-self.real, -self.imag)

    def __mul__(self, other: Exact) -> Exact:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Exact(a * c - b * d, a * d + b * c) if d else Exact(a * c, b * c)

    def __pow__(self, count: int) -> Exact:
        if not self.imag:
            return Exact(self.real**count)
        factor = self
        if count < 0:
            norm = self.real**2 + self.imag**2
            factor = Exact(self.real / norm, -self.imag / norm)
        value = factor if count else ONE
        for bit in f"{abs(count):b}"[1:]:
            value = value * value * factor if bit == "1" else value * value
        return value


Scalar = Exact | acb
ONE = Exact(fmpq(1))
NOUGHT = Exact(_ZERO)


def integer(value: int) -> Exact:
    return Exact(fmpq(value))


def ball(value: Scalar) -> acb:
    return acb(value.real, value.imag) if isinstance(value, Exact) else value


def check_range(value: acb) -> None:
    if not value.is_finite():
        raise InputError(f"a value is undefined, or it {TOO_EXTREME}")
    size = log2_size(value)
    # A ball around zero shrinks with the precision: it is no tiny number.
    if abs(size) > LARGEST_BINARY_EXPONENT and (size > 0 or not value.contains(0)):
        raise InputError(f"a value {TOO_EXTREME}")


def add(left: Scalar, right: Scalar) -> Scalar:
    if isinstance(left, Exact) and isinstance(right, Exact):
        return Exact(left.real + right.real, left.imag + right.imag)
    return ball(left) + ball(right)


def multiply(left: Scalar, right: Scalar) -> Scalar:
    if isinstance(left, Exact) and isinstance(right, Exact):
        return left * right
    return ball(left) * ball(right)


def reciprocal(value: Scalar) -> Scalar:
    return value**-1 if isinstance(value, Exact) else 1 / value


def from_decimal(text: str) -> fmpq:
    """Read an unsigned decimal such as 1.5e-3."""
    if text.isdigit():
        return fmpq(fmpz(text))
    digits, _, exponent = text.lower().partition("e")
    whole, _, fraction = digits.partition(".")
    if len(exponent) > 8 or abs(int(exponent or 0)) > caps.DECIMAL_EXPONENT:
        raise InputError(f"the number {excerpt(text)} {TOO_EXTREME}")
    return fmpq(fmpz(whole + fraction)) * fmpq(10) ** (int(exponent or 0) - len(fraction))


def from_number(number: Any) -> Exact:
    """Take a Python, NumPy or mpmath number at its exact value: a float counts as the binary that it is."""
    if getattr(number, "shape", None) == () and hasattr(number, "__len__"):
        number = number[()]
    if isinstance(number, list | tuple | range) or getattr(number, "ndim", 0) > 0:
        raise InputError("expected one number, not an array; hwt.vectorize evaluates an integral on arrays")
    if hasattr(number, "_mpf_") and not isinstance(number, numbers.Rational):
        return Exact(_rational(number))
    if isinstance(number, bool) or not isinstance(number, numbers.Number | fmpq | fmpz):
        raise InputError(f"expected a number or an expression, not {excerpt(number)}")
    if isinstance(number, fmpq | fmpz):
        return Exact(fmpq(number))
    if isinstance(number, numbers.Rational):
        return Exact(fmpq(int(number.numerator), int(number.denominator)))
    value: Any = number
    return Exact(_rational(value.real), _rational(value.imag))


def _rational(part: Any) -> fmpq:
    try:
        if hasattr(part, "_mpf_"):
            sign, mantissa, exponent, length = part._mpf_
            if not mantissa and exponent:
                raise ValueError
            if abs(exponent + length) > LARGEST_BINARY_EXPONENT:
                raise InputError(f"the number {excerpt(part)} {TOO_EXTREME}")
            return fmpq(int(-mantissa if sign else mantissa)) * fmpq(2) ** int(exponent)
        if isinstance(part, Decimal) and abs(part.adjusted()) > caps.DECIMAL_EXPONENT:
            raise InputError(f"the number {excerpt(part)} {TOO_EXTREME}")
        return fmpq(*map(int, part.as_integer_ratio()))
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"{part} is not a finite number") from None
