"""Arithmetic on asymptotic expansions with bounds.

A germ is a sum of scales with balls as coefficients. It means that at every w in the sector the function
equals that sum for some choice of values in the balls. So a wide coefficient is the bound on a remainder.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import acb, acb_series, arb, ctx

from hwt.core.balls import ZERO, disc, leading, series_length
from hwt.core.work import spend
from hwt.expressions.formulas.constants import Constants
from hwt.quadrature.ends import traced
from hwt.quadrature.ends.scales import (
    LOG,
    UNIT,
    Further,
    Ratio,
    Scale,
    Sector,
    Unbounded,
    W,
    as_coefficient,
)
from hwt.quadrature.ends.sector_bounds import SectorBounds

Germ = dict[Scale, acb]
# Given a series whose first term may be a wide ball, return that of the function.
Taylor = Callable[[acb_series], acb_series]
# The exponential of a phase needs all terms that do not decay. Beyond this many, they are merged too.
_MOST_TERMS = 120
# Empirical. The bookkeeping of one term, and of bounding one, in operations of the budget.
_WORK_OF_TERM, _WORK_OF_BOUND = 4, 20
# An exponential that falls faster than exp(-rate w) for every rate is bounded with a rate up to this.
_STEEPEST_RATE = 2**40
# A rest below this is small: 1 + rest keeps clear of 0, and a Taylor series in it converges well.
_SMALL = 0.5
# Empirical. In (1 + rest)^p, p times the rest stays below this, or else the remainder's bound is of no use.
_LARGEST_SWING = 4
# Empirical. An expansion that must start further out moves by at least this in log |w|, to save attempts.
_LEAST_STEP = 0.4


class LeadLogarithm(NamedTuple):
    """A base's leading coefficient on the real ray, and the logarithm that it has there."""

    lead: acb
    log: acb


class Germs(SectorBounds):
    """Expansions of about `length` terms."""

    def __init__(self, sector: Sector, length: int, lenient: bool, constants: Constants) -> None:
        super().__init__(sector, lenient, constants)
        self.length = length
        # Whether an oscillation was replaced by its range, so that no expansion converges to the function.
        self.oscillates = False
        self.sheets: dict[object, LeadLogarithm] = {}

    def collected(self, terms: Iterable[tuple[Scale, acb]]) -> Germ:
        listed = [(self.canonical(scale), value) for scale, value in terms] if self.lenient else list(terms)
        spend(_WORK_OF_TERM * len(listed))
        if not all(value.is_finite() for _, value in listed):
            raise Further
        return self.collected_by_scale(listed)

    def shortened(self, germ: Germ) -> Germ:
        """Merge the smallest terms into one."""
        if len(germ) <= self.length:
            return germ
        order = self.descending(list(germ))
        lasting = sum(not scale.atoms and scale[:2] >= (0, 0) for scale in order)
        count = min(max(self.length, lasting + 1), _MOST_TERMS, len(order))
        kept = {scale: germ[scale] for scale in order[:count]}
        last = order[count - 1]
        spend(_WORK_OF_BOUND * (len(order) - count))
        for scale in order[count:]:
            try:
                kept[last] += germ[scale] * self.enclosure(scale.over(last))
            except Unbounded:
                kept[scale] = germ[scale]
        if len(kept) > _MOST_TERMS:
            raise Unbounded
        return kept

    def add(self, *germs: Germ) -> Germ:
        return self.shortened(self.collected(item for germ in germs for item in germ.items()))

    def sum_of(self, germs: Sequence[Germ]) -> Germ:
        """Add germs. Scales that differ only by exponentials that tend to 1 are expanded, so as to cancel."""
        scales = {scale for germ in germs for scale in germ}
        if len(set(map(self.without_fading, scales))) == len(scales):
            return self.add(*germs)
        return self.add(*(self._unfolded(scale, value) for germ in germs for scale, value in germ.items()))

    def _unfolded(self, scale: Scale, value: acb) -> Germ:
        fading = self.compose(acb_series.exp, ZERO, dict(self.anatomy(scale).fading), 2)
        return self.scaled(fading, value, self.without_fading(scale))

    def multiply(self, left: Germ, right: Germ) -> Germ:
        products = ((a.times(b), x * y) for a, x in left.items() for b, y in right.items())
        return self.shortened(self.collected(products))

    def scaled(self, germ: Germ, factor: acb, scale: Scale = UNIT) -> Germ:
        return self.collected((own.times(scale), value * factor) for own, value in germ.items())

    def is_bounded(self, germ: Germ) -> bool:
        return all(self.trend(scale) <= 0 for scale in germ)

    def bound(self, germ: Germ) -> acb:
        return sum((value * self.enclosure(scale) for scale, value in germ.items()), ZERO)

    def limit_and_rest(self, germ: Germ) -> tuple[acb, Germ]:
        """Split a bounded germ into a ball and terms that decay."""
        lasting = {scale: value for scale, value in germ.items() if self.trend(scale) >= 0}
        self.oscillates |= bool(lasting.keys() - {UNIT})
        return self.bound(lasting), {scale: value for scale, value in germ.items() if scale not in lasting}

    def small(self, germ: Germ, most: float) -> acb:
        """Return the bound on a decaying germ, once the sector starts so far out that it is below `most`."""
        if not most > 0:
            raise Unbounded
        bound = self.bound(germ)
        if not abs(bound) < most:
            excess = {
                s: float((value * self.enclosure(s)).abs_upper()) * 2 / most for s, value in germ.items()
            }
            raise Further(
                max(
                    _LEAST_STEP, *(self.distance_to_shrink(s, max(factor, 1)) for s, factor in excess.items())
                )
            )
        return bound

    def factored(self, germ: Germ) -> tuple[Scale, acb, Germ]:
        """Write a germ as scale * lead * (1 + rest), where `rest` decays and is below 1/2."""
        if not germ:
            raise Unbounded
        order = self.descending(list(germ))
        ties = [scale for scale in order if self.trend(scale.over(order[0])) == 0]
        scale = max(ties, key=lambda tie: germ[tie].abs_lower())
        lead, rest = self.limit_and_rest({own.over(scale): value for own, value in germ.items()})
        if lead.contains(0):
            raise Unbounded
        rest = self.scaled(rest, traced.reciprocal(lead))
        self.small(rest, _SMALL)
        return scale, lead, rest

    def heading(self, germ: Germ) -> acb:
        """Enclose a positive multiple of the germ."""
        scale, lead, rest = self.factored(germ)
        return lead * (1 + self.bound(rest)) * self.direction(scale, self.sector)

    def polynomial(self, coefficients: Sequence[acb], argument: Germ) -> Germ:
        result: Germ = {}
        for coefficient in reversed(coefficients):
            result = self.add(self.multiply(result, argument), {UNIT: coefficient})
        return result

    def compose(self, taylor: Taylor, centre: acb, rest: Germ, most: float = _SMALL) -> Germ:
        """Expand an analytic function of centre + rest, with Lagrange's bound on the remainder."""
        count = self.length if rest else 1
        reach = self.small(rest, most)
        with series_length(count + 1):
            terms = leading(taylor(acb_series([centre, 1], prec=count)), count)
            if self.lenient and (centre.is_exact() or centre.rel_accuracy_bits() > ctx.prec // 2):
                terms = [self.without_rounding(term, arb(1)) for term in terms]
            if rest:
                terms.append(taylor(acb_series([centre + reach.union(ZERO), 1], prec=count + 1))[count])
        if not terms[0].is_finite():
            raise Unbounded
        return self.polynomial(terms, rest)

    def exp(self, germ: Germ, source: object, sign: int = 1) -> Germ:
        """Return exp(sign * germ). `source` names the germ."""
        exponent = {scale: value for scale, value in germ.items() if self.trend(scale) > 0}
        centre, rest = self.limit_and_rest({s: value for s, value in germ.items() if s not in exponent})
        if exponent.keys() - {LOG}:
            # Beside a larger exponent, one that decays need not be small yet.
            large = {s: v for s, v in rest.items() if not s.atoms and not abs(v * self.enclosure(s)) < _SMALL}
            exponent = exponent | large
            rest = {s: value for s, value in rest.items() if s not in large}
        scale = UNIT
        for base, value in exponent.items():
            scale = scale.times(self.exponential(value, base, source))
        expansion = self.compose(acb_series.exp, ZERO, self.scaled(rest, acb(sign)), 2)
        return self.scaled(expansion, traced.exp(sign * centre), scale.raised(sign))

    def collapsing_exp(self, germ: Germ) -> Germ:
        """Bound exp(germ) by exp(-rate w), for a germ whose real part falls faster than -w."""
        scale, lead, rest = self.factored(germ)
        if not (self.sector.is_real() and self.is_real(scale) and lead.real < 0):
            raise Unbounded
        fall = -(lead * (1 + self.bound(rest))).real
        if not fall > 0:
            raise Further
        rate = (fall / self.modulus(W.over(scale), self.sector)).min(_STEEPEST_RATE).lower()
        return {self.exponential(acb(-rate), W, object()): disc(arb(1))}

    def whole_power(self, germ: Germ, count: int) -> Germ:
        if count < 0:
            scale, lead, rest = self.factored(germ)
            factor = traced.whole_power(traced.reciprocal(lead), -count)
            return self._binomial(rest, acb(count), factor, scale.raised(count))
        result = germ
        for bit in f"{count:b}"[1:]:
            result = self.multiply(result, result)
            result = self.multiply(result, germ) if bit == "1" else result
        return result

    def power(self, germ: Germ, exponent: acb, ratio: Ratio | None, base: object, source: object) -> Germ:
        """`ratio` is the exponent's real part, if rational. `base` names the germ, `source` the result."""
        scale, lead, rest = self.factored(germ)
        log = self._log_of_lead(germ, scale, lead, rest, base)
        if lead.imag.is_zero() and lead.real > 0 and log.imag.is_zero():
            factor = traced.power(lead, exponent)
        elif lead.imag.is_zero() and lead.real < 0 and abs(log.imag) < 4:
            # This keeps the square root of a negative number exactly imaginary.
            factor = traced.power(-lead, exponent) * traced.exp_pi_i(exponent if log.imag > 0 else -exponent)
        else:
            factor = traced.exp(exponent * log)
        result = self._binomial(rest, exponent, factor, scale.raised(ratio) if ratio else UNIT)
        other = exponent + as_coefficient(-ratio) if ratio else exponent
        other = other if ratio is None else traced.constant_like(other, acb(0, exponent.imag))
        if other.is_zero():
            return result
        result = self.multiply(result, self.exp(self.scaled(self.exponent(scale), other), source))
        log_power = self.log_power(scale) * other
        if log_power.is_zero():
            return result
        return self.scaled(result, acb(1), self.exponential(log_power, None, source))

    def log(self, germ: Germ, base: object) -> Germ:
        scale, lead, rest = self.factored(germ)
        constant = self._log_of_lead(germ, scale, lead, rest, base)
        return self.add(
            self._log_of_scale(scale), {UNIT: constant}, self.compose(acb_series.log, acb(1), rest)
        )

    def _binomial(self, rest: Germ, exponent: acb, factor: acb, scale: Scale) -> Germ:
        most = _LARGEST_SWING / max(_LARGEST_SWING / _SMALL, float(exponent.abs_upper()))
        expansion = self.compose(partial(_binomial_series, exponent), acb(1), rest, most)
        return self.scaled(expansion, factor, scale)

    def _log_of_scale(self, scale: Scale) -> Germ:
        terms = list(self.exponent(scale).items())
        if not (log_power := self.log_power(scale)).is_zero():
            # |log L| <= 2.6 sqrt|L| for |L| >= 1 in the right half plane.
            spread = acb(arb(0, 2.6)) if self.sector.is_real() else disc(arb(2.6))
            terms.append((LOG.raised(Fraction(1, 2)), spread * log_power))
        return self.collected(terms)

    def _log_of_lead(self, germ: Germ, scale: Scale, lead: acb, rest: Germ, base: object) -> acb:
        """On the real ray, show that the germ does not cross the cut. A sector continues from the ray."""
        if not self.is_real(scale):
            raise Unbounded
        if not self.sector.is_real():
            return _continued(self.sheets.get(base), lead)
        if not _meets_cut(lead):
            if _meets_cut(lead * (1 + self.bound(rest))):
                raise Further
            log = traced.log(lead)
        elif all(map(self.is_real, germ)):
            heights = self.collected((own, acb(value.imag)) for own, value in germ.items())
            side = -1 if heights and self.factored(heights)[1].real < 0 else 1
            log = traced.log(-lead) + traced.half_turns(side)
        else:
            raise Unbounded
        self.sheets[base] = LeadLogarithm(lead, log)
        return log


def _binomial_series(exponent: acb, line: acb_series) -> acb_series:
    """Return the series of (z + t)^exponent. On a wide z this loses far less than exp(exponent log) does."""
    log = line[0].log()
    binomial = acb(1)
    terms = []
    for n in range(line.prec):
        terms.append(binomial * ((exponent - n) * log).exp())
        binomial = binomial * (exponent - n) / (n + 1)
    return acb_series(terms, prec=line.prec)


def _continued(known: LeadLogarithm | None, lead: acb) -> acb:
    """Return the logarithm of `lead` that is nearest to the one on the real ray."""
    if known is None:
        raise Unbounded
    formula = traced.formula_of(lead)
    if formula is not None and formula is traced.formula_of(known.lead):
        return known.log
    turned = lead * (-known.log.mid()).exp()
    if not (turned.real > 0 and known.log.imag.rad() < 2):
        raise Unbounded
    return turned.log() + known.log.mid()


def _meets_cut(ball: acb) -> bool:
    return ball.imag.contains(0) and not ball.real > 0
