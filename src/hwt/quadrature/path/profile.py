"""What two neighbouring vertices tell about the integrand between them. It only guides the search."""

import math
from typing import NamedTuple

from hwt.quadrature.path.chain import Chain
from hwt.quadrature.path.vertex import TINY, Vertex

# Empirical, and for speed alone. A crest counts if it is this much above both ends.
_LEAST_CREST = 1.0
# Hermite's cubic is not trusted within this share of an end. An end's parabola is, up to the second share.
_END_ZONE, _PARABOLA_ZONE = 0.05, 0.1
# A segment is resolved if its doubt is below 1 and this share of its slopes.
_TOLERATED_DOUBT = 0.06
# The cubic's error at a quarter of the way, as a share of that in the middle: 16 t^2 (1 - t)^2.
_DOUBT_AT_A_QUARTER = 0.56
# An end is flat if the slope at the other end is so many times what its own parabola explains.
_FLATNESS = 4.0
# Samples close in on a flat end by this ratio, which is fine enough for the hills of a multiple saddle.
_SAMPLE_RATIO, _MOST_SAMPLES = 0.6, 250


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
        return self.doubt <= 1 + _TOLERATED_DOUBT * (abs(self.slopes[0]) + abs(self.slopes[1]))

    def turn(self) -> float:
        """Return the radians through which the integrand turns, back and forth."""
        (s0, s1), (c0, c1) = self.slopes, self.bends
        if s0.imag * s1.imag > 0:
            return abs(((s0 + s1) / 2 + (c0 - c1) / 12).imag) + self.doubt
        return (abs(s0.imag) + abs(s1.imag)) / 2 + abs((c0 - c1).imag) / 12


def profile(chain: Chain, a: Vertex, b: Vertex) -> Profile:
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
        if _END_ZONE < t < 1 - _END_ZONE and height(t) > peak + _LEAST_CREST:
            peak, place = height(t), t
    for end, slope, bend, sign in ((a, s0.real, c0.real, 1), (b, -s1.real, c1.real, -1)):
        if 0 < slope < -_PARABOLA_ZONE * bend:
            crest = end.height - slope * slope / (2 * bend)
            if crest > peak + _LEAST_CREST:
                peak, place = crest, -sign * slope / bend
    if not place:
        for end, other, explained, far_slope, sign in (
            (a, b, abs(s0) + abs(c0), s1, 1),
            (b, a, abs(s1) + abs(c1), s0, -1),
        ):
            if abs(far_slope) > _FLATNESS * explained + _LEAST_CREST:
                crest, share = _crest_beside(chain, end, other)
                if crest > peak + _LEAST_CREST:
                    peak, place = crest, sign * share
    feared = max(height(0.5) + doubt, max(height(0.25), height(0.75)) + _DOUBT_AT_A_QUARTER * doubt)
    if place:
        # A crest may be far higher than any fit shows, so its whole doubt counts.
        feared = max(feared, peak + doubt)
    if not math.isfinite(feared):
        peak = feared = max(a.height, b.height)
        place, doubt = 0.0, math.inf
    weight = max(peak, feared) + max(a.rest, b.rest) + log(abs(chord))
    return Profile(abs(chord), (s0, s1), (c0, c1), peak, place, doubt, feared, weight)


def _crest_beside(chain: Chain, end: Vertex, other: Vertex) -> tuple[float, float]:
    """Return the greatest height that samples find near a flat end, and its share of the way.

    At a distance r from a multiple saddle, the parabola holds over about r, and a fit to the whole chord
    sees nothing much shorter than the chord. The chord may cross one of the saddle's hills on any scale
    between the two, so each of these scales gets a sample.
    """
    length = abs(end.to(other))
    bend = abs(end.bend) + TINY
    nearest = max(abs(end.slope) / bend, 1 / math.sqrt(bend)) / length
    if nearest > _END_ZONE:
        return -math.inf, 0.0
    shares = [min(0.5, end.room / length)]
    while shares[-1] > nearest and len(shares) < _MOST_SAMPLES:
        shares.append(shares[-1] * _SAMPLE_RATIO)
    samples = zip(chain.heights_along(end, other, shares), shares, strict=True)
    return max((sample for sample in samples if math.isfinite(sample[0])), default=(-math.inf, 0.0))


def log(size: float) -> float:
    return math.log(size + TINY)
