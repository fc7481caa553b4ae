"""Let a value with an error act as a number, without passing off digits that it lacks."""

import cmath
import operator
import re
import sys
import warnings
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import mpmath
from flint import ctx
from mpmath import mpc, mpf

from hwt.core.conversion import from_mpmath, to_mpf
from hwt.core.errors import AccuracyWarning, NotRealError
from hwt.core.threads import taking_turns

_FORMAT = re.compile(
    r"(?P<align>.?[<>^])?(?P<sign>[-+ ]?z?)(?P<width>[1-9]\d*)?(?P<grouping>,?)"
    r"(?:\.(?P<places>\d+))?(?P<kind>[eEfFgG%]?)",
    re.DOTALL,
)


def _operator(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[[Any, Any], Any]:
    def apply(self: "ActsAsNumber", other: Any) -> Any:
        return operation(other, self._mpmath_()) if reflected else operation(self._mpmath_(), other)

    return apply


class ActsAsNumber:
    """Arithmetic gives bare mpmath numbers, at mpmath's precision. It does not carry the error."""

    value: mpc
    error: mpf

    @property
    def real(self) -> mpf:
        return self.value.real

    @property
    def imag(self) -> mpf:
        return self.value.imag

    def _is_real(self) -> bool:
        return bool(mpmath.fneg(self.error, exact=True) <= self.imag <= self.error)

    def _mpmath_(self, *_: object) -> mpf | mpc:
        """mpmath converts foreign numbers through this method."""
        return self.real if self._is_real() else self.value

    @taking_turns
    def __abs__(self) -> mpf:
        ball = from_mpmath(self.value)
        with ctx.workprec(ball.bits() + 32):
            return to_mpf(abs(ball))

    def __complex__(self) -> complex:
        number = complex(self.value)
        if not cmath.isfinite(number) or (
            self.value and max(abs(number.real), abs(number.imag)) < sys.float_info.min
        ):
            message = f"{mpmath.nstr(self._mpmath_(), 3)} is outside the range of floats; use .value"
            warnings.warn(message, AccuracyWarning, stacklevel=2)
        return number

    def __float__(self) -> float:
        if not self._is_real():
            raise NotRealError(
                f"the result has the imaginary part {mpmath.nstr(self.imag, 3)}; take .real or abs()"
            )
        return complex(self).real

    def __format__(self, specification: str) -> str:
        """Format as a float, or as a complex number if the imaginary part exceeds the error."""
        parsed = _FORMAT.fullmatch(specification)
        if parsed is None:
            # Zero padding and the like.
            return format(float(self) if self._is_real() else complex(self), specification)
        if not parsed["kind"] and not parsed["places"]:
            return format(str(self), specification)
        style = parsed["grouping"], int(parsed["places"] or 6), parsed["kind"] or "g"
        text, unit = _formatted(self.real, parsed["sign"], *style)
        if not self._is_real():
            imaginary, other_unit = _formatted(self.imag, "+", *style)
            text = f"{text}{imaginary}j"
            unit = min(unit, other_unit)
        if unit < self.error:
            message = (
                f"the format {specification!r} shows digits below the error, {mpmath.nstr(self.error, 2)}"
            )
            warnings.warn(message, AccuracyWarning, stacklevel=2)
        return format(text, f"{parsed['align'] or '>'}{parsed['width'] or ''}")

    def __neg__(self) -> mpf | mpc:
        return mpmath.fneg(self._mpmath_(), exact=True)

    __add__, __radd__ = _operator(operator.add), _operator(operator.add, True)
    __sub__, __rsub__ = _operator(operator.sub), _operator(operator.sub, True)
    __mul__, __rmul__ = _operator(operator.mul), _operator(operator.mul, True)
    __truediv__, __rtruediv__ = _operator(operator.truediv), _operator(operator.truediv, True)
    __pow__, __rpow__ = _operator(operator.pow), _operator(operator.pow, True)


def _formatted(part: mpf, sign: str, grouping: str, places: int, kind: str) -> tuple[str, mpf]:
    """Return the text that a float of unlimited length would give, and the unit of its last place."""
    exact = Decimal(mpmath.nstr(part, part._mpf_[3] + places + 10))
    exponent = 0
    general = kind in "gG"
    if general:
        places = max(places, 1) - 1
    if kind in "eEgG" and exact:
        exponent = int(format(exact, f".{places}e").partition("e")[2])
    fixed = kind in "fF%" or (general and -4 <= exponent <= places)
    last_place = exponent - places
    if kind == "%":
        last_place -= 2
    unit = mpf(10) ** last_place
    if fixed or not exact:
        figures = format(exact, f"{sign}{grouping}.{places - exponent}{'%' if kind == '%' else 'f'}")
    else:
        figures = format(exact, f"{sign}.{places}e").partition("e")[0]
    if general and "." in figures:
        figures = figures.rstrip("0").rstrip(".")
    if fixed:
        return figures, unit
    letter = "E" if kind.isupper() else "e"
    return f"{figures}{letter}{exponent:+03d}", unit
