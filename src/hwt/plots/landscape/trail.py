"""A term's path, sampled finely enough to draw it and to tell which landmarks it passes.

All constants are empirical. They decide what is shown, and never a value.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from hwt.expressions.formulas.program import PRINCIPAL, Sheet
from hwt.plots.landscape.relief import Landmark, Relief, distinct
from hwt.quadrature.path.route import TermPath

# A ray to infinity is followed for so many times the size of the rest of the path.
RAY_LENGTH = 1000
_EVEN_SAMPLES = 12
# Towards a corner the samples close in by this ratio, down to a share of the term's width there.
_LADDER_RATIO, _FINEST_SHARE = 1.4, 0.3
# The search leaves a peak of its path within about this much of the exponent at its saddle.
_PEAK_SLACK = 8.0
# Landmarks count as equally near a peak up to this ratio of their distances.
_TIE = 1.3
# Where the path is flattest, a saddle is looked for within this much of the exponent.
_FLAT_SLACK = 1.0
# Rounding alone can make a height rise, or a slope fall, by so much.
_HEIGHT_NOISE, _SLOPE_NOISE = 1e-12, 1e-9
# Between two twins Newton's method stalls, so it also starts beside a sample, by these shares of its reach.
_START_OFFSETS = (0, 0.2 + 0.1j, -0.1 + 0.2j, -0.2 - 0.1j, 0.1 - 0.2j)
# The exponent is tested at these shares of the way to a landmark, which may itself be singular.
_WAY_SHARES = (0.5, 0.95)


class Corner(NamedTuple):
    """The sheet holds within `room` of the point. A corner that is `sunk` needs no close look."""

    z: acb
    sheet: Sheet = PRINCIPAL
    room: float = math.inf
    sunk: bool = False


class PathPoint(NamedTuple):
    z: acb
    sheet: Sheet
    # Whether it lies on a ray to infinity.
    far: bool


class Trail:
    """`ends` has a finite end's position, or an infinite one's name. Its corner then lies far out."""

    def __init__(
        self, relief: Relief, corners: Sequence[Corner], ends: Sequence[acb | str], limits: Sequence[acb]
    ) -> None:
        self.relief = relief
        self._ends = ends
        self._limits = limits
        self.samples = []
        for n, (a, b) in enumerate(pairwise(corners)):
            comes_from_afar = n == 0 and isinstance(ends[0], str)
            goes_afar = n == len(corners) - 2 and isinstance(ends[1], str)
            self.samples.append(PathPoint(a.z, a.sheet, comes_from_afar))
            self.samples += (
                PathPoint(z, sheet, comes_from_afar or goes_afar) for z, sheet in self._between(a, b)
            )
        self.samples.append(PathPoint(corners[-1].z, corners[-1].sheet, isinstance(ends[1], str)))
        self.heights = [relief.heights([z], sheet)[0] for z, sheet, _ in self.samples]
        self._exponents = [relief.exponents([z], sheet)[0] for z, sheet, _ in self.samples]
        self._steps = [distance(a.z, b.z) for a, b in pairwise(self.samples)]
        # The logarithm of what each step gains.
        weights = {
            n: (self.heights[n] + math.log(step)).mid()
            for n, step in enumerate(self._steps)
            if self.heights[n].is_finite() and 0 < step < math.inf and not self.samples[n].far
        }
        self.weight = max(weights.values(), default=arb.neg_inf())
        self.summit = self._summit([n for n, weight in weights.items() if weight > self.weight - 1] or [0])

    @cached_property
    def ends(self) -> list[Landmark | str]:
        return [
            end if isinstance(end, str) else self._end(end, self.samples[place].sheet, self._steps[place])
            for end, place in zip(self._ends, (0, -1), strict=True)
        ]

    def passed(self, floor: arb) -> list[Landmark]:
        """Return the saddles and singular points that the path passes above the height `floor`, in order."""
        rises = [float(b - a) for a, b in pairwise(self.heights)]
        slopes = [
            distance(a, b) / (step or math.inf)
            for (a, b), step in zip(pairwise(self._exponents), self._steps, strict=True)
        ]
        found = [end for end in self.ends if isinstance(end, Landmark)]
        known = len(distinct(found))
        for n in range(1, len(self._steps)):
            if self.heights[n] > floor and not self.samples[n].far:
                if rises[n - 1] > _HEIGHT_NOISE and rises[n] <= 0:
                    found += self._nearest(n, _PEAK_SLACK)
                elif n + 1 < len(slopes) and slopes[n - 1] * (1 - _SLOPE_NOISE) > slopes[n] <= slopes[n + 1]:
                    found += [
                        landmark for landmark in self._nearest(n, _FLAT_SLACK) if landmark.kind == "saddle"
                    ]
        return distinct(found)[known:]

    def _summit(self, heaviest: list[int]) -> int:
        """Climb from where the path gains most. Towards a singular end it rises for ever, so stay below."""
        n = lowest = min(heaviest, key=lambda m: self.heights[m].mid())
        while True:
            around = [m for m in (n, n - 1, n + 1) if 0 <= m < len(self.heights)]
            if not all(self.heights[m].is_finite() for m in around):
                return lowest
            higher = max(around, key=lambda m: self.heights[m].mid())
            if higher == n:
                return n
            n = higher

    def _between(self, a: Corner, b: Corner) -> Iterator[tuple[acb, Sheet]]:
        length = distance(a.z, b.z)
        if not 0 < length < math.inf:
            return
        for corner, other, order in ((a, b, -1), (b, a, 1)):
            shares = [(n - 0.5) / _EVEN_SAMPLES for n in range(_EVEN_SAMPLES // 2, 0, -1)]
            finest = _FINEST_SHARE * min(self.relief.width(corner.z, corner.sheet), corner.room)
            while not corner.sunk and shares[-1] * length > finest:
                shares.append(shares[-1] / _LADDER_RATIO)
            for share in shares[::order]:
                owner = corner if share * length <= corner.room else other
                yield (corner.z + (other.z - corner.z) * share).mid(), owner.sheet

    def _end(self, position: acb, sheet: Sheet, step: float) -> Landmark:
        reach = step or 1.0
        near = self.relief.singular_near(position, sheet, reach)
        near += filter(None, [self.relief.saddle_near(position, sheet, reach)])
        for landmark in near:
            if landmark.position.overlaps(position):
                return landmark
        return Landmark("limit" if any(map(position.overlaps, self._limits)) else "joint", position, sheet)

    def _nearest(self, n: int, slack: float) -> list[Landmark]:
        """Return the nearest landmarks that the exponent reaches from a sample within `slack`."""
        z, sheet, _ = self.samples[n]
        reach = self._extent(n, slack)
        if not 0 < reach < math.inf:
            return []
        found: list[Landmark] = []
        for offset in _START_OFFSETS:
            guess = z + reach * offset
            found += filter(None, [self.relief.saddle_near(guess, sheet, 2 * reach)])
            found += self.relief.singular_near(guess, sheet, 2 * reach)
        near = []
        for landmark in distinct(found):
            way = self.relief.exponents([z + (landmark.position.mid() - z) * t for t in _WAY_SHARES], sheet)
            gap = distance(z, landmark.position)
            if gap < reach and all(distance(value, self._exponents[n]) < slack for value in way):
                near.append((gap, landmark))
        least = min((gap for gap, _ in near), default=0.0)
        return [landmark for gap, landmark in near if gap <= _TIE * least]

    def _extent(self, n: int, slack: float) -> float:
        """Return how far the path goes from a sample before its exponent or height changes by `slack`."""
        extent = 0.0
        for others in (range(n - 1, -1, -1), range(n + 1, len(self.samples))):
            for m in others:
                extent = max(extent, distance(self.samples[n].z, self.samples[m].z))
                change = distance(self._exponents[n], self._exponents[m])
                if not (change < slack and abs(self.heights[m] - self.heights[n]) < slack / 2):
                    break
        return extent


def trail_of(path: TermPath, relief: Relief, limits: Sequence[acb], depth: float) -> Trail:
    """Follow the chain, and from each gate the straight way to its end. It was lowered by `depth`."""
    corners = [Corner(v.z, v.sheet, v.room, v.weight() < path.top - depth) for v in path.chain]
    size = max(distance(corners[0].z, corner.z) for corner in corners)
    ends: list[acb | str] = [corners[0].z, corners[-1].z]
    for side, gate in enumerate(path.gates):
        if gate:
            approach = gate.germs.approach
            constants = gate.germs.constants
            last = corners[-side]
            if approach.chart == "inverse":
                ends[side] = z = constants.ball(approach.origin)
                # So that the samples close in on it.
                room = distance(z, last.z) / RAY_LENGTH
            else:
                heading = approach.point(gate.log_radius + 1, gate.angle, constants) - last.z
                z = last.z + heading.sgn() * (abs(heading) + size) * RAY_LENGTH
                room = math.inf
                ends[side] = approach.name(constants)
            corners.insert(side * len(corners), Corner(z, last.sheet, room))
    return Trail(relief, corners, ends, limits)


def distance(a: acb, b: acb) -> float:
    return float(abs((a - b).mid()))
