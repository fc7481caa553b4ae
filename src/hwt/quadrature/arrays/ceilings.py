"""Bounds on the truncation error of each panel, at every point of a tile.

As in `quadrature.panels`, n Gauss nodes err by at most 64 M / (15 (rho - 1) rho^(2n - 1)) on [-1, 1], if the
integrand is analytic and below M inside the ellipse whose half axes add up to rho. A panel that is left out
errs by its length times the largest modulus on it.

The term is a Taylor model on the disc around the ellipse, and a finite model shows that it is analytic. The
real part of its exponent's polynomial is sampled at a few places on the outline. Between two places a
distance d apart it exceeds the larger sample by at most d^2/8 times its second derivative. So M is below the
sum over the places of exp(sample + margin). On a grid, the rows and the columns each have their own
samples and margins, which add up. So this sum is a matrix product, like the integral itself.
"""

import math
from typing import NamedTuple

import numpy as np

from hwt.quadrature.arrays.floats import EPSILON, LONG, UNDERFLOW, Array, modulus
from hwt.quadrature.arrays.models import Model
from hwt.quadrature.arrays.scaled import Scaled
from hwt.quadrature.arrays.segments import Segments
from hwt.quadrature.arrays.strips import Placed, Side, Strip
from hwt.quadrature.panels import gauss_factor

NODES = 36
# Empirical, and for speed alone: the terms of a model, the places on an outline, and the ellipses to try.
_TERMS = 6
PLACES = 12
_RHOS = (2.0, 2.6, 3.7)
# A column, so that it broadcasts against places.
_POWERS = np.arange(_TERMS)[:, None]
# The polynomial 1.
_CONSTANT_TERM = np.array([1.0] + [0.0] * (_TERMS - 1))
# Covers the rounding of the samples, as a share of the norms of the polynomials that are added up.
_SAMPLE_ROUNDING = 200 * EPSILON


class _Outline(NamedTuple):
    # The disc's radius, in half lengths of the panel, and log of the error over M times the half length.
    reach: Array
    log_factor: Array
    # The matrix that takes a polynomial's real and imaginary coefficients, in turn, to its samples.
    powers: Array
    # Columns with the margin for each unit of a coefficient's real part, and of its modulus.
    real_margins: Array
    margins: Array


def _sampling(places: Array) -> Array:
    powers = places**_POWERS
    return np.stack([powers.real, -powers.imag], axis=1).reshape(2 * _TERMS, PLACES)


def _line() -> _Outline:
    step = 2 / (PLACES - 1)
    margins = step**2 / 8 * _POWERS * (_POWERS - 1)
    return _Outline(1.0, math.log(2), _sampling(np.linspace(-1, 1, PLACES)), margins, np.zeros(margins.shape))


def _ellipse(rho: float) -> _Outline:
    """Along it, t^k is a trigonometric polynomial of the degree k, so its second derivative is below k^2."""
    step = 2 * math.pi / PLACES
    major, minor = (rho + 1 / rho) / 2, (rho - 1 / rho) / 2
    angles = step * np.arange(PLACES)
    powers = _sampling(np.cos(angles) + 1j * minor / major * np.sin(angles))
    log_factor = math.log(gauss_factor(rho)) - (2 * NODES - 1) * math.log(rho)
    margins = step**2 / 8 * _POWERS**2
    return _Outline(major, log_factor, powers, np.zeros(margins.shape), margins)


# Outline 0 is the panel itself. Each field has a first axis for the outline.
OUTLINES = _Outline(*map(np.array, zip(_line(), *map(_ellipse, _RHOS), strict=True)))
LEFT_OUT = 0


class Ceilings:
    """For each segment, the number of its outline. A segment with its outline is a *cell*."""

    def __init__(self, strip: Strip, segments: Segments, outlines: Array) -> None:
        own = _Outline(*(field[outlines] for field in OUTLINES))
        self._outlines = own
        # The place centre + half * reach * t, with a model's axes (power of t, point, cell, node).
        terms = np.zeros((_TERMS, 1, len(segments), 1), LONG)
        terms[0, 0, :, 0] = segments.centres
        terms[1, 0, :, 0] = segments.halves * own.reach
        places = Model(terms, segments.doubt(own.reach)[:, None])
        self._placed = Placed(strip, places, segments.turns, np.complex128)
        self._shapes = list(map(self._flattened, self._placed.shapes))
        self._fixed, self._fixed_radius = self._logarithm(self._placed.fixed)
        # The factor of the error bound joins the power t^0. The axes are (cell, point, power).
        self._fixed[:, :, 0] += (own.log_factor + np.log(modulus(segments.halves) + segments.blur))[:, None]

    def __len__(self) -> int:
        return len(self._outlines.reach)

    def sampled(self, side: Side, rows: slice, with_fixed: bool) -> tuple[Array, Array]:
        """Return logarithms for some points of a side, by cell, point and place: the samples and margins.

        One side of a grid is taken `with_fixed`, which has the term at the centre and the error's constant.
        """
        own = [self._shapes[n] for n in side.shapes]
        shapes = np.array(
            [unit * terms[:, 0] for unit, (terms, _) in zip(side.units, own, strict=True)], complex
        )
        shapes = shapes.reshape(len(own), len(self), _TERMS)
        # (point, coordinate) times (cell, coordinate, power). The coordinates are real, so the complex
        # numbers can be multiplied as pairs of floats.
        terms = (side.coordinates[rows] @ shapes.view(float).transpose(1, 0, 2)).view(np.complex128)
        radii = np.array([radius for _, radius in own]).reshape(len(own), len(self))
        # One row for each column of `Side.sizes`, and one column for each cell.
        charges = np.vstack([radii, abs(shapes).sum(axis=2) + radii, np.zeros(len(self))])
        radius = (side.sizes[rows] @ charges).T[:, :, None]
        others = [(self._fixed, self._fixed_radius)] if with_fixed else []
        mixed = self._placed.mixed(side, rows)
        if mixed:
            others.append(self._logarithm(mixed))
        for more_terms, more_radius in others:
            terms += more_terms
            radius += more_radius
        outlines = self._outlines
        margins = radius + abs(terms.real) @ outlines.real_margins + abs(terms) @ outlines.margins
        return terms.view(float) @ outlines.powers, margins

    def _logarithm(self, value: Scaled) -> tuple[Array, Array]:
        """Return the exponent with a constant for the mantissa, whose doubt goes to the radius."""
        terms, radius = self._flattened(value.full_exponent())
        typical, bound = (
            np.log(size + UNDERFLOW).transpose(1, 0, 2)
            for size in (value.mantissa.norm, value.mantissa.bound)
        )
        return terms + typical * _CONSTANT_TERM, radius + (bound - typical)

    def _flattened(self, model: Model) -> tuple[Array, Array]:
        """Return a model's terms by cell, point and power, and its radius with room for their rounding."""
        radius = model.radius + _SAMPLE_ROUNDING * model.norm + np.zeros((1, len(self), 1))
        terms = np.zeros((len(self), len(radius), _TERMS), np.complex128)
        terms[:, :, : len(model.terms)] = model.terms[..., 0].transpose(2, 1, 0)
        return terms, radius.transpose(1, 0, 2)
