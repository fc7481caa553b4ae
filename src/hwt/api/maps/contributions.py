"""Which saddles contribute, at many points of the arguments at once and in floats.

A saddle's weight is the number of times, with signs, that its path of steepest ascent crosses the contour.
Both halves of that path are followed, along Im h = constant for the exponent h, to a pole or to infinity.
"""

from typing import NamedTuple

import numpy as np

from hwt.api.maps.rational_exponents import Exponents
from hwt.quadrature.arrays.floats import EPSILON, Array

# Empirical. A step goes at most this share of the way to the nearest landmark, and turns h' by at most this.
_STRIDE, _TURN = 0.4, 0.6
_MOST_STEPS = 600
# Paths keep so many rounding errors above their level. Where symmetry would lead one into another saddle
# at all points, as between complex conjugates, it thus passes on the same side at all points.
_SIDESTEP = 50 * EPSILON
# The factor by which a path is prolonged, once it is plain where it ends.
_LEAP = 1e6


class Contributions(NamedTuple):
    """Arrays over points and saddles."""

    positions: Array
    # The weight times the direction of ascent, which makes it independent of how the saddle is oriented.
    # It is NaN where floats cannot tell, and where the integral diverges.
    weights: Array
    # The distances to the nearest other saddle, and to the nearest pole.
    gaps: Array
    pole_gaps: Array


def contributions(exponents: Exponents) -> Contributions:
    saddles = exponents.saddles
    count = len(exponents.saddles)
    ascent = _Ascent(exponents)
    headings, sides = ascent.run()
    # A saddle that stays at an end of the contour, as that of an even phase at 0, is part of that end.
    at_an_end = (saddles[:, None] == ascent.landmarks[ascent.ends]).any(axis=1)
    crossings = np.where(at_an_end, 0, (sides[0] - sides[1]) / (2 * np.pi))
    weights = np.where(_diverges(exponents), np.nan, np.round(crossings) * headings)
    gaps = abs(saddles[:, None] - saddles) + np.diag(np.full(count, np.inf))[:, :, None]
    pole_gaps = abs(saddles[:, None] - exponents.poles).min(axis=1, initial=np.inf)
    return Contributions(saddles.T, weights.T, gaps.min(axis=1).T, pole_gaps.T)


def _diverges(exponents: Exponents) -> Array:
    """Tell where an end of the contour lies on a hill."""
    lead = exponents.numerator[-1]
    found = np.zeros(exponents.saddles.shape[1], bool)
    for direction in (exponents.incoming, exponents.outgoing):
        if direction is not None:
            found |= np.cos(np.angle(lead) + exponents.degree * np.angle(direction)) > 1e-12
    return found


class _Ascent:
    """The landmarks are the saddles, then the poles, then the contour's finite ends."""

    def __init__(self, exponents: Exponents) -> None:
        self.exponents = exponents
        saddles, poles, corners = exponents.saddles, exponents.poles, exponents.corners
        ends = [(0, -1, exponents.incoming), (-1, 1, exponents.outgoing)]
        finite = [(corner, sign) for corner, sign, direction in ends if direction is None]
        self.end_signs = np.array([sign for _, sign in finite], float)
        self.landmarks = np.concatenate([saddles, poles, corners[[corner for corner, _ in finite]]])
        self.poles = slice(len(saddles), len(saddles) + len(poles))
        self.ends = slice(self.poles.stop, None)
        # h' is a constant times the product of (s - landmark)^power.
        self.powers = np.array([1] * len(saddles) + list(-1 - exponents.orders) + [0] * len(finite), float)
        self.centre = saddles.mean(axis=0)
        self.span = abs(self.landmarks - self.centre).max(axis=0)
        apart = abs(poles[:, None] - self.landmarks)
        self.pole_reach = np.where(apart > 0, apart, np.inf).min(axis=1) / 3

    def run(self) -> tuple[Array, Array]:
        """Return each saddle's direction of ascent, and how `_side` jumps along each half of its path."""
        saddles = self.exponents.saddles
        owners = np.broadcast_to(np.arange(saddles.shape[1]), saddles.shape).ravel()
        offsets = saddles.ravel() - self.landmarks[:, owners]
        own = np.repeat(np.arange(len(saddles)), saddles.shape[1]), np.arange(saddles.size)
        levels, noise = self._exponent(saddles.ravel(), offsets, owners)
        offsets[own] = 1
        curvature = self._slope(offsets, owners)
        offsets[own] = np.inf
        # A lone saddle has a straight path, on which any step will do.
        radius = np.nan_to_num(self._steps(offsets)[0], nan=np.nan, posinf=1.0)
        headings = np.exp(-0.5j * np.angle(curvature))
        # Such a saddle is too close to another landmark, or is only a factor that N and Q share.
        blurred = ~(abs(curvature) * radius**2 > 10 * noise) | (radius < 1e-7 * abs(saddles.ravel()))
        first = np.where(blurred, np.nan, radius * headings)
        starts = np.tile(saddles.ravel(), 2)
        sides = self._follow(
            starts,
            starts + np.concatenate([first, -first]),
            *(np.tile(a, 2) for a in (owners, levels, noise)),
        )
        return headings.reshape(saddles.shape), sides.reshape(2, *saddles.shape)

    def _follow(self, starts: Array, points: Array, owners: Array, levels: Array, noise: Array) -> Array:
        lasts = np.full(len(points), complex(np.nan))
        all_owners = owners
        turned = self._turn(starts, points, owners)
        going = np.arange(len(points))
        for _ in range(_MOST_STEPS):
            offsets = points - self.landmarks[:, owners]
            values, own_noise = self._exponent(points, offsets, owners)
            slopes = self._slope(offsets, owners)
            steps, bends = self._steps(offsets)
            uphill = slopes.conj() / abs(slopes)
            # Along the level, and back onto it. The second line follows its bend.
            aside = (levels.imag + noise + own_noise - values.imag) / (abs(slopes) * steps)
            moves = steps * uphill * (1 + 1j * aside) / np.hypot(1, aside)
            ahead = points + moves * (1 - bends * moves / 2)
            over = self._leap(points, ahead, offsets, uphill, bends, owners) | ~np.isfinite(ahead)
            if len(self.end_signs):
                turned[going] += self._turn(points, ahead, owners)
            lasts[going[over]] = ahead[over]
            going, points, owners, levels, noise = (a[~over] for a in (going, ahead, owners, levels, noise))
            if not len(going):
                break
        return self._side(lasts, all_owners) - turned

    def _exponent(self, points: Array, offsets: Array, owners: Array) -> tuple[Array, Array]:
        """Return h, and the sidestep that outweighs its rounding."""
        *lower, values = self.exponents.numerator[:, owners]
        sizes, moduli = abs(values), abs(points)
        for coefficient in reversed(lower):
            values = values * points + coefficient
            sizes = sizes * moduli + abs(coefficient)
        for offset, order in zip(offsets[self.poles], self.exponents.orders, strict=True):
            power = offset ** int(order)
            values, sizes = values / power, sizes / abs(power)
        return values, _SIDESTEP * sizes

    def _slope(self, offsets: Array, owners: Array) -> Array:
        slopes = self.exponents.degree * self.exponents.numerator[-1, owners]
        for offset, order in zip(offsets[self.poles], self.exponents.orders, strict=True):
            slopes = slopes / offset ** int(order + 1)
        return slopes * offsets[: self.poles.start].prod(axis=0)

    def _steps(self, offsets: Array) -> tuple[Array, Array]:
        """Return the length of a safe step, and h''/h'."""
        inverses = 1 / offsets
        bends = (self.powers[:, None] * inverses).sum(axis=0)
        return 1 / np.maximum(abs(inverses).max(axis=0) / _STRIDE, abs(bends) / _TURN), bends

    def _leap(
        self, points: Array, ahead: Array, offsets: Array, uphill: Array, bends: Array, owners: Array
    ) -> Array:
        """Tell which paths head straight for a pole or a hill where one power rules h; move `ahead` there."""
        degree = self.exponents.degree
        outward = points - self.centre[owners]
        distances = abs(outward)
        over = (
            (distances > 1.5 * self.span[owners])
            & ((uphill * outward.conj()).real > 0.9 * distances)
            & (abs(bends * outward - (degree - 1)) < 0.5)
        )
        lead = np.angle(self.exponents.numerator[-1, owners[over]])
        hills = np.round((degree * np.angle(outward[over]) + lead) / (2 * np.pi))
        reach = distances[over] + abs(self.exponents.corners[:, owners[over]] - points[over]).max(axis=0)
        ahead[over] = points[over] + _LEAP * reach * np.exp(1j * (2 * np.pi * hills - lead) / degree)
        for offset, reach, order in zip(
            offsets[self.poles], self.pole_reach, self.exponents.orders, strict=True
        ):
            distances = abs(offset)
            caught = (
                (distances < reach[owners])
                & ((uphill * offset.conj()).real < -0.9 * distances)
                & (abs(bends * offset + (order + 1)) < 0.5)
            )
            ahead[caught] = points[caught] - offset[caught] * (1 - 1 / _LEAP)
            over |= caught
        return over

    def _side(self, points: Array, owners: Array) -> Array:
        """Return the angle under which the contour appears. It jumps by 2 pi across the contour."""
        offsets = points - self.exponents.corners[:, owners]
        angles = np.angle(offsets[1:] / offsets[:-1]).sum(axis=0)
        if self.exponents.incoming is not None:
            angles += np.angle(-offsets[0] / self.exponents.incoming[owners])
        if self.exponents.outgoing is not None:
            angles += np.angle(-self.exponents.outgoing[owners] / offsets[-1])
        return angles

    def _turn(self, starts: Array, stops: Array, owners: Array) -> Array:
        """Return the change of `_side` along straight steps, without its jumps."""
        ends = self.landmarks[self.ends][:, owners]
        return (self.end_signs[:, None] * np.angle((stops - ends) / (starts - ends))).sum(axis=0)
