"""What is still to be lowered: the segments of a chain, the highest first, down to a floor.

The floor lies a fixed depth below the highest peak that has settled, so it rises as the work goes on. All
constants are empirical, and only set speed.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import count

from flint import acb

from hwt.quadrature.ends.gate import Gate
from hwt.quadrature.path.chain import OUT_OF_RANGE, Chain
from hwt.quadrature.path.profile import Profile, profile
from hwt.quadrature.path.vertex import TINY, Vertex

Gates = tuple[Gate | None, Gate | None]
# A peak is lowered for the first gain if it sets the integral's scale, and else for the second.
SMALL_GAIN, LARGE_GAIN = 0.25, 5.0
# What is lowered below the floor goes this much further, since that costs nothing. It also falls by at
# least the second share of what its slope gives over a segment, which keeps the segments long.
OVERSHOOT, SINK = 12.0, 0.15
# Heights that differ by less than the first count as level, and by less than the second as alike.
_LEVEL, ALIKE = 0.1, 2.0
# A step stays within this share of its vertex's room, since discs shrink towards their rims.
STEP_SHARE = 0.75
_MOST_MOVES = 15_000
# Outside the range, floats no longer resolve a saddle. The search ends after so many moves in a row that
# lower the path by less than this share of its height.
_MOST_IDLE_MOVES, _IDLE_SHARE = 600, 1e-9


class Agenda:
    """`top` is the logarithm of the largest contribution. What lies `depth` below it is left as it is.

    With a `period`, the ends are that far apart, the integrand repeats, and so they may move together.
    """

    def __init__(self, chain: Chain, gates: Gates, depth: float, period: acb | None) -> None:
        self.chain, self.gates, self.depth, self.period = chain, gates, depth, period
        self.top = -math.inf
        self.peaks: list[Vertex] = []
        self.extent = max(abs(chain.first.to(vertex)) for vertex in chain)
        self._queue: list[tuple[float, int, Vertex, Vertex, Profile]] = []
        self._order = count()

    @property
    def floor(self) -> float:
        return self.top - self.depth

    def restart(self) -> None:
        """Forget the peaks, and list every segment again."""
        ends = zip((self.chain.first, self.chain.last), self.gates, strict=True)
        fixed = [end for end, gate in ends if not gate and self.period is None]
        fixed += [vertex for vertex in self.chain if vertex.held]
        self.top = max(map(self.chain.contribution, fixed), default=-math.inf)
        self.peaks = []
        self._queue = []
        self.review(self.chain.first, self.chain.last)

    def review(self, vertex: Vertex, last: Vertex) -> None:
        """List the segments between two vertices, which have just changed."""
        while vertex is not last and vertex.after:
            if not vertex.held:
                shape = profile(self.chain, vertex, vertex.after)
                heapq.heappush(self._queue, (-shape.weight, next(self._order), vertex, vertex.after, shape))
            vertex = vertex.after

    def clear(self) -> None:
        self._queue.clear()

    def segments(self) -> Iterator[tuple[Vertex, Vertex, Profile]]:
        """Yield the highest segment above the floor, again and again, while the caller moves the chain."""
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
                yield a, b, shape

    def is_peak(self, vertex: Vertex) -> bool:
        others = vertex.neighbours()
        if self.period is not None and vertex.pinned:
            others = [*self.chain.first.neighbours(), *self.chain.last.neighbours()]
        return max(others[0].height, others[-1].height) <= vertex.height + _LEVEL

    def longest_step(self, vertex: Vertex) -> float:
        to_floor = min(2 * self.depth / (abs(vertex.slope) + TINY), self.extent)
        return min(STEP_SHARE * vertex.room, max(2 * vertex.span(), to_floor))
