"""Lower a path until the integrand, where it matters, neither oscillates nor rises above its saddles.

Heights are logarithms of the modulus. The highest segment is treated first. A peak of the path is pushed
downhill until it is a saddle, an end, or hangs on a singular point; a slope that oscillates is turned
into one of steep descent. The work stops at a floor below the highest such peak. Every step is as long as
the geometry allows, so the frequency hardly enters the cost. All constants are empirical, and only set speed.
"""

import cmath
import heapq
import math
from itertools import count
from typing import NamedTuple

from hwt.contour.chain import Chain, Vertex
from hwt.ends.gate import Gate

# A slope may turn through so many radians, and so many more for each unit that it drops.
_FREE_TURN, _TURN_PER_DROP = 10.0, 0.9
# A peak is lowered for the first gain if it sets the integral's scale, and else for the second.
_SMALL_GAIN, _LARGE_GAIN = 0.25, 5.0
_MOST_MOVES = 6000


class Profile(NamedTuple):
    """What the ends of a segment tell about the heights along it, with t from 0 to 1."""

    length: float
    # The logarithm's first and second derivatives in t at each end.
    slopes: tuple[complex, complex]
    bends: tuple[complex, complex]
    # The highest point, where it is (from the far end if negative; 0 for an end), and how wrong that may be.
    peak: float
    place: float
    doubt: float
    # The highest that the middle of the segment may be.
    feared: float

    def is_resolved(self) -> bool:
        return self.doubt <= 1 + 0.06 * (abs(self.slopes[0]) + abs(self.slopes[1]))

    def weight(self) -> float:
        return max(self.peak, self.feared) + math.log(self.length + 1e-300)


def profile(a: Vertex, b: Vertex) -> Profile:
    chord = a.to(b)
    s0, s1, c0, c1 = a.slope * chord, b.slope * chord, a.bend * chord * chord, b.bend * chord * chord
    rise = b.height - a.height
    doubt = abs(s1 - s0 - (c0 + c1) / 2) / 6 + abs(rise - ((s0 + s1) / 2 + (c0 - c1) / 12).real) / 2
    # Hermite's cubic through the heights and slopes.
    linear, square, cube = s0.real, 3 * rise - 2 * s0.real - s1.real, s0.real + s1.real - 2 * rise
    peak, place = max(a.height, b.height), 0.0
    discriminant = square * square - 3 * cube * linear
    if discriminant > 0 and (below := math.sqrt(discriminant) - square):
        t = linear / below if square < 0 or not cube else -(square + math.sqrt(discriminant)) / (3 * cube)
        height = a.height + t * (linear + t * (square + t * cube))
        if 0.05 < t < 0.95 and height > peak + 1:
            peak, place = height, t
    for end, slope, bend, sign in ((a, s0.real, c0.real, 1), (b, -s1.real, c1.real, -1)):
        if 0 < slope < -0.1 * bend and (height := end.height - slope * slope / (2 * bend)) > peak + 1:
            peak, place = height, -sign * slope / bend
    feared = max(
        a.height + t * (linear + t * (square + t * cube)) + doubt * w
        for t, w in ((0.25, 0.56), (0.5, 1), (0.75, 0.56))
    )
    if not math.isfinite(feared):
        peak, place, doubt, feared = max(a.height, b.height), 0.0, math.inf, max(a.height, b.height)
    return Profile(abs(chord), (s0, s1), (c0, c1), peak, place, doubt, feared)


def width(vertex: Vertex) -> float:
    """Return the distance over which the height changes by about 1, or that to the next vertex."""
    reach = max(abs(vertex.to(other)) for other in (vertex.before, vertex.after) if other)
    return 1 / (abs(vertex.slope) + math.sqrt(abs(vertex.bend)) + 1 / (reach + 1e-300))


class Flow:
    """`top` is the logarithm of the largest contribution. What lies `depth` below it is left as it is."""

    def __init__(self, chain: Chain, gates: tuple[Gate | None, Gate | None], depth: float) -> None:
        self.chain, self.gates, self.depth = chain, gates, depth
        self.top = max(
            (_weight(end) for end, gate in zip((chain.first, chain.last), gates, strict=True) if not gate),
            default=-math.inf,
        )
        self._extent = max(abs(chain.first.to(vertex)) for vertex in chain)
        self.peaks: list[Vertex] = []
        self._queue: list[tuple[float, int, Vertex, Vertex, Profile]] = []
        self._order = count()

    def run(self) -> None:
        self._review(self.chain.first, self.chain.last)
        for _ in range(_MOST_MOVES):
            if not self._queue or -self._queue[0][0] < self.top - self.depth:
                break
            _, _, a, b, shape = heapq.heappop(self._queue)
            if a.after is b and b.before is a:
                self._treat(a, b, shape)
        self._straighten()

    def _review(self, vertex: Vertex, last: Vertex) -> None:
        while vertex is not last and vertex.after:
            shape = profile(vertex, vertex.after)
            heapq.heappush(self._queue, (-shape.weight(), next(self._order), vertex, vertex.after, shape))
            vertex = vertex.after

    def _divide(self, a: Vertex, b: Vertex, share: float) -> Vertex:
        middle = self.chain.divide(a, share)
        self._review(a, b)
        return middle

    def _treat(self, a: Vertex, b: Vertex, shape: Profile) -> None:
        high, low = (a, b) if a.height >= b.height else (b, a)
        if not shape.is_resolved() and not (shape.feared < high.height and self._descends(a, b, shape)):
            self._divide(a, b, 0.46875)
        elif shape.place:
            self._divide(a, b, shape.place)
        elif self._pass_gate(a) or self._pass_gate(b) or self._lower(high):
            pass
        elif not self._descends(a, b, shape):
            if not self._turn_downhill(high, low):
                self._divide(a, b, 0.46875)
        elif shape.feared > high.height + 2 or self._has_second_slope(low, a, shape):
            self._divide(a, b, 0.46875)
        elif not self._lower(low):
            self._settle(high)

    def _settle(self, vertex: Vertex) -> None:
        if _is_peak(vertex) and vertex not in self.peaks:
            self.peaks.append(vertex)
            self.top = max(self.top, _weight(vertex))

    def _has_second_slope(self, low: Vertex, a: Vertex, shape: Profile) -> bool:
        """Tell whether the segment dips, and so descends from its lower end too."""
        fall = -shape.slopes[0].real if low is a else shape.slopes[1].real
        return fall > 2 * _LARGE_GAIN and _weight(low) > self.top - self.depth

    def _descends(self, a: Vertex, b: Vertex, shape: Profile) -> bool:
        """Tell whether the segment reaches the floor, or its lower end, without turning too much."""
        (s0, s1), (c0, c1) = shape.slopes, shape.bends
        high, slope, bend = (a, s0, c0) if a.height >= b.height else (b, -s1, c1)
        needed = self._needed(high, shape.length)
        fall, steepening = max(0.0, -slope.real), max(0.0, -bend.real)
        reach = fall + math.sqrt(fall * fall + 2 * steepening * needed)
        if reach > 8 * needed:
            t = 2 * needed / reach
            turn, drop = abs(slope.imag) * t + abs(bend.imag) * t * t / 2, needed
        else:
            turn = (abs(s0.imag) + abs(s1.imag)) / 2 + abs((c0 - c1).imag) / 12 * (s0.imag * s1.imag <= 0)
            turn = (
                min(turn, abs(((s0 + s1) / 2 + (c0 - c1) / 12).imag) + shape.doubt)
                if s0.imag * s1.imag > 0
                else turn
            )
            drop = abs(a.height - b.height)
        return turn <= _FREE_TURN + _TURN_PER_DROP * drop

    def _needed(self, vertex: Vertex, length: float) -> float:
        """Return the drop that takes a vertex below the floor."""
        return max(
            4.0, vertex.height + math.log(length + 1e-300) - max(self.top, _weight(vertex)) + self.depth + 2
        )

    def _pass_gate(self, vertex: Vertex) -> bool:
        """Move the gate on, if this vertex is at one, and the integrand falls steeply beyond it."""
        at_start = vertex is self.chain.first
        gate = self.gates[0] if at_start else self.gates[1] if vertex is self.chain.last else None
        if gate is None or _weight(vertex) < self.top - self.depth:
            return False
        if gate.can_turn():
            gate.turn()
        elif gate.is_algebraic and not gate.falls_steeply():
            return False
        else:
            gate.advance()
        neighbour = (vertex.after if at_start else vertex.before) or vertex
        self.chain.extend(gate.point(), at_start)
        self._review(*((self.chain.first, neighbour) if at_start else (neighbour, self.chain.last)))
        return True

    def _lower(self, vertex: Vertex) -> bool:
        """Move a peak towards its saddle or downhill, if that gains enough."""
        a, b = vertex.before, vertex.after
        if vertex.pinned or not a or not b or not _is_peak(vertex):
            return False
        weight = _weight(vertex)
        least = _SMALL_GAIN if weight > self.top + 2 else _LARGE_GAIN
        longest = self._longest_step(vertex)
        if weight < self.top - self.depth:
            return False
        moved = self._to_saddle(vertex, a, b, longest, least)
        if moved is None and _is_at_saddle(vertex):
            moved = self._into_bend(vertex, a, b, longest)
        elif moved is None and abs(vertex.slope) * longest >= least:
            drop = weight - self.top + self.depth + math.log(_span(vertex) / width(vertex)) + 4
            moved = self._downhill(vertex, drop, longest, least, None)
        if moved is None:
            return False
        self.chain.gather(vertex, both_sides=True)
        assert vertex.before and vertex.after
        self.chain.reroute(vertex.before, vertex.after, moved, vertex)
        self._review(a, b)
        return True

    def _longest_step(self, vertex: Vertex) -> float:
        to_floor = min(2 * self.depth / (abs(vertex.slope) + 1e-300), self._extent)
        return min(0.75 * vertex.room, max(2 * _span(vertex), to_floor))

    def _to_saddle(self, vertex: Vertex, a: Vertex, b: Vertex, longest: float, least: float) -> Vertex | None:
        """Take Newton's step, if it leads down to a saddle whose two valleys hold the neighbours."""
        if not vertex.bend:
            return None
        step = -vertex.slope / vertex.bend
        gain = -(step * vertex.slope).real / 2
        axis = cmath.sqrt(-vertex.bend)
        if (
            gain < least
            or abs(step) > longest
            or ((vertex.to(a) - step) * axis).real * ((vertex.to(b) - step) * axis).real >= 0
        ):
            return None
        moved = self.chain.probe((vertex.z + step).mid(), vertex)
        return (
            moved
            if vertex.height - moved.height > gain / 2 and abs(moved.slope) < abs(vertex.slope) / 2
            else None
        )

    def _into_bend(self, vertex: Vertex, a: Vertex, b: Vertex, longest: float) -> Vertex | None:
        """Leave a saddle that the path only touches, coming from a valley and going back into the same."""
        first, second = vertex.to(a), vertex.to(b)
        bisector = first / (abs(first) + 1e-300) + second / (abs(second) + 1e-300)
        if abs(bisector) < 1.2:
            return None
        length = min(6 * width(vertex), longest, abs(first), abs(second))
        moved = self.chain.probe((vertex.z + bisector * (length / abs(bisector))).mid(), vertex)
        return moved if moved.height < vertex.height - 1 else None

    def _downhill(
        self, vertex: Vertex, drop: float, longest: float, least: float, towards: complex | None
    ) -> Vertex | None:
        """Find a point `drop` lower, or less, on the path of steepest descent of the local parabola."""
        slope, bend = vertex.slope, vertex.bend
        drop = min(drop, abs(slope) * longest + abs(bend) * longest * longest / 2)
        at_saddle = _is_at_saddle(vertex)
        attempts = 0
        while drop >= least and attempts < 8:
            root = cmath.sqrt(slope * slope - 2 * drop * bend)
            if (root * slope.conjugate()).real < 0:
                root = -root
            step = -2 * drop / (slope + root)
            if at_saddle and towards and (step * towards.conjugate()).real < 0:
                step = (-slope - root) / bend
            # The chord must not cut the corner where the path of descent passes a saddle.
            straight = abs((slope * step).imag) < 0.5 * drop + 1 and (slope * step).real > -2.05 * drop
            if abs(step) > longest or not straight:
                drop /= 2
                continue
            attempts += 1
            moved = self.chain.probe((vertex.z + step).mid(), vertex)
            error = abs((moved.slope - slope - bend * step) * step)
            if vertex.height - moved.height > drop / 2 and error < 1.2 * drop + 1:
                return moved
            drop /= 3 if error < 30 * drop else 30
        return None

    def _turn_downhill(self, high: Vertex, low: Vertex) -> bool:
        """Leave `high` along its path of steepest descent, and only then go on to `low`."""
        chord = high.to(low)
        drop = self._needed(high, abs(chord))
        if _weight(high) > self.top + self.depth and not _is_peak(high):
            drop += _weight(high) - self.top
        moved = self._downhill(high, drop, self._longest_step(high), _LARGE_GAIN, chord)
        if moved is None:
            return False
        forwards = high.after is low
        self.chain.gather(high, both_sides=False, forwards=forwards)
        near = high.after if forwards else high.before
        assert near is not None
        self.chain.reroute(*((high, near) if forwards else (near, high)), moved, high)
        self._review(*((high, low) if forwards else (low, high)))
        return True

    def _straighten(self) -> None:
        """Drop the vertices that a chord can do without. Few long segments are cheaper than many."""
        vertex = self.chain.first.after
        while vertex and vertex.before and vertex.after:
            a, b = vertex.before, vertex.after
            if vertex.reaches(a) and vertex.reaches(b) and abs(a.to(b)) <= a.room + b.room:
                shape = profile(a, b)
                negligible = shape.weight() + shape.doubt < self.top - self.depth
                steady = (
                    min(a.height, b.height) <= vertex.height <= max(a.height, b.height)
                    or shape.peak < min(a.height, b.height) + 2
                )
                if negligible or (
                    steady
                    and shape.is_resolved()
                    and shape.feared < max(a.height, b.height) + 2
                    and not shape.place
                    and min(a.height, b.height) > self.top - 1.5 * self.depth
                    and self._descends(a, b, shape)
                ):
                    self.chain.reroute(a, b, None, vertex)
            vertex = b


def _is_peak(vertex: Vertex) -> bool:
    return all(other.height <= vertex.height + 0.1 for other in (vertex.before, vertex.after) if other)


def _is_at_saddle(vertex: Vertex) -> bool:
    return abs(vertex.slope) < 2 * math.sqrt(abs(vertex.bend))


def _span(vertex: Vertex) -> float:
    return max(abs(vertex.to(other)) for other in (vertex.before, vertex.after) if other)


def _weight(vertex: Vertex) -> float:
    return vertex.height + math.log(width(vertex) + 1e-300)
