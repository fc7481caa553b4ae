"""The transcendental seeds: hyperterminants whose powers are all 0. docs/method.md derives them.

Link j has the factor (-sigma_j t_j)^s_j, whose shift s_j is 0 for a whole order. The real part of any sum
of consecutive shifts must exceed -1. For a chain sigma_0, sigma_1, ... let E_j be the seed of its first j
links, zeta = sigma_0 z, tau_j the sum of their singulants over sigma_0, and rho_j the sum of their shifts.
Scaling all variables of integration at once gives

    zeta E_j' = (tau_j zeta + rho_j) E_j - sum over i < j of a_ij E_i,        E_0 = 1,

so E_j is a convergent series in zeta, log zeta and the zeta^rho_i. The residues a_ij and the coefficient of
zeta^rho_j do not depend on z. They follow from the seeds of the chain without its first link, and from
their Laplace transforms.

Truncation errors of the series are estimated with guard bits, not proved.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, combinations
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

from hwt.asymptotics.hyperterminants import log_series
from hwt.asymptotics.hyperterminants.expint import logarithms, scaled_expint
from hwt.asymptotics.hyperterminants.laplace import STRIDE, TransformEquations, damped_integral
from hwt.asymptotics.hyperterminants.log_series import LogBlock, Series, whole
from hwt.core.balls import ZERO, accuracy, direction_of, log2_size, power_of_two, widened

_GUARD_BITS = 24
# A unit of imaginary shift scales a function by e^pi, 4.5 bits, for each half turn of its argument.
BITS_PER_IMAGINARY_SHIFT = 12
# A Laplace ray turns by at most about 2 pi / 3, which keeps it clear of the singular point behind it.
_WIDEST_TURN = 2.09
# A little over log 2: the ray ends where its exponential has fallen below the precision.
_DECAY_PER_BIT = 0.7


class Link(NamedTuple):
    """One integration. `singulant` indexes `Seeds.singulants`, and `shift` indexes `Seeds.shifts`.

    `side` is None unless the link's pole is on its path. Then it is +1 or -1, or 0 for the mean.
    """

    singulant: int
    side: int | None
    shift: int = 0


Links = tuple[Link, ...]


@dataclass(frozen=True)
class _Transforms:
    """The Laplace transforms of a chain's tail, on one side of the second link's pole.

    `doubt` is the error that shifts add to point * values. The constant's is in its radius.
    """

    system: TransformEquations
    point: acb
    values: list[acb]
    constant: acb
    doubt: arb


def detached(chain: Links) -> Links:
    """Forget where z lies, for quantities that do not depend on it."""
    return (Link(chain[0].singulant, None, chain[0].shift), *chain[1:])


def _is_shifted(chain: Links) -> bool:
    return any(link.shift for link in chain)


def _mean(values: Iterable[acb]) -> acb:
    listed = list(values)
    return sum(listed, ZERO) / len(listed)


class Seeds:
    """Seeds at the precision in force. Chains share the work on their common parts."""

    def __init__(self) -> None:
        self.singulants: list[acb] = []
        self.shifts: list[acb] = [ZERO]
        self._gammas: list[acb] = [acb(1)]
        self._transforms: dict[Links, list[_Transforms]] = {}
        self._series: dict[Links, tuple[int, Series]] = {}

    def chain(
        self, singulants: Sequence[acb], sides: Sequence[int | None], shifts: Sequence[Fraction | acb] = ()
    ) -> Links:
        """Return the chain whose link j has the factor (-sigma_j t_j)^shifts[j]. No shifts means all 0."""
        links = []
        for singulant, side, shift in zip(singulants, sides, shifts or [ZERO] * len(sides), strict=True):
            same = (index for index, known in enumerate(self.singulants) if known.overlaps(singulant))
            index = next(same, len(self.singulants))
            if index == len(self.singulants):
                self.singulants.append(singulant)
            links.append(Link(index, side, self._shift_index(shift)))
        chain = tuple(links)
        if any(run.real <= -1 for run in self._runs(chain)):
            raise ValueError("the seed diverges: consecutive shifts sum to -1 or less")
        return chain

    def _shift_index(self, shift: Fraction | acb) -> int:
        ball = shift if isinstance(shift, acb) else acb(shift.numerator) / shift.denominator
        for index, known in enumerate(self.shifts):
            if known.contains(ball) and ball.contains(known):
                return index
        self.shifts.append(ball)
        self._gammas.append((1 + ball).gamma())
        return len(self.shifts) - 1

    def total(self, chain: Links) -> acb:
        return sum((self.singulants[link.singulant] for link in chain), ZERO)

    def shift(self, chain: Links) -> acb:
        """Return the sum of the chain's shifts."""
        return sum((self.shifts[link.shift] for link in chain), ZERO)

    def moment(self, chain: Links) -> acb:
        """Return the limit of z E(z) at infinity."""
        if len(chain) == 1:
            return self.residue(chain) / self.total(chain)
        sides = self._transformed(chain)
        value = _mean(widened(side.values[-1], side.doubt / abs(side.point)) for side in sides)
        return self._uncertain(value, 1 / sides[0].point, chain) / self.total(chain[1:2])

    def residue(self, chain: Links) -> acb:
        return -self._gammas[chain[0].shift] if len(chain) == 1 else self.total(chain) * self.moment(chain)

    def value(self, chain: Links, z: acb) -> acb:
        zeta = self.total(chain[:1]) * z
        side = chain[0].side
        if len(chain) == 1 and not chain[0].shift:
            if side is None:
                return -zeta.hypgeom_u(1, 1)
            return zeta.exp() * ((-zeta).ei() + acb(0, side * arb.pi()))
        logs = logarithms(zeta, side)
        if accuracy(log + 4j * math.pi for log in logs) < 16:
            return acb("nan")
        if len(chain) == 1:
            return self.residue(chain) * _mean(scaled_expint(1 + self.shift(chain), log) for log in logs)
        reach = max(log2_size(total * zeta) for total in self._sums(chain))
        # The series cancels about 2^(reach + 1) bits, which must stay well below the precision.
        if reach > math.log2(0.15 * ctx.prec + 10):
            return _mean(self._far_value(chain, zeta, log) for log in logs)
        count = log_series.terms_needed(2.0 ** max(reach, -50)) + math.ceil(self._spread(chain))
        return log_series.summed(self._log_series(chain, count), zeta, logs, count)

    def _sums(self, chain: Links) -> list[acb]:
        first = self.total(chain[:1])
        return list(accumulate((self.singulants[link.singulant] / first for link in chain), initial=ZERO))

    def _runs(self, chain: Links) -> list[acb]:
        """Return all sums of consecutive shifts, or none if the orders are whole."""
        cuts = range(len(chain) + 1) if _is_shifted(chain) else ()
        return [self.shift(chain[i:j]) for i, j in combinations(cuts, 2)]

    def _spread(self, chain: Links) -> float:
        """Return how far apart the real parts of the chain's exponents lie."""
        return max((abs(float(run.real)) for run in self._runs(chain)), default=0.0)

    def _magnification(self, chain: Links, stretch: arb) -> arb:
        """Estimate by how much the shifts let an error grow in the steps from stretch * point inwards.

        Errors follow solutions such as (y - tau)^(-1 - rho). A step next to tau sums their first terms,
        about as many as the precision has bits, or divides by 1 + rho.
        """
        bits = 4 + self._spread(chain) * (2 * log2_size(stretch) + math.log2(ctx.prec))
        bits += BITS_PER_IMAGINARY_SHIFT * sum(abs(float(self.shifts[link.shift].imag)) for link in chain)
        bits += sum(max(0.0, log2_size(1 / (1 + self.shift(chain[: j + 1])))) for j in range(len(chain)))
        return power_of_two(bits)

    def _uncertain(self, value: acb, scale: acb | arb, chain: Links) -> acb:
        """Give a value that was computed on midpoints the radius that its inputs allow."""
        good = min(ctx.prec, accuracy(self.singulants[link.singulant] for link in chain))
        size = max(log2_size(value.mid()), log2_size(scale))
        return widened(value, power_of_two(size - good + _GUARD_BITS + 8 * len(chain)))

    def _constant(self, chain: Links) -> acb:
        """Return the coefficient of zeta^rho in E(z), where rho is the sum of the shifts."""
        if len(chain) > 1:
            return self._uncertain(_mean(side.constant for side in self._transformed(chain)), acb(1), chain)
        rho = self.shift(chain)
        pole = whole(rho)
        return arb.pi() / rho.sin_pi() if pole is None else acb(arb.const_euler()) * (-1) ** pole

    def _log_series(self, chain: Links, count: int) -> Series:
        """Return the seed's series, to at least `count` terms."""
        if not chain:
            return [LogBlock(ZERO, [acb_poly([1])])]
        chain = detached(chain)
        if chain not in self._series or self._series[chain][0] < count:
            source = log_series.combination(
                (-self.residue(chain[cut:]), self._log_series(chain[:cut], count))
                for cut in range(len(chain))
            )
            tau, rho = self._sums(chain)[-1], self.shift(chain)
            self._series[chain] = count, log_series.solution(tau, rho, source, self._constant(chain), count)
        return self._series[chain][1]

    def _transformed(self, chain: Links) -> list[_Transforms]:
        chain = detached(chain)
        if chain not in self._transforms:
            point = -self.total(chain[:1]) / self.total(chain[1:2])
            logs = logarithms(1 / point, chain[1].side)
            self._transforms[chain] = [self._transform(chain, point.mid(), log) for log in logs]
        return self._transforms[chain]

    def _transform(self, chain: Links, point: acb, log_gamma: acb) -> _Transforms:
        """Transform the tail's seeds term by term where that converges, then step in to `point`.

        With alpha the first link's shift, L_j(y) is the integral of exp(-y t) (point t)^alpha E_j(t).
        If all shifts sum to a whole number m, the constant needs the last L integrated m + 1 times.
        """
        tail = chain[1:]
        alpha = self.shift(chain[:1])
        rho = self.shift(chain)
        levels = range(len(chain))
        system = TransformEquations(
            [total.mid() for total in self._sums(tail)],
            [[self.residue(tail[i:j]).mid() for i in range(j)] for j in levels],
            [self.shift(chain[: j + 1]).mid() for j in levels],
        )
        lost = _Transforms(system, point, [acb("nan") for _ in levels], acb("nan"), arb(0))
        if (log_gamma + 4j * math.pi).rel_accuracy_bits() < 16:
            # This precision cannot tell on which side of the path the pole lies.
            return lost
        if not all(run.real > -1 for run in self._runs(chain)):
            # Nor can it tell that the seed converges.
            return lost
        widest = max(map(log2_size, system.sums))
        stretch = power_of_two(max(0.0, widest - math.log2(STRIDE) - log2_size(point) - 1e-9))
        start = point * stretch
        count = math.ceil(ctx.prec / (log2_size(start) - widest)) + 4 + 2 * math.ceil(self._spread(chain))
        series = [self._log_series(tail[:j], count) for j in levels]
        pole = whole(rho)
        depth = 0 if pole is None else pole + 1
        values, integrals = log_series.transforms(
            series, alpha, start, stretch.log() - log_gamma, count, depth
        )
        scale = (-alpha * stretch.log()).exp()
        values = [value * scale for value in values]
        integrals = [integral * scale / point**m for m, integral in enumerate(integrals)]
        constant = log_series.edge_term(series[-1], alpha, rho, log_gamma)
        if not all(ball.is_finite() for ball in (*values, *integrals, constant)):
            return lost
        doubt = arb(0)
        if _is_shifted(chain):
            # Nearly whole sums of shifts cancel digits in the series, and the radii tell how many.
            growth = self._magnification(chain, stretch)
            doubt = sum((value.rad() for value in values), doubt) * abs(start) * growth
            if depth:
                constant = widened(constant, sum((part.rad() for part in integrals), arb(0)) * growth + doubt)
        else:
            constant = constant.mid()
        values, integrals = [value.mid() for value in values], [part.mid() for part in integrals]
        for _, step, taylor in system.march(start, -point.sgn(), abs(point) * (stretch - 1), values):
            values = [polynomial(1).mid() for polynomial in taylor]
            integrand = taylor[-1]
            for m in range(depth):
                before = integrals[m]
                primitive = integrand.integral()
                length = step / point if m else step
                integrals[m] = (before - length * primitive(1).mid()).mid()
                if m + 1 < depth:
                    integrand = before - primitive * length
        if depth:
            constant += integrals[-1] * (-1) ** depth
        return _Transforms(system, point, values, constant, doubt)

    def _far_value(self, chain: Links, zeta: acb, log_zeta: acb) -> acb:
        """Integrate exp(-v zeta) L(y (1 + v)) over v, on a ray that keeps clear of v = -1."""
        argument = float(log_zeta.imag)
        ray = acb(cmath.rect(1, -max(-_WIDEST_TURN, min(_WIDEST_TURN, argument))))
        decay = (direction_of(zeta) * complex(ray)).real
        results = []
        for side in self._transformed(chain):
            if not side.values[-1].is_finite():
                return acb("nan")
            # The steps are short beside their starting point, so the point needs more bits than they.
            with ctx.workprec(ctx.prec + max(0, math.ceil(log2_size(zeta)))):
                rate = zeta.mid() / side.point
                length = abs(1 / rate) * (_DECAY_PER_BIT * ctx.prec / decay)
                total = ZERO
                for point, step, taylor in side.system.march(
                    side.point, side.point.sgn() * ray, length, side.values
                ):
                    part = damped_integral(taylor[-1], rate * step)
                    total -= step * (rate * (side.point - point)).exp().mid() * part
            results.append(widened(total.mid(), 4 * side.doubt / abs(zeta)))
        return self._uncertain(_mean(results), 1 / (1 + abs(zeta)), chain)
