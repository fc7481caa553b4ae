"""Views of the complex plane for drawing: a term's relief, its landmarks, and the paths across it."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import xarray as xr
from flint import acb, ctx

from hwt.core.balls import log2_size
from hwt.core.digits import brief
from hwt.expressions.formulas.program import PRINCIPAL, Sheet
from hwt.expressions.integrals.written import WrittenIntegral
from hwt.plots.landscape.relief import Landmark, distinct
from hwt.plots.landscape.sketch import Sketch, TermSketch
from hwt.plots.landscape.trail import distance
from hwt.plots.landscape.windows import VISIBLE_DECADES, Window, close_ups, floor_below, overview

MOST_TERMS = 6
# Points along a side. They are even, so that none lies on an axis of symmetry, where the cuts are.
_GRID, _CLOSE_UP_GRID, _SEARCH_GRID = 96, 40, 24
# The search for a landmark's neighbours widens its window by this ratio, so many times.
_WIDENING, _WIDENINGS = 4, 10
# So many singular points beside the path are worth a wider view. More are a row that goes on.
_FEW = 4
# The most starts of Newton's method for one kind of landmark in one view.
_MOST_SEEDS = 150
# A view that is so many times smaller than its distance from 0 has its axes counted from a landmark.
_SHIFT_RATIO = 300
# Neighbours count as equally near up to this ratio of their distances.
_NEARLY_NEAREST = 1.5
# Newton's method may go so many cells from its start.
_SEARCH_CELLS = 3
# A share of a cell so small that the difference across it is a slope.
_SLOPE_STEP = 1 / 1024
# In radii of a window: a little more than the square root of 2.
_BEYOND_CORNERS = 1.5
# Heights are clipped to this, so that the drawing can still subtract them.
_HIGHEST = 1e250
_GAP = complex(math.nan, math.nan)


def landscape_views(written: WrittenIntegral, digits: int) -> list[list[xr.Dataset]]:
    """Return, for each of the largest terms, its overview and then its close-ups."""
    sketch = Sketch(written, digits)
    with ctx.workprec(sketch.precision):
        largest = sorted(sketch.terms, key=lambda term: -term.main.weight if term.main else 0)[:MOST_TERMS]
        return [_Views(sketch, term).datasets() for term in sketch.terms if term in largest]


class _Views:
    def __init__(self, sketch: Sketch, term: TermSketch) -> None:
        self.sketch = sketch
        self.term = term
        self.relief = term.relief
        ends = [end for trail in term.trails for end in trail.ends if isinstance(end, Landmark)]
        self.landmarks = distinct([*(mark for marks in term.passed for mark in marks), *ends])
        # The principal sheet, unless the path gains most on another.
        self.sheet: Sheet = PRINCIPAL
        if term.main:
            z, sheet, _ = term.main.samples[term.main.summit]
            self.sheet = PRINCIPAL if self.relief.agree(z, PRINCIPAL, sheet) else sheet
        self.states = [list(self._states(n)) for n in range(len(term.trails))]

    def datasets(self) -> list[xr.Dataset]:
        whole = self._whole()
        views = [self._view(whole, _GRID, self.term.name)]
        for window, landmark in close_ups(self.term.trails, self.term.peak, self.landmarks, whole):
            title = f"{self.sketch.variable} = {brief(landmark.position)}"
            place = complex((landmark.position - self._origin(whole)).mid())
            view = self._view(window, _CLOSE_UP_GRID, title)
            views.append(view.assign_attrs(place_real=place.real, place_imag=place.imag))
        return views

    def _whole(self) -> Window:
        """Frame the path, the nearest point of the given one, and what shapes the landscape around them."""
        trails = self.term.trails
        peak = self.term.peak
        limits = self.sketch.limits
        needed = [landmark.position.mid() for landmark in self.landmarks]
        core = overview(trails, peak, needed, limits)
        needed += sorted(self._feet(core.centre), key=lambda foot: distance(foot, core.centre))[:1]
        # One landmark alone says nothing of why the path leaves it as it does.
        needed += self._neighbours(core) if len(self.landmarks) == 1 else []
        core = overview(trails, peak, needed, limits)
        points, cell = _grid(Window(core.centre, 2 * core.radius), _SEARCH_GRID)
        singular = [mark.position.mid() for mark in distinct(self._singular_points(points, cell))]
        return overview(trails, peak, needed, [*limits, *(singular if len(singular) <= _FEW else ())])

    def _neighbours(self, window: Window) -> list[acb]:
        """Return the nearest other saddles and singular points, from wider and wider windows."""
        for power in range(_WIDENINGS):
            points, cell = _grid(Window(window.centre, window.radius * _WIDENING**power), _SEARCH_GRID)
            found = distinct(
                [*self.landmarks, *self._singular_points(points, cell), *self._saddles(points, cell)]
            )
            others = [mark.position.mid() for mark in found[len(self.landmarks) :]]
            if others:
                least = min(distance(z, window.centre) for z in others)
                return [z for z in others if distance(z, window.centre) < _NEARLY_NEAREST * least]
        return []

    def _states(self, n: int) -> Iterator[str]:
        trail = self.term.trails[n]
        floor = floor_below(self.term.peak)
        for (z, sheet, _), height in zip(trail.samples, trail.heights, strict=True):
            if not self.relief.agree(z, self.sheet, sheet):
                yield "other sheet"
            else:
                yield "low" if height < floor else "high"

    def _origin(self, window: Window) -> acb:
        if log2_size(window.centre) < math.log2(_SHIFT_RATIO * window.radius):
            return acb(0)
        return next(filter(window.holds, (landmark.position for landmark in self.landmarks)), window.centre)

    def _view(self, window: Window, side: int, title: str) -> xr.Dataset:
        origin = self._origin(window)

        def plane(points: Sequence[acb]) -> np.ndarray:
            return np.array([complex((point - origin).mid()) for point in points], dtype=complex)

        points, cell = _grid(window, side)
        nodes = plane(points).reshape(side, side)
        on_path = [landmark for landmark in self.landmarks if window.holds(landmark.position)]
        others = [*self._singular_points(points, cell), *self._saddles(points, cell)]
        marks = distinct([*on_path, *(mark for mark in others if window.holds(mark.position))])
        trails = [np.append(plane([s.z for s in trail.samples]), _GAP) for trail in self.term.trails]
        lines = {
            "path": np.concatenate([[_GAP], *trails]),
            "given": np.concatenate([[_GAP], *(np.append(plane(leg), _GAP) for leg in self._given(window))]),
            "mark": plane([mark.position for mark in marks]),
        }
        variables = {
            "height": (("imag", "real"), self._heights(points).reshape(side, side)),
            "cut_side": (("cut", "imag", "real"), self._cut_sides(points).reshape(-1, side, side)),
            "path_state": ("path", ["", *(state for states in self.states for state in (*states, ""))]),
            "mark_kind": ("mark", np.array([mark.kind for mark in marks], dtype=str)),
            "mark_on_path": ("mark", np.arange(len(marks)) < len(on_path)),
        }
        for name, line in lines.items():
            variables |= {f"{name}_real": (name, line.real), f"{name}_imag": (name, line.imag)}
        attributes = {
            "title": title,
            "variable": self.sketch.variable,
            "origin": "" if origin.is_zero() else brief(origin),
            "terms": len(self.sketch.terms),
            "mirrored": int(self.sketch.mirrored),
            "visible_decades": VISIBLE_DECADES,
        }
        return xr.Dataset(variables, {"real": nodes[0].real, "imag": nodes[:, 0].imag}, attributes)

    def _heights(self, points: list[acb]) -> np.ndarray:
        """Return log10 of the term's modulus over that at the path's peak, as (points,)."""
        heights = np.array([float(h - self.term.peak) for h in self.relief.heights(points, self.sheet)])
        return np.clip(heights / math.log(10), -_HIGHEST, _HIGHEST)

    def _cut_sides(self, points: list[acb]) -> np.ndarray:
        """Return fields that change sign across a cut, and are NaN away from it, as (cuts, points)."""
        bases, arguments = self.relief.cut_bases, self.relief.cut_arguments
        turns = [self.sheet.get(base, 0) for base in bases.formulas]
        # A large whole power is written with a logarithm, whose cut the term does not have.
        cuts = [
            (column, n)
            for base, column, n in zip(bases.formulas, bases.at(points, self.sheet), turns, strict=True)
            if not self.relief.agree(points[1], {**self.sheet, base: n}, {**self.sheet, base: n + 4})
        ]
        cuts += [(column, 0) for column in arguments.at(points, self.sheet)]
        units = np.array([[complex(u.mid().sgn()) * 1j**-n for u in column] for column, n in cuts])
        return np.where(units.real < 0, units.imag, math.nan)

    def _singular_points(self, points: list[acb], cell: float) -> Iterator[Landmark]:
        for sentinel in self.relief.sentinels:
            for n in _hollows(sentinel.at(points, self.sheet)[0]):
                yield from self.relief.singular_near(points[n], self.sheet, _SEARCH_CELLS * cell, [sentinel])

    def _saddles(self, points: list[acb], cell: float) -> Iterator[Landmark]:
        relief = self.relief
        here, there = (
            relief.exponents([z + step for z in points], self.sheet) for step in (0, cell * _SLOPE_STEP)
        )
        for n in _hollows([b - a for a, b in zip(here, there, strict=True)]):
            saddle = relief.saddle_near(points[n], self.sheet, _SEARCH_CELLS * cell)
            if saddle and relief.agree(saddle.position.mid(), self.sheet, saddle.sheet):
                yield saddle

    def _legs(self, point: acb) -> Iterator[tuple[acb, acb, float, float]]:
        """Yield each given leg: the foot of `point` on its line, its heading, and its range from there."""
        limits, (incoming, outgoing) = self.sketch.limits, self.sketch.rays
        legs: list[tuple[acb, acb, acb | None, acb | None]] = [
            (a, (b - a).sgn(), a, b) for a, b in pairwise(limits)
        ]
        legs += [(limits[0], -incoming, None, limits[0])] if incoming is not None else []
        legs += [(limits[-1], outgoing, limits[-1], None)] if outgoing is not None else []
        for anchor, heading, *ends in legs:
            foot = anchor + heading * ((point - anchor) / heading).real
            first, last = (
                endless if end is None else float(((end - foot) / heading).real)
                for end, endless in zip(ends, (-math.inf, math.inf), strict=True)
            )
            yield foot, heading, first, last

    def _feet(self, point: acb) -> list[acb]:
        return [
            (foot + heading * min(max(0.0, first), last)).mid()
            for foot, heading, first, last in self._legs(point)
        ]

    def _given(self, window: Window) -> Iterator[list[acb]]:
        """Yield the given path's legs, cut down to the window's surroundings, which floats can resolve."""
        reach = _BEYOND_CORNERS * window.radius
        for foot, heading, first, last in self._legs(window.centre):
            low, high = max(first, -reach), min(last, reach)
            if low < high and distance(foot, window.centre) < reach:
                yield [foot + heading * low, foot + heading * high]


def _grid(window: Window, side: int) -> tuple[list[acb], float]:
    """Return the points row by row, and their spacing."""
    steps = np.linspace(-window.radius, window.radius, side).tolist()
    return [(window.centre + acb(x, y)).mid() for y in steps for x in steps], steps[1] - steps[0]


def _hollows(values: list[acb]) -> list[int]:
    """Return the places on a square grid where the modulus is lower than all around: there may be a zero."""
    side = math.isqrt(len(values))
    sizes = np.array([log2_size(value.mid()) for value in values]).reshape(side, side)
    # (side, side, 3, 3): each place with its eight neighbours.
    around = np.lib.stride_tricks.sliding_window_view(np.pad(sizes, 1, mode="edge"), (3, 3))
    # Beside a zero the modulus at least doubles within one cell.
    hollow = (sizes <= around.min(axis=(2, 3))) & (sizes + 1 < around.max(axis=(2, 3)))
    return np.flatnonzero(hollow)[:_MOST_SEEDS].tolist()
