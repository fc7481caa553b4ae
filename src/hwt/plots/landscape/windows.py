"""Choose the parts of the plane to draw: all that matters, and close-ups where that is too small to see.

All constants are empirical.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from flint import acb, arb

from hwt.plots.landscape.relief import Landmark
from hwt.plots.landscape.trail import Trail, distance

# The path matters to the eye down to so many powers of ten below its peak.
VISIBLE_DECADES = 10
MOST_CLOSE_UPS = 3
# A window is so many times as wide as what it frames.
_MARGIN = 1.3
# What is optional is taken in if it lies within so many radii of the centre.
_ELASTICITY = 3.0
# A part of the path gets a close-up if it is so many times smaller than the whole.
_LEAST_ZOOM = 9.0


class Window(NamedTuple):
    """A square, with half its side."""

    centre: acb
    radius: float

    def holds(self, point: acb) -> bool:
        offset = complex((point - self.centre).mid())
        return max(abs(offset.real), abs(offset.imag)) <= self.radius


def floor_below(peak: arb) -> arb:
    return peak - VISIBLE_DECADES * math.log(10)


def overview(trails: Sequence[Trail], peak: arb, needed: Sequence[acb], optional: Sequence[acb]) -> Window:
    """Frame the high parts of the trails and `needed`; and if they are near, their links and `optional`."""
    points = list(needed)
    links = []
    for trail in trails:
        runs = list(_high_runs(trail, peak))
        places = [n for run in runs for n in run]
        points += (trail.samples[n].z for n in places)
        places += [n for n in (0, len(trail.samples) - 1) if not trail.samples[n].far]
        links += [sample.z for sample in trail.samples[min(places, default=0) : max(places, default=0)]]
    core = _around(points or optional)
    near = [
        point for point in (*optional, *links) if distance(point, core.centre) < _ELASTICITY * core.radius
    ]
    return _around([*points, *near] or optional)


def close_ups(
    trails: Sequence[Trail], peak: arb, landmarks: Sequence[Landmark], whole: Window
) -> list[tuple[Window, Landmark]]:
    """Return a window and its landmark for the highest small parts of the trails, from left to right."""
    runs = [(trail, run) for trail in trails for run in _high_runs(trail, peak)]
    runs.sort(key=lambda entry: -_weight(entry[0], entry[1], peak))
    chosen: list[tuple[Window, Landmark]] = []
    for trail, run in runs:
        points = [trail.samples[n].z for n in run]
        window = _around(points)
        inside = [landmark for landmark in landmarks if window.holds(landmark.position)]
        small = window.radius * _LEAST_ZOOM < whole.radius
        if small and inside and not any(other.holds(inside[0].position) for other, _ in chosen):
            chosen.append((_around([*points, inside[0].position]), inside[0]))
    return sorted(chosen[:MOST_CLOSE_UPS], key=lambda entry: float(entry[0].centre.real - whole.centre.real))


def _high_runs(trail: Trail, peak: arb) -> Iterator[list[int]]:
    """Yield the places of consecutive samples above the floor. A singular end goes with its neighbour."""
    floor = floor_below(peak)
    last = len(trail.samples) - 1

    def is_high(n: int) -> bool:
        height = trail.heights[n if trail.heights[n].is_finite() else min(max(n, 1), last - 1)]
        return not trail.samples[n].far and height > floor

    return (list(run) for high, run in groupby(range(last + 1), is_high) if high)


def _weight(trail: Trail, run: list[int], peak: arb) -> float:
    heights = [float(trail.heights[n] - peak) for n in run if trail.heights[n].is_finite()]
    return min(0.0, max(heights, default=0.0)) + math.log(_around([trail.samples[n].z for n in run]).radius)


def _around(points: Sequence[acb]) -> Window:
    offsets = [complex((point - points[0]).mid()) for point in points]
    reals, imags = [z.real for z in offsets], [z.imag for z in offsets]
    middle = complex(max(reals) + min(reals), max(imags) + min(imags)) / 2
    side = max(max(reals) - min(reals), max(imags) - min(imags))
    return Window((points[0] + middle).mid(), _MARGIN * side / 2 or 1.0)
