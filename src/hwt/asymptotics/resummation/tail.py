"""Choose the power laws that govern the last coefficients of a convergent series, and judge their sum."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, ctx

from hwt.asymptotics.resummation.circle import NEAR, DivergenceError, Rest
from hwt.asymptotics.resummation.growth import FEWEST_FOR_ORDERS, SHORT
from hwt.asymptotics.resummation.power_laws import PowerLaw, refitted, tail_of, unknowns_of
from hwt.asymptotics.resummation.singulants import Singularity
from hwt.core.balls import ZERO, log2_size, two_to

# Empirical: the factor on the change of a fit with its order, and with the coefficients that it is given.
# The place of the singular point gets more, since a law that is only nearly right shifts it steadily.
_SAFETY, _RATE_SAFETY = 6, 20
# Empirical: a law is believed if its exponent's error is below this, or below _SHORT_DOUBT / N^2. It guards
# against terms like 1/(n log(n)^2), whose exponent drifts for ever.
_SETTLED, _SHORT_DOUBT = 2e-3, 16
# Empirical: an exponent less sure than the first must be below the second, or the sum may be infinite.
_SHARP, _SURELY_SUMMABLE = 1e-3, -1.4
# How many bits a singular point's part may be below the largest, in the first guess and in the second.
_FAINT_BITS = (30, 200)
# The least relative distance between two singular points.
_APART = 0.02
# A fit of N coefficients reaches down to N over this. Rounded coefficients need the wider range.
_LATE_SPREAD, _EXACT_SPREAD, _ROUNDED_SPREAD = 1.25, 4, 16
# Empirical: over the narrowest range two powers pass for one, unless its exponent is this sure.
_LATE_SETTLED = 1e-5
_CORRECTIONS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24, 28, 33)
# Limits on the work of a fit.
_MOST_UNKNOWNS, _MOST_LOGS, _MOST_LAWS = 56, 3, 4
_FARTHEST_ORIGIN = 10_000
# Empirical: a geometric factor is tested if the doubt about it is below this share of its second order.
_SECOND_ORDER = 0.1
_SIMPLE_DENOMINATOR = 300


class _Fit(NamedTuple):
    laws: list[PowerLaw]
    corrections: int
    rivals: list[list[PowerLaw]]
    # The errors of the first law's log(rate) and of the worst exponent.
    rate_error: float
    exponent_error: float


class Tail:
    """The rest of the sum of dense[m] w^m. `known` are the singular points that the recurrences found."""

    def __init__(
        self, dense: Sequence[acb], w: acb, known: Sequence[Singularity], rounded_to: float, bits: int
    ) -> None:
        self.w, self.known, self.rounded_to = w, known, rounded_to
        # A branch point like sqrt(1 - z) halves the digits of its place.
        self.bits = int(min(2 * bits, rounded_to, 400)) + 24
        # The laws are in n = m + 1 + origin.
        self.origin = 0
        self.unit = dense[0]
        self.spread: float = _EXACT_SPREAD if math.isinf(rounded_to) else _ROUNDED_SPREAD
        self.is_real = all((d / self.unit).imag.contains(0) for d in dense)
        self.dense = [acb((d / self.unit).real) if self.is_real else d / self.unit for d in dense]

    def rest(self, side: int) -> Rest | None:
        """Return None if no law fits. `side` is as for `Summation`."""
        with ctx.workprec(2 * self.bits + 6 * _MOST_UNKNOWNS):
            count = len(self.dense)
            origin = self._apparent_origin()
            trials = [(0, self.spread)]
            if origin:
                trials.append((origin, self.spread))
            if math.isinf(self.rounded_to) and count > SHORT:
                # The law may set in late, or a part that dies quickly may hide it in the earlier terms.
                trials.append((0, _LATE_SPREAD))
            doubt = math.inf
            rest = None
            for origin, spread in trials:
                self.origin = origin
                self.spread = spread
                # Terms far from their origin mimic a geometric series too well for a sharp fit to count.
                if doubt > _SHARP or (self.origin > count and doubt > _SHARP**2):
                    fit = self._believed_fit()
                    most = min(doubt, _LATE_SETTLED) if self.spread == _LATE_SPREAD else doubt
                    if fit and fit.exponent_error < most:
                        doubt = fit.exponent_error
                        rest = self._judged(fit, side)
            return rest

    def _believed_fit(self) -> _Fit | None:
        best: _Fit | None = None
        for laws in self._starts():
            fit = self._best_fit(laws)
            if fit and (best is None or fit.exponent_error < best.exponent_error):
                best = fit
            if best and best.exponent_error < 2 ** -min(self.bits / 3, 2 * len(self.dense)):
                break
        is_settled = best and best.exponent_error < max(_SETTLED, _SHORT_DOUBT / len(self.dense) ** 2)
        return best if is_settled else None

    def _apparent_origin(self) -> int:
        """Terms like (n + a)^e have 1 / log(t_(n+1) / t_n) = (n + a + 1/2) / e. Return a large a, or 0."""
        early, late = len(self.dense) // 2, len(self.dense) - 2
        first, second = (1 / (self.w * self.dense[m + 1] / self.dense[m]).log() for m in (early, late))
        origin = float((second * (late - early) / (second - first)).real.mid()) - late - 1.5
        return round(origin) if 2 < origin < _FARTHEST_ORIGIN else 0

    def _starts(self) -> Iterator[list[PowerLaw]]:
        """Yield first guesses, the simplest first. The first law of each is the one nearest to w."""
        last = len(self.dense) - 1
        radius = min((log2_size(s.place) for s in self.known), default=0.0)
        # First the points that govern the last coefficient, then also those that only disturb the fit.
        groups = [
            [s for s in self.known if (log2_size(s.place) - radius) * last < faint][:_MOST_LAWS]
            for faint in _FAINT_BITS
        ]
        for group in groups if groups[0] != groups[1] else groups[:1]:
            group.sort(key=lambda s: float(abs(self.w / s.place - 1)))
            several = [PowerLaw(self._tidied(1 / s.place), self._tidied(s.exponent)) for s in group]
            if len(several) > 1 and abs(several[0].rate / several[1].rate - 1) > _APART:
                yield several
        single = self._from_ratios(last // 2, last - 1)
        if single is None or not abs(single.rate * self.w - 1) < 3 * NEAR:
            return
        yield [single]
        if self.spread == _LATE_SPREAD:
            return
        (single,) = self._refitted([single], 3, last + 1) or [single]
        for logs in range(1, _MOST_LOGS + 1):
            # log(n)^j passes for a power of about j / log(n), and mostly comes with a whole or half exponent.
            exponent = single.exponent - logs / (math.log(last + self.origin) + 1.5)
            halves = 2 * float(exponent.real)
            for whole in sorted({math.floor(halves), math.ceil(halves)}, key=lambda k: abs(k - halves)):
                yield [PowerLaw(single.rate, acb(whole / 2, exponent.imag), logs)]
        # Two powers at one point: the slower may govern the last terms, or be only a faint part of them.
        for above, below in ((0.03, 0.65), (0.1, 0.3), (0.5, 0.02)):
            yield [PowerLaw(single.rate, (single.exponent + shift).mid()) for shift in (above, -below)]
        slower = acb(round(2 * float(single.exponent.real)) / 2 + 1)
        yield [PowerLaw(self._tidied(1 / self.w), slower, is_faint=True)]

    def _tidied(self, number: acb) -> acb:
        is_real = self.is_real and abs(number.imag) < 1e-6 * (1 + abs(number))
        return acb(number.real.mid()) if is_real else number.mid()

    def _from_ratios(self, early: int, late: int) -> PowerLaw | None:
        """Solve d_(m+1) / d_m = rate ((m + 2) / (m + 1))^e at two places."""
        first, second = (self.dense[m + 1] / self.dense[m] for m in (early, late))
        steps = [(1 + 1 / arb(m + 1 + self.origin)).log() for m in (early, late)]
        exponent = (first / second).log() / (steps[0] - steps[1])
        rate = second * (-exponent * steps[1]).exp()
        return PowerLaw(rate.mid(), exponent.mid()) if abs(exponent) < 200 else None

    def _places(self, count: int, unknowns: int, run: int) -> list[int]:
        """Spread runs of neighbours evenly in log n."""
        lowest = max(1, math.floor(count / self.spread))
        runs = math.ceil(unknowns / run)
        places = [count]
        for index in range(runs):
            top = round(count * (lowest / count) ** (index / max(1, runs - 1)))
            top = min(places[-1], max(top, unknowns - index * run))
            places += range(top - 1, top - 1 - run, -1)
        return places[1 : unknowns + 1]

    def _refitted(self, laws: list[PowerLaw], corrections: int, count: int) -> list[PowerLaw] | None:
        unknowns = unknowns_of(laws, corrections)
        if unknowns > min(count, _MOST_UNKNOWNS):
            return None
        # Neighbours tell singular points in different directions apart.
        run = len(laws) if abs(laws[0].rate / laws[-1].rate - 1) > _APART else 1
        places = [m + self.origin for m in self._places(count, unknowns, run)]
        return refitted([ZERO] * self.origin + self.dense, laws, corrections, places, self.bits)

    def _best_fit(self, laws: list[PowerLaw]) -> _Fit | None:
        """Add corrections while that helps. Then try the best order on fewer coefficients too."""
        count = len(self.dense)
        rival_count = 2 if count > FEWEST_FOR_ORDERS else 1
        fits: list[list[PowerLaw]] = []
        judged: list[_Fit] = []
        failures = 0
        for corrections in _CORRECTIONS:
            found = self._refitted(laws, corrections, count)
            if found is None:
                failures += 1
                if failures > 3:
                    break
                continue
            laws = found
            fits.append(found)
            if len(fits) > rival_count:
                judged.append(_compared(found, corrections, fits[-1 - rival_count : -1]))
                errors = [fit.exponent_error for fit in judged]
                is_stuck = len(errors) > 3 and min(errors[-3:]) > min(errors[:-3]) / 2
                if is_stuck or errors[-1] < 2.0**-self.bits:
                    break
        if not judged:
            return None
        best = min(judged, key=lambda fit: fit.exponent_error)
        corrections = best.corrections
        fewer = max(2 * count // 3, unknowns_of(best.laws, corrections))
        if fewer == count or count <= SHORT:
            return best
        rival = self._refitted(best.laws, corrections, fewer)
        return _compared(best.laws, corrections, [*best.rivals, rival]) if rival else None

    def _judged(self, fit: _Fit, side: int) -> Rest:
        # Powers of a rounded number move the singular point without any sign of noise.
        blur = fit.rate_error + 2.0 ** (2 - self.rounded_to) + 2.0**-self.bits
        growths = [self._growth(law, blur) for law in fit.laws]
        for law, growth in zip(fit.laws, growths, strict=True):
            if abs(growth) > blur:
                continue
            if fit.exponent_error > _SHARP and law.exponent.real + fit.exponent_error > _SURELY_SUMMABLE:
                return Rest(ZERO, arb.pos_inf())
            if law.exponent.real + fit.exponent_error + 2.0**-self.bits >= -1:
                divergence = DivergenceError(
                    "the sum does not settle, but diverges: as far as the coefficients tell, z is a singular "
                    f"point, where the terms behave like n^{round(float(law.exponent.real), 3) + 0:g}"
                )
                divergence.is_certain = blur < 2.0 ** (2 - self.bits)
                raise divergence
        value = self._sum(fit.laws, growths, side)
        changes = [self._sum(laws, [self._growth(law, blur) for law in laws], side) for laws in fit.rivals]
        error = _SAFETY * max(abs(other - value).abs_upper() for other in changes)
        moved = [[growth + shift for growth in growths] for shift in (blur, -blur)]
        # Where the terms cannot show that z is off the singular point, the sum at that point counts too.
        untested = [
            self._is_untested(law, growth, blur) for law, growth in zip(fit.laws, growths, strict=True)
        ]
        moved.append(
            [
                ZERO if abs(growth) <= blur or (is_untested and law.exponent.real < -1) else growth
                for law, growth, is_untested in zip(fit.laws, growths, untested, strict=True)
            ]
        )
        # Beyond a cut's end both sides are possible, whichever the fit says.
        doubted = side
        if side == 0 and any(abs(growth) <= blur for growth in growths):
            doubted = 1
        here = value if doubted == side else self._sum(fit.laws, growths, doubted)
        error += max(abs(self._sum(fit.laws, other, doubted) - here).abs_upper() for other in moved)
        error += abs(value) * two_to(16 - self.bits)
        return Rest(value, error, any(g.imag.is_zero() and g.real > blur for g in growths), any(untested))

    def _is_untested(self, law: PowerLaw, growth: acb, blur: float) -> bool:
        """Tell whether the factor exp(growth n) may as well be 1 + growth n, or a power of such a sum.

        These differ first by (growth n)^2, which would move the fitted growth by about N growth^2. They
        differ wholly at n = 1 / |growth|, and the terms up to there make the sum. If the coefficients have
        a simple radius, such as 1 or 4/27, the factor comes from z and needs no test.
        """
        size = float(abs(growth))
        if size <= blur or blur < _SECOND_ORDER * len(self.dense) * size**2:
            return False
        rate = abs(law.rate) if abs(law.rate) < 1 else 1 / abs(law.rate)
        simple = Fraction(float(rate)).limit_denominator(_SIMPLE_DENOMINATOR)
        is_on_axis = min(abs(law.rate.real), abs(law.rate.imag)) <= blur * abs(law.rate)
        return not (
            is_on_axis and abs(rate * simple.denominator - simple.numerator) <= blur * simple.numerator
        )

    def _growth(self, law: PowerLaw, blur: float) -> acb:
        """Return log(rate w), which is real if z may be in line with the singular point."""
        growth = (law.rate * self.w).log()
        is_in_line = growth.imag.contains(0) or (abs(growth.imag) < blur and not law.rate.imag.is_zero())
        return acb(growth.real.mid()) if is_in_line else growth.mid()

    def _sum(self, laws: Sequence[PowerLaw], growths: Sequence[acb], side: int) -> acb:
        total = ZERO
        for law, growth in zip(laws, growths, strict=True):
            sides = [0]
            if growth.imag.is_zero() and growth.real > 0:
                sides = [side] if side else [1, -1]
            for sign in sides:
                turned = (growth * acb(1, sign * arb((1, -self.bits)))).mid()
                total += tail_of(law, turned, len(self.dense) + 1 + self.origin, self.bits) / len(sides)
        return (total * self.unit / self.w ** (1 + self.origin)).mid()


def _compared(laws: list[PowerLaw], corrections: int, rivals: list[list[PowerLaw]]) -> _Fit:
    pairs = [pair for rival in rivals for pair in zip(laws, rival, strict=True)]
    rate_error = max(float(abs(rival[0].rate / laws[0].rate - 1)) for rival in rivals)
    exponent_error = max(float(abs(law.exponent - other.exponent)) for law, other in pairs)
    if any(not abs(other.amplitudes[-1][0] / law.amplitudes[-1][0] - 1) < 0.5 for law, other in pairs):
        # A leading amplitude that may be 0 makes its exponent meaningless.
        exponent_error = max(exponent_error, 1.0)
    return _Fit(laws, corrections, rivals, _RATE_SAFETY * rate_error, _SAFETY * exponent_error)
