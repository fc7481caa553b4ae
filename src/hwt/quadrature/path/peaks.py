"""Push a peak of the path downhill, until it is a saddle or hangs on a singular point.

All constants are empirical, and only set speed.
"""

import math

from hwt.quadrature.path import steps
from hwt.quadrature.path.agenda import ALIKE, LARGE_GAIN, OVERSHOOT, SINK, SMALL_GAIN, STEP_SHARE, Agenda
from hwt.quadrature.path.profile import log
from hwt.quadrature.path.vertex import Vertex

# A peak jumps to a cluster of saddles for this gain. Closer in, the saddles are better taken one by one.
_CLUSTER_GAIN = 20.0
# The vertices within this share of the jump from a cluster's centre are merged with it.
_CORE_SHARE = 0.1
# Two jumps start from the same place if that differs by less than this share of their length.
_SAME_PLACE = 0.01
# After so many jumps that ended nearby, the jumps are making the hills that they remove.
_MOST_JUMPS = 6
# Two peaks within so many of a saddle's widths stand on the same one, since each may be two widths off.
_TWIN_WIDTHS = 4
_MOST_NUDGES = 20


class PeakMoves:
    """A `thorough` search is for doubles, which cannot afford the bits that a slightly high peak costs."""

    def __init__(self, agenda: Agenda, thorough: bool) -> None:
        self.agenda, self.chain = agenda, agenda.chain
        self._nudges_left = _MOST_NUDGES if thorough else 0
        # The peaks that jumped to a cluster, each with where it landed.
        self._jumped: list[tuple[Vertex, Vertex]] = []

    def lower(self, vertex: Vertex) -> bool:
        """Move a peak towards its saddle or downhill, if that gains enough."""
        if vertex.pinned or not self.agenda.is_peak(vertex):
            return False
        a, b = vertex.neighbours()
        excess = vertex.height + max(a.rest, vertex.rest, b.rest) + log(vertex.span()) - self.agenda.floor
        if excess < 0:
            return False
        cluster = self._cluster_below(vertex)
        if cluster:
            self._jumped.append((vertex, cluster.centre))
            self._enter_cluster(vertex, cluster)
            return True
        least = SMALL_GAIN if vertex.weight() > self.agenda.top + ALIKE else LARGE_GAIN
        longest = self.agenda.longest_step(vertex)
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
            self.agenda.review(a, b)
        return moved is not None

    def settle(self, peak: Vertex) -> None:
        """Accept a peak, unless the path crosses the same saddle back again and nothing lies between."""
        if peak.is_at_saddle() and not peak.pinned:
            reach = min(_TWIN_WIDTHS / math.sqrt(abs(peak.bend)), peak.span())
            twins = [
                other for other in self.agenda.peaks if abs(peak.to(other)) < reach and other.is_at_saddle()
            ]
            for twin in twins:
                was_cut = self.chain.cut_loop(peak, twin, LARGE_GAIN)
                if was_cut:
                    self.agenda.restart()
                    return
        self.agenda.peaks.append(peak)
        self.agenda.top = max(self.agenda.top, self.chain.contribution(peak))

    def sink(self, vertex: Vertex) -> None:
        """Move a vertex below the floor, if that gains much."""
        self._move(vertex, self._sunk(vertex, 0.0, LARGE_GAIN))

    def _cluster_below(self, peak: Vertex) -> steps.Cluster | None:
        """Find a cluster to jump to. The new rays may cross the same hill again, so no place jumps twice."""
        furthest = min(STEP_SHARE * peak.room, self.agenda.extent)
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
        if any(vertex in self.agenda.peaks for vertex in (peak, *dropped)):
            # `top` may rest on a peak that is gone.
            self.agenda.restart()
        else:
            self.agenda.review(*flanks)

    def _leave_saddle(self, peak: Vertex, longest: float) -> bool:
        """Take the path off a saddle that it only touches, or else the two sides would cancel.

        Vertices crowd on a saddle, so only those well below it tell which valleys the path runs in.
        """
        a, b = self.chain.flanks(peak, lambda vertex, _: vertex.height > peak.height - LARGE_GAIN)
        moved = steps.off_saddle(self.chain, peak, a, b, longest)
        if moved:
            self._replace(peak, (a, b), moved)
        return moved is not None

    def _nudge(self, peak: Vertex, longest: float) -> bool:
        """Move a peak a little way into the valley of a saddle, if both its flanks lie in that valley."""
        if not self._nudges_left or peak.weight() < self.agenda.top - ALIKE:
            return False
        a, b = self.chain.flanks(peak, lambda vertex, _: vertex.height > peak.height - ALIKE)
        moved = steps.into_valley(self.chain, peak, a, b, longest)
        if moved:
            self._nudges_left -= 1
            self._replace(peak, (a, b), moved)
        return moved is not None

    def _sunk(self, vertex: Vertex, excess: float, least: float) -> Vertex | None:
        """Step below the floor, and by a fair share of the segments' length, which keeps those long."""
        drop = max(excess + OVERSHOOT, SINK * abs(vertex.slope) * vertex.span())
        return steps.downhill(self.chain, vertex, drop, self.agenda.longest_step(vertex), least)

    def _move(self, vertex: Vertex, moved: Vertex | None) -> None:
        if moved:
            a, b = (self.chain.gather(vertex, neighbour) for neighbour in vertex.neighbours())
            self.chain.reroute(a, b, moved, vertex)
