"""Bounds on a scale that hold on a whole sector.

With L = log w, the logarithm of a scale is p L + q log L + the sum of coefficient * base. Its real part is
Re(p) log |w| + Re(q) log log |w| + that of the growing bases + an excess that is bounded on the sector.
Without growing bases, the first two terms have their maximum in closed form. Otherwise the largest base is
taken out of the sum. If what it is then multiplied by has a negative real part, the scale is largest where
that base is least.
"""

import math

from flint import acb, arb

from hwt.core.balls import ZERO, disc
from hwt.expressions.formulas.constants import Constants
from hwt.quadrature.ends.scales import LOG, UNIT, USUAL_STEP, Further, Scale, Scales, Sector, Unbounded

# Keeps a logarithm finite.
_LARGEST_FACTOR = 1e300


class SectorBounds(Scales):
    def __init__(self, sector: Sector, lenient: bool, constants: Constants) -> None:
        super().__init__(sector, lenient, constants)
        self._enclosures: dict[tuple[Scale, Sector], acb] = {}

    def direction(self, scale: Scale, sector: Sector) -> acb:
        """Enclose scale/|scale|."""
        if sector.is_real() and self.is_real(scale):
            return acb(1)
        power, growing, fading = self.anatomy(scale)
        log_power = self.log_power(scale)
        if growing or fading or not (power.imag.is_zero() and log_power.imag.is_zero()):
            return disc(arb(1))
        return acb(0, power.real * sector.angles() + log_power.real * arb(0, sector.slant())).exp()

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
        power, growing, _ = self.anatomy(scale)
        log_power = self.log_power(scale).real
        log_radius = arb(sector.log_radius)
        log_bound = self.log_excess(scale, sector)
        if sector.is_real():
            growing = [(base, acb(value.real)) for base, value in growing if not value.real.is_zero()]
        rate = power.real
        if growing:
            # log |w| is at most |w|, and the largest base outgrows both.
            slack = (rate + log_power.max(0)).max(0).upper()
            log_bound += self._exponential_bound(growing, slack, sector)
        elif rate < 0 or (rate.is_zero() and log_power <= 0):
            peak = log_radius if log_power <= 0 else log_radius.max(-log_power / rate)
            log_bound += rate * peak + log_power * peak.log()
        else:
            raise Unbounded
        return log_bound.upper().exp().abs_upper()

    def log_excess(self, scale: Scale, sector: Sector) -> arb:
        """Bound log |scale| less Re(p) log |w|, Re(q) log log |w| and its growing exponents' real parts."""
        power, _, fading = self.anatomy(scale)
        log_power = self.log_power(scale)
        slant = sector.slant()
        excess = -power.imag * sector.angles() + abs(log_power.imag) * slant
        excess += log_power.real.max(0) * (1 + slant).log()
        return excess + sum((value * self.enclosure(base, sector)).real for base, value in fading)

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
        return math.log(min(factor, _LARGEST_FACTOR)) / rate if rate > 0 and not growing else USUAL_STEP
