"""Put a rational function in place of T^(m) inside the exact remainder, and integrate.

    T^(n) = N terms + sum over adjacent m of 1/(2 pi i) integral of K t^(N-1) exp(-F_nm t) T^(m)(t) / (1 - t)

Delta serves where the series of m has one singulant, and Pade where it has several. Unlike the H-WT this has
no error floor. Each ray is turned away from the pole and from the poles of the rational functions, which
line the Stokes lines of m. If it crosses such a line, the saddle that switches on there joins the integrand.
So that no ray crosses t = 1, everything is taken on one side of a Stokes set.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from flint import acb, arb

from hwt.asymptotics.coefficients.table import Coefficients
from hwt.asymptotics.estimates.approximants import (
    TILT_STEP,
    Function,
    delta_function,
    pade_function,
    ray_integral,
)
from hwt.asymptotics.estimates.weniger import Estimate, delta
from hwt.asymptotics.topology.network import Topology, points_of, turned_power, weight_of
from hwt.asymptotics.topology.rotation import Multiples, Rotation, decompose
from hwt.core.balls import ZERO, angle_of, log2_size
from hwt.expressions.integrals.polynomial_view import ENDPOINT

# Empirical, and for speed alone. More room than this from the poles, in radians, lowers the order no further.
_AMPLE_ROOM = 2.5
# The weight of the angles that set only the quadrature's step.
_STEP_WEIGHT = 0.3
# A ray within this angle of one on which the integrand no longer decays gets a merit below all others.
_LEAST_DECAY = 0.05
_UNUSABLE = -9.0


@dataclass(frozen=True)
class JumpRay:
    """The jump of one branch, written in the paths at `tilt`."""

    tilt: float
    multiples: dict[int, Multiples]
    branch: int
    neighbour: int


def clearance(topology: Topology, saddles: Iterable[int], tilt: float) -> float:
    """Return the angle from `tilt` to the nearest Stokes line of `saddles`."""
    angles = (angle_of(topology.singulant(h, j)) for h in saddles for j in topology.adjacent(h))
    return min((_apart(angle, tilt) for angle in angles), default=math.pi)


def multiples(
    topology: Topology, start: int, end: int, rotation: Rotation, tilt: float | None = None
) -> dict[int, Multiples]:
    """Write a contour in the paths at `tilt`, by default just above 0. Return the series that it holds."""
    ends = rotation.above_zero if tilt is None else rotation.ends_at(tilt)
    has_endpoint = ENDPOINT in (start, end)
    limits = [saddle.limit if has_endpoint else 0 for saddle in topology.saddles]
    found = decompose(start, end, ends, limits=limits)
    owners = enumerate(points_of(topology.saddles))
    return {n: found[owner] for n, owner in owners if weight_of(topology.saddles[n], found[owner])}


def remainder_rays(topology: Topology, rotation: Rotation, n: int) -> list[JumpRay]:
    neighbours = (m for m in topology.adjacent(n) if topology.saddles[m].part == 1)
    return [_clearest_ray(topology, rotation, n, m) for m in neighbours]


def _clearest_ray(topology: Topology, rotation: Rotation, n: int, m: int) -> JumpRay:
    hit = topology.links[n, m]
    singulant = topology.singulant(n, m)
    natural = angle_of(singulant)
    side = 1 if singulant.imag > 0 and (n, m) not in topology.on_stokes_line else -1
    candidates = []
    for turn in (TILT_STEP * (step + 0.5) for step in range(-13, 13)):
        tilt = natural + turn
        if abs(natural) < math.pi / 2 and tilt * side <= 0:
            continue
        ray = JumpRay(
            hit.tilt + turn, multiples(topology, *hit.jump, rotation, hit.tilt + turn), hit.branch, m
        )
        decay = min(math.pi / 2 - _apart(angle_of(topology.singulant(n, h)), tilt) for h in ray.multiples)
        # Room from the approximants' poles sets the order; the rest only sets the quadrature's step.
        room = min(clearance(topology, ray.multiples, tilt), 5 * decay - 1, 5 * _apart(tilt, 0))
        merit = _UNUSABLE
        if decay > _LEAST_DECAY:
            merit = min(room, _AMPLE_ROOM) + _STEP_WEIGHT * min(decay, _apart(tilt, 0))
        candidates.append((merit, ray))
    return max(candidates, key=lambda candidate: candidate[0])[1]


def _apart(first: float, second: float) -> float:
    return abs(math.remainder(first - second, math.tau))


class RationalSum:
    """The sums of the saddles' series from one table of coefficients."""

    def __init__(self, topology: Topology, coefficients: Coefficients) -> None:
        self.topology = topology
        self.coefficients = coefficients
        self._function = cache(self._approximant)

    def series(self, n: int, rays: list[JumpRay], cut: int, floor: float) -> Estimate:
        """Return T^(n), with quadrature errors near 2**floor. Without rays, plain delta gives it."""
        terms = self.coefficients[n]
        if not rays:
            return Estimate(delta(terms) if self.topology.adjacent(n) else sum(terms, ZERO), arb(0))
        parts = [self._remainder(n, ray, cut, floor) for ray in rays]
        value = sum(terms[:cut], ZERO) + sum((part.value for part in parts), ZERO) / acb(0, 2 * arb.pi())
        return Estimate(value, sum((part.error for part in parts), arb(0)))

    def _remainder(self, n: int, ray: JumpRay, cut: int, floor: float) -> Estimate:
        topology = self.topology
        turn = self.topology.saddles[n].turn(-ray.branch - 1)
        parts = [
            (
                turn * topology.saddles[h].weight_in(own),
                -topology.singulant(n, h).mid(),
                topology.shift(n, h),
                self._function(h),
            )
            for h, own in ray.multiples.items()
        ]

        def integrand(t: acb) -> acb:
            terms = (
                c * (rate * t).exp() * turned_power(t, shift, -ray.tilt) * function(t)
                for c, rate, shift, function in parts
            )
            return sum(terms, ZERO) * t**cut / (1 - t)

        heading = acb(0, -ray.tilt).exp()
        peak = cut / (self.topology.singulant(n, ray.neighbour) * heading).real
        reach = max(0.0, math.log(2) * log2_size(peak)) + 3
        return ray_integral(integrand, (heading * peak * arb(-reach).exp()).mid(), reach, floor)

    def _approximant(self, m: int) -> Function:
        if self.topology.has_one_singulant(m):
            return delta_function(self.coefficients[m])
        pade = pade_function(self.coefficients[m])
        return lambda t: pade(1 / t)
