"""What two neighbouring vertices tell about the integrand between them. It only guides the search."""

import math
from typing import NamedTuple

from hwt.quadrature.path.chain import Vertex


class Profile(NamedTuple):
    """The segment runs over t from 0 to 1."""

    length: float
    # The logarithm's first and second derivatives in t, at each end.
    slopes: tuple[complex, complex]
    bends: tuple[complex, complex]
    # The greatest height, and its t: less 1 if it is near the far end, and 0 if it is at either end.
    peak: float
    place: float
    # How far the two ends disagree about the logarithm, and so how high the middle may be.
    doubt: float
    feared: float
    # log of the most that the segment may contribute.
    weight: float

    def is_resolved(self) -> bool:
        return self.doubt <= 1 + 0.06 * (abs(self.slopes[0]) + abs(self.slopes[1]))

    def turn(self) -> float:
        """Return the radians through which the integrand turns, back and forth."""
        (s0, s1), (c0, c1) = self.slopes, self.bends
        if s0.imag * s1.imag > 0:
            return abs(((s0 + s1) / 2 + (c0 - c1) / 12).imag) + self.doubt
        return (abs(s0.imag) + abs(s1.imag)) / 2 + abs((c0 - c1).imag) / 12


def profile(a: Vertex, b: Vertex) -> Profile:
    """Fit Hermite's cubic to the heights and slopes. Close to an end, that end's parabola is better."""
    chord = a.to(b)
    s0, s1, c0, c1 = a.slope * chord, b.slope * chord, a.bend * chord * chord, b.bend * chord * chord
    rise = b.height - a.height
    doubt = abs(s1 - s0 - (c0 + c1) / 2) / 6 + abs(rise - ((s0 + s1) / 2 + (c0 - c1) / 12).real) / 2
    linear, square, cube = s0.real, 3 * rise - 2 * s0.real - s1.real, s0.real + s1.real - 2 * rise

    def height(t: float) -> float:
        return a.height + t * (linear + t * (square + t * cube))

    peak, place = max(a.height, b.height), 0.0
    discriminant = square * square - 3 * cube * linear
    if discriminant > 0 and (square < 0 or cube):
        root = math.sqrt(discriminant)
        t = linear / (root - square) if square < 0 else -(square + root) / (3 * cube)
        if 0.05 < t < 0.95 and height(t) > peak + 1:
            peak, place = height(t), t
    for end, slope, bend, sign in ((a, s0.real, c0.real, 1), (b, -s1.real, c1.real, -1)):
        if 0 < slope < -0.1 * bend and (crest := end.height - slope * slope / (2 * bend)) > peak + 1:
            peak, place = crest, -sign * slope / bend
    feared = max(height(0.5) + doubt, max(height(0.25), height(0.75)) + 0.56 * doubt)
    if not math.isfinite(feared):
        peak = feared = max(a.height, b.height)
        place, doubt = 0.0, math.inf
    weight = max(peak, feared) + max(a.rest, b.rest) + log(abs(chord))
    return Profile(abs(chord), (s0, s1), (c0, c1), peak, place, doubt, feared, weight)


def log(size: float) -> float:
    return math.log(size + 1e-300)
