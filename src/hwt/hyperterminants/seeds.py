"""The transcendental seeds: hyperterminants whose orders are all 1. docs/method.md derives them.

For a chain sigma_0, sigma_1, ... let E_j be the seed of its first j links, zeta = sigma_0 z, and tau_j
the sum of the first j singulants over sigma_0. Scaling all variables of integration at once gives

    zeta E_j' = tau_j zeta E_j - sum over i < j of a_ij E_i,        E_0 = 1,

so E_j is a convergent series in zeta and log zeta. The residues a_ij and the series' constant term do not
depend on z. They are Laplace transforms of the seeds of the chain without its first link.

Truncation errors of the series are estimated with guard bits, not proved.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from flint import acb, acb_poly, acb_series, arb, ctx

from hwt.balls import (
    ZERO,
    accuracy,
    direction_of,
    leading,
    log2_size,
    power_of_two,
    series_length,
    widened,
)
from hwt.hyperterminants.laplace import STRIDE, System, damped_integral

_GUARD_BITS = 24


class Link(NamedTuple):
    """One integration. `singulant` indexes `Seeds.singulants`.

    `side` is None unless the link's pole is on its path. Then it is +1 or -1, or 0 for the mean.
    """

    singulant: int
    side: int | None


Chain = tuple[Link, ...]


@dataclass(frozen=True)
class _Transforms:
    """The Laplace transforms of a chain's tail, on one side of the second link's pole."""

    system: System
    point: acb
    values: list[acb]
    constant: acb


def logarithms(argument: acb, side: int | None) -> list[acb]:
    """Return the logarithms whose results are to be averaged."""
    if side is None:
        return [argument.log()]
    return [(-argument).log() + acb(0, sign * arb.pi()) for sign in ((side,) if side else (1, -1))]


def detached(chain: Chain) -> Chain:
    """Forget where z lies, for quantities that do not depend on it."""
    return (Link(chain[0].singulant, None), *chain[1:])


def _mean(values: Iterable[acb]) -> acb:
    listed = list(values)
    return sum(listed, ZERO) / len(listed)


class Seeds:
    """Seeds at the precision in force. Chains share the work on their common parts."""

    def __init__(self) -> None:
        self.singulants: list[acb] = []
        self._transforms: dict[Chain, list[_Transforms]] = {}
        self._series: dict[Chain, tuple[int, list[acb_poly]]] = {}

    def chain(self, singulants: Sequence[acb], sides: Sequence[int | None]) -> Chain:
        links = []
        for singulant, side in zip(singulants, sides, strict=True):
            same = (index for index, known in enumerate(self.singulants) if known.overlaps(singulant))
            index = next(same, len(self.singulants))
            if index == len(self.singulants):
                self.singulants.append(singulant)
            links.append(Link(index, side))
        return tuple(links)

    def total(self, chain: Chain) -> acb:
        return sum((self.singulants[link.singulant] for link in chain), ZERO)

    def moment(self, chain: Chain) -> acb:
        """Return the limit of z E(z) at infinity."""
        if len(chain) == 1:
            return -1 / self.total(chain)
        sides = self._transformed(chain)
        value = _mean(side.values[-1] for side in sides)
        return self._uncertain(value, 1 / sides[0].point, chain) / self.total(chain[1:2])

    def residue(self, chain: Chain) -> acb:
        return acb(-1) if len(chain) == 1 else self.total(chain) * self.moment(chain)

    def value(self, chain: Chain, z: acb) -> acb:
        zeta = self.total(chain[:1]) * z
        side = chain[0].side
        if len(chain) == 1:
            if side is None:
                return -zeta.hypgeom_u(1, 1)
            return zeta.exp() * ((-zeta).ei() + acb(0, side * arb.pi()))
        logs = logarithms(zeta, side)
        if accuracy(log + 4j * math.pi for log in logs) < 16:
            return acb("nan")
        reach = max(log2_size(total * zeta) for total in self._sums(chain))
        # The series cancels about 2^(reach + 1) bits, which must stay well below the precision.
        if reach > math.log2(0.15 * ctx.prec + 10):
            return _mean(self._far_value(chain, zeta, log) for log in logs)
        count = _terms_needed(2.0 ** max(reach, -50))
        series = self._log_series(chain, count)
        parts = acb_poly([polynomial.truncate(count)(zeta) for polynomial in series])
        last = acb_poly(
            [abs(polynomial[count - 1]) + abs(polynomial[count - 2] / zeta) for polynomial in series]
        )
        tail = abs(last(abs(logs[0]) + 1)) * abs(zeta) ** (count - 1)
        return widened(_mean(map(parts, logs)), 16 * tail)

    def _sums(self, chain: Chain) -> list[acb]:
        first = self.total(chain[:1])
        return list(accumulate((self.singulants[link.singulant] / first for link in chain), initial=ZERO))

    def _uncertain(self, value: acb, scale: acb | arb, chain: Chain) -> acb:
        """Give a value that was computed on midpoints the radius that its inputs allow."""
        good = min(ctx.prec, accuracy(self.singulants[link.singulant] for link in chain))
        size = max(log2_size(value.mid()), log2_size(scale))
        return widened(value.mid(), power_of_two(size - good + _GUARD_BITS + 8 * len(chain)))

    def _constant(self, chain: Chain) -> acb:
        """Return the term of E(z) that is free of zeta and log zeta."""
        if len(chain) == 1:
            return acb(arb.const_euler())
        return self._uncertain(_mean(side.constant for side in self._transformed(chain)), acb(1), chain)

    def _log_series(self, chain: Chain, count: int) -> list[acb_poly]:
        """Return the series in zeta that multiply each power of log zeta, to at least `count` terms."""
        if not chain:
            return [acb_poly([1])]
        chain = detached(chain)
        if chain in self._series and self._series[chain][0] >= count:
            return self._series[chain][1]
        level = len(chain)
        sources = [acb_poly() for _ in range(level + 1)]
        for cut in range(level):
            residue = self.residue(chain[cut:])
            for power, polynomial in enumerate(self._log_series(chain[:cut], count)):
                sources[power] -= polynomial * residue
        total = self._sums(chain)[-1]
        series = [acb_poly() for _ in range(level + 2)]
        for power in range(level, -1, -1):
            last = sources[power - 1][0] / power if power else self._constant(chain)
            terms = [last]
            driving = leading(sources[power] - series[power + 1] * (power + 1), count)
            for index in range(1, count):
                last = (total * last + driving[index]) / index
                terms.append(last)
            series[power] = acb_poly(terms)
        self._series[chain] = count, series[:-1]
        return series[:-1]

    def _transformed(self, chain: Chain) -> list[_Transforms]:
        chain = detached(chain)
        if chain not in self._transforms:
            point = -self.total(chain[:1]) / self.total(chain[1:2])
            logs = logarithms(1 / point, chain[1].side)
            self._transforms[chain] = [self._transform(chain[1:], point.mid(), log) for log in logs]
        return self._transforms[chain]

    def _transform(self, tail: Chain, point: acb, log_gamma: acb) -> _Transforms:
        """Transform term by term where that converges, then step in along the ray to `point`."""
        levels = range(len(tail) + 1)
        system = System(
            [total.mid() for total in self._sums(tail)],
            [[self.residue(tail[i:j]).mid() for i in range(j)] for j in levels],
        )
        if (log_gamma + 4j * math.pi).rel_accuracy_bits() < 16:
            # This precision cannot tell on which side of the path the pole lies.
            return _Transforms(system, point, [acb("nan") for _ in levels], acb("nan"))
        widest = max(map(log2_size, system.sums))
        stretch = power_of_two(max(0.0, widest - math.log2(STRIDE) - log2_size(point) - 1e-9))
        start = point * stretch
        count = math.ceil(ctx.prec / (log2_size(start) - widest)) + 4
        series = [self._log_series(tail[:j], count) for j in levels]
        moments = _log_moments(start, stretch.log() - log_gamma, count, len(tail))
        values = [_paired(part, moments, 1) for part in series]
        finite_part = _paired(series[-1], moments, 0)
        heading = -point.sgn()
        for _, step, taylor in system.march(start, heading, abs(point) * (stretch - 1), values):
            finite_part -= step * taylor[-1].integral()(1).mid()
            values = [polynomial(1).mid() for polynomial in taylor]
        # The integral's end at zero leaves the derivatives of pi gamma^e / sin(pi e) - 1/e.
        with series_length(len(tail) + 2):
            e = acb_series([0, 1])
            edge = ((1 + e).gamma() * (1 - e).gamma() * (e * log_gamma).exp()).coeffs() + [ZERO] * 2
        ends = (part[0] * edge[power + 1] * math.factorial(power) for power, part in enumerate(series[-1]))
        return _Transforms(system, point, values, sum(ends, ZERO) - finite_part)

    def _far_value(self, chain: Chain, zeta: acb, log_zeta: acb) -> acb:
        """Integrate exp(-v zeta) L(y (1 + v)) over v, on a ray that keeps clear of v = -1."""
        argument = float(log_zeta.imag)
        ray = acb(cmath.rect(1, -max(-2.09, min(2.09, argument))))
        decay = (direction_of(zeta) * complex(ray)).real
        results = []
        for side in self._transformed(chain):
            if not side.values[-1].is_finite():
                return acb("nan")
            # The steps are short beside their starting point, so the point needs more bits than they.
            with ctx.workprec(ctx.prec + max(0, math.ceil(log2_size(zeta)))):
                rate = zeta.mid() / side.point
                length = abs(1 / rate) * (0.7 * ctx.prec / decay)
                total = ZERO
                for point, step, taylor in side.system.march(
                    side.point, side.point.sgn() * ray, length, side.values
                ):
                    part = damped_integral(taylor[-1], rate * step)
                    total -= step * (rate * (side.point - point)).exp().mid() * part
            results.append(total)
        return self._uncertain(_mean(results), 1 / (1 + abs(zeta)), chain)


def _terms_needed(reach: float) -> int:
    """Return how many terms of exp(reach) matter at the precision in force."""
    count, size = 4, 0.0
    while size > -ctx.prec or count < 2 * reach:
        size += math.log2(reach / (count - 3))
        count += 1
    return count


def _log_moments(y: acb, log_y: acb, count: int, level: int) -> list[list[acb]]:
    """Return moments[q][k + 1], the transform of t^k log(t)^q, with its finite part for k = -1."""
    with series_length(level + 2):
        e = acb_series([0, 1])
        mellin = ((1 + e).gamma() * (-e * log_y).exp()).coeffs() + [ZERO] * 2
    inverse = 1 / y
    moments: list[list[acb]] = []
    lower = [ZERO] * (count + 1)
    for power in range(level + 1):
        last = mellin[power] * math.factorial(power) * inverse
        row = [mellin[power + 1] * math.factorial(power), last]
        for k in range(1, count):
            last = (last * k + lower[k] * power) * inverse
            row.append(last)
        moments.append(row)
        lower = row
    return moments


def _paired(series: Sequence[acb_poly], moments: list[list[acb]], shift: int) -> acb:
    products = (
        term * moment
        for polynomial, row in zip(series, moments, strict=False)
        for term, moment in zip(polynomial.coeffs(), row[shift:], strict=False)
    )
    return sum(products, ZERO).mid()
