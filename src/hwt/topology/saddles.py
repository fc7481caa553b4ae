"""The saddles of k f, with their values and the roots that orient them."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, acb_poly

from hwt.balls import angle_of
from hwt.integral.roots import isolate


@dataclass(frozen=True)
class Saddle:
    position: acb
    value: acb
    # sqrt(2 / (k f)''): the direction in which the path of steepest descent leaves.
    tangent: acb

    def reversed(self) -> "Saddle":
        return Saddle(self.position, self.value, -self.tangent)


def saddles_at(
    exponent: acb_poly, positions: Sequence[acb], headings: Sequence[complex] | None = None
) -> list[Saddle]:
    """Describe the saddles at `positions`, each tangent on the side of its heading if there is one."""
    curvature = exponent.derivative().derivative()
    saddles = []
    for index, position in enumerate(positions):
        square = 2 / curvature(position)
        # Turning the square to the positive axis keeps the root off its branch cut.
        heading = acb(headings[index] if headings else cmath.rect(1, _principal(angle_of(square)) / 2))
        saddles.append(Saddle(position, exponent(position), heading * (square / heading**2).sqrt()))
    return saddles


def _principal(angle: float) -> float:
    """Keep rounding noise from choosing between pi and -pi."""
    return math.pi if angle < 1e-9 - math.pi else angle


def find_saddles(exponent: acb_poly, persist: bool = False) -> list[Saddle] | None:
    """Return the saddles from left to right, then upwards, or None if some cannot be told apart."""
    positions = isolate(exponent.derivative(), persist)
    if positions is None:
        return None

    def rank(position: acb) -> tuple[int, int]:
        return (
            sum(other.real < position.real for other in positions),
            sum(other.imag < position.imag for other in positions),
        )

    saddles = saddles_at(exponent, sorted(positions, key=rank))
    return saddles if all(saddle.tangent.rel_accuracy_bits() > 40 for saddle in saddles) else None
