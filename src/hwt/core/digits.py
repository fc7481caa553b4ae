"""Write a value with only the digits that its error supports."""

import math
import re
from typing import NamedTuple

from flint import acb, arb, ctx

from hwt.core.balls import BITS_PER_DIGIT


class Written(NamedTuple):
    """Decimal texts. `error` covers the value's own error and the rounding to these digits."""

    real: str
    imag: str
    error: str

    def value(self) -> str:
        if self.imag == "0":
            return self.real
        sign, size = ("-", self.imag[1:]) if self.imag.startswith("-") else ("+", self.imag)
        return f"{self.real} {sign} {size}i"


def write(value: acb, error: arb, most_digits: int) -> Written:
    """Round both parts at one decimal place: the last whose unit is at least twice the error."""
    if not value.is_finite() or not error.is_finite():
        return Written("0", "0", "inf")
    value, error = value.mid(), error.abs_upper()
    if value.is_zero():
        return Written("0", "0", rounded_up(error))
    top = _decade(value.abs_upper())
    place = top - most_digits + 1
    if not error.is_zero():
        place = max(place, _decade(2 * error) + 1)
    with ctx.workprec(math.ceil(BITS_PER_DIGIT * most_digits) + 64 + 2 * abs(place).bit_length()):
        unit = arb(10) ** place
        counts = [_floor(part / unit + 0.5) for part in (value.real, value.imag)]
        rounding = abs(value - acb(*counts) * unit)
        return Written(_decimal(counts[0], place), _decimal(counts[1], place), rounded_up(error + rounding))


def brief(ball: acb) -> str:
    """Write a place in a message, to six digits and without trailing zeros."""
    real, imag, _ = (
        re.sub(r"(\.\d*?)0+(?=e|$)", r"\1", text).replace(".e", "e").rstrip(".")
        for text in write(ball, ball.rad(), 6)
    )
    if real == "0" and imag != "0":
        return f"{imag}i"
    return Written(real, imag, "").value()


def rounded_up(size: arb) -> str:
    """Return two digits that are at least `size`."""
    if size.is_zero() or not size.is_finite():
        return "0" if size.is_zero() else "inf"
    size = size.abs_upper()
    decade = _decade(size)
    with ctx.workprec(64 + 2 * abs(decade).bit_length()):
        tenths = -_floor(-(size / arb(10) ** (decade - 1)).upper())
    if tenths >= 100:
        tenths = -(-tenths // 10)
        decade = decade + 1
    return f"{tenths // 10}.{tenths % 10}e{decade}"


def _floor(number: arb) -> int:
    mantissa, exponent = map(int, number.mid().man_exp())
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent


def _decade(size: arb) -> int:
    with ctx.workprec(64 + int(size.mid().man_exp()[1]).bit_length()):
        return _floor(size.log() / arb.const_log10())


def _decimal(count: int, place: int) -> str:
    if count == 0:
        return "0"
    sign = "-" if count < 0 else ""
    figures = str(abs(count))
    exponent = place + len(figures) - 1
    if place > 0 or exponent < -5:
        point = "." if len(figures) > 1 else ""
        return f"{sign}{figures[0]}{point}{figures[1:]}e{exponent}"
    padded = figures.rjust(1 - place, "0")
    return sign + (f"{padded[:place]}.{padded[place:]}" if place else padded)
