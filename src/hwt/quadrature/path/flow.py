"""Lower a path until the integrand, where it matters, neither oscillates nor rises above its saddles.

Heights are logarithms of the modulus. The highest segment is treated first. A peak of the path is pushed
downhill until it is a saddle, an end, or hangs on a singular point; a slope that oscillates is turned
into one of steep descent. The work stops at a floor below the highest such peak. Every step is as long as
the geometry allows, so the frequency hardly enters the cost. All constants are empirical, and only set speed.
"""

import math

from flint import acb

from hwt.quadrature.path import steps
from hwt.quadrature.path.agenda import ALIKE, LARGE_GAIN, OVERSHOOT, SINK, SMALL_GAIN, Agenda
from hwt.quadrature.path.peaks import PeakMoves
from hwt.quadrature.path.profile import Profile, log, profile
from hwt.quadrature.path.vertex import Vertex

# A slope may turn through so many radians, and so many more for each unit that it drops.
_FREE_TURN, _TURN_PER_DROP = 10.0, 0.9
# Off the middle, where symmetry puts zeros and saddles.
_ABOUT_HALF = 0.46875
# A flat start is cut off at this share of its segment, and so closed in on.
_FLAT_SHARE = 0.3
# A start is flat if the segment drops so many times further than the parabola there explains.
_UNEXPLAINED_DROP = 8
# An end's parabola alone judges a segment if it reaches the floor within this share of it.
_PARABOLA_SHARE = 0.25
# The drop to the floor is taken to be at least the first, and at most twice the depth and the second.
_LEAST_DROP, _SPARE_DROP = 4.0, 100
# A chord that descends replaces a corner only down to so many depths, or it would mostly be wasted.
_DEEPEST_CHORD = 1.5
# A closed path sinks for ever if its integral is 0.
_DEEPEST_SLIDE = 1e9
_MOST_PASSES = 3


def _only_seems_to_rise(end: Vertex) -> bool:
    """Tell whether the height rises towards an end while the other factors make the term fall."""
    (inner,) = end.neighbours()
    return end.height > inner.height and end.height + end.rest < inner.height + inner.rest


class Flow:
    """Decides which move each segment of the agenda gets, and makes those of slopes and ends."""

    def __init__(self, agenda: Agenda, thorough: bool) -> None:
        self.agenda, self.chain = agenda, agenda.chain
        self._peak_moves = PeakMoves(agenda, thorough)
        self._lowest_end = self.chain.first.height - _DEEPEST_SLIDE
        # The turns downhill that were made. The same turn again would start a cycle.
        self._turns: set[tuple[Vertex, bool, complex]] = set()

    def run(self) -> None:
        agenda = self.agenda
        for _ in range(_MOST_PASSES):
            agenda.restart()
            for a, b, shape in agenda.segments():
                self._treat(a, b, shape)
            if agenda.top == -math.inf:
                agenda.top = max(map(self.chain.contribution, self.chain))
            highest = max(agenda.peaks, key=Vertex.weight, default=None)
            self._straighten()
            kept = set(self.chain)
            agenda.peaks = [peak for peak in agenda.peaks if peak in kept and peak.weight() > agenda.floor]
            # If a chord could cut off the highest peak, that was no pass, and the path can go lower still.
            if highest is None or highest in kept:
                return

    def _divide(self, a: Vertex, b: Vertex, share: float = _ABOUT_HALF) -> None:
        self.chain.divide(a, share)
        self.agenda.review(a, b)

    def _treat(self, a: Vertex, b: Vertex, shape: Profile) -> None:
        high, low = (a, b) if a.height >= b.height else (b, a)
        if not shape.is_resolved() and not (shape.feared < high.height and self._descends(a, b, shape)):
            self._divide(a, b)
        elif shape.feared - shape.peak > shape.weight - self.agenda.floor:
            # Only the doubt is above the floor. Deeper down it no longer matters.
            middle = self.chain.divide(a, _ABOUT_HALF)
            self._peak_moves.sink(middle)
            self.agenda.review(a, b)
        elif shape.place:
            self._divide(a, b, shape.place)
        else:
            self._treat_slope(high, low, shape)

    def _treat_slope(self, high: Vertex, low: Vertex, shape: Profile) -> None:
        """Make the first move that helps a segment which is highest at an end. If none does, it is done."""
        a, b = (high, low) if high.after is low else (low, high)
        moves = (
            (self._pass_gate, a),
            (self._pass_gate, b),
            (self._slide_ends, high),
            (self._peak_moves.lower, high),
        )
        for move, vertex in moves:
            moved = move(vertex)
            if moved:
                return
        if not self._descends(a, b, shape):
            turned = self._turn_downhill(high, low)
            if not turned:
                self._divide(a, b)
        elif shape.feared > high.height + ALIKE or self._dips(low, a, shape):
            self._divide(a, b)
        elif self._starts_flat(high, low, shape):
            self._divide(a, b, _FLAT_SHARE if high is a else -_FLAT_SHARE)
        else:
            lowered = self._peak_moves.lower(low)
            if not lowered and self.agenda.is_peak(high) and high not in self.agenda.peaks:
                self._peak_moves.settle(high)

    def _starts_flat(self, high: Vertex, low: Vertex, shape: Profile) -> bool:
        """At a saddle of higher order the parabola does not tell where the fall begins."""
        end = high.before is low
        explained = abs(shape.slopes[end]) + abs(shape.bends[end]) / 2
        return high.height - low.height > max(2 * self.agenda.depth, _UNEXPLAINED_DROP * explained)

    def _dips(self, low: Vertex, a: Vertex, shape: Profile) -> bool:
        """Tell whether the segment descends from its lower end too."""
        fall = -shape.slopes[0].real if low is a else shape.slopes[1].real
        return fall > 2 * LARGE_GAIN and low.weight() > self.agenda.floor

    def _descends(self, a: Vertex, b: Vertex, shape: Profile) -> bool:
        """Tell whether the segment reaches the floor, or its lower end, without turning too much."""
        forwards = a.height >= b.height
        slope, bend = (shape.slopes[0], shape.bends[0]) if forwards else (-shape.slopes[1], shape.bends[1])
        needed = self._needed(*((a, b) if forwards else (b, a)))
        fall, steepening = max(0.0, -slope.real), max(0.0, -bend.real)
        reach = fall + math.sqrt(fall * fall + 2 * steepening * needed)
        if 2 * needed >= _PARABOLA_SHARE * reach:
            return shape.turn() <= _FREE_TURN + _TURN_PER_DROP * abs(a.height - b.height)
        t = 2 * needed / reach
        return abs(slope.imag) * t + abs(bend.imag) * t * t / 2 <= _FREE_TURN + _TURN_PER_DROP * needed

    def _needed(self, high: Vertex, low: Vertex) -> float:
        """Return the drop from `high` after which the rest of the way to `low` is below the floor."""
        weight = high.height + max(high.rest, low.rest) + log(abs(high.to(low)))
        top = self.agenda.top if self.agenda.top > -math.inf else high.weight()
        return min(
            max(_LEAST_DROP, weight - top + self.agenda.depth + ALIKE), 2 * self.agenda.depth + _SPARE_DROP
        )

    def _pass_gate(self, vertex: Vertex) -> bool:
        """Move the gate on, if this vertex is at one, and the integrand falls steeply beyond it."""
        at_start = vertex is self.chain.first
        gate = self.agenda.gates[0 if at_start else 1]
        is_end = at_start or vertex is self.chain.last
        if gate is None or not is_end or vertex.weight() < self.agenda.floor:
            return False
        if gate.can_turn():
            gate.turn()
        elif gate.falls_steeply() and not _only_seems_to_rise(vertex):
            gate.advance()
        else:
            return False
        self._extend(gate.point(), at_start)
        return True

    def _extend(self, target: acb, at_start: bool) -> None:
        (neighbour,) = (self.chain.first if at_start else self.chain.last).neighbours()
        self.chain.extend(target, at_start)
        self.agenda.review(*((self.chain.first, neighbour) if at_start else (neighbour, self.chain.last)))

    def _slide_ends(self, end: Vertex) -> bool:
        if self.agenda.period is None or not end.pinned or not self.agenda.is_peak(end):
            return False
        if end.is_at_saddle() or end.height < self._lowest_end:
            return False
        drop = min(end.weight() - self.agenda.floor + 2 * OVERSHOOT, _DEEPEST_SLIDE)
        moved = steps.downhill(self.chain, end, drop, self.agenda.longest_step(end), SMALL_GAIN)
        if moved is None:
            return False
        start = moved.z if end is self.chain.first else (moved.z - self.agenda.period).mid()
        self._extend(start, at_start=True)
        self._extend(start + self.agenda.period, at_start=False)
        if self.agenda.period.is_zero() and all(map(self.chain.first.reaches, self.chain)):
            self.agenda.clear()
        return True

    def _turn_downhill(self, high: Vertex, low: Vertex) -> bool:
        """Leave `high` along its path of steepest descent, and only then go on to `low`."""
        drop = max(
            self._needed(high, low), high.weight() - self.agenda.floor if self.agenda.top > -math.inf else 0
        )
        matters = self.agenda.floor < high.weight() < self.agenda.top + ALIKE
        if not (matters or high.pinned or high.is_at_saddle()):
            drop = max(drop, SINK * abs(high.slope * high.to(low)))
        moved = steps.downhill(
            self.chain, high, drop, self.agenda.longest_step(high), LARGE_GAIN, high.to(low)
        )
        forwards = high.after is low
        if moved is None or (high, forwards, moved.place) in self._turns:
            return False
        self._turns.add((high, forwards, moved.place))
        near = self.chain.gather(high, low)
        self.chain.reroute(*((high, near) if forwards else (near, high)), moved, high)
        self.agenda.review(*((high, low) if forwards else (low, high)))
        return True

    def _straighten(self) -> None:
        """Drop the vertices that a chord can do without. Few long segments are cheaper than many."""
        for vertex in list(self.chain)[1:-1]:
            a, b = vertex.neighbours()
            if (
                not vertex.pinned
                and vertex.reaches(a)
                and vertex.reaches(b)
                and abs(a.to(b)) <= a.room + b.room
            ):
                shape = profile(self.chain, a, b)
                if shape.weight + shape.doubt < self.agenda.floor or self._can_replace(vertex, a, b, shape):
                    self.chain.reroute(a, b, None, vertex)

    def _can_replace(self, vertex: Vertex, a: Vertex, b: Vertex, chord: Profile) -> bool:
        low, high = sorted((a.height, b.height))
        return (
            (low <= vertex.height <= high or chord.peak < low + ALIKE)
            and chord.is_resolved()
            and chord.feared < high + ALIKE
            and not chord.place
            and low + vertex.rest > self.agenda.top - _DEEPEST_CHORD * self.agenda.depth
            and self._descends(a, b, chord)
        )
