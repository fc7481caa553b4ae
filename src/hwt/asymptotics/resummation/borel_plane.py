"""The Borel plane of a series: its transform, that transform's poles, and the singular points among them."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb

from hwt.asymptotics.resummation.borel import Transform
from hwt.asymptotics.resummation.growth import Shape, likely_shapes
from hwt.asymptotics.resummation.singulants import Pole, Singularity, singularities

# Empirical: beyond one term for so many bits of the coefficients, new poles only trace their rounding.
BITS_PER_TERM = 1.8


class BorelPlane(NamedTuple):
    shape: Shape
    transform: Transform
    poles: list[Pole]
    known: list[Singularity]


def plane_of(
    coefficients: Sequence[acb], bits: float, unknowns: int, shape: Shape | None = None
) -> BorelPlane:
    """Only the right power of the factorial leaves singular points, so these decide among the likely ones."""
    planes = []
    for trial in [shape] if shape else likely_shapes(coefficients):
        transform = Transform(trial.dense(coefficients), trial.power, acb(1))
        poles = transform.poles(round(min(len(transform.series), max(9, bits / BITS_PER_TERM))))
        planes.append(BorelPlane(trial, transform, poles, singularities(transform.series, poles, unknowns)))
        if planes[-1].known:
            return planes[-1]
    return planes[0]
