"""Whether the integral of a germ converges, to where its ray may be turned, and what the integral is."""

import math
from collections.abc import Sequence

from flint import acb, arb

from hwt.balls import ZERO, angle_of, disc
from hwt.ends.germs import Germ, Germs
from hwt.ends.scales import Scale, Sector, Unbounded, W, as_ball

# Empirical. A turn this wide gives a good rate of decay and keeps clear of rows of poles at a right angle.
_WIDEST_TURN = 0.8
# A power w^(i y) with y above this is worth turning, and the saddle that it makes lies within this angle.
_FAST_IMAGINARY_POWER = 6
_WIDEST_POWER_TURN = 4.5


class Divergent(Unbounded):
    """A term's integral diverges. `rate` is the coefficient of its leading exponent, or 0 if it has none."""

    def __init__(self, rate: acb) -> None:
        self.rate = rate


def diverges(failures: Sequence[Unbounded]) -> bool:
    """Tell whether a sum diverges, given why some of its terms failed: if no other term can cancel one."""
    rates = [failure.rate for failure in failures if isinstance(failure, Divergent)]
    return len(rates) == len(failures) and any(sum(map(rate.overlaps, rates)) == 1 for rate in rates)


def check_convergence(germs: Germs, germ: Germ) -> bool:
    """Tell whether the integral along the real w converges absolutely. If not, it does so by oscillation."""
    absolutely = True
    for scale in germs.descending(list(germ)):
        if _is_integrable(germs, scale):
            continue
        growing = germs.anatomy(scale).growing
        if growing and germs.trend(scale.times(W).over(growing[0][0])) < 0:
            absolutely = False
        else:
            # A wide coefficient may stand for an oscillation, or for a remainder.
            certain = not germ[scale].contains(0) and germs.trend(scale.times(Scale(1, 1))) >= 0
            raise Divergent(growing[0][1] if growing else ZERO) if certain else Unbounded
    return absolutely


def _is_integrable(germs: Germs, scale: Scale) -> bool:
    try:
        return germs.trend(scale.times(Scale(1, 1))) < 0
    except Unbounded:
        return False


def is_algebraic(germs: Germs, germ: Germ) -> bool:
    return bool(germ) and not germs.anatomy(germs.descending(list(germ))[0]).growing


def useful_turn(germs: Germs, germ: Germ) -> float:
    """Return an angle in whose direction the largest term decays faster than on the real ray, or 0."""
    if not germ:
        return 0.0
    power, growing, _ = germs.anatomy(germs.descending(list(germ))[0])
    if not growing:
        rate = float(power.imag)
        return math.copysign(_WIDEST_POWER_TURN, rate) if abs(rate) > _FAST_IMAGINARY_POWER else 0.0
    base, coefficient = growing[0]
    degree = float(germs.anatomy(base).power.real)
    offset = -angle_of(-coefficient)
    if degree <= 0 or abs(offset) < 0.5:
        return 0.0
    return math.copysign(min(0.8 * abs(offset) / degree, _WIDEST_TURN), offset)


def check_turn(germs: Germs, germ: Germ) -> None:
    """Show that the integral over the arc of radius r across the sector goes to 0 with 1/r.

    If the leading exponent c w^p is imaginary on the real ray, its real part at the angle t is below
    -const t r^p, and the arc's integral is of the order of r^(1-p) times the rest: Jordan's lemma.
    """
    turn = germs.sector.last
    for scale in germ:
        power, growing, _ = germs.anatomy(scale)
        if not growing:
            if not _is_integrable(germs, scale):
                raise Unbounded
            continue
        base, lead = growing[0]
        sweep = germs.anatomy(base).power.real * turn
        if not (0 < abs(sweep) < arb.pi() / 2 and (lead * acb(0, sweep).exp()).real < 0):
            raise Unbounded
        if lead.real < 0:
            continue
        damping = next((value.real for _, value in growing if not value.real.is_zero()), None)
        arc = power.real + 1 - germs.anatomy(base).power.real
        shrinks = arc < 0 or (arc.is_zero() and scale.log_power < base.log_power)
        if not (lead.real.is_zero() and (shrinks if damping is None else damping < 0)):
            raise Unbounded


def remaining_integral(germs: Germs, germ: Germ, log_radius: float, angle: float) -> acb:
    """Enclose the integral of the germ along the ray from w = exp(log_radius + i angle) to infinity.

    Powers and logarithms are integrated: with L = log w and s = -1 - p, w^p L^q gives L^(q+1) E_-q(s L).
    What their coefficients' radii hide is bounded by the same formula. Exponentials are only bounded.
    """
    ray, total = Sector(log_radius, angle, angle), ZERO
    for scale, coefficient in germ.items():
        power, growing, fading = germs.anatomy(scale)
        if growing or fading:
            damped = not ray.is_real() or any(not value.real.is_zero() for _, value in growing)
            # The integral of |w|^-2 is known.
            spare = Scale(2) if damped and growing else Scale(-scale.power, -scale.log_power)
            weight = _moment(acb(as_ball(-spare.power)), -as_ball(spare.log_power), acb(log_radius))
            total += disc(abs(coefficient) * germs.modulus(scale.times(spare), ray) * abs(weight))
            continue
        log_power = as_ball(scale.log_power)
        total += coefficient.mid() * _moment(power.mid(), log_power, acb(log_radius, angle))
        # |w^p - w^mid(p)| is at most rad(p) |L| times the larger modulus.
        for doubt, q in ((coefficient.rad(), log_power), (abs(coefficient) * power.rad(), log_power + 1)):
            if not doubt.is_zero():
                stretch = (1 + ray.slant()) ** q.max(0) * (-power.imag * angle).exp()
                total += disc(doubt * stretch * abs(_moment(acb(power.real.upper()), q, acb(log_radius))))
    return total


def _moment(power: acb, log_power: arb, log: acb) -> acb:
    rate = -1 - power
    if log_power.is_zero():
        return (-rate * log).exp() / rate
    if rate.is_zero():
        return log ** (log_power + 1) / (-1 - log_power) if log_power < -1 else acb("nan")
    return log ** (log_power + 1) * (rate * log).expint(-log_power)
