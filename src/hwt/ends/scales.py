"""The scales w^p (log w)^q exp(...) by which a function is measured as w goes to infinity in a sector."""

import math
from fractions import Fraction
from functools import cmp_to_key
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from hwt.balls import ZERO, disc

Ratio = int | Fraction


class Unbounded(Exception):
    """The expansion fails, however far out it starts."""


class TooFast(Unbounded):
    """There is an exponential of an exponential."""


class Further(Exception):
    """The expansion needs to start further out, by about this much in log |w|."""

    def __init__(self, distance: float = 0.7) -> None:
        self.distance = distance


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
            atoms = tuple(sorted(item for item in counts.items() if item[1]))
        return Scale(self.power + other.power, self.log_power + other.log_power, atoms)

    def raised(self, exponent: Ratio) -> "Scale":
        atoms = tuple((atom, count * exponent) for atom, count in self.atoms)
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


class Anatomy(NamedTuple):
    """A scale as w^power (log w)^log_power exp(sum of coefficient * base)."""

    power: acb
    # Those bases that outgrow log w, the largest first; and those that decay.
    growing: list[tuple[Scale, acb]]
    fading: list[tuple[Scale, acb]]


def as_ball(ratio: Ratio) -> arb:
    return arb(ratio) if isinstance(ratio, int) else arb(fmpq(ratio.numerator, ratio.denominator))


def _as_ratio(exact: arb) -> Ratio:
    mantissa, exponent = map(int, exact.mid().man_exp())
    return mantissa << exponent if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


class Scales:
    """The atoms of one expansion, and what follows from them in its sector.

    If `lenient`, a ball around zero that is all rounding counts as zero, and `assumed` records that.
    """

    def __init__(self, sector: Sector, lenient: bool) -> None:
        self.sector, self.lenient, self.assumed = sector, lenient, False
        self._atoms: list[tuple[acb, Scale]] = []
        self._numbers: dict[object, int] = {}
        self._anatomies: dict[Scale, Anatomy] = {}
        self._enclosures: dict[tuple[Scale, Sector], acb] = {}

    def cleaned(self, ball: acb) -> acb:
        if not self.lenient:
            return ball
        parts = [ball.real, ball.imag]
        for place, part in enumerate(parts):
            if part.contains(0) and 0 < part.rad() < arb((1, -ctx.prec // 2)):
                parts[place], self.assumed = arb(0), True
        return acb(*parts)

    def exponential(self, coefficient: acb, base: Scale, source: object) -> Scale:
        """Return exp(coefficient * base). Equal sources must give equal coefficients."""
        if self.anatomy(base).growing:
            raise TooFast
        scale = UNIT
        for part, unit in ((coefficient.real, acb(1)), (coefficient.imag, acb(0, 1))):
            if part.is_zero():
                continue
            exact = part.is_exact() and abs(int(part.mid().man_exp()[1])) < 2000
            if exact and base == LOG and unit == 1:
                scale = scale.times(Scale(_as_ratio(part)))
                continue
            key = None if exact else source, base, unit == 1
            if key not in self._numbers:
                self._numbers[key] = len(self._atoms)
                self._atoms.append((unit if exact else unit * part, base))
            scale = scale.times(Scale(atoms=((self._numbers[key], _as_ratio(part) if exact else 1),)))
        return scale

    def exponent(self, scale: Scale) -> dict[Scale, acb]:
        """Return the logarithm of a scale, but for its power of log w."""
        terms = {LOG: acb(as_ball(scale.power))}
        for atom, count in scale.atoms:
            coefficient, base = self._atoms[atom]
            terms[base] = terms.get(base, ZERO) + coefficient * as_ball(count)
        return {base: kept for base, value in terms.items() if not (kept := self.cleaned(value)).is_zero()}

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
        return not scale.atoms or all(
            value.imag.is_zero() and self.is_real(base) for base, value in self.exponent(scale).items()
        )

    def trend(self, scale: Scale) -> int:
        """Return 1 if the scale grows in the middle of the sector, -1 if it decays, and else 0."""
        rates = []
        if scale.atoms:
            power, growing, _ = self.anatomy(scale)
            middle = (self.sector.first + self.sector.last) / 2
            rates = [(value * (self.anatomy(b).power * acb(0, middle)).exp()).real for b, value in growing]
            rates.append(power.real)
        for rate in (*rates, 0 if scale.atoms else scale.power, scale.log_power):
            if rate > 0 or rate < 0:
                return 1 if rate > 0 else -1
            if not rate == 0:
                raise Unbounded
        return 0

    def descending(self, scales: list[Scale]) -> list[Scale]:
        if all(scale.atoms == scales[0].atoms for scale in scales):
            return sorted(scales, reverse=True)

        def compare(a: Scale, b: Scale) -> int:
            return self.trend(b.over(a))

        return sorted(scales, key=cmp_to_key(compare))

    def direction(self, scale: Scale, sector: Sector) -> acb:
        """Enclose scale/|scale|."""
        if sector.is_real() and self.is_real(scale):
            return acb(1)
        power, growing, fading = self.anatomy(scale)
        if growing or fading or not power.imag.is_zero():
            return disc(arb(1))
        return acb(0, power.real * sector.angles() + as_ball(scale.log_power) * arb(0, sector.slant())).exp()

    def enclosure(self, scale: Scale, sector: Sector | None = None) -> acb:
        """Enclose a bounded scale on the sector, or on a part of it."""
        sector = sector or self.sector
        if scale == UNIT:
            return acb(1)
        if (scale, sector) not in self._enclosures:
            half = self.modulus(scale, sector) / 2
            self._enclosures[scale, sector] = arb(half, half) * self.direction(scale, sector)
        return self._enclosures[scale, sector]

    def modulus(self, scale: Scale, sector: Sector) -> arb:
        """Bound |scale| on the sector."""
        power, growing, fading = self.anatomy(scale)
        log_power, log_radius = as_ball(scale.log_power), arb(sector.log_radius)
        log_bound = -power.imag * sector.angles()
        log_bound += sum((value * self.enclosure(base, sector)).real for base, value in fading)
        if log_power > 0:
            log_bound += log_power * (1 + sector.slant()).log()
        if sector.is_real():
            growing = [(base, acb(value.real)) for base, value in growing if not value.real.is_zero()]
        rate = power.real
        if growing:
            # log |w| is at most |w|, and the largest base outgrows both.
            slack = (rate + log_power.max(0)).max(0).upper()
            log_bound += self._exponential_bound(growing, slack, sector)
        elif rate < 0 or (rate.is_zero() and scale.log_power <= 0):
            peak = log_radius.max(-log_power / rate) if log_power > 0 else log_radius
            log_bound += rate * peak + log_power * peak.log()
        else:
            raise Unbounded
        return log_bound.upper().exp().abs_upper()

    def _exponential_bound(self, growing: list[tuple[Scale, acb]], slack: arb, sector: Sector) -> arb:
        """Bound Re(sum of coefficient * base) + slack * log |w|, by taking out the largest base."""
        (largest, lead), *others = growing
        direction = self.direction(largest, sector)
        rest = sum((value * self.enclosure(base.over(largest), sector) for base, value in others), ZERO)
        rate = ((lead + rest) * direction).real + slack * self.modulus(LOG.over(largest), sector)
        if not rate < 0:
            turn = self.anatomy(largest).power * acb(0, sector.angles())
            raise Further if (lead * turn.exp()).real < 0 else Unbounded
        return rate.upper() / self.modulus(largest.raised(-1), sector)

    def distance_to_shrink(self, scale: Scale, factor: float) -> float:
        """Guess how much further out in log |w| a decaying scale is smaller by `factor`."""
        power, growing, _ = self.anatomy(scale)
        rate = -float(power.real)
        return math.log(min(factor, 1e300)) / rate if rate > 0 and not growing else 0.7
