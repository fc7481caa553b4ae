"""An oracle for the search for a path: quadrature along a polygon that a polynomial's saddles give.

The polygon follows paths of descent, so little cancels and the cost does not grow with k. That only serves
speed. By Cauchy's theorem any polygon gives the same integral, and the result is a proved enclosure
whether the paths are good or not.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, acb_poly, arb, ctx

from hwt.asymptotics.topology.paths import Tracer, clearest_tilt
from hwt.asymptotics.topology.rotation import decompose
from hwt.asymptotics.topology.saddles import Saddle, find_saddles
from hwt.core import caps
from hwt.core.balls import ZERO, log2_size, midpoints, power_of_two, widened
from hwt.core.errors import ComputationError
from hwt.expressions.formulas import algebra
from hwt.expressions.formulas.algebra import Formula
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.formulas.terms import Term
from hwt.expressions.integrals.polynomial_view import Integrand, PolynomialView
from hwt.quadrature.panels import Panels

_LARGEST_TILT = 0.25


@dataclass(frozen=True)
class Leg:
    """A polygon from a saddle out towards a valley, counted `sign` times."""

    vertices: Sequence[acb]
    valley: int
    sign: int


@dataclass(frozen=True)
class Polygon:
    legs: Sequence[Leg]
    # log2 of the largest saddle's part, roughly.
    size: float
    spare_bits: int


def along_descents(integral, bits):
    """Return a ball around an integral between valleys, `bits` below its largest saddle's part."""
    return integrate_route(integral, find_route(integral), bits)


def find_route(integral: PolynomialView) -> Polygon:
    spare_bits = integral.spare_bits
    for attempt in range(4):
        with ctx.workprec((96 + 2 * spare_bits) << attempt):
            saddles = find_saddles(_generic(integral.integrand().exponent, attempt), persist=True)
            route = saddles and _route(integral, saddles, spare_bits, 0.6 / 2**attempt)
            if route:
                return route
    raise ComputationError("found no path of descent between the contour's two valleys")


def integrate_route(integral: PolynomialView, route: Polygon, bits: int) -> acb:
    """Return a ball around the integral, `bits` below the largest saddle's part."""
    with ctx.workprec(bits + route.spare_bits + 24):
        integrand = integral.integrand()
        unit = integral.valleys.unit(integrand.exponent)
        term = Term(_formula(integral, "amplitude"), _formula(integral, "exponent", -1))
        panels = Panels(term, Constants(), route.size - bits - 6, bits, route.spare_bits)
        total = ZERO
        for leg in route.legs:
            outward = (unit * integral.valleys.rotation(leg.valley)).mid()
            total += leg.sign * _Descent(integrand, panels).along(leg.vertices, outward)
        return total


def _formula(integral: PolynomialView, part: str, sign: int = 1) -> Formula:
    def coefficient(power: int) -> Formula:
        return algebra.root(lambda: sign * getattr(integral.integrand(), part)[power])

    return algebra.polynomial(map(coefficient, range(getattr(integral.integrand(), part).length())))


def _generic(exponent: acb_poly, attempt: int) -> acb_poly:
    """Add a slope that splits multiple saddles, yet changes the integrand little where it matters."""
    degree = exponent.degree()
    reach = max(log2_size(exponent.derivative().root_bound()), -log2_size(exponent[degree]) / degree)
    return midpoints(exponent + acb_poly([0, acb(0.3, 0.2 + 0.1 * attempt) / 8 / power_of_two(reach)]))


def _route(integral: PolynomialView, saddles: list[Saddle], spare_bits: int, turn: float) -> Polygon | None:
    tracer = Tracer(saddles, integral.valleys, clearest_tilt(saddles, -_LARGEST_TILT, _LARGEST_TILT), turn)
    branches = [tracer.branches(n) for n in range(len(saddles))]
    ends = tuple((back.valley, forth.valley) for back, forth in branches)
    try:
        weights = [int(forth) for _, forth in decompose(integral.start, integral.end, ends)]
    except ZeroDivisionError:
        return None
    integrand = integral.integrand()
    legs, sizes = [], []
    for saddle, pair, weight in zip(saddles, branches, weights, strict=True):
        if weight:
            centre = saddle.position.mid()
            for branch, sign in zip(pair, (-1, 1), strict=True):
                vertices = [(centre + tracer.scale * acb(offset)).mid() for offset in branch.offsets]
                legs.append(Leg(vertices, branch.valley, sign * weight))
            sizes.append(_part_size(integrand, centre))
    if not _joins_the_valleys(legs, integral):
        return None
    caps.check_magnitude(max(sizes))
    return Polygon(legs, max(sizes), spare_bits)


def _joins_the_valleys(legs: Sequence[Leg], integral: PolynomialView) -> bool:
    """Tell whether the legs add up to the contour, which is all that the proof needs of the search."""
    arrivals = Counter({integral.start: 1})
    arrivals[integral.end] -= 1
    for leg in legs:
        arrivals[leg.valley] += leg.sign
    pairs = zip(legs[::2], legs[1::2], strict=True)
    return not any(arrivals.values()) and all(back.vertices[0] == forth.vertices[0] for back, forth in pairs)


def _part_size(integrand: Integrand, centre: acb) -> float:
    shift = acb_poly([centre, 1])
    value, _, *higher = integrand.exponent(shift).coeffs()
    width = min(-log2_size(c) / power for power, c in enumerate(higher, 2))
    amplitude = max(
        log2_size(c) + power * width for power, c in enumerate(integrand.amplitude(shift).coeffs())
    )
    return log2_size((-value).exp()) + width + amplitude


class _Descent:
    """Integrates outwards, until what remains is provably negligible."""

    def __init__(self, integrand: Integrand, panels: Panels) -> None:
        self.exponent, self.amplitude = integrand.exponent, integrand.amplitude
        self.panels = panels
        self.tolerance = power_of_two(panels.floor + 2)

    def along(self, vertices: Sequence[acb], outward: acb) -> acb:
        total, here, index = ZERO, vertices[0], 0
        for _ in range(100_000):
            if self._is_negligible(here):
                tail = self._tail(here, outward)
                if tail < self.tolerance:
                    return widened(total, tail)
            if index + 1 < len(vertices):
                index = self._furthest(here, vertices, index + 1)
                there = vertices[index]
            else:
                there = self._further_out(here, outward)
            total += self._segment(here, there)
            here = there
        raise ComputationError("the quadrature's tail could not be bounded")

    def _is_negligible(self, point: acb) -> bool:
        size = self.amplitude(point) * (-self.exponent(point)).exp()
        return size.abs_upper() < self.tolerance * self.exponent.derivative()(point).abs_upper()

    def _furthest(self, here: acb, vertices: Sequence[acb], index: int) -> int:
        """Skip vertices while the chord still descends: few long segments are cheaper than many."""
        if self._is_negligible(here):
            return index
        target = bisect_left(vertices, True, index, len(vertices) - 1, key=self._is_negligible)
        while target > index:
            rise = self.exponent(acb_poly([here, vertices[target] - here])) - self.exponent(here)
            samples = (rise(x) for x in (0.02, 0.06, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85, 1))
            # Terms that cancel along the chord would blow up the bounds.
            tame = max(map(log2_size, rise.coeffs())) < max(log2_size(rise(1)), 2) + 3
            if tame and all(sample.real + 1 > abs(sample.imag) / 2 for sample in samples):
                break
            target = (index + 3 * target) // 4
        return target

    def _further_out(self, here: acb, outward: acb) -> acb:
        """Go straight into the valley, far enough for k f to rise by all the bits wanted."""
        step = outward * (0.8 * self.panels.bits + 8) ** (1 / self.exponent.degree())
        return (here + (step if log2_size(step) > log2_size(here) else step.sgn() * abs(here))).mid()

    def _segment(self, start: acb, end: acb) -> acb:
        return sum(self.panels.parts(start, end, {}, int(self._is_negligible(start))), ZERO)

    def _tail(self, start: acb, outward: acb) -> arb:
        """Bound the integral along a ray on which every term of Re k f grows. Infinite if one does not."""
        ray = acb_poly([start, outward])
        value, *rises = (coefficient.real for coefficient in self.exponent(ray).coeffs())
        if not all(rise > 0 for rise in rises):
            return arb.pos_inf()
        moments = arb(0)
        for power, coefficient in enumerate(self.amplitude(ray).coeffs()):
            moments += coefficient.abs_upper() * math.factorial(power) / rises[0] ** (power + 1)
        return (moments * abs(outward) * (-value).exp()).abs_upper()
