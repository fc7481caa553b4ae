"""A path as a chain of vertices, which can only be changed in ways that keep its integral.

Each vertex has a disc on which the term is proved to be analytic, and neighbours' discs overlap. A vertex
moves only within its disc, while its neighbours lie in it too. So the path never sweeps over a singular
point, and each vertex knows its sheet. Nothing else in the search for a path needs to be right.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

from flint import acb, ctx

from hwt.balls import log2_size
from hwt.digits import brief
from hwt.errors import ComputationError
from hwt.formulas.algebra import Formula, multiply
from hwt.formulas.constants import Constants
from hwt.formulas.program import Irregular, Program, Region, Sheet
from hwt.formulas.terms import Term

_UNIT = acb(1)
_MOST_VERTICES = 30_000
# Distances are compared in floats. This leaves room for their rounding, and for that of the vertices.
_SAFE = 0.98
_HUGE = 1e290


class NeedsPrecision(Exception):
    """The term cannot be evaluated at the precision in force."""


class Vertex:
    """`height` is the real part of the term's logarithm; `slope` and `bend` are its derivatives."""

    __slots__ = ("after", "before", "bend", "height", "pinned", "room", "sheet", "slope", "z")

    def __init__(self, z: acb, sheet: Sheet, room: float) -> None:
        self.z, self.sheet, self.room = z, sheet, room
        self.height, self.slope, self.bend = 0.0, 0j, 0j
        self.before: Vertex | None = None
        self.after: Vertex | None = None
        self.pinned = False

    def to(self, other: Vertex) -> complex:
        return complex(other.z - self.z)

    def reaches(self, other: Vertex) -> bool:
        return self.room == math.inf or abs(self.to(other)) <= self.room


def _shapes_the_path(factor: Formula) -> bool:
    """Leave out factors with zeros: a path would sink into one and stay there."""
    return factor.varies and (
        factor.kind == "power" or (factor.kind == "whole" and factor.data < 0) or factor.calls("gamma")
    )


class Chain:
    def __init__(self, term: Term, points: list[acb], constants: Constants) -> None:
        """Lay the chain along a polygon on which the term is analytic on its principal sheet."""
        self._guards = Program(term, constants, guards_only=True)
        shaping = multiply(*filter(_shapes_the_path, term.amplitude.factors()))
        self._landscape = Program([term.phase, shaping], constants)
        self.probes = 0
        lengths = [abs(complex(b - a)) for a, b in pairwise(points)]
        longest = lengths.index(max(lengths))
        # Off the middle, where symmetry puts zeros and saddles.
        seed = points[longest] + (points[longest + 1] - points[longest]) * 0.484375
        try:
            sheet = self._guards.sheet_at(seed, None)
        except Irregular:
            raise NeedsPrecision from None
        self.first = self.last = self._vertex(seed.mid(), sheet, lengths[longest] / 2)
        for point in points[longest + 1 :]:
            self.extend(point, at_start=False)
        for point in points[longest::-1]:
            self.extend(point, at_start=True)

    def __iter__(self) -> Iterator[Vertex]:
        vertex: Vertex | None = self.first
        while vertex:
            yield vertex
            vertex = vertex.after

    def extend(self, target: acb, at_start: bool) -> None:
        """Go on in a straight line from one end. The new end is `target`, with its radius."""
        here = self.first if at_start else self.last
        here.pinned = False
        while not here.pinned:
            offset = target - here.z
            distance = abs(complex(offset))
            arrived = distance <= here.room
            there = self.probe(target if arrived else (here.z + offset * (here.room / distance)).mid(), here)
            there.pinned = arrived
            _link(*((there, here) if at_start else (here, there)))
            here = there
        self.first, self.last = (here, self.last) if at_start else (self.first, here)

    def probe(self, z: acb, known: Vertex) -> Vertex:
        """Return a vertex at a point in the disc of `known`."""
        try:
            return self._vertex(z, self._guards.sheet_at(z, known.sheet), known.room)
        except Irregular:
            raise NeedsPrecision from None

    def divide(self, a: Vertex, share: float) -> Vertex:
        """Put a vertex on the segment after `a`. A negative share counts from the segment's far end."""
        b = a.after
        assert b is not None
        near, far = (a, b) if share >= 0 else (b, a)
        covering = near if abs(share * a.to(b)) <= near.room else far
        middle = self.probe((near.z + (far.z - near.z) * abs(share)).mid(), covering)
        _link(a, middle)
        _link(middle, b)
        self._cover(a, b, (a, b))
        return middle

    def gather(self, vertex: Vertex, both_sides: bool, forwards: bool = True) -> None:
        """Bring a vertex's neighbours into its disc, by adding new ones."""
        if (both_sides or forwards) and vertex.after and not vertex.reaches(vertex.after):
            self.divide(vertex, _SAFE * vertex.room / abs(vertex.to(vertex.after)))
        if (both_sides or not forwards) and vertex.before and not vertex.reaches(vertex.before):
            self.divide(vertex.before, -_SAFE * vertex.room / abs(vertex.to(vertex.before)))

    def reroute(self, a: Vertex, b: Vertex, via: Vertex | None, centre: Vertex) -> None:
        """Replace the path from a to b by one through `via`. Both lie in the disc of `centre`."""
        assert centre.reaches(a) and centre.reaches(b) and (via is None or centre.reaches(via))
        if via:
            _link(a, via)
        _link(via or a, b)
        self._cover(a, b, (centre,))

    def _cover(self, a: Vertex, end: Vertex, known: tuple[Vertex, ...]) -> None:
        """Divide the segments up to `end`, in the discs of `known`, until their own discs cover them."""
        while a is not end:
            b = a.after
            assert b is not None
            if abs(a.to(b)) <= a.room + b.room:
                a = b
                continue
            z = ((a.z + b.z) / 2).mid()
            middle = self.probe(z, min(known, key=lambda vertex: abs(complex(z - vertex.z)) - vertex.room))
            _link(a, middle)
            _link(middle, b)

    def _vertex(self, z: acb, sheet: Sheet, guess: float) -> Vertex:
        self.probes += 1
        if self.probes > _MOST_VERTICES:
            raise ComputationError(f"found no path with fewer than {_MOST_VERTICES} turns, near {brief(z)}")
        vertex = Vertex(z, sheet, self._room(z, sheet, guess) if self._guards.guards else math.inf)
        (phase, slope, bend), (size, first, second) = self._landscape.series(Region(z, _UNIT), 3, sheet)
        if not (phase.rad() < 1e-3 and size.rel_accuracy_bits() > 10) and abs(phase.real) < _HUGE:
            raise NeedsPrecision
        ratio = complex(first / size)
        vertex.height = _clamped(float(phase.real)) + log2_size(size) * math.log(2)
        vertex.slope = complex(slope) + ratio
        vertex.bend = 2 * complex(bend + second / size) - ratio * ratio
        return vertex

    def _room(self, z: acb, sheet: Sheet, guess: float) -> float:
        radius = min(1.5 * guess, _HUGE)
        smallest = max(log2_size(z) - ctx.prec + 24, log2_size(z.rad()) + 8, -900)
        for attempt in range(200):
            try:
                self._guards.over(Region(z, _UNIT, radius), sheet)
            except Irregular:
                radius *= 0.6 if attempt < 6 else 0.1
            else:
                return _SAFE * radius
            if math.log2(radius) < smallest:
                break
        raise NeedsPrecision


def _link(a: Vertex, b: Vertex) -> None:
    a.after, b.before = b, a


def _clamped(value: float) -> float:
    return max(-_HUGE, min(_HUGE, value))
