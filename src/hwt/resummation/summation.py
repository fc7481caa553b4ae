"""Sum given coefficients at one point by each method, and choose among them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property, partial

from flint import acb, arb, ctx

from hwt.balls import ZERO, log2_size
from hwt.errors import ComputationError
from hwt.estimates.weniger import delta, sensitivities
from hwt.resummation.borel import Laplace, Transform
from hwt.resummation.given import Given
from hwt.resummation.growth import FEWEST_TERMS
from hwt.resummation.judging import Sum, error_from
from hwt.resummation.plane import BITS_PER_TERM, plane_of
from hwt.resummation.singulants import Singularity

# Empirical: the unknowns of a recurrence that place the cuts, and the factor on the effect of rounding.
_UNKNOWNS, _ROUNDING_SAFETY = 47, 3
_ONE = acb(1)


class Summation:
    """Use it at the precision at which it was made. `side` is 1, -1 or 0: left, right or the mean."""

    def __init__(self, given: Given, z: acb, side: int, bits: int) -> None:
        self.given, self.z, self.side, self.bits = given, z, side, bits
        # The last zeros would pass for agreement between orders.
        self.values = given.values(len(given.zeros) - given.zeros[::-1].index(False))
        self.shape, self._plain, _, found = plane_of(self.values, given.fewest_bits(), _UNKNOWNS)
        self.dense = self.shape.dense(self.values)
        self.known = list(map(self._directed, found))
        self.w = z**self.shape.stride
        self.terms = [d * self.w**m for m, d in enumerate(self.dense)]
        # Real terms have conjugate sums on the two sides of a Stokes line.
        self.symmetric = all((term / self.terms[0]).imag.contains(0) for term in self.terms)

    def _directed(self, singularity: Singularity) -> Singularity:
        """Say how sure the direction is. If it may be real and the coefficients are, it is."""
        place, error = singularity.place, singularity.relative_error + 2.0 ** -(ctx.prec // 2)
        error += 2.0 ** (4 - self.given.fewest_bits())
        if abs(place.imag) < error * abs(place) and all(
            (d / self.dense[0]).imag.contains(0) for d in self.dense
        ):
            return singularity._replace(place=acb(place.real))
        return singularity._replace(angle_error=error)

    def _counts(self) -> list[int]:
        """Return the orders worth trying, from the highest. Beyond some order rounding undoes the gain."""
        count = len(self.dense)
        if math.isinf(self.given.fewest_bits()):
            return [count]
        middle = self.given.fewest_bits() / BITS_PER_TERM
        return sorted({min(count, max(FEWEST_TERMS + 3, round(middle * f))) for f in (1.5, 1, 0.7)})[::-1]

    def _finished(self, value: acb, error: arb, method: str, count: int, on_line: bool = False) -> Sum:
        factor = self.z**self.shape.first
        used = self.shape.first + self.shape.stride * (count - 1) + 1
        # With hardly a digit the orders' distances say little, and with none, nothing.
        error *= 8 if 100 * error > abs(value) else 1
        if error > abs(value) and 1000 * error > abs(self.terms[0]):
            error = arb.pos_inf()
        error = ((error + value.rad()) * abs(factor)).abs_upper()
        return Sum(
            (value * factor).mid(), error if error.is_finite() else arb.pos_inf(), method, (used,), on_line
        )

    @cached_property
    def _roundings(self) -> list[arb]:
        """Relative to each term."""
        return [arb((1, -bits)) * bool(bits) for bits in self.shape.dense(self.given.bits)]

    def by_partial_sums(self) -> Sum:
        count = len(self.terms)
        error = error_from(count, lambda n: sum(self.terms[n:], ZERO))
        # Gaps may hide the last terms' size.
        error += sum(abs(term) for term in [term for term in self.terms if not term.is_zero()][-2:])
        error += sum(
            abs(term) * rounding for term, rounding in zip(self.terms, self._roundings, strict=False)
        )
        return self._finished(sum(self.terms, ZERO), error, "sum", count)

    def by_delta(self) -> Sum:
        """On a Stokes line delta gets no further than the least term, and has no side."""
        places, found = [m for m, term in enumerate(self.terms) if not term.is_zero()], []
        kept = [self.terms[m] for m in places]
        deltas = cache(lambda order: delta(kept[:order]))
        for order in sorted({max(FEWEST_TERMS, round(len(kept) * 0.8**step)) for step in range(12)}):
            terms, value = kept[:order], deltas(order)
            error = error_from(order, partial(lambda top, n: top - deltas(n), value))
            if any(self.given.bits):
                responses = zip(sensitivities(terms, value), places, strict=False)
                error += sum(abs(response) * self._roundings[m] for response, m in responses)
            found.append(
                self._finished(
                    value, error + self._unseen, "delta", places[order - 1] + 1, self._laplace.on_stokes_line
                )
            )
        return _most_accurate(found)

    @cached_property
    def _laplace(self) -> Laplace:
        return Laplace(self._plain, len(self.dense), self.w, self.known, -math.inf)

    @cached_property
    def _unseen(self) -> arb:
        """The size of what switches on at a singular point near the positive axis, which delta misses."""
        total, power = arb(0), self.shape.power
        for singularity in self.known:
            ratio = singularity.place / self.w
            if abs(ratio.mid().arg()) < 0.1 * max(power, 1) and (power or abs(ratio) < 1):
                u = abs(ratio) ** (1 / arb(power or 1))
                scale = max(
                    abs(self._plain.series[-n] * singularity.place ** (len(self.dense) - n)).mid()
                    for n in (1, 2, 3)
                )
                spread = (u / len(self.dense)) ** singularity.exponent.real if power else arb(1)
                total += (
                    10
                    * scale
                    * spread
                    * (u * (-u).exp() if power else 1)
                    * bool(singularity is self.known[0] or self.side)
                )
        return total

    def by_borel(self, conformal: bool) -> Sum:
        beta, cuts = _ONE, [singularity.place for singularity in self.known[:2]] * conformal
        if conformal and not cuts:
            raise ComputationError("the coefficients show no singulant to build a conformal map from")
        if conformal and self.shape.power and self.known[0].exponent_error < 0.05:
            # This makes the nearest singular point a square root, which the map removes.
            beta = self.known[0].exponent + 1.5
            beta = (beta - math.ceil(float(beta.real) - 1.3)).mid()
        if self.symmetric and conformal:
            beta, cuts = acb(beta.real), self._symmetric_cuts(cuts)
        counts = self._counts()
        transform = (
            Transform(self.dense[: counts[0]], self.shape.power, beta, cuts) if conformal else self._plain
        )
        shaken = [
            Transform(
                self.shape.dense(self.given.shaken(self.values, seed))[: counts[0]],
                self.shape.power,
                beta,
                cuts,
            )
            for seed in range(2 * any(self.given.bits))
        ]
        method = "conformal" if conformal else "borel-pade"
        return _most_accurate([self._by_laplace(transform, shaken, count, method) for count in counts])

    def _symmetric_cuts(self, cuts: list[acb]) -> list[acb]:
        """Keep the map real on the real axis of x / w."""
        first, *second = (cut / self.w for cut in cuts)
        if abs(first.imag) > abs(first) * (self.known[0].relative_error + 1e-30):
            return [(ratio * self.w).mid() for ratio in (first, first.conjugate())]
        real = [
            first,
            *(
                ratio
                for ratio in second
                if abs(ratio.imag) < abs(ratio) * 0.01 and ratio.real * first.real < 0
            ),
        ]
        return [(ratio.real * self.w).mid() for ratio in real]

    def _by_laplace(self, transform: Transform, shaken: Sequence[Transform], count: int, method: str) -> Sum:
        size = log2_size(self.terms[0])
        for _ in range(3):
            laplace = Laplace(transform, count, self.w, self.known, size - self.bits - 8)
            value, error, on_line = self._lateral(laplace, shaken)
            # The sum may be far smaller than its first term.
            if log2_size(value) > size - 4 or log2_size(error) > laplace.floor + 8:
                break
            size = log2_size(value)
        return self._finished(value, error, method, count, on_line)

    def _lateral(self, laplace: Laplace, shaken: Sequence[Transform]) -> tuple[acb, arb, bool]:
        def along(sides: Sequence[int]) -> tuple[acb, arb]:
            tilt = laplace.best_tilt(sides, self.symmetric)
            value, error = laplace.along(tilt, self.symmetric)
            moves = (laplace.distance_to(other, tilt).abs_upper() for other in shaken)
            return value, error + _ROUNDING_SAFETY * max(moves, default=arb(0))

        if self.symmetric:
            left, error = along([1])
            unit = self.terms[0].sgn()
            right = (left / unit).conjugate() * unit
        elif laplace.on_stokes_line:
            (left, first), (right, second) = along([1]), along([-1])
            error = first.max(second)
        else:
            return *along([1, -1]), False
        if not laplace.is_surely_on_line(self.symmetric):
            return (left + right) / 2, error + abs(left - right), laplace.on_stokes_line
        return {1: left, -1: right, 0: (left + right) / 2}[self.side], error, True

    def by_best(self, rivals: Sequence[Sum]) -> Sum:
        """Take the smallest error, but no smaller than what squares it with the other methods."""
        found = [*rivals, self.by_delta()] + [self.by_partial_sums() for _ in range(not self.shape.power)]
        for conformal in (True, False):
            best = _most_accurate(found)
            if (
                log2_size(best.error) < log2_size(best.value) - self.bits
                and not best.on_stokes_line
                and len(found) > 1
            ):
                break
            with suppress(ComputationError):
                found.append(self.by_borel(conformal))
        best = _most_accurate(found)
        gaps = (abs(other.value - best.value) for other in found)
        clashes = [
            gap for gap, other in zip(gaps, found, strict=True) if gap > 10 * (other.error + best.error)
        ]
        return best._replace(error=max([best.error, *(2 * gap.abs_upper() for gap in clashes)]))


def _most_accurate(found: Sequence[Sum]) -> Sum:
    return min(found, key=lambda one: log2_size(one.error) if one.value.is_finite() else math.inf)


def working_bits(bits: int, count: int) -> int:
    """Empirical: Pade's divisions lose about three bits for each term."""
    return max(ctx.prec, bits + 64 + 4 * count)
