"""The saddles of k f and the finite limits, with their values and the roots that orient them."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import acb, acb_poly, arb, fmpq

from hwt.core.balls import angle_of, direction_of, log2_size
from hwt.core.errors import ComputationError
from hwt.core.roots import isolate, polish, without_repeats

# Of the bits asked for, so many may be lost in showing that points coincide.
_COINCIDENCE_SLACK = 48


@dataclass(frozen=True)
class Saddle:
    """A point at which k f - value vanishes like ((s - position) / tangent)^order, and one of its series.

    The order is 1 at an ordinary endpoint and 2 at a simple saddle. As many branches of steepest descent
    leave the point: branch i in the direction tangent * w^(i + 1), with w = exp(2 pi i / order). Its integral
    is the sum over the parts a of w^((i + 1) a) T_a / order, where T_a runs in the powers k^(-a/order - r).
    The part a = order cancels unless the contour ends here.
    """

    position: acb
    value: acb
    tangent: acb
    order: int = 2
    # -1 where the contour starts, 1 where it ends, and else 0.
    limit: int = 0
    part: int = 1

    @property
    def exponent(self) -> Fraction:
        return Fraction(self.part, self.order)

    @property
    def is_simple(self) -> bool:
        return self.order == 2 and not self.limit

    def reversed(self) -> "Saddle":
        return replace(self, tangent=-self.tangent)

    def further_parts(self) -> list["Saddle"]:
        return [replace(self, part=part) for part in range(2, self.order + abs(self.limit))]

    def turn(self, branches: int) -> acb:
        """Return the factor that this part takes on from one branch to another, so many further."""
        sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * self.part * branches, self.order))
        return acb(cosine, sine)

    def weight_in(self, multiples: Sequence[Fraction]) -> acb:
        """Return this part's weight in a sum of multiples of the branches."""
        terms = (self.turn(i + 1) * m.numerator / m.denominator for i, m in enumerate(multiples))
        return sum(terms, acb(0)) / self.order


def kind_of_point(order: int, is_endpoint: bool) -> str:
    saddle = "saddle" if order == 2 else f"saddle of order {order}"
    if not is_endpoint:
        return saddle
    return "endpoint" if order == 1 else f"endpoint on a {saddle}"


def saddle_at(exponent: acb_poly, position: acb, order: int = 2, heading: complex | None = None) -> Saddle:
    """Describe a point, with the tangent that is nearest to `heading` if that is given."""
    power = math.factorial(order) / _derivative(exponent, order)(position)
    # Turning the power to the positive axis keeps the root off its branch cut.
    turn = acb(heading or cmath.rect(1, _principal(angle_of(power)) / order))
    return Saddle(position, exponent(position), turn * (power / turn**order).root(order), order)


def _derivative(polynomial: acb_poly, count: int) -> acb_poly:
    for _ in range(count):
        polynomial = polynomial.derivative()
    return polynomial


def _principal(angle: float) -> float:
    """Keep rounding noise from choosing between pi and -pi."""
    return math.pi if angle < 1e-9 - math.pi else angle


def find_saddles(exponent: acb_poly, persist: bool = False) -> list[Saddle] | None:
    """Return the saddles if all are simple and can be told apart."""
    positions = isolate(exponent.derivative(), persist) if exponent.degree() > 1 else []
    return None if positions is None else _in_order([saddle_at(exponent, z) for z in positions])


def find_points(exponent: acb_poly, endpoints: dict[int, acb], bits: int) -> list[Saddle] | None:
    """Return the saddles of any order, then the other endpoints. None if that takes more precision.

    Points count as one if that changes k f near them by less than about 2^-bits.
    """
    points = find_saddles(exponent)
    points = _multiple_saddles(exponent) if points is None else points
    if points is None or (len(endpoints) == 2 and endpoints[-1].overlaps(endpoints[1])):
        return None
    for limit, position in endpoints.items():
        met = [n for n, point in enumerate(points) if point.position.overlaps(position)]
        if not met:
            points.append(replace(saddle_at(exponent, position, 1), limit=limit))
        elif len(met) > 1 or points[met[0]].limit:
            return None
        else:
            points[met[0]] = replace(points[met[0]], limit=limit)
    for point in (point for point in points if not point.is_simple):
        offset = point.position - endpoints.get(point.limit, point.position)
        local = exponent(acb_poly([point.position, point.tangent])).coeffs()
        doubts = [offset / point.tangent, local[point.order] - 1, *local[1 : point.order]]
        if max(map(log2_size, doubts)) > _COINCIDENCE_SLACK - bits:
            return None
    return points


def _multiple_saddles(exponent: acb_poly) -> list[Saddle] | None:
    distinct = without_repeats(exponent.derivative())
    saddles = []
    roots = isolate(distinct) if distinct.degree() > 0 else None
    for rough in roots or ():
        local = exponent(acb_poly([rough, 1])).coeffs()
        order = next(n for n in range(2, len(local)) if not local[n].contains(0))
        polished = polish(_derivative(exponent, order - 1), [rough])
        if not polished:
            return None
        saddles.append(saddle_at(exponent, polished[0], order))
    return _in_order(saddles) if sum(s.order - 1 for s in saddles) == exponent.degree() - 1 else None


def _in_order(saddles: list[Saddle]) -> list[Saddle] | None:
    """Sort from left to right, then upwards."""

    def rank(saddle: Saddle) -> tuple[int, int]:
        return (
            sum(other.position.real < saddle.position.real for other in saddles),
            sum(other.position.imag < saddle.position.imag for other in saddles),
        )

    return sorted(saddles, key=rank) if all(s.tangent.rel_accuracy_bits() > 40 for s in saddles) else None


def refined(saddle: Saddle, exponent: acb_poly, endpoints: dict[int, acb]) -> Saddle:
    """Return the same point at the precision in force."""
    if saddle.order == 1:
        position = endpoints[saddle.limit]
    else:
        polished = polish(_derivative(exponent, saddle.order - 1), [saddle.position])
        if not polished:
            raise ComputationError("the saddles cannot be refined: two of them are too close")
        position = polished[0]
    moved = saddle_at(exponent, position, saddle.order, direction_of(saddle.tangent))
    return replace(moved, limit=saddle.limit, part=saddle.part)
