"""Sum a short series by a jury of approximants, and take the error from how they differ.

With a handful of coefficients no method has enough orders to judge itself, and even the growth is in doubt.
So each member sums all the coefficients, and then all but one and all but two. It is weighted by how little
those last coefficients surprised it.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from flint import acb, arb, ctx

from hwt.asymptotics.estimates.weniger import delta
from hwt.asymptotics.resummation.borel import Laplace, Transform, from_side, square_root_beta
from hwt.asymptotics.resummation.ratios import is_steady, last_ratios, ratio_law, transformed
from hwt.asymptotics.resummation.singulants import Singularity
from hwt.core.balls import ZERO, angle_of, log2_size
from hwt.core.errors import ComputationError

# How many coefficients a law of ratios adds.
_PREDICTED = 10
# How far a ray is turned from a singular point.
_TILT = 0.25
_SPARE_BITS = 24
_ONE = acb(1)


class Member(NamedTuple):
    method: str
    summed: Callable[[Sequence[acb]], acb]
    is_hinted: bool = False


class Vote(NamedTuple):
    member: Member
    value: acb
    # How far the last coefficient moved the value, and how far the one before.
    last_step: arb
    earlier_step: arb


class Jury:
    """The sum of dense[m] w^m. `powers` are the growths (power * m)! that may hold, the likeliest first."""

    def __init__(
        self,
        dense: Sequence[acb],
        w: acb,
        side: int,
        powers: Sequence[float],
        hinted: Sequence[Singularity],
        bits: int,
    ) -> None:
        self.dense, self.w, self.side, self.powers, self.hinted = dense, w, side, powers, hinted
        terms = [d * w**m for m, d in enumerate(dense)]
        self.unit = terms[0].sgn()
        self.symmetric = all((term / terms[0]).imag.contains(0) for term in terms)
        # The integrals need be no better than the least term, or than the digits that are wanted.
        least = min(log2_size(term) for term in terms if not term.is_zero())
        self.floor = max(least, log2_size(terms[0]) - bits) - _SPARE_BITS
        self.is_steady = is_steady(dense, powers[0])
        # Where the singular points seem to lie, as angles from w.
        places = [s.place for s in hinted] or [1 / ratio for ratio in last_ratios(dense, 1)]
        nearest = min((place / w for place in places), key=lambda x: abs(angle_of(x)), default=-_ONE)
        self.is_in_line = nearest.real > 0 and bool(abs(nearest.imag) < 1e-14 * abs(nearest))
        self.is_in_line &= bool(hinted) or self.is_steady
        self.away = -1 if angle_of(nearest) > 0 else 1

    @property
    def on_stokes_line(self) -> bool:
        if self.powers[0] or not self.is_in_line:
            return self.is_in_line
        law = ratio_law(self.dense, 2)
        return bool(law and abs(law.place) < abs(self.w))

    def unseen_jump(self) -> arb:
        """Return what a side may add if the nearest singular point is not in line, but a farther one is."""
        if self.is_in_line or not (self.side and self.symmetric and self.powers[0]):
            return arb(0)
        laplace = Laplace(
            Transform(self.dense, self.powers[0], _ONE), len(self.dense), self.w, (), self.floor
        )
        return abs((laplace.value_along(_TILT / max(1, self.powers[0])) / self.unit).imag)

    def votes(self) -> list[Vote]:
        found = []
        for member in self._members():
            with suppress(ComputationError):
                count = len(self.dense)
                ends = [m + 1 for m in range(count) if not self.dense[m].is_zero()][-3:]
                third, second, first = (member.summed(self.dense[:end]) for end in ends)
                if (first + second + third).is_finite():
                    found.append(Vote(member, first, abs(first - second).mid(), abs(second - third).mid()))
        return found

    def _members(self) -> Iterator[Member]:
        yield Member("delta", self._by_delta)
        yield Member("delta", self._by_levin)
        for power in self.powers:
            for beta in (_ONE, acb(3)) if power else (_ONE,):
                yield Member("borel-pade", partial(self._by_pade, power, beta, ()))
            if self.is_steady:
                yield Member("conformal", partial(self._by_guessed_map, power))
                for free in (2, 3, 4):
                    yield Member("conformal", partial(self._by_ratios, power, free, ()))
        if not self.hinted:
            return
        power = self.powers[0]
        nearest = self.hinted[0]
        cuts = [s.place for s in self.hinted]
        fixed = [1 / nearest.place]
        betas = [acb(1), acb(2), acb(3.5)]
        if nearest.exponent_error == 0:
            fixed.append(nearest.exponent / nearest.place)
            betas = [square_root_beta(acb(nearest.exponent.real)) + more for more in (0, 1, 2)]
        for beta in betas:
            yield Member("conformal", partial(self._by_pade, power, beta, cuts), True)
        if self.is_steady and len(cuts) == 1:
            for free in (2, 3, 4):
                yield Member("conformal", partial(self._by_ratios, power, free, fixed), True)

    def _terms(self, dense: Sequence[acb]) -> list[acb]:
        return [d * self.w**m for m, d in enumerate(dense) if not d.is_zero()]

    def _by_delta(self, dense: Sequence[acb]) -> acb:
        return delta(self._terms(dense)).mid()

    def _by_levin(self, dense: Sequence[acb]) -> acb:
        """Levin's u transformation, which unlike delta also sums terms that fall like a power."""
        terms = self._terms(dense)
        k = len(terms) - 1
        weights = [(-1) ** j * math.comb(k, j) * acb(j + 1) ** (k - 2) / t for j, t in enumerate(terms)]
        weighted = (weight * total for weight, total in zip(weights, accumulate(terms), strict=True))
        return (sum(weighted, ZERO) / sum(weights, ZERO)).mid()

    def _by_guessed_map(self, power: float, dense: Sequence[acb]) -> acb:
        ratios = last_ratios(transformed(dense, power), 1)
        return self._by_pade(power, acb(2), [1 / ratio for ratio in ratios], dense)

    def _by_ratios(self, power: float, free: int, fixed: Sequence[acb], dense: Sequence[acb]) -> acb:
        """Predict more coefficients from the ratios of the last, and sum them all."""
        series = transformed(dense, power)
        law = ratio_law(series, free, fixed)
        if law is None:
            raise ComputationError("the last coefficients have no ratio")
        longer = law.continued(series, len(series) + _PREDICTED)
        beta = square_root_beta(acb(law.exponent.real)) if abs(law.exponent) < 20 else _ONE
        restored = [b * arb(power * m + 1).gamma() for m, b in enumerate(longer)]
        return self._by_pade(power, beta, [law.place], restored)

    def _by_pade(self, power: float, beta: acb, cuts: Sequence[acb], dense: Sequence[acb]) -> acb:
        laplace = Laplace(Transform(dense, power, beta, cuts), len(dense), self.w, (), self.floor)
        tilt = _TILT / max(1, power) if power else 2.0 ** -min(1000, max(200, ctx.prec))
        if self.symmetric:
            left = laplace.value_along(tilt)
            right = (left / self.unit).conjugate() * self.unit
        elif self.is_in_line:
            left, right = laplace.value_along(tilt), laplace.value_along(-tilt)
        else:
            return laplace.value_along(self.away * tilt)
        side = self.side if self.is_in_line else 0
        return from_side(side, left, right).mid()
