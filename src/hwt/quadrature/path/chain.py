"""A path as a chain of vertices, which can only be changed in ways that keep its integral.

Each vertex has a disc on which the term is proved to be analytic, and neighbours' discs overlap. A vertex
moves only within its disc, while its neighbours lie in it too. So the path never sweeps over a singular
point, and each vertex knows its sheet. Nothing else in the search for a path needs to be right.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator
from itertools import pairwise

from flint import acb, arb, ctx

from hwt.core.balls import log2_size
from hwt.core.errors import ComputationError
from hwt.core.work import spend
from hwt.expressions.formulas.algebra import ONE, Formula, multiply
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.formulas.program import PRINCIPAL, Irregular, Program, Region, Sheet, argument_of
from hwt.expressions.formulas.terms import Term
from hwt.quadrature.path.vertex import BLUR, TINY, NeedsPrecision, Vertex

_UNIT = acb(1)
_LN2 = math.log(2)
_MOST_VERTICES = 30_000
# A vertex's room is this share of its disc's radius. The rest is a margin. It covers the rounding of
# distances, which are compared in floats, and a vertex's own error.
_SAFE = 0.98
# A disc is so many bits larger than the rounding of its centre, and its radius is well within floats.
_RESOLVED_BITS, _LEAST_LOG2_RADIUS = 24, -900
_HUGE = 1e290
# No integral that is in range has a height beyond this, up or down.
OUT_OF_RANGE = 1e13
# A closed chain is pulled so many times at most. It is caught once a pull leaves this share of its length,
# or when it has taken so many vertices.
_MOST_PULLS, _CAUGHT_SHARE, _MOST_PULLED_VERTICES = 200, 0.999, 1500
# A height is of use if the phase is known to within the first, and the other factors to so many bits.
_PHASE_ERROR, _FACTOR_BITS = 1e-3, 10
# Off the middle, where symmetry puts zeros and saddles.
_SEED_SHARE = 0.484375
# The amplitude is also sampled so many widths beside a peak.
_BESIDE = 0.7
# Empirical. A disc is first tried larger than its neighbour's. It shrinks gently a few times, then fast.
_GROWTH, _GENTLE_SHRINK, _FAST_SHRINK = 1.5, 0.6, 0.1
_GENTLE_ATTEMPTS, _MOST_ATTEMPTS = 6, 200
# Empirical: the operations that the search in floats spends on each vertex.
_VERTEX_WORK = 50


def _shapes_the_path(factor: Formula) -> bool:
    """Leave out factors with zeros: a path would sink into one and stay there."""
    return factor.varies and (
        factor.kind == "power" or (factor.kind == "whole" and factor.data < 0) or factor.calls("gamma")
    )


class Chain:
    def __init__(
        self,
        term: Term,
        points: list[acb],
        constants: Constants,
        rigid: bool = False,
        bounds: Constants | None = None,
    ) -> None:
        """Lay the chain along a polygon on which the term is analytic on its principal sheet.

        A `rigid` chain has just the polygon's corners, without discs, and must not be changed.
        The discs hold for all values of the constants `bounds`, if given.
        """
        self._guards = Program(term, bounds or constants, guards_only=True)
        self.probes = 0
        self.rigid = rigid
        if rigid:
            corners = [Vertex(z, self._guards.sheet_at(z, PRINCIPAL), 0.0) for z in points]
            for a, b in pairwise(corners):
                _link(a, b)
            self.first, self.last = corners[0], corners[-1]
            return
        shaping = multiply(*filter(_shapes_the_path, term.amplitude.factors()))
        self._landscape = Program([term.phase] if shaping is ONE else [term.phase, shaping], constants)
        # The scaled Bessel functions are dear, and near 1.
        others = [
            f
            for f in term.amplitude.factors()
            if not (_shapes_the_path(f) or f.calls("scaled_k", "scaled_i"))
        ]
        self._rest = Program([multiply(*others)], constants)
        lengths = [abs(complex(b - a)) for a, b in pairwise(points)]
        if not 0 < max(lengths) < math.inf:
            raise OverflowError
        longest = lengths.index(max(lengths))
        seed = _between(points[longest], points[longest + 1], _SEED_SHARE)
        try:
            sheet = self._guards.sheet_at(seed, PRINCIPAL)
        except Irregular:
            raise NeedsPrecision from None
        self.first = self.last = self._vertex(seed.mid(), sheet, lengths[longest] / 2)
        self.first.stands_for(seed)
        for point in points[longest + 1 :]:
            self.extend(point, at_start=False)
        for point in points[longest::-1]:
            self.extend(point, at_start=True)

    def guided_by(self, constants: Constants, bounds: Constants) -> Chain:
        """Return the same path with its heights for other constants. `bounds` must be within the old."""
        chain = copy.copy(self)
        chain._guards = self._guards.with_constants(bounds)
        chain._landscape, chain._rest = (
            self._landscape.with_constants(constants),
            self._rest.with_constants(constants),
        )
        chain.probes = 0
        vertices = [chain._vertex(vertex.z, vertex.sheet, vertex.room, vertex.room) for vertex in self]
        if any(self._guards.constants.is_wide(argument_of(guard)) for guard in self._guards.guards):
            for vertex in vertices:
                vertex.room = max(vertex.room, chain._room(vertex.z, vertex.sheet, 2 * vertex.room))
        for a, b in pairwise(vertices):
            _link(a, b)
        chain.first, chain.last = vertices[0], vertices[-1]
        chain.first.pinned = chain.last.pinned = True
        return chain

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
            distance = abs(complex(target - here.z))
            arrived = distance <= here.room
            point = target if arrived else _between(here.on_line, target, here.room / distance)
            there = self.probe(target if arrived else point.mid(), here)
            there.stands_for(point)
            there.pinned = arrived
            _link(*((there, here) if at_start else (here, there)))
            here = there
        self.first, self.last = (here, self.last) if at_start else (self.first, here)

    def probe(self, z: acb, known: Vertex) -> Vertex:
        """Return a vertex at a point in the disc of `known`."""
        try:
            vertex = self._vertex(z, self._guards.sheet_at(z, known.sheet), known.room)
        except Irregular:
            raise NeedsPrecision from None
        if known.room < math.inf and not abs(known.to(vertex)) < (1 + 2 * BLUR) * known.room:
            raise NeedsPrecision
        return vertex

    def step(self, vertex: Vertex, offset: complex) -> Vertex:
        """Return a vertex beside this one. It is not yet part of the chain."""
        return self.probe((vertex.z + offset).mid(), vertex)

    def contribution(self, peak: Vertex) -> float:
        """Return log of what a peak contributes, roughly. The amplitude may vanish on the peak itself."""
        width = peak.width()
        chord = peak.to(peak.neighbours()[0])
        beside = peak.z + chord * (min(_BESIDE * width, peak.room) / (abs(chord) + TINY))
        return peak.height + max(peak.rest, self._log_rest(beside, peak.sheet)) + math.log(width + TINY)

    def heights_along(self, near: Vertex, far: Vertex, shares: list[float]) -> list[float]:
        """Sample the height on a chord, at shares of the way that keep within the disc of `near`."""
        chord = far.z - near.z
        phases, *shaping = self._landscape.at([near.z + chord * share for share in shares], near.sheet)
        heights = [float(phase.real) for phase in phases]
        for sizes in shaping:
            heights = [height + log2_size(size) * _LN2 for height, size in zip(heights, sizes, strict=True)]
        return heights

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

    def gather(self, vertex: Vertex, neighbour: Vertex) -> Vertex:
        """Return the neighbour on that side, after adding one if this is not in the vertex's disc."""
        forwards = vertex.after is neighbour
        if not vertex.reaches(neighbour):
            share = _SAFE * vertex.room / abs(vertex.to(neighbour))
            self.divide(*((vertex, share) if forwards else (neighbour, -share)))
        nearest = vertex.after if forwards else vertex.before
        assert nearest is not None
        return nearest

    def cut_loop(self, one: Vertex, other: Vertex, dip: float) -> bool:
        """Take out the path between two close vertices, if it goes down by `dip` and can be pulled in."""
        listed = list(self)
        spend(len(listed) / 4)
        if one not in listed or other not in listed or not one.reaches(other):
            return False
        first, last = sorted((listed.index(one), listed.index(other)))
        loop = listed[first : last + 1]
        if min(vertex.height for vertex in loop) > one.height - dip:
            return False
        # Cutting a corner is safe if it lies in one disc.
        while len(loop) > 2:
            taut = loop[:1]
            for vertex, following in pairwise(loop[1:]):
                if not (vertex.reaches(taut[-1]) and vertex.reaches(following)):
                    taut.append(vertex)
            if len(taut) + 1 == len(loop):
                return False
            loop = [*taut, loop[-1]]
        _link(listed[first], listed[last])
        for vertex in listed[first + 1 : last]:
            vertex.before = vertex.after = None
        return True

    def flanks(self, peak: Vertex, passes: Callable[[Vertex, Vertex], bool]) -> tuple[Vertex, Vertex]:
        """Walk away from a peak on each side, within its disc, while passes(vertex, the next one)."""

        def goes_on(vertex: Vertex, beyond: Vertex) -> bool:
            is_free = not (vertex.pinned or vertex.held or beyond.held)
            return is_free and peak.reaches(vertex) and peak.reaches(beyond) and passes(vertex, beyond)

        a, b = peak.neighbours()
        while a.before and goes_on(a, a.before):
            a = a.before
        while b.after and goes_on(b, b.after):
            b = b.after
        return a, b

    def cut_to(self, peak: Vertex, a: Vertex, b: Vertex) -> list[Vertex]:
        """Make the `flanks` of a peak its neighbours, and return the vertices that this drops."""
        dropped = []
        for start, end in ((a, peak), (peak, b)):
            while (inner := start.after) is not end:
                assert inner and inner.after and peak.reaches(inner) and peak.reaches(inner.after)
                assert peak.reaches(start)
                _link(start, inner.after)
                inner.before = inner.after = None
                dropped.append(inner)
        return dropped

    def pulls_in(self) -> bool:
        """Shorten a closed chain. Tell whether it ends up within one disc, or stays caught on something."""
        length = math.inf
        for _ in range(_MOST_PULLS):
            for vertex in list(self)[1:-1]:
                a, b = (self.gather(vertex, neighbour) for neighbour in vertex.neighbours())
                self.reroute(a, b, None, vertex)
            if all(map(self.first.reaches, self)):
                return True
            before = length
            length = sum(abs(a.to(b)) for a, b in pairwise(self))
            if length > _CAUGHT_SHARE * before or self.probes > _MOST_PULLED_VERTICES:
                break
        return False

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

    def _vertex(self, z: acb, sheet: Sheet, guess: float, room: float = 0.0) -> Vertex:
        self.probes += 1
        spend(_VERTEX_WORK)
        if self.probes > _MOST_VERTICES:
            raise ComputationError(f"found no path with fewer than {_MOST_VERTICES} turns")
        vertex = Vertex(z, sheet, room or self._room(z, sheet, guess) if self._guards.guards else math.inf)
        (phase, slope, bend), *shaping = self._landscape.series(Region(z, _UNIT), 3, sheet)
        is_sharp = phase.rad() < _PHASE_ERROR
        vertex.height = _clamped(float(phase.real))
        if shaping:
            ((size, first, second),) = shaping
            is_sharp = is_sharp and size.rel_accuracy_bits() > _FACTOR_BITS
            ratio = complex(first / size)
            vertex.height += log2_size(size) * _LN2
            vertex.slope = complex(slope) + ratio
            vertex.bend = 2 * complex(bend + second / size) - ratio * ratio
        else:
            vertex.slope, vertex.bend = complex(slope), 2 * complex(bend)
        if not is_sharp and abs(phase.real) < _HUGE:
            raise NeedsPrecision
        # The vertex must be able to move by a small part of its width.
        if (
            abs(vertex.slope)
            and math.log2(abs(vertex.slope)) + log2_size(z) > ctx.prec - _RESOLVED_BITS
            and vertex.height > -OUT_OF_RANGE
        ):
            raise NeedsPrecision
        vertex.rest = self._log_rest(z, sheet)
        return vertex

    def _log_rest(self, z: acb, sheet: Sheet) -> float:
        if self._rest.formulas == (ONE,):
            return 0.0
        ((value,),) = self._rest.at([z], sheet)
        if value.is_finite() and value.contains(0) and not value.is_zero():
            with ctx.workprec(4 * ctx.prec):
                ((value,),) = self._rest.at([z.mid()], sheet)
        return _clamped(log2_size(value) * _LN2) if value.is_finite() else 0.0

    def _room(self, z: acb, sheet: Sheet, guess: float) -> float:
        radius = min(_GROWTH * guess, _HUGE)
        smallest = max(log2_size(z) - ctx.prec + _RESOLVED_BITS, _LEAST_LOG2_RADIUS)
        if not z.is_exact():
            smallest = max(smallest, log2_size(z.rad() / BLUR) + 1)
        for attempt in range(_MOST_ATTEMPTS):
            if not radius > 0 or math.log2(radius) < smallest:
                break
            try:
                self._guards.over(Region(z, _UNIT, radius), sheet)
            except Irregular:
                radius *= _GENTLE_SHRINK if attempt < _GENTLE_ATTEMPTS else _FAST_SHRINK
            else:
                return _SAFE * radius
        raise NeedsPrecision


def _between(a: acb, b: acb, share: float) -> acb:
    """Return a ball around a point of the segment. Written so, the errors of a and b do not add up."""
    return a * (1 - arb(share)) + b * share


def _link(a: Vertex, b: Vertex) -> None:
    a.after, b.before = b, a


def _clamped(value: float) -> float:
    return max(-_HUGE, min(_HUGE, value))
