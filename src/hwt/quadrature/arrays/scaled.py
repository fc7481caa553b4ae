"""Numbers as exp(exponent) * mantissa, both Taylor models, so that nothing overflows and nothing is clamped.

The form is also what bounds 1/(1 + exp(x)) on a long panel: the exponential is taken out of the sum, and
what is left hardly varies.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from hwt.quadrature.arrays.floats import LIBRARY_ROUNDINGS, PI, Array
from hwt.quadrature.arrays.models import Model

# A mantissa beyond this factor of 1 is moved into the exponent, so that a few products stay in range.
_WIDEST_MANTISSA = 1e40
# The furthest step in log that is taken at once. Its exponential must be a double.
_LONGEST_STEP = 600
# Where a wave's exponentials are this far from 1, in log, one of them is taken out.
_LOPSIDED = 2.0


@dataclass(frozen=True)
class Scaled:
    """An exponent of None stands for 0."""

    mantissa: Model
    exponent: Model | None = None

    @classmethod
    def exp(cls, exponent: Model) -> Scaled:
        return cls(exponent.beside(1), exponent)

    def plain(self) -> Model:
        return self.mantissa if self.exponent is None else self.mantissa * self.exponent.exp()

    def full_exponent(self) -> Model:
        return self.exponent or self.mantissa.beside(0)

    def as_type(self, dtype: type) -> Scaled:
        return Scaled(self.mantissa.as_type(dtype), self.exponent and self.exponent.as_type(dtype))

    def height(self) -> Array:
        """Return about log of the modulus. It only guides choices."""
        own = np.log(self.mantissa.norm)
        return own if self.exponent is None else own + self.exponent.centre.real.astype(float)

    def where(self, chosen: Array, other: Scaled) -> Scaled:
        mantissa = self.mantissa.where(chosen, other.mantissa)
        if self.exponent is None and other.exponent is None:
            return Scaled(mantissa)
        return Scaled(mantissa, self.full_exponent().where(chosen, other.full_exponent()))

    def shifted(self, steps: Array) -> Scaled:
        """Move about exp(steps) from the mantissa to the exponent."""
        steps = np.clip(np.rint(np.nan_to_num(steps)), -_LONGEST_STEP, _LONGEST_STEP)
        moved = self.mantissa.beside(steps)
        mantissa = self.mantissa * moved.beside(np.exp(-moved.centre.real), LIBRARY_ROUNDINGS)
        return Scaled(mantissa, moved if self.exponent is None else self.exponent + moved)

    def balanced(self, widest: float = _WIDEST_MANTISSA) -> Scaled:
        size = self.mantissa.norm
        extreme = (size > widest) | ((size < 1 / widest) & (size > 0))
        return self.shifted(np.where(extreme, np.log(size), 0)) if extreme.any() else self

    def __mul__(self, other: Scaled) -> Scaled:
        exponents = [exponent for exponent in (self.exponent, other.exponent) if exponent]
        return Scaled(
            self.mantissa * other.mantissa, reduce(add, exponents) if exponents else None
        ).balanced()

    def whole_power(self, count: int) -> Scaled:
        base = self.balanced(_WIDEST_MANTISSA ** min(1, 4 / abs(count)))
        mantissa = (base.mantissa if count > 0 else base.mantissa.inverse()).whole_power(abs(count))
        exponent = base.exponent and base.exponent * mantissa.beside(float(count), 1 if count > 2**53 else 0)
        return Scaled(mantissa, exponent).balanced()

    def log(self, turns: Array) -> Model:
        """Return the logarithm whose argument is within pi of `turns` quarter turns, for all real t.

        So on the panel it is the branch that the path's sheet names, and off it, that branch's continuation.
        """
        value = self.mantissa.log() if self.exponent is None else self.mantissa.log() + self.exponent
        angle = value.centre.imag - turns * (PI / 2)
        windings = np.rint(angle / (2 * PI))
        sway = abs(value.terms[1:].imag).sum(axis=0) + value.radius + 1e-15 * (1 + abs(angle) + abs(turns))
        inside = abs(angle - windings * (2 * PI)) + sway < PI
        if windings.any():
            value = value - value.beside(2j * PI * windings, 3)
        return value.only_where(inside)


def total(parts: Sequence[Scaled]) -> Scaled:
    """Add, after taking out the largest part's exponential."""
    if all(part.exponent is None for part in parts):
        return Scaled(reduce(add, (part.mantissa for part in parts)))
    largest = parts[0].full_exponent()
    height = parts[0].height()
    for part in parts[1:]:
        largest = part.full_exponent().where(part.height() > height, largest)
        height = np.fmax(height, part.height())
    # Any polynomial may be taken out, so this one counts as exact.
    common = Model(largest.terms)
    return Scaled(reduce(add, (p.mantissa * (p.full_exponent() - common).exp() for p in parts)), common)


def wave(name: str, argument: Model) -> Scaled:
    """Return sin, cos, sinh or cosh. Where it is large, it is exp(u) (1 +- exp(-2u)) times a constant."""
    circular, odd = name in ("sin", "cos"), name in ("sin", "sinh")
    turned = Model(1j * argument.terms, argument.radius) if circular else argument
    lopsided = abs(turned.centre.real) > _LOPSIDED
    if not lopsided.any():
        return Scaled(argument.wave(name))
    sign = np.where(turned.centre.real < 0, -1, 1)
    rising = Model(turned.terms * sign, turned.radius)
    fading = Model(-2 * rising.terms, 2 * rising.radius).exp()
    factor: Array = 0.5
    if odd:
        factor = sign * (-0.5j if circular else 0.5)
    far = Scaled((rising.beside(1) + (-fading if odd else fading)) * rising.beside(factor), rising)
    return far if lopsided.all() else far.where(lopsided, Scaled(argument.wave(name)))
