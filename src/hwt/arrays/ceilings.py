"""Bounds on the truncation error of each panel, at every point of a tile.

As in `enclosures.panels`, n Gauss nodes err by at most 64 M / (15 (rho - 1) rho^(2n - 1)) on [-1, 1], if the
integrand is analytic and below M inside the ellipse whose half axes add up to rho. A panel that is left out
errs by its length times the largest modulus on it.

The term is a Taylor model on the disc around the ellipse, and a finite model shows that it is analytic. The
real part of its exponent's polynomial is sampled at a few places on the outline. Between two places a
distance d apart it exceeds the larger sample by at most d^2/8 times its second derivative. So M is below the
sum over the places of exp(sample + margin). Both sample and margin add up over the parts of the exponent,
and so on a grid this sum is a matrix product, like the integral itself.
"""

import math
from typing import NamedTuple

import numpy as np

from hwt.arrays.floats import EPSILON, LONG, Array, modulus
from hwt.arrays.models import Model
from hwt.arrays.scaled import Scaled
from hwt.arrays.segments import Segments
from hwt.arrays.strips import Placed, Side, Strip

NODES = 36
# Empirical, and for speed alone: the terms of a model, the places on an outline, and the ellipses to try.
_TERMS, PLACES, _RHOS = 6, 12, (2.0, 2.6, 3.7)
# Covers the rounding of the samples, as a share of the polynomial's norm.
_SAMPLE_ROUNDING = 40 * EPSILON


class _Outline(NamedTuple):
    # The disc's radius, in half lengths of the panel, and log of the error over M times the half length.
    reach: float
    log_factor: float
    # The powers of t at the places, with the axes (power, place).
    powers: Array
    # The margin for each unit of a coefficient's real part, and of its modulus.
    real_margins: Array
    margins: Array


def _line() -> _Outline:
    k, step = np.arange(_TERMS), 2 / (PLACES - 1)
    powers = np.linspace(-1, 1, PLACES, dtype=complex) ** k[:, None]
    return _Outline(1.0, math.log(2), powers, step**2 / 8 * k * (k - 1), np.zeros(_TERMS))


def _ellipse(rho: float) -> _Outline:
    """Along it, t^k is a trigonometric polynomial of the degree k, so its second derivative is below k^2."""
    k, step = np.arange(_TERMS), 2 * math.pi / PLACES
    major, minor = (rho + 1 / rho) / 2, (rho - 1 / rho) / 2
    angles = step * np.arange(PLACES)
    powers = (np.cos(angles) + 1j * minor / major * np.sin(angles)) ** k[:, None]
    log_factor = math.log(64 / (15 * (rho - 1))) - (2 * NODES - 1) * math.log(rho)
    return _Outline(major, log_factor, powers, np.zeros(_TERMS), step**2 / 8 * k**2)


# Outline 0 is the panel itself. Each field has a first axis for the outline.
OUTLINES = _Outline(*map(np.array, zip(_line(), *map(_ellipse, _RHOS), strict=True)))
LEFT_OUT = 0


class Ceilings:
    """For each segment, the number of its outline. A segment with its outline is a *cell*.

    The axes of all results are (point, cell, place), and they are logarithms.
    """

    def __init__(self, strip: Strip, segments: Segments, outlines: Array) -> None:
        self._outlines = own = _Outline(*(field[outlines] for field in OUTLINES))
        terms = np.zeros((_TERMS, 1, len(segments), 1), LONG)
        terms[0, 0, :, 0], terms[1, 0, :, 0] = segments.centres, segments.halves * own.reach
        places = Model(terms, segments.doubt(own.reach)[:, None])
        self.strip, self._placed = strip, Placed(strip, places, segments.turns, np.complex128)
        self._samples, self._margins = self._of_scaled(self._placed.fixed)
        self._samples += (own.log_factor + np.log(modulus(segments.halves) + segments.blur))[:, None]
        self._linear: dict[tuple[int, complex], tuple[Array, Array, Array]] = {}

    def __len__(self) -> int:
        return len(self._outlines.reach)

    def fixed(self) -> Array:
        return self._samples + self._margins

    def change(self, side: Side, rows: slice) -> Array:
        """Return what to add to `fixed` for some points of a side."""
        samples, margins = self._change(side, rows)
        samples += margins
        return samples

    def with_margins(self, side: Side) -> tuple[Array, Array]:
        """Return the whole term's samples, and how far from them the truth may be."""
        samples, margins = self._change(side, slice(None))
        return samples + self._samples, margins + self._margins

    def _change(self, side: Side, rows: slice) -> tuple[Array, Array]:
        keys = zip(side.shapes, side.units.tolist(), strict=True)
        own = [self._of_shape(*key) for key in keys]
        shape_samples = np.reshape([samples for samples, _, _ in own], (len(own), len(self) * PLACES))
        factors = [*(margins for _, margins, _ in own), *(bound for _, _, bound in own), np.zeros(len(self))]
        samples = (side.coordinates[rows] @ shape_samples).reshape(-1, len(self), PLACES)
        margins = (side.sizes[rows] @ np.array(factors))[:, :, None]
        if mixed := self._placed.mixed(side, rows):
            more_samples, more_margins = self._of_scaled(mixed)
            samples, margins = samples + more_samples, margins + more_margins
        return samples, margins

    def _of_shape(self, n: int, unit: complex) -> tuple[Array, Array, Array]:
        """Return a shape's samples, its margin and its bound, for each unit of its coordinate."""
        if (n, unit) not in self._linear:
            shape = self._placed.shapes[n]
            samples, margins = self._of_exponent(Model(shape.terms * unit, shape.radius))
            bound = np.broadcast_to(shape.bound, margins.shape)
            self._linear[n, unit] = samples[0], margins.ravel(), bound.ravel()
        return self._linear[n, unit]

    def _of_scaled(self, value: Scaled) -> tuple[Array, Array]:
        samples, margins = self._of_exponent(value.full_exponent())
        # The centre stands for the mantissa, unless it happens to be near a zero.
        bound = np.log(value.mantissa.bound + 1e-300)
        typical = np.fmin(bound, np.log(value.mantissa.norm + 1e-300))
        return samples + typical, margins + (bound - typical)

    def _of_exponent(self, exponent: Model) -> tuple[Array, Array]:
        length, own = len(exponent.terms), self._outlines
        samples, margins = 0.0, exponent.radius + _SAMPLE_ROUNDING * exponent.norm
        for k, term in enumerate(exponent.terms.astype(np.complex128)):
            samples = samples + (term * own.powers[:, k]).real
            if length > 1:
                margins = margins + own.real_margins[:, k, None] * abs(term.real)
                margins = margins + own.margins[:, k, None] * exponent.sizes[k]
        return samples, margins + np.zeros((1, len(self), 1))
