"""Lower a path until the integrand, where it matters, neither oscillates nor rises above its saddles.

Heights are logarithms of the modulus. The highest segment is treated first. A peak of the path is pushed
downhill until it is a saddle, an end, or hangs on a singular point; a slope that oscillates is turned
into one of steep descent. The work stops at a floor below the highest such peak. Every step is as long as
the geometry allows, so the frequency hardly enters the cost. All constants are empirical, and only set speed.
"""

import heapq
import math
from itertools import count

from flint import acb

from hwt.quadrature.ends.gate import Gate
from hwt.quadrature.path import steps
from hwt.quadrature.path.chain import OUT_OF_RANGE, TINY, Chain, Vertex
from hwt.quadrature.path.profile import Profile, log, profile

Gates = tuple[Gate | None, Gate | None]
# A slope may turn through so many radians, and so many more for each unit that it drops.
_FREE_TURN, _TURN_PER_DROP = 10.0, 0.9
# A peak is lowered for the first gain if it sets the integral's scale, and else for the second.
_SMALL_GAIN, _LARGE_GAIN = 0.25, 5.0
# A peak jumps to a cluster of saddles for this gain. Closer in, the saddles are better taken one by one.
_CLUSTER_GAIN = 20.0
# The vertices within this share of the jump from a cluster's centre are merged with it.
_CORE_SHARE = 0.1
# Two jumps start from the same place if that differs by less than this share of their length.
_SAME_PLACE = 0.01
# Empirical. After so many jumps that ended nearby, the jumps are making the hills that they remove.
_MOST_JUMPS = 6
# What is lowered below the floor goes this much further, since that costs nothing.
_OVERSHOOT, _SINK = 12.0, 0.15
# Off the middle, where symmetry puts zeros and saddles.
_ABOUT_HALF = 0.46875
# A flat start is cut off at this share of its segment, and so closed in on.
_FLAT_SHARE = 0.3
# A start is flat if the segment drops so many times further than the parabola there explains.
_UNEXPLAINED_DROP = 8
# Heights that differ by less than the first count as level, and by less than the second as alike.
_LEVEL, _ALIKE = 0.1, 2.0
# Two peaks within so many of a saddle's widths stand on the same one, since each may be two widths off.
_TWIN_WIDTHS = 4
# An end's parabola alone judges a segment if it reaches the floor within this share of it.
_PARABOLA_SHARE = 0.25
# The drop to the floor is taken to be at least the first, and at most twice the depth and the second.
_LEAST_DROP, _SPARE_DROP = 4.0, 100
# A step stays within this share of its vertex's room, since discs shrink towards their rims.
_STEP_SHARE = 0.75
# A chord that descends replaces a corner only down to so many depths, or it would mostly be wasted.
_DEEPEST_CHORD = 1.5
_MOST_MOVES, _MOST_PASSES, _MOST_NUDGES = 15_000, 3, 20
# Outside the range, floats no longer resolve a saddle. The search ends after so many moves in a row that
# lower the path by less than this share of its height.
_MOST_IDLE_MOVES, _IDLE_SHARE = 600, 1e-9
# A closed path sinks for ever if its integral is 0.
_DEEPEST_SLIDE = 1e9


def _only_seems_to_rise(end: Vertex) -> bool:
    """Tell whether the height rises towards an end while the other factors make the term fall."""
    (inner,) = end.neighbours()
    return end.height > inner.height and end.height + end.rest < inner.height + inner.rest


class Flow:
    """`top` is the logarithm of the largest contribution. What lies `depth` below it is left as it is.

    With a `period`, the ends are that far apart, the integrand repeats, and so they may move together.
    A `thorough` search is for doubles, which cannot afford the few bits that a slightly high peak costs.
    """

    def __init__(
        self, chain: Chain, gates: Gates, depth: float, period: acb | None = None, thorough: bool = False
    ) -> None:
        self._nudges_left = _MOST_NUDGES if thorough else 0
        self.chain, self.gates, self.depth, self.period = chain, gates, depth, period
        self.top = -math.inf
        self.peaks: list[Vertex] = []
        self._extent = max(abs(chain.first.to(vertex)) for vertex in chain)
        self._lowest_end = chain.first.height - _DEEPEST_SLIDE
        self._queue: list[tuple[float, int, Vertex, Vertex, Profile]] = []
        self._order = count()
        # The peaks that jumped to a cluster, each with where it landed.
        self._jumped: list[tuple[Vertex, Vertex]] = []
        # The turns downhill that were made. The same turn again would start a cycle.
        self._turns: set[tuple[Vertex, bool, complex]] = set()

    @property
    def floor(self) -> float:
        return self.top - self.depth

    def _begin(self) -> None:
        ends = zip((self.chain.first, self.chain.last), self.gates, strict=True)
        fixed = [end for end, gate in ends if not gate and self.period is None]
        fixed += [vertex for vertex in self.chain if vertex.held]
        self.top = max(map(self.chain.contribution, fixed), default=-math.inf)
        self.peaks = []
        self._queue = []
        self._review(self.chain.first, self.chain.last)

    def run(self) -> None:
        for _ in range(_MOST_PASSES):
            self._lower_all()
            highest = max(self.peaks, key=Vertex.weight, default=None)
            self._straighten()
            kept = set(self.chain)
            self.peaks = [peak for peak in self.peaks if peak in kept and peak.weight() > self.floor]
            # If a chord could cut off the highest peak, that was no pass, and the path can go lower still.
            if highest is None or highest in kept:
                return

    def _lower_all(self) -> None:
        self._begin()
        lowest = math.inf
        idle_moves = 0
        for _ in range(_MOST_MOVES):
            if not self._queue or idle_moves > _MOST_IDLE_MOVES:
                break
            highest = -self._queue[0][0]
            if highest < self.floor:
                break
            if abs(highest) > OUT_OF_RANGE and abs(highest - lowest) < _IDLE_SHARE * abs(highest):
                idle_moves += 1
            elif highest < lowest:
                lowest = highest
                idle_moves = 0
            _, _, a, b, shape = heapq.heappop(self._queue)
            if a.after is b and b.before is a:
                self._treat(a, b, shape)
        if self.top == -math.inf:
            self.top = max(map(self.chain.contribution, self.chain))

    def _review(self, vertex: Vertex, last: Vertex) -> None:
        while vertex is not last and vertex.after:
            if not vertex.held:
                shape = profile(self.chain, vertex, vertex.after)
                heapq.heappush(self._queue, (-shape.weight, next(self._order), vertex, vertex.after, shape))
            vertex = vertex.after

    def _divide(self, a: Vertex, b: Vertex, share: float = _ABOUT_HALF) -> None:
        self.chain.divide(a, share)
        self._review(a, b)

    def _treat(self, a: Vertex, b: Vertex, shape: Profile) -> None:
        high, low = (a, b) if a.height >= b.height else (b, a)
        if not shape.is_resolved() and not (shape.feared < high.height and self._descends(a, b, shape)):
            self._divide(a, b)
        elif shape.feared - shape.peak > shape.weight - self.floor:
            # Only the doubt is above the floor. Deeper down it no longer matters.
            middle = self.chain.divide(a, _ABOUT_HALF)
            self._move(middle, self._sunk(middle, 0.0, _LARGE_GAIN))
            self._review(a, b)
        elif shape.place:
            self._divide(a, b, shape.place)
        else:
            self._treat_slope(high, low, shape)

    def _treat_slope(self, high: Vertex, low: Vertex, shape: Profile) -> None:
        """Make the first move that helps a segment which is highest at an end. If none does, it is done."""
        a, b = (high, low) if high.after is low else (low, high)
        moves = (self._pass_gate, a), (self._pass_gate, b), (self._slide_ends, high), (self._lower, high)
        for move, vertex in moves:
            moved = move(vertex)
            if moved:
                return
        if not self._descends(a, b, shape):
            turned = self._turn_downhill(high, low)
            if not turned:
                self._divide(a, b)
        elif shape.feared > high.height + _ALIKE or self._dips(low, a, shape):
            self._divide(a, b)
        elif self._starts_flat(high, low, shape):
            self._divide(a, b, _FLAT_SHARE if high is a else -_FLAT_SHARE)
        else:
            lowered = self._lower(low)
            if not lowered and self._is_peak(high) and high not in self.peaks:
                self._settle(high)

    def _settle(self, peak: Vertex) -> None:
        """Accept a peak, unless the path crosses the same saddle back again and nothing lies between."""
        if peak.is_at_saddle() and not peak.pinned:
            reach = min(_TWIN_WIDTHS / math.sqrt(abs(peak.bend)), peak.span())
            twins = [other for other in self.peaks if abs(peak.to(other)) < reach and other.is_at_saddle()]
            for twin in twins:
                was_cut = self.chain.cut_loop(peak, twin, _LARGE_GAIN)
                if was_cut:
                    self._begin()
                    return
        self.peaks.append(peak)
        self.top = max(self.top, self.chain.contribution(peak))

    def _is_peak(self, vertex: Vertex) -> bool:
        others = vertex.neighbours()
        if self.period is not None and vertex.pinned:
            others = [*self.chain.first.neighbours(), *self.chain.last.neighbours()]
        return max(others[0].height, others[-1].height) <= vertex.height + _LEVEL

    def _starts_flat(self, high: Vertex, low: Vertex, shape: Profile) -> bool:
        """At a saddle of higher order the parabola does not tell where the fall begins."""
        end = high.before is low
        explained = abs(shape.slopes[end]) + abs(shape.bends[end]) / 2
        return high.height - low.height > max(2 * self.depth, _UNEXPLAINED_DROP * explained)

    def _dips(self, low: Vertex, a: Vertex, shape: Profile) -> bool:
        """Tell whether the segment descends from its lower end too."""
        fall = -shape.slopes[0].real if low is a else shape.slopes[1].real
        return fall > 2 * _LARGE_GAIN and low.weight() > self.floor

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
        top = self.top if self.top > -math.inf else high.weight()
        return min(max(_LEAST_DROP, weight - top + self.depth + _ALIKE), 2 * self.depth + _SPARE_DROP)

    def _pass_gate(self, vertex: Vertex) -> bool:
        """Move the gate on, if this vertex is at one, and the integrand falls steeply beyond it."""
        at_start = vertex is self.chain.first
        gate = self.gates[0] if at_start else self.gates[1] if vertex is self.chain.last else None
        if gate is None or vertex.weight() < self.floor:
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
        self._review(*((self.chain.first, neighbour) if at_start else (neighbour, self.chain.last)))

    def _slide_ends(self, end: Vertex) -> bool:
        if self.period is None or not end.pinned or not self._is_peak(end):
            return False
        if end.is_at_saddle() or end.height < self._lowest_end:
            return False
        drop = min(end.weight() - self.floor + 2 * _OVERSHOOT, _DEEPEST_SLIDE)
        moved = steps.downhill(self.chain, end, drop, self._longest_step(end), _SMALL_GAIN)
        if moved is None:
            return False
        start = moved.z if end is self.chain.first else (moved.z - self.period).mid()
        self._extend(start, at_start=True)
        self._extend(start + self.period, at_start=False)
        if self.period.is_zero() and all(map(self.chain.first.reaches, self.chain)):
            self._queue.clear()
        return True

    def _lower(self, vertex: Vertex) -> bool:
        """Move a peak towards its saddle or downhill, if that gains enough."""
        if vertex.pinned or not self._is_peak(vertex):
            return False
        a, b = vertex.neighbours()
        excess = vertex.height + max(a.rest, vertex.rest, b.rest) + log(vertex.span()) - self.floor
        if excess < 0:
            return False
        cluster = self._cluster_below(vertex)
        if cluster:
            self._jumped.append((vertex, cluster.centre))
            self._enter_cluster(vertex, cluster)
            return True
        least = _SMALL_GAIN if vertex.weight() > self.top + _ALIKE else _LARGE_GAIN
        longest = self._longest_step(vertex)
        moved = steps.to_saddle(self.chain, vertex, longest, least)
        # Exactly on a multiple saddle, slope and bend are both 0.
        if moved is None and (vertex.is_at_saddle() or not vertex.slope):
            left = self._leave_saddle(vertex, longest)
            if left:
                return True
            return self._nudge(vertex, longest)
        if moved is None and abs(vertex.slope) * longest >= least:
            moved = self._sunk(vertex, excess, least)
        if moved:
            self._move(vertex, moved)
            self._review(a, b)
        return moved is not None

    def _cluster_below(self, peak: Vertex) -> steps.Cluster | None:
        """Find a cluster to jump to. The new rays may cross the same hill again, so no place jumps twice."""
        furthest = min(_STEP_SHARE * peak.room, self._extent)
        cluster = steps.to_cluster(self.chain, peak, furthest, _CLUSTER_GAIN)
        if cluster is None:
            return None
        length = abs(peak.to(cluster.centre))
        if sum(abs(cluster.centre.to(end)) < length for _, end in self._jumped) >= _MOST_JUMPS:
            return None
        is_repeated = any(abs(peak.to(start)) < _SAME_PLACE * length for start, _ in self._jumped)
        return None if is_repeated else cluster

    def _enter_cluster(self, peak: Vertex, cluster: steps.Cluster) -> None:
        """Move a peak to the centre of a cluster, and replace the path around that by two rays."""
        core = _CORE_SHARE * abs(cluster.centre.to(peak))

        def passes(vertex: Vertex, beyond: Vertex) -> bool:
            if abs(cluster.centre.to(vertex)) < core:
                return True
            return cluster.rules(vertex) and (vertex.height > cluster.centre.height or cluster.rules(beyond))

        self._replace(peak, self.chain.flanks(peak, passes), cluster.centre)

    def _replace(self, peak: Vertex, flanks: tuple[Vertex, Vertex], moved: Vertex) -> None:
        """Put one vertex in the place of all those between the flanks of a peak."""
        dropped = self.chain.cut_to(peak, *flanks)
        self._move(peak, moved)
        if any(vertex in self.peaks for vertex in (peak, *dropped)):
            # `top` may rest on a peak that is gone.
            self._begin()
        else:
            self._review(*flanks)

    def _leave_saddle(self, peak: Vertex, longest: float) -> bool:
        """Take the path off a saddle that it only touches, or else the two sides would cancel.

        Vertices crowd on a saddle, so only those well below it tell which valleys the path runs in.
        """
        a, b = self.chain.flanks(peak, lambda vertex, _: vertex.height > peak.height - _LARGE_GAIN)
        moved = steps.off_saddle(self.chain, peak, a, b, longest)
        if moved:
            self._replace(peak, (a, b), moved)
        return moved is not None

    def _nudge(self, peak: Vertex, longest: float) -> bool:
        """Move a peak a little way into the valley of a saddle, if both its flanks lie in that valley."""
        if not self._nudges_left or peak.weight() < self.top - _ALIKE:
            return False
        a, b = self.chain.flanks(peak, lambda vertex, _: vertex.height > peak.height - _ALIKE)
        moved = steps.into_valley(self.chain, peak, a, b, longest)
        if moved:
            self._nudges_left -= 1
            self._replace(peak, (a, b), moved)
        return moved is not None

    def _sunk(self, vertex: Vertex, excess: float, least: float) -> Vertex | None:
        """Step below the floor, and by a fair share of the segments' length, which keeps those long."""
        drop = max(excess + _OVERSHOOT, _SINK * abs(vertex.slope) * vertex.span())
        return steps.downhill(self.chain, vertex, drop, self._longest_step(vertex), least)

    def _move(self, vertex: Vertex, moved: Vertex | None) -> None:
        if moved:
            a, b = (self.chain.gather(vertex, neighbour) for neighbour in vertex.neighbours())
            self.chain.reroute(a, b, moved, vertex)

    def _longest_step(self, vertex: Vertex) -> float:
        to_floor = min(2 * self.depth / (abs(vertex.slope) + TINY), self._extent)
        return min(_STEP_SHARE * vertex.room, max(2 * vertex.span(), to_floor))

    def _turn_downhill(self, high: Vertex, low: Vertex) -> bool:
        """Leave `high` along its path of steepest descent, and only then go on to `low`."""
        drop = max(self._needed(high, low), high.weight() - self.floor if self.top > -math.inf else 0)
        matters = self.floor < high.weight() < self.top + _ALIKE
        if not (matters or high.pinned or high.is_at_saddle()):
            drop = max(drop, _SINK * abs(high.slope * high.to(low)))
        moved = steps.downhill(self.chain, high, drop, self._longest_step(high), _LARGE_GAIN, high.to(low))
        forwards = high.after is low
        if moved is None or (high, forwards, moved.place) in self._turns:
            return False
        self._turns.add((high, forwards, moved.place))
        near = self.chain.gather(high, low)
        self.chain.reroute(*((high, near) if forwards else (near, high)), moved, high)
        self._review(*((high, low) if forwards else (low, high)))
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
                if shape.weight + shape.doubt < self.floor or self._can_replace(vertex, a, b, shape):
                    self.chain.reroute(a, b, None, vertex)

    def _can_replace(self, vertex: Vertex, a: Vertex, b: Vertex, chord: Profile) -> bool:
        low, high = sorted((a.height, b.height))
        return (
            (low <= vertex.height <= high or chord.peak < low + _ALIKE)
            and chord.is_resolved()
            and chord.feared < high + _ALIKE
            and not chord.place
            and low + vertex.rest > self.top - _DEEPEST_CHORD * self.depth
            and self._descends(a, b, chord)
        )
