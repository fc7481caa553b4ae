"""The valleys at infinity, where exp(-k f) decays, and the one that a contour's end lies in."""

import math
from dataclasses import dataclass

from flint import acb, acb_poly, arb, fmpq

from hwt.core.balls import angle_of
from hwt.core.errors import InputError
from hwt.expressions.formulas.algebra import Formula
from hwt.expressions.formulas.constants import Constants


@dataclass(frozen=True)
class Valleys:
    """Valley j of c s^d is centred on the angle (2 pi j - arg c) / d.

    `lead_angle` fixes arg c once, so that the labels are the same at every precision.
    """

    degree: int
    lead_angle: float

    @classmethod
    def of(cls, exponent: acb_poly) -> "Valleys":
        degree = exponent.degree()
        return cls(degree, angle_of(exponent[degree]))

    def centre(self, label: int) -> float:
        return (math.tau * label - self.lead_angle) / self.degree

    def nearest(self, angle: float, tilt: float = 0.0) -> int:
        """Return the label of the valley around `angle`, when k f is turned by -tilt."""
        return round((self.degree * angle + self.lead_angle - tilt) / math.tau) % self.degree

    def unit(self, exponent: acb_poly) -> acb:
        """Return the u in valley 0 with c u^d = 1."""
        turn = acb(0, self.lead_angle)
        return (-((exponent[self.degree] * (-turn).exp()).log() + turn) / self.degree).exp()

    def rotation(self, label: int) -> acb:
        """Return the root of unity that takes valley 0 to valley `label`."""
        sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * label, self.degree))
        return acb(cosine, sine)

    def holding(
        self, direction: Formula, constants: Constants, exponent: acb_poly, amplitude_degree: int, name: str
    ) -> tuple[int, bool]:
        """Return the valley of a ray and whether convergence along it is certain, or refuse the ray.

        On a valley's edge the leading term only oscillates, and the lower terms decide. Being on the edge is
        certain only where the decay is an exact zero.
        """
        heading = constants.ball(direction)
        label, certain = self.nearest(angle_of(heading)), True
        for power in range(self.degree, 0, -1):
            decay = (exponent[power] * heading**power).real
            if decay.contains(0) and not decay.is_zero():
                # The algebra knows that exp(i pi/6)^3 is exactly i, which balls do not.
                decay = (exponent[power] * constants.ball(direction**power)).real
            if decay > 0:
                return label, certain
            if decay < 0:
                cause = "exp(-k f) grows there"
                break
            certain = certain and decay.is_zero()
        else:
            if amplitude_degree < self.degree - 1:
                return label, certain
            cause = "the amplitude outgrows the oscillation there"
        suggestion = math.remainder(self.centre(label), math.tau) / math.pi + 0.0
        raise InputError(
            f"the integral diverges along the contour's ray at angle {name}: {cause}; "
            f"the nearest valley is centred on {suggestion:.4g}*pi"
        )
