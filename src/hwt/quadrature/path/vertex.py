"""One corner of a path: its place, its disc, and the shape of the integrand there, in floats."""

from __future__ import annotations

import math

from flint import acb

from hwt.expressions.formulas.program import Sheet

# A vertex's own error is checked to be below this share of its room.
BLUR = 1 / 256
# Keeps a divisor, or a logarithm's argument, from being 0.
TINY = 1e-300
# Vertices that are closer than this share of their modulus are subtracted as balls, since floats cancel.
_CLOSE = 1e-3


class NeedsPrecision(Exception):
    """The term cannot be evaluated at the precision in force."""


class Vertex:
    """`height` is the real part of the logarithm of the factors that shape the path.

    `slope` and `bend` are that logarithm's derivatives, and `rest` is the log-modulus of the other factors.
    """

    def __init__(self, z: acb, sheet: Sheet, room: float) -> None:
        self.z, self.sheet, self.room = z, sheet, room
        self.place = complex(z)
        self.height, self.slope, self.bend, self.rest = 0.0, 0j, 0j, 0.0
        self.before: Vertex | None = None
        self.after: Vertex | None = None
        self.pinned = False
        # If the segment that starts here must stay as it is, the radians that it turns through; else 0.
        self.held = 0.0
        # While the chain is laid along a line, a ball around the point of that line which the vertex marks.
        self.on_line = z

    def stands_for(self, point: acb) -> None:
        """Check that the vertex is so near a point of the true path that nothing singular lies between."""
        if not point.rad() <= BLUR * self.room:
            raise NeedsPrecision
        self.on_line = point

    def to(self, other: Vertex) -> complex:
        offset = other.place - self.place
        return offset if abs(offset) > _CLOSE * abs(self.place) else complex(other.z - self.z)

    def reaches(self, other: Vertex) -> bool:
        return self.room == math.inf or abs(self.to(other)) <= self.room

    def neighbours(self) -> list[Vertex]:
        before, after = self.before, self.after
        return [before, after] if before and after else list(filter(None, (before, after)))

    def span(self) -> float:
        before, after = self.before, self.after
        return max(abs(self.to(before)) if before else 0.0, abs(self.to(after)) if after else 0.0)

    def width(self) -> float:
        """Return the distance over which the height changes by about 1, or that to the next vertex."""
        return 1 / (abs(self.slope) + math.sqrt(abs(self.bend)) + 1 / (self.span() + TINY))

    def weight(self) -> float:
        return self.height + self.rest + math.log(self.width() + TINY)

    def is_at_saddle(self) -> bool:
        return abs(self.slope) < 2 * math.sqrt(abs(self.bend))
