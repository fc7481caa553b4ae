"""Trace the curves in the unit square across which some state changes. Points are complex numbers.

Crossings are found by bisection on the edges of square cells. A cell is quartered until it is small and
just one curve passes through it, or until it is too small to be seen. That follows a cusp into its tip.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from hwt.quadrature.arrays.floats import Array

# compare(a, b) gives the kind of the change between two points: a positive number, or one of those below.
# Which kind it is need be right only for close points.
Comparison = Callable[[Array, Array], Array]
NO_CHANGE, NOT_DRAWN, ONE_UNKNOWN = 0, -1, -2

_FIRST_CELLS = 48
# In steps of the lattice on which crossings are located: the longest piece of a curve, and the least cell.
_SMOOTH_CELL, _LEAST_CELL = 256, 16
# Likewise, how far a curve may lie from a point of unknown state that stands in for it.
_WIDEST_BLUR = 64
_PIXELS_PER_PIECE = 6
# The parts that an edge is searched in, around a cell in which curves meet or turn.
_CLOSE_LOOK = 8
# Bounds the work where curves lie too densely to be told apart.
_MOST_CELLS = 60_000


class Segment(NamedTuple):
    start: complex
    end: complex
    kind: int


class _Cell(NamedTuple):
    left: int
    bottom: int
    size: int

    def quarters(self) -> list["_Cell"]:
        half = self.size // 2
        return [_Cell(self.left + i, self.bottom + j, half) for i, j in product((0, half), repeat=2)]

    def edges(self, parts: int) -> Iterator[tuple[complex, complex]]:
        corner, step = complex(self.left, self.bottom), max(self.size // parts, 1)
        for along, across in ((1, 1j), (1j, 1)):
            for side, start in product((0, self.size), range(0, self.size, step)):
                first = corner + side * across + start * along
                yield first, first + step * along

    def holds(self, point: complex) -> bool:
        return 0 <= point.real - self.left <= self.size and 0 <= point.imag - self.bottom <= self.size


def trace_curves(compare: Comparison, pixels: int) -> list[Segment]:
    """Return pieces that look smooth in a picture that is `pixels` wide."""
    return _Tracing(compare, pixels).run()


class _Tracing:
    def __init__(self, compare: Comparison, pixels: int) -> None:
        halvings = max(1, math.ceil(math.log2(pixels / (_PIXELS_PER_PIECE * _FIRST_CELLS))))
        self.compare = compare
        self.first_size = _SMOOTH_CELL << halvings
        self.width = _FIRST_CELLS * self.first_size
        starts = range(0, self.width, self.first_size)
        # Each cell with the crossings on its edges, and each crossing's kind.
        self.cells: dict[_Cell, list[complex]] = {
            _Cell(left, bottom, self.first_size): [] for left, bottom in product(starts, repeat=2)
        }
        self.kinds: dict[complex, int] = {}
        self.searched: set[tuple[complex, complex]] = set()

    def run(self) -> list[Segment]:
        edges = [edge for cell in self.cells for edge in cell.edges(1)]
        fresh: list[_Cell] = []
        while edges:
            changed = dict.fromkeys([*fresh, *self._search(edges)])
            edges = []
            fresh = []
            for cell in changed if len(self.cells) < _MOST_CELLS else ():
                plain = self._is_plain(cell)
                if self.cells[cell] and cell.size > (_SMOOTH_CELL if plain else _LEAST_CELL):
                    crossings = self.cells.pop(cell)
                    edges += [] if plain else cell.edges(_CLOSE_LOOK)
                    for quarter in cell.quarters():
                        self.cells[quarter] = list(filter(quarter.holds, crossings))
                        edges += quarter.edges(1)
                        fresh.append(quarter)
        segments = [segment for crossings in self.cells.values() for segment in self._joined(crossings)]
        lengths: defaultdict[int, float] = defaultdict(float)
        for start, end, kind in segments:
            lengths[kind] += abs(end - start) * self.width
        # A speck is no curve. The caustic in the plane of a complex parameter is a mere point.
        return [segment for segment in segments if lengths[segment.kind] > _SMOOTH_CELL]

    def _in_unit_square(self, points: Array) -> Array:
        # Slightly off the round numbers and the diagonals, where lines of symmetry lie.
        return (points + (0.537 + 1.171j)) / (self.width + 1.87)

    def _search(self, edges: Iterable[tuple[complex, complex]]) -> list[_Cell]:
        """Bisect the edges across which the state changes. Return the cells that get a new crossing."""
        unseen = [edge for edge in dict.fromkeys(edges) if edge not in self.searched]
        self.searched.update(unseen)
        starts, ends = np.array(unseen, complex).reshape(-1, 2).T
        changed = []
        wholes = np.empty(0, int)
        while len(starts):
            kinds = self.compare(self._in_unit_square(starts), self._in_unit_square(ends))
            lengths = abs(ends - starts)
            middles = (starts + ends) / 2
            changed += self._record(middles[lengths == 1], kinds[lengths == 1])
            # Right on a curve the state may be unknown. If it changes across such a point, that is the place.
            firsts, seconds = kinds[: len(wholes)], kinds[len(wholes) : 2 * len(wholes)]
            hit = np.flatnonzero((firsts == ONE_UNKNOWN) & (seconds == ONE_UNKNOWN))
            hit = hit[lengths[hit] <= _WIDEST_BLUR]
            changed += self._record(ends[hit] + (starts - ends)[hit] / (2 * lengths[hit]), wholes[hit])
            wide = (lengths > 1) & (kinds != NO_CHANGE) & (kinds != ONE_UNKNOWN)
            starts, ends = np.append(starts[wide], middles[wide]), np.append(middles[wide], ends[wide])
            wholes = kinds[wide]
        return changed

    def _record(self, points: Array, kinds: Array) -> list[_Cell]:
        changed = []
        for point, kind in zip(points.tolist(), kinds.tolist(), strict=True):
            if kind > 0 and point not in self.kinds:
                self.kinds[point] = kind
                for cell in self._cells_at(point):
                    self.cells[cell].append(point)
                    changed.append(cell)
        return changed

    def _cells_at(self, point: complex) -> list[_Cell]:
        """Return the cells that have the point on an edge."""
        across = 0.5 if point.real % 1 == 0 else 0.5j
        found = []
        for inside in (point - across, point + across):
            size = self.first_size
            while size >= _LEAST_CELL:
                cell = _Cell(int(inside.real // size) * size, int(inside.imag // size) * size, size)
                if cell in self.cells:
                    found.append(cell)
                size //= 2
        return found

    def _is_plain(self, cell: _Cell) -> bool:
        """Tell whether one curve comes in by one edge and leaves by another."""
        if len(self.cells[cell]) != 2:
            return False
        a, b = self.cells[cell]
        on_one_edge = (a.real == b.real and a.real % 1 == 0) or (a.imag == b.imag and a.imag % 1 == 0)
        return self.kinds[a] == self.kinds[b] and not on_one_edge

    def _joined(self, crossings: list[complex]) -> Iterator[Segment]:
        """Only the least cells have more than two crossings, and there all of a kind may be joined."""
        if len(crossings) > 2 and max(abs(a - b) for a, b in combinations(crossings, 2)) > 2 * _LEAST_CELL:
            return
        for a, b in combinations(crossings, 2):
            if self.kinds[a] == self.kinds[b]:
                yield Segment(self._in_unit_square(a), self._in_unit_square(b), self.kinds[a])
