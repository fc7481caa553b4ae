"""The scales w^p (log w)^q exp(...) by which a function is measured as w goes to infinity in a sector.

This file multiplies scales and orders them by growth. `sector_bounds` bounds them.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property, cmp_to_key
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from hwt.core.balls import ZERO
from hwt.core.exact import JUDGING_BITS
from hwt.expressions.formulas import algebra
from hwt.expressions.formulas.constants import Constants
from hwt.quadrature.ends import traced

Ratio = int | Fraction
_UNITS = acb(1), acb(0, 1)
# A step outwards in log |w|, where nothing suggests another. It doubles |w|.
USUAL_STEP = 0.7
# An exponent may be taken for a fraction with a denominator up to this.
_LARGEST_DENOMINATOR = 10**6


class Unbounded(Exception):
    """The expansion fails, however far out it starts."""


class TooFast(Unbounded):
    """There is an exponential of an exponential."""


class Further(Exception):
    """The expansion needs to start further out, by about this much in log |w|."""

    def __init__(self, distance: float = USUAL_STEP) -> None:
        self.distance = distance


class _Counts(tuple[tuple[int, Ratio], ...]):
    """Atoms with their counts. Scales are keys, and a long fraction takes a modular inverse to hash."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


def _counts(atoms: Iterable[tuple[int, Ratio]]) -> tuple[tuple[int, Ratio], ...]:
    return _Counts(atoms) or ()


class Scale(NamedTuple):
    """w^power (log w)^log_power, times exponentials.

    These are kept as multiples of numbered atoms, so that exp(pi w) cancels against itself exactly.
    """

    power: Ratio = 0
    log_power: Ratio = 0
    atoms: tuple[tuple[int, Ratio], ...] = ()

    def times(self, other: "Scale") -> "Scale":
        atoms = self.atoms or other.atoms
        if self.atoms and other.atoms:
            counts = dict(self.atoms)
            for atom, count in other.atoms:
                counts[atom] = counts.get(atom, 0) + count
            atoms = _counts(sorted(item for item in counts.items() if item[1]))
        return Scale(self.power + other.power, self.log_power + other.log_power, atoms)

    def raised(self, exponent: Ratio) -> "Scale":
        atoms = self.atoms and _counts((atom, count * exponent) for atom, count in self.atoms)
        return Scale(self.power * exponent, self.log_power * exponent, atoms)

    def over(self, other: "Scale") -> "Scale":
        return self.times(other.raised(-1))


UNIT, W, LOG = Scale(), Scale(1), Scale(0, 1)


class Sector(NamedTuple):
    """log |w| >= log_radius >= 1, and arg w between `first` and `last`."""

    log_radius: float
    first: float = 0.0
    last: float = 0.0

    def is_real(self) -> bool:
        return self.first == self.last == 0

    def angles(self) -> arb:
        return arb(self.first).union(arb(self.last))

    def slant(self) -> arb:
        """Bound |arg log w|. And |log w| is at most log |w| times 1 more than that."""
        return arb(max(abs(self.first), abs(self.last))) / self.log_radius


class Atom(NamedTuple):
    """exp(coefficient * base), or (log w)^coefficient if there is no base."""

    coefficient: acb
    base: Scale | None


class Anatomy(NamedTuple):
    """A scale as w^power exp(sum of coefficient * base), but for its power of log w."""

    power: acb
    # Those bases that outgrow log w, the largest first; and those that decay.
    growing: list[tuple[Scale, acb]]
    fading: list[tuple[Scale, acb]]


def as_ball(ratio: Ratio) -> arb:
    return arb(ratio) if isinstance(ratio, int) else arb(fmpq(ratio.numerator, ratio.denominator))


def as_coefficient(ratio: Ratio) -> acb:
    return acb(ratio) if isinstance(ratio, int) else traced.rational(ratio.numerator, ratio.denominator)


def as_ratio(fraction: fmpq) -> Ratio:
    return int(fraction.p) if fraction.q == 1 else Fraction(int(fraction.p), int(fraction.q))


class Scales:
    """The atoms of one expansion, and what follows from them in its sector.

    If `lenient`, a ball around zero that is all rounding counts as zero, and `assumed` records that.
    """

    def __init__(self, sector: Sector, lenient: bool, constants: Constants) -> None:
        self.sector, self.lenient, self.constants = sector, lenient, constants
        self.assumed = False
        self._atoms: list[Atom] = []
        self._numbers: dict[object, int] = {}
        self._anatomies: dict[Scale, Anatomy] = {}
        self._trends: dict[Scale, int] = {}
        self._canonical: dict[Scale, Scale] = {}
        self._by_looks: dict[object, Scale] = {}

    def summed(self, balls: Sequence[acb]) -> acb:
        """Add up. What the formulas show to be zero is made zero; and if lenient, what seems to be."""
        total = balls[0] if len(balls) == 1 else sum(balls[1:], balls[0])
        if isinstance(total, traced.Traced) and total.contains(0):
            total = traced.sharpened(total)
        if not self.lenient:
            return total
        # A small ball around 0 that has not come from cancelling may be a remainder, unless it is a constant.
        size = max(ball.abs_upper() for ball in balls)
        return self.without_rounding(total, size.max(1) if traced.is_constant(total) else size)

    def without_rounding(self, ball: acb, size: arb) -> acb:
        """Take a part for zero if it is zero to half the precision, beside `size`. Only for lenient use."""
        noise = size * arb((1, -ctx.prec // 2))
        is_noise = [part.contains(0) and 0 < part.rad() < noise for part in (ball.real, ball.imag)]
        sharp = self._at_utmost_precision(ball) if any(is_noise) else None
        if sharp is not None:
            is_noise = [is_noise[0] and sharp.real.contains(0), is_noise[1] and sharp.imag.contains(0)]
        if not any(is_noise):
            return ball
        self.assumed = True
        return traced.constant_like(
            ball, acb(0 if is_noise[0] else ball.real, 0 if is_noise[1] else ball.imag)
        )

    def _at_utmost_precision(self, ball: acb) -> acb | None:
        """Evaluate a coefficient's formula so well that any number in the range of inputs shows."""
        formula = traced.formula_of(ball)
        if formula is None or any(node.kind == "root" for node in formula.walk()):
            return None
        with ctx.workprec(JUDGING_BITS[-1]):
            return self.constants.ball(formula)

    def collected_by_scale(self, terms: Iterable[tuple[Scale, acb]]) -> dict[Scale, acb]:
        """Add up the coefficients of each scale, and leave out those that are zero."""
        listed: dict[Scale, list[acb]] = {}
        for scale, value in terms:
            listed.setdefault(scale, []).append(value)
        return {
            scale: total for scale, values in listed.items() if not (total := self.summed(values)).is_zero()
        }

    def exponential(self, coefficient: acb, base: Scale | None, source: object) -> Scale:
        """Return the scale of `Atom(coefficient, base)`. Equal sources must give equal coefficients."""
        if base is not None and self.anatomy(base).growing:
            raise TooFast
        scale = UNIT
        for name, part, count in self._parts(coefficient, source):
            if name == (algebra.ONE, 0) and base in (LOG, None):
                scale = scale.times(Scale(count) if base else Scale(0, count))
                continue
            if (name, base) not in self._numbers:
                self._numbers[name, base] = len(self._atoms)
                self._atoms.append(Atom(part, base))
            scale = scale.times(Scale(atoms=_counts([(self._numbers[name, base], count)])))
        return scale

    def _parts(self, coefficient: acb, source: object) -> list[tuple[object, acb, Ratio]]:
        """Write a coefficient as a sum of count * part. Parts of the same name are the same number."""
        formula = traced.formula_of(coefficient)
        if formula is None:
            return [(("source", source), coefficient, 1)]
        parts: list[tuple[object, acb, Ratio]] = []
        for number, rest in algebra.multiples(formula):
            ball = traced.constant(rest, self.constants.ball(rest))
            for turns, count in enumerate((number.real, number.imag)):
                if count:
                    parts.append(((rest, turns), ball * _UNITS[turns], as_ratio(count)))
        total = sum((part * as_coefficient(count) for _, part, count in parts), ZERO)
        # A coefficient that is known to be real or imaginary must stay so.
        blurred = any(
            whole.is_zero() and not summed.is_zero()
            for whole, summed in ((coefficient.real, total.real), (coefficient.imag, total.imag))
        )
        return [(formula, coefficient, 1)] if blurred else parts

    def atoms_of(self, scale: Scale) -> list[Atom]:
        counted = ((self._atoms[number], count) for number, count in scale.atoms)
        return [Atom(atom.coefficient * as_coefficient(count), atom.base) for atom, count in counted]

    def adopted(self, other: "Scales", scale: Scale) -> Scale:
        """Return a scale of another expansion in the atoms of this one."""
        result = Scale(scale.power, scale.log_power)
        for number, count in scale.atoms:
            coefficient, base = other._atoms[number]
            own = self.exponential(coefficient, base and self.adopted(other, base), (other, number))
            result = result.times(own.raised(count))
        return result

    def without_fading(self, scale: Scale) -> Scale:
        """Leave out the exponentials that tend to 1."""
        bases = (self._atoms[number].base for number, _ in scale.atoms)
        kept = (
            atom for atom, base in zip(scale.atoms, bases, strict=True) if not base or self.trend(base) >= 0
        )
        return scale._replace(atoms=_counts(kept))

    def canonical(self, scale: Scale) -> Scale:
        """Return one scale for all that seem equal, such as 4^w and 2^(2 w). Only for lenient use."""
        if scale.atoms and scale not in self._canonical:
            terms, log_power = self.exponent(scale), self.log_power(scale)
            looks = frozenset((base, complex(value)) for base, value in terms.items()), complex(log_power)
            plain = Scale(_nearest_ratio(terms.get(LOG, ZERO)), _nearest_ratio(log_power))
            for candidate in (plain, self._by_looks.setdefault(looks, scale), scale):
                ratio = scale.over(candidate)
                if not self.exponent(ratio) and self.log_power(ratio).is_zero():
                    self._canonical[scale] = candidate
                    break
        return self._canonical.get(scale, scale)

    def exponent(self, scale: Scale) -> dict[Scale, acb]:
        """Return the logarithm of a scale, but for its power of log w."""
        terms = [(base, coefficient) for coefficient, base in self.atoms_of(scale) if base is not None]
        return self.collected_by_scale([(LOG, as_coefficient(scale.power)), *terms])

    def log_power(self, scale: Scale) -> acb:
        """Return the scale's whole power of log w, with the part that is not rational."""
        if not scale.atoms:
            return as_coefficient(scale.log_power)
        atoms = ((self._atoms[number], count) for number, count in scale.atoms)
        powers = [atom.coefficient * as_coefficient(count) for atom, count in atoms if atom.base is None]
        return self.summed([as_coefficient(scale.log_power), *powers])

    def anatomy(self, scale: Scale) -> Anatomy:
        if scale not in self._anatomies:
            terms = self.exponent(scale)
            power = terms.pop(LOG, ZERO)
            trends = {base: self.trend(base) for base in terms}
            if any(trends[base] >= 0 and self.trend(base.over(LOG)) <= 0 for base in terms):
                raise Unbounded
            growing = [(base, terms[base]) for base in self.descending([b for b in terms if trends[b] > 0])]
            if not all(self.is_real(base) for base, _ in growing):
                raise Unbounded
            fading = [(base, value) for base, value in terms.items() if trends[base] < 0]
            self._anatomies[scale] = Anatomy(power, growing, fading)
        return self._anatomies[scale]

    def is_real(self, scale: Scale) -> bool:
        """Tell whether the scale is real, and so positive, for real w."""
        if not scale.atoms:
            return True
        return self.log_power(scale).imag.is_zero() and all(
            value.imag.is_zero() and self.is_real(base) for base, value in self.exponent(scale).items()
        )

    def trend(self, scale: Scale) -> int:
        """Return 1 if the scale grows in the middle of the sector, -1 if it decays, and else 0."""
        if not scale.atoms:
            return _first_sign((scale.power, scale.log_power))
        if scale not in self._trends:
            power, growing, _ = self.anatomy(scale)
            middle = (self.sector.first + self.sector.last) / 2
            rates = [(value * (self.anatomy(b).power * acb(0, middle)).exp()).real for b, value in growing]
            self._trends[scale] = _first_sign((*rates, power.real, self.log_power(scale).real))
        return self._trends[scale]

    def descending(self, scales: list[Scale]) -> list[Scale]:
        if all(scale.atoms == scales[0].atoms for scale in scales):
            return sorted(scales, reverse=True)

        def compare(a: Scale, b: Scale) -> int:
            return self.trend(b.over(a))

        return sorted(scales, key=cmp_to_key(compare))


def _first_sign(rates: Iterable[arb | Ratio]) -> int:
    for rate in rates:
        if rate > 0 or rate < 0:
            return 1 if rate > 0 else -1
        if not rate == 0:
            raise Unbounded
    return 0


def _nearest_ratio(ball: acb) -> Ratio:
    value = float(ball.real)
    return Fraction(value).limit_denominator(_LARGEST_DENOMINATOR) if math.isfinite(value) else 0
