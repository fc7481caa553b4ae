"""Quadrature along a polynomial's own paths of steepest descent, for scales that floats cannot span.

The quadrature's search for a path holds heights and slopes in floats, which fail where k f exceeds about
1e150 among the saddles. The topology traces its paths from the saddles' positions alone, so it has no such
limit. They are integrated by the same panels. By Cauchy's theorem any polygon that joins the two valleys
gives the integral, so the result is proved however well the paths were traced.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

from hwt.asymptotics.topology.paths import Tracer, clearest_tilt
from hwt.asymptotics.topology.rotation import decompose
from hwt.asymptotics.topology.saddles import Saddle, find_saddles
from hwt.core import caps
from hwt.core.balls import ZERO, log2_size, midpoints, power_of_two, widened
from hwt.core.errors import ComputationError
from hwt.core.work import budget
from hwt.expressions.formulas.algebra import polynomial
from hwt.expressions.formulas.terms import Term
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.polynomial_view import Integrand, PolynomialView
from hwt.quadrature.enclosure import enclosure_of, to_all_digits, vanishes
from hwt.quadrature.panels import Panels
from hwt.quadrature.path.route import FLOOR_BITS

# If k f differs by more bits than the first among the saddles, the search would square a float out of range.
# If it has more than the second, the search may fail, since a saddle may lie out of the range of results.
_BEYOND_FLOATS, _BEYOND_RESULTS = 500, 40
# Empirical: the share of a call's work after which the search has lost its way, as it may near a caustic.
_SEARCH_SHARE = 0.02
# All empirical, and for speed alone. The most that a path may turn from steepest descent, in radians.
_LARGEST_TILT = 0.25
# Each attempt to trace the paths doubles the precision, and halves the turn of f' in one step.
_ATTEMPTS, _FIRST_BITS, _FIRST_TURN = 4, 96, 0.6
_GUARD_BITS, _MOST_SEGMENTS = 24, 100_000
# The shares of a chord at which it must descend.
_SAMPLES = (0.02, 0.06, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85, 1)


class _Leg(NamedTuple):
    """A polygon from a saddle out towards a valley, counted `sign` times."""

    vertices: Sequence[acb]
    valley: int
    sign: int


class _Descents(NamedTuple):
    legs: Sequence[_Leg]
    # log2 of the largest saddle's part, roughly.
    size: float


def enclosure_at_any_scale(integral: Integral, bits: int) -> tuple[acb, bool]:
    """Return a ball around the integral by quadrature, and whether it is proved."""
    with ctx.workprec(128):
        view = integral.between_valleys
        if view is None or vanishes(view):
            return enclosure_of(integral, bits)
        is_modest = view.spare_bits <= _BEYOND_RESULTS
        if is_modest or _bits_between_saddles(view) <= _BEYOND_FLOATS:
            with budget(bits, _SEARCH_SHARE) as work:
                try:
                    return enclosure_of(integral, bits)
                except ComputationError:
                    if is_modest and work.spent <= work.allowed:
                        raise
        return along_descents(view, bits), view.surely_converges


def _bits_between_saddles(integral: PolynomialView) -> float:
    with ctx.workprec(_FIRST_BITS + integral.spare_bits):
        exponent, degree = integral.integrand().exponent, integral.valleys.degree
        mean = -exponent[degree - 1] / (degree * exponent[degree])
        reach = exponent(acb_poly([mean, 1])).derivative().root_bound()
        return log2_size(exponent[degree]) + degree * log2_size(reach)


def along_descents(integral: PolynomialView, bits: int) -> acb:
    descents = _traced(integral)
    return to_all_digits(lambda depth: _integrated(integral, descents, depth), bits)


def _traced(integral: PolynomialView) -> _Descents:
    for attempt in range(_ATTEMPTS):
        with ctx.workprec((_FIRST_BITS + 2 * integral.spare_bits) << attempt):
            saddles = find_saddles(_generic(integral.integrand().exponent, attempt), persist=True)
            descents = _from_saddles(integral, saddles, _FIRST_TURN / 2**attempt) if saddles else None
            if descents:
                return descents
    raise ComputationError("found no path of descent between the contour's two valleys")


def _integrated(integral: PolynomialView, descents: _Descents, bits: int) -> acb:
    """Return a ball around the integral, `bits` below the largest saddle's part."""
    with ctx.workprec(bits + integral.spare_bits + _GUARD_BITS):
        integrand = integral.integrand()
        unit = integral.valleys.unit(integrand.exponent)
        term = Term(polynomial(integral.amplitude), -polynomial(integral.exponent))
        floor = descents.size - bits - FLOOR_BITS
        panels = Panels(term, integral.whole.constants, floor, bits, integral.spare_bits)
        total = ZERO
        for leg in descents.legs:
            outward = (unit * integral.valleys.rotation(leg.valley)).mid()
            total += leg.sign * _Descent(integrand, panels).along(leg.vertices, outward)
        return total


def _generic(exponent: acb_poly, attempt: int) -> acb_poly:
    """Add a slope that splits multiple saddles, yet changes the integrand little where it matters."""
    degree = exponent.degree()
    reach = max(log2_size(exponent.derivative().root_bound()), -log2_size(exponent[degree]) / degree)
    return midpoints(exponent + acb_poly([0, acb(0.3, 0.2 + 0.1 * attempt) / 8 / power_of_two(reach)]))


def _from_saddles(integral: PolynomialView, saddles: list[Saddle], turn: float) -> _Descents | None:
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
                legs.append(_Leg(vertices, branch.valley, sign * weight))
            sizes.append(_part_size(integrand, centre))
    if not _joins_the_valleys(legs, integral):
        return None
    caps.check_magnitude(max(sizes))
    return _Descents(legs, max(sizes))


def _joins_the_valleys(legs: Sequence[_Leg], integral: PolynomialView) -> bool:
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
        total = ZERO
        here, index = vertices[0], 0
        for _ in range(_MOST_SEGMENTS):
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
            samples = (rise(x) for x in _SAMPLES)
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
        falling = 1 if self._is_negligible(start) else 0
        return sum(self.panels.parts(start, end, {}, falling), ZERO)

    def _tail(self, start: acb, outward: acb) -> arb:
        """Bound the integral along a ray on which every term of Re k f grows. Infinite if one does not.

        Then Re k f(start + t outward) >= v + r t, with its first two coefficients v and r. So each term
        c t^n of the amplitude adds at most |c| n! exp(-v) / r^(n + 1).
        """
        ray = acb_poly([start, outward])
        value, *rises = (coefficient.real for coefficient in self.exponent(ray).coeffs())
        if not all(rise > 0 for rise in rises):
            return arb.pos_inf()
        moments = arb(0)
        for power, coefficient in enumerate(self.amplitude(ray).coeffs()):
            moments += coefficient.abs_upper() * math.factorial(power) / rises[0] ** (power + 1)
        return (moments * abs(outward) * (-value).exp()).abs_upper()
