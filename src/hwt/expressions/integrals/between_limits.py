"""A polynomial times exp(polynomial) between any limits, in the form that the series methods need."""

from collections.abc import Sequence
from functools import cached_property

from flint import acb, acb_poly, ctx

from hwt.core import exact
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.polynomial_view import ENDPOINT, PolynomialView
from hwt.expressions.integrals.written import WrittenIntegral
from hwt.expressions.parsing.tree import Node


class BetweenLimits(PolynomialView):
    """Only the ends of `line` matter, since the integrand is entire."""

    lowest_degree = 1

    def __init__(self, phase: Sequence[Node], amplitude: Sequence[Node], line: Integral) -> None:
        self.line = line
        super().__init__(phase, amplitude)
        if ENDPOINT in (self.start, self.end):
            self.lead_in = max(self.amplitude_terms, default=0)

    @cached_property
    def doubts(self) -> list[str]:
        return self.line.doubts

    @cached_property
    def written(self) -> WrittenIntegral:
        return self.line.written

    def endpoints(self) -> dict[int, acb]:
        points, incoming, outgoing = self.line.limits
        if not (incoming or outgoing) and points[0] is points[-1]:
            return {}
        ends = (-1, points[0], incoming), (1, points[-1], outgoing)
        return {limit: self.line.constants.ball(point) for limit, point, ray in ends if not ray}

    def _ends(self, amplitude_degree: int) -> tuple[int, int, bool]:
        (points, *directions), labels = self.line.limits, []
        with ctx.workprec(exact.JUDGING_BITS[0]):
            for origin, direction in zip((points[0], points[-1]), directions, strict=True):
                if direction:
                    heading = self.line.constants.ball(direction).sgn()
                    exponent = self.integrand().exponent(acb_poly([self.line.constants.ball(origin), 1]))
                    name = f"{float(heading.arg()):.4g}"
                    labels.append(self.valleys.holding(heading.__pow__, exponent, amplitude_degree, name)[0])
                else:
                    labels.append(ENDPOINT)
        return labels[0], labels[1], False
