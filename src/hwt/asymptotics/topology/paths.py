"""Trace the paths on which k f - k f_n keeps the argument `tilt`.

Only the saddles' positions enter, through f' = c (s - s_1)...(s - s_d-1), and each path is followed
in coordinates centred on its own saddle. So floats suffice, also for saddles that nearly coalesce.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from flint import acb, arb

from hwt.asymptotics.topology.saddles import Saddle
from hwt.core.balls import angle_of, direction_of, log2_size, power_of_two
from hwt.core.errors import ComputationError
from hwt.expressions.integrals.valleys import Valleys

_MOST_STEPS = 20_000
# Far out, a path has reached its valley once the cosine between it and the radius is above this.
_OUTWARD = 0.9


@dataclass(frozen=True)
class Branch:
    """From a point to a valley. Its points are saddle + scale * offset."""

    offsets: list[complex]
    valley: int


def clearest_tilt(saddles: Sequence[Saddle], low: float, high: float) -> float:
    """Return the tilt in (low, high) that is furthest from sending a path into another saddle."""
    walls = [low, high]
    for a, b in combinations(saddles, 2):
        if not a.value.overlaps(b.value):
            angle = low + (angle_of(a.value - b.value) - low) % math.pi
            if angle < high:
                walls.append(angle)
    walls.sort()
    _, middle = max((upper - lower, (upper + lower) / 2) for lower, upper in pairwise(walls))
    return middle


class Tracer:
    def __init__(self, saddles: Sequence[Saddle], valleys: Valleys, tilt: float, turn: float = 0.4) -> None:
        """`turn` is the most that f' may turn in one step, in radians."""
        self.saddles, self.valleys, self.tilt, self.turn = saddles, valleys, tilt, turn
        self._zeros = [saddle for saddle in saddles if saddle.part == 1 for _ in range(saddle.order - 1)]
        around = self._zeros or saddles
        self.centre = sum((saddle.position for saddle in around), acb(0)) / len(around)
        spans = [saddle.position - self.centre for saddle in saddles if saddle.part == 1]
        if len(spans) == 1:
            spans = [saddles[0].tangent]
        self.scale: arb = power_of_two(max(map(log2_size, spans)))
        # Outside this radius the leading term of f decides where a path ends.
        self.far = max(abs(complex(span / self.scale)) for span in spans) * max(2, valleys.degree**0.5)

    def branches(self, index: int) -> tuple[Branch, ...]:
        """Return a point's branches. The last leaves along its tangent."""
        saddle = self.saddles[index]
        others = [
            complex((other.position - saddle.position) / self.scale)
            for other in self._zeros
            if other is not saddle
        ]
        if any(abs(other) < 1e-290 for other in others):
            raise ComputationError("two saddles are too close for their paths to be traced")
        centre = complex((self.centre - saddle.position) / self.scale)
        headings = (
            direction_of(saddle.tangent) * cmath.rect(1, (self.tilt + math.tau * (i + 1)) / saddle.order)
            for i in range(saddle.order)
        )
        return tuple(self._follow(heading, saddle.order, others, centre) for heading in headings)

    def _follow(self, heading: complex, order: int, others: list[complex], centre: complex) -> Branch:
        downhill = cmath.rect(1, self.tilt - self.valleys.lead_angle)
        zeros = [0j] * (order - 1) + others
        if not zeros:
            return Branch([0j, heading * 2 * self.far], 0)

        def flow(point: complex) -> complex:
            angle = 0.0
            for zero in zeros:
                angle -= cmath.phase(point - zero)
            return downhill * cmath.rect(1, angle)

        point = self._first_point(heading, order, others)
        offsets = [0j, point]
        for _ in range(_MOST_STEPS):
            first = flow(point)
            outward = point - centre
            if abs(outward) > self.far and (first / outward).real * abs(outward) > _OUTWARD:
                return Branch(offsets, self.valleys.nearest(cmath.phase(outward), self.tilt))
            step = self.turn / sum([1 / abs(point - zero) for zero in zeros])
            second = flow(point + step / 2 * first)
            third = flow(point + step / 2 * second)
            point += step / 6 * (first + 2 * (second + third) + flow(point + step * third))
            offsets.append(point)
        raise ComputationError("a path of steepest descent did not reach a valley")

    def _first_point(self, heading: complex, order: int, others: list[complex]) -> complex:
        """Leave the saddle, where the flow is singular, by solving x^order Q(x) = f - f_n for x."""
        if not others:
            return heading * self.far
        point = straight = heading * 0.75 * self.turn / sum(1 / abs(other) for other in others)
        # Radau's two-point rule for Q, the mean of f' / x^(order - 1) with the weight t^(order - 1).
        inner, weight = order / (order + 2), (order + 2) / (2 * order + 2)
        for _ in range(4):
            partway, whole = (math.prod([1 - t * point / other for other in others]) for t in (inner, 1))
            point = straight / (weight * partway + (1 - weight) * whole) ** (1 / order)
        return point
