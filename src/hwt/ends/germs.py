"""Arithmetic on asymptotic expansions with bounds.

A germ is a sum of scales with balls as coefficients. It means that at every w in the sector the function
equals that sum for some choice of values in the balls. So a wide coefficient is the bound on a remainder.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from flint import acb, acb_series, arb

from hwt.balls import ZERO, leading, series_length
from hwt.ends.scales import LOG, UNIT, Further, Ratio, Scale, Scales, Sector, Unbounded, as_ball

Germ = dict[Scale, acb]
# Given a series whose first term may be a wide ball, return that of the function.
Taylor = Callable[[acb_series], acb_series]
# The exponential of a phase needs all terms that do not decay. Beyond this many, they are merged too.
_MOST_TERMS = 120


class Germs(Scales):
    """Expansions of about `length` terms."""

    def __init__(self, sector: Sector, length: int, lenient: bool) -> None:
        super().__init__(sector, lenient)
        self.length = length
        # Whether an oscillation was replaced by its range, so that no expansion converges to the function.
        self.oscillates = False
        # The logarithm of each base's leading coefficient, which says which sheet it is on.
        self.sheets: dict[object, acb] = {}

    def collected(self, terms: Iterable[tuple[Scale, acb]]) -> Germ:
        germ: Germ = {}
        for scale, value in terms:
            germ[scale] = germ[scale] + value if scale in germ else value
        if not all(value.is_finite() for value in germ.values()):
            raise Further
        return {scale: kept for scale, value in germ.items() if not (kept := self.cleaned(value)).is_zero()}

    def shortened(self, germ: Germ) -> Germ:
        """Merge the smallest terms into one."""
        if len(germ) <= self.length:
            return germ
        order = self.descending(list(germ))
        lasting = sum(not scale.atoms and scale[:2] >= (0, 0) for scale in order)
        count = min(max(self.length, lasting + 1), _MOST_TERMS, len(order))
        kept, last = {scale: germ[scale] for scale in order[:count]}, order[count - 1]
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
        bound = self.bound(germ)
        if not abs(bound) < most:
            excess = {
                s: float((value * self.enclosure(s)).abs_upper()) * 2 / most for s, value in germ.items()
            }
            raise Further(
                max(0.4, *(self.distance_to_shrink(s, max(factor, 1)) for s, factor in excess.items()))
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
        rest = self.scaled(rest, 1 / lead)
        self.small(rest, 0.5)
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

    def compose(self, taylor: Taylor, centre: acb, rest: Germ, most: float = 0.5) -> Germ:
        """Expand an analytic function of centre + rest, with Lagrange's bound on the remainder."""
        count = self.length if rest else 1
        reach = self.small(rest, most)
        with series_length(count + 1):
            terms = leading(taylor(acb_series([centre, 1], prec=count)), count)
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
            large = {s: v for s, v in rest.items() if not s.atoms and not abs(v * self.enclosure(s)) < 0.5}
            exponent, rest = exponent | large, {s: value for s, value in rest.items() if s not in large}
        scale = UNIT
        for base, value in exponent.items():
            scale = scale.times(self.exponential(value, base, source))
        expansion = self.compose(acb_series.exp, ZERO, self.scaled(rest, acb(sign)), 2)
        return self.scaled(expansion, (sign * centre).exp(), scale.raised(sign))

    def whole_power(self, germ: Germ, count: int) -> Germ:
        if count < 0:
            scale, lead, rest = self.factored(germ)
            return self._binomial(rest, acb(count), (1 / lead) ** -count, scale.raised(count))
        result = germ
        for bit in f"{count:b}"[1:]:
            result = self.multiply(result, result)
            result = self.multiply(result, germ) if bit == "1" else result
        return result

    def power(self, germ: Germ, exponent: acb, ratio: Ratio | None, base: object, source: object) -> Germ:
        """`ratio` is the exponent's real part, if rational. `base` names the germ, `source` the result."""
        scale, lead, rest = self.factored(germ)
        factor = (exponent * self._log_of_lead(germ, scale, lead, rest, base)).exp()
        if self.sector.is_real() and lead.imag.is_zero() and lead.real < 0:
            # This keeps the square root of a negative number exactly imaginary.
            factor = (-lead) ** exponent * (exponent if self.sheets[base].imag > 0 else -exponent).exp_pi_i()
        result = self._binomial(rest, exponent, factor, scale.raised(ratio) if ratio else UNIT)
        other = exponent if ratio is None else acb(0, exponent.imag)
        if other.is_zero():
            return result
        return self.multiply(result, self.exp(self.scaled(self._log_of_scale(scale), other), source))

    def log(self, germ: Germ, base: object) -> Germ:
        scale, lead, rest = self.factored(germ)
        constant = self._log_of_lead(germ, scale, lead, rest, base)
        return self.add(
            self._log_of_scale(scale), {UNIT: constant}, self.compose(acb_series.log, acb(1), rest)
        )

    def _binomial(self, rest: Germ, exponent: acb, factor: acb, scale: Scale) -> Germ:
        most = min(0.5, 4 / (1e-9 + float(exponent.abs_upper())))
        expansion = self.compose(lambda line: (line.log() * exponent).exp(), acb(1), rest, most)
        return self.scaled(expansion, factor, scale)

    def _log_of_scale(self, scale: Scale) -> Germ:
        terms = list(self.exponent(scale).items())
        if scale.log_power:
            # |log L| <= 2.6 sqrt|L| for |L| >= 1 in the right half plane.
            spread = arb(0, 2.6) * as_ball(scale.log_power)
            terms.append((LOG.raised(Fraction(1, 2)), acb(spread, 0 if self.sector.is_real() else spread)))
        return self.collected(terms)

    def _log_of_lead(self, germ: Germ, scale: Scale, lead: acb, rest: Germ, base: object) -> acb:
        """On the real ray, show that the germ does not cross the cut. A sector continues from the ray."""
        if not self.sector.is_real():
            known = self.sheets.get(base)
            turned = None if known is None else lead * (-known.mid()).exp()
            if known is None or turned is None or not turned.real > 0:
                raise Unbounded
            return turned.log() + known.mid()
        if not self.is_real(scale):
            raise Unbounded
        if not _meets_cut(lead):
            if _meets_cut(lead * (1 + self.bound(rest))):
                raise Further
            self.sheets[base] = lead.log()
            return self.sheets[base]
        if not all(map(self.is_real, germ)):
            raise Unbounded
        heights = self.collected((own, acb(value.imag)) for own, value in germ.items())
        side = -1 if heights and self.factored(heights)[1].real < 0 else 1
        self.sheets[base] = (-lead).log() + acb(0, side * arb.pi())
        return self.sheets[base]


def _meets_cut(ball: acb) -> bool:
    return ball.imag.contains(0) and not ball.real > 0
