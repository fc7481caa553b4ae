"""The caustic and the Stokes set: the curves in a plane across which the contributing saddles change."""

from collections.abc import Callable, Mapping
from itertools import compress
from typing import Any

import numpy as np

from hwt.api.maps.contributions import Contributions, contributions
from hwt.api.maps.curves import NO_CHANGE, NOT_DRAWN, ONE_UNKNOWN, Comparison, Segment, trace_curves
from hwt.api.maps.over_plane import integral_over, solved_names, solved_value
from hwt.api.maps.plane import Plane
from hwt.api.maps.rational_exponents import Exponents, NotRational, RationalFamily
from hwt.expressions.integrals.checked import Integral
from hwt.quadrature.arrays.floats import Array

STOKES_SET, CAUSTIC = 1, 2
# So many points are traced together, which keeps the arrays in the cache.
_CHUNK = 512
_MOST_PIXELS = 4000


def find_boundaries(
    definition: Mapping[str, Any], plane: Plane, progress: Callable[[int], None] | None = None
) -> list[Segment]:
    """Return pieces of the curves, with the points x + i y of the plane as their ends.

    There are none unless the integrand is one that `RationalFamily` takes. `progress` is told how many points
    have been looked at.
    """
    solved = solved_names(definition, plane)
    names = [*(axis.argument for axis in plane), *solved]
    try:
        family = RationalFamily(Integral(integral_over(definition, plane, solved), names))
    except NotRational:
        return []

    def placed(shares: Array) -> Array:
        return plane.across.at(shares.real) + 1j * plane.up.at(shares.imag)

    def exponents_at(shares: Array) -> Exponents:
        points = placed(shares)
        others = (np.array([solved_value(definition, plane, p, name) for p in points]) for name in solved)
        return family.at(dict(zip(names, [points.real, points.imag, *others], strict=True)))

    pixels = min(max(axis.points for axis in plane), _MOST_PIXELS)
    with np.errstate(all="ignore"):
        segments = trace_curves(_comparison(exponents_at, progress), pixels)
        if segments:
            segments = list(compress(segments, ~_formula_jumps(segments, exponents_at, 1 / max(pixels, 500))))
    return [Segment(placed(start), placed(end), kind) for start, end, kind in segments]


def _formula_jumps(segments: list[Segment], exponents_at: Callable[[Array], Exponents], step: float) -> Array:
    """Tell which pieces lie on a pole or a cut of the exponent's coefficients, as that of s/y at y = 0.

    The coefficients then change far more across the piece than over the same distance beside it.
    """
    starts, ends = np.array([segment[:2] for segment in segments]).T
    normals = 1j * step * (ends - starts) / abs(ends - starts)
    rows = np.array([exponents_at((starts + ends) / 2 + n * normals).numerator for n in (-3, -1, 1, 3)])
    before, across, after = abs(np.diff(rows, axis=0)).max(axis=1)
    return (across > 2 * np.minimum(before, after)) & (across > 1e-3 * abs(rows).max(axis=(0, 1)))


def _comparison(
    exponents_at: Callable[[Array], Exponents], progress: Callable[[int], None] | None
) -> Comparison:
    known: dict[complex, Array] = {}

    def states(points: list[complex]) -> Contributions:
        positions, weights, gaps, pole_gaps = np.array([known[point] for point in points]).swapaxes(0, 1)
        return Contributions(positions, weights, gaps.real, pole_gaps.real)

    def compare(starts: Array, ends: Array) -> Array:
        new = [point for point in np.unique([starts, ends]).tolist() if point not in known]
        for first in range(0, len(new), _CHUNK):
            chunk = new[first : first + _CHUNK]
            found = contributions(exponents_at(np.array(chunk)))
            known.update(zip(chunk, np.stack(found, axis=1), strict=True))
            if progress:
                progress(len(known))
        a, b = states(starts.tolist()), states(ends.tolist())
        signs = np.logical_or(_signs_of_change(a, b), _signs_of_change(b, a))
        one_unknown = np.isnan(a.weights).sum(axis=1) != np.isnan(b.weights).sum(axis=1)
        return np.select([*signs, one_unknown], [NOT_DRAWN, CAUSTIC, STOKES_SET, ONE_UNKNOWN], NO_CHANGE)

    return compare


def _signs_of_change(a: Contributions, b: Contributions) -> Array:
    """Tell for each pair of points whether a contributing saddle meets a pole, coalesces, or changes at all.

    Each saddle of `a` is compared with the nearest one of `b`. Saddles meet a pole where the pole's own
    coefficient passes through 0, which is neither a caustic nor a Stokes set.
    """
    distances = abs(a.positions[:, :, None] - b.positions[:, None, :])
    partners = np.take_along_axis(b.weights, distances.argmin(axis=2), axis=1)
    # A weight changes by a whole number, or turns by an eighth of a circle at a fold. NaN is no change.
    changed = abs(a.weights - partners) > 0.5
    # However close the points, two saddles that coalesce between them move by 0.7 of the lesser gap or more.
    coalescing = changed & (distances.min(axis=2) > 0.65 * a.gaps)
    return np.any([coalescing & (a.pole_gaps < a.gaps), coalescing, changed], axis=2)
