"""Find the curves in a plane of parameters across which the contributing saddles change."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from hwt.errors import HwtError
from hwt.integral.definition import Integral
from hwt.topology.network import survey

_CELLS = 36
_BISECTIONS = 11


class _State(NamedTuple):
    contributing: int
    # The least distance between two saddles.
    gap: float


class Segment(NamedTuple):
    """A piece of a curve. Points of the unit square are complex numbers."""

    start: complex
    end: complex
    is_caustic: bool


def boundary_segments(integral_at: Callable[[complex], Integral]) -> list[Segment]:
    """Bisect the edges of a grid on the unit square, and join the crossings within each cell."""

    @cache
    def state(point: complex) -> _State | None:
        try:
            topology, _ = survey(integral_at(point), bits=96, attempts=1)
        except HwtError:
            return None
        gaps = (abs(complex(a.position - b.position)) for a, b in combinations(topology.saddles, 2))
        return _State(len(topology.contributing()), min(gaps, default=0.0))

    def bisect(a: complex, b: complex, trail: tuple[float, ...]) -> Iterator[tuple[complex, bool]]:
        first, last = state(a), state(b)
        if first is None or last is None or first.contributing == last.contributing:
            return
        trail = (*trail, max(first.gap, last.gap))
        if len(trail) > _BISECTIONS:
            # Towards a caustic the gap shrinks like the root of the distance: 8-fold in six bisections.
            yield (a + b) / 2, trail[-1] < trail[-7] / 3
        else:
            yield from bisect(a, (a + b) / 2, trail)
            yield from bisect((a + b) / 2, b, trail)

    @cache
    def crossings(a: complex, b: complex) -> list[tuple[complex, bool]]:
        return list(bisect(a, b, ()))

    def node(i: int, j: int) -> complex:
        # Slightly off the round numbers, where lines of symmetry lie.
        return complex(i - 0.0137, j - 0.0171) / (_CELLS - 0.03)

    segments = []
    for i, j in product(range(_CELLS), repeat=2):
        corners = node(i, j), node(i + 1, j), node(i, j + 1), node(i + 1, j + 1)
        found = [
            hit for a, b in ((0, 1), (2, 3), (0, 2), (1, 3)) for hit in crossings(corners[a], corners[b])
        ]
        for kind in (True, False):
            points = [point for point, is_caustic in found if is_caustic == kind]
            while len(points) > 1:
                start, end = min(combinations(points, 2), key=lambda pair: abs(pair[0] - pair[1]))
                segments.append(Segment(start, end, kind))
                points = [point for point in points if point not in (start, end)]
    return segments
