"""Cut the given path into stretches, on each of which one formula is analytic and is the integrand.

A stretch ends at a singular point, where the path crosses a branch cut, and where a special function
changes its form. A crossing is left out as a tiny gap, whose integral is bounded.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb, ctx

from hwt.balls import ZERO, angle_of, disc
from hwt.contour.singular_points import locate
from hwt.digits import brief
from hwt.ends.approach import Approach
from hwt.ends.expansion import Expansion
from hwt.ends.gate import NEAREST_LOG_RADIUS, persistently
from hwt.ends.scales import Sector, Unbounded
from hwt.errors import ComputationError, InputError
from hwt.formulas import far_forms
from hwt.formulas.algebra import Formula
from hwt.formulas.constants import Constants
from hwt.formulas.program import Irregular, Program, Region
from hwt.integral.limits_of_integration import Limits

Directions = Mapping[Formula, float]
# The most pieces that one leg is examined in, and the most singular points on a path.
_MOST_PIECES = 40_000
_MOST_SINGULAR_POINTS = 200
# After so many bisections, a piece that is still not regular is searched for a singular point.
_SUSPICIOUS_DEPTH = 24
# An end's form is chosen from the arguments at these distances beyond the start of its approach, in log |w|.
_LOOKOUTS = (0.0, 0.7, 2.0, 5.0, 15.0, 45.0)


class OpenEnd(NamedTuple):
    """An infinite or singular end. The stretch's last point is on the approach, at `log_radius`."""

    approach: Approach
    log_radius: float
    # The form that the integrand takes there.
    formula: Formula


@dataclass
class Stretch:
    formula: Formula
    points: list[acb]
    start: OpenEnd | None = None
    end: OpenEnd | None = None
    # Whether it lies so close to a singular end that the formula must not be split into terms.
    collar: bool = False


def unbounded_error(approach: Approach, constants: Constants, variable: str) -> ComputationError:
    place = f"{variable} = {approach.name(constants)}"
    if approach.chart == "inverse":
        return ComputationError(f"cannot bound the integrand near {place}; the integral may diverge there")
    return ComputationError(
        f"cannot bound the tail towards {place}; it may diverge, or it needs a finite limit"
    )


class Survey:
    """`stretches` and `gaps` make up the integral. `assumed` says that something was taken to be zero."""

    def __init__(self, integrand: Formula, limits: Limits, constants: Constants, variable: str) -> None:
        self.integrand, self.constants, self.variable = integrand, constants, variable
        self.stretches: list[Stretch] = []
        self.gaps, self.assumed = ZERO, False
        self._near = far_forms.lowered(integrand, {})
        self._guards = Program([self._near], constants, guards_only=True)
        self._special = [node for node in integrand.walk() if far_forms.has_far_form(node)]
        self._arguments = Program([far_forms.lowered(n.operands[-1], {}) for n in self._special], constants)
        self._singular_points = 0
        self._joins = False
        first, last = limits.points[0], limits.points[-1]
        if limits.incoming:
            self._ray(first, limits.incoming, inwards=True)
        for start, end in pairwise(limits.points):
            self._leg(start, end)
        if limits.outgoing:
            self._ray(last, limits.outgoing, inwards=False)

    def _ray(self, origin: Formula, direction: Formula, inwards: bool) -> None:
        approach = Approach(origin, direction, "linear")
        try:
            far = self._open_end(approach)
        except ComputationError:
            # A pole on the ray is the better explanation, if there is one.
            self._leg(origin, origin + direction * 64)
            raise
        reach = math.ceil(far.log_radius if far.approach.chart == "log" else math.exp(far.log_radius))
        # The leg reaches a little beyond the start of the approach, and the gate picks up from there.
        far = OpenEnd(approach, math.log(reach) + 1e-9, far.formula)
        corner = origin + direction * reach
        if inwards:
            self._enter(far, self.constants.ball(corner))
            self._leg(corner, origin)
        else:
            self._leg(origin, corner)
            self._leave(far, self.constants.ball(corner))

    def _leg(self, start: Formula, end: Formula) -> None:
        pending = [(start, end)]
        while pending:
            start, end = pending.pop()
            ends = [
                self._open_end(Approach(here, there - here, "inverse")) if self._is_singular(here) else None
                for here, there in ((start, end), (end, start))
            ]
            a, b = (
                self.constants.ball(here)
                if far is None
                else far.approach.point(far.log_radius, 0, self.constants)
                for here, far in zip((start, end), ends, strict=True)
            )
            found = self._scan(a, b, start, end)
            if isinstance(found, Formula):
                self._singular_points += 1
                if self._singular_points > _MOST_SINGULAR_POINTS:
                    raise ComputationError(f"the path has more than {_MOST_SINGULAR_POINTS} singular points")
                pending += [(found, end), (start, found)]
            else:
                if ends[0]:
                    self._enter(ends[0], a)
                for piece in found:
                    self._append(*piece)
                if ends[1]:
                    self._leave(ends[1], b)

    def _enter(self, end: OpenEnd, point: acb) -> None:
        self.stretches.append(Stretch(end.formula, [point], start=end))
        self._joins = True

    def _leave(self, end: OpenEnd, point: acb) -> None:
        if not self._joins or self.stretches[-1].formula is not end.formula:
            self.stretches.append(Stretch(end.formula, [point]))
        self.stretches[-1].end, self._joins = end, False

    def _append(self, a: acb, b: acb, formula: Formula | None) -> None:
        if formula is None:
            value = Program([self._near], self.constants).at([a.union(b)], None)[0][0]
            self.gaps += disc(abs(value) * abs(b - a))
        elif self._joins and self.stretches[-1].formula is formula:
            self.stretches[-1].points.append(b)
        else:
            self.stretches.append(Stretch(formula, [a, b]))
        self._joins = formula is not None

    def _is_singular(self, point: Formula) -> bool:
        for bits in (ctx.prec, 8 * ctx.prec):
            with ctx.workprec(bits):
                try:
                    self._guards.over(Region(self.constants.ball(point), ZERO), None)
                except Irregular as irregular:
                    if not irregular.on_cut:
                        continue
                return False
        return True

    def _open_end(self, approach: Approach) -> OpenEnd:
        """Find where the approach may start: beyond all singular points, cuts and changes of form."""
        log_radius = NEAREST_LOG_RADIUS
        directions: Directions = {}
        while self._special:
            directions, *others = (self._directions_on(approach, log_radius + d) for d in _LOOKOUTS[::-1])
            forms = {far_forms.lowered(self.integrand, other) for other in others}
            if forms == {far_forms.lowered(self.integrand, directions)} or log_radius > 200:
                break
            log_radius += 0.5 + log_radius / 4
        formula = far_forms.lowered(self.integrand, directions)

        def attempt(chart: Approach, length: int, lenient: bool, start: float) -> OpenEnd:
            expansion = Expansion(chart, self.constants, Sector(start), length, lenient)
            expansion.check(formula)
            self.assumed |= expansion.assumed
            return OpenEnd(chart, start, formula)

        try:
            return persistently(attempt, approach, log_radius)
        except Unbounded:
            raise unbounded_error(approach, self.constants, self.variable) from None

    def _directions_on(self, approach: Approach, log_radius: float) -> Directions:
        with ctx.workprec(ctx.prec + 4 * math.ceil(log_radius)):
            point = approach.point(log_radius, 0, self.constants)
            values = [column[0] for column in self._arguments.at([point], None)]
        return {
            node: _direction(value)
            for node, value in zip(self._special, values, strict=True)
            if not abs(value) < 2 * self._threshold(node)
        }

    def _threshold(self, node: Formula) -> float:
        """Return the size of argument from which a far form is quick in Arb, and does not cancel."""
        size = 0.36 * ctx.prec
        if node.calls(*far_forms.BESSEL):
            order = float(self.constants.ball(node.operands[0]).abs_upper())
            # K does not oscillate, so its far form has only one term, and nothing to cancel.
            return max(2 if node.calls("besselk") else size, 1.2 * order)
        return math.sqrt(size) if node.calls("erf", "erfc") else size ** (2 / 3)

    def _directions_over(self, region: Region, before: Directions) -> Directions | None:
        """Return forms that hold on the whole region, or None if it is too long for any."""
        directions = {}
        for node, value in zip(self._special, self._arguments.over(region, None), strict=True):
            threshold = self._threshold(node)
            if node not in before and abs(value) < 2 * threshold:
                continue
            for angle in (before.get(node), _direction(value)) if abs(value) > threshold else ():
                if angle is not None and abs((value * acb(-angle / 180).exp_pi_i()).arg()) < math.radians(
                    far_forms.MARGIN
                ):
                    directions[node] = angle
                    break
            else:
                if not abs(value) < 2 * threshold:
                    return None
        return directions

    def _scan(
        self, a: acb, b: acb, start: Formula, end: Formula
    ) -> list[tuple[acb, acb, Formula | None]] | Formula:
        """Return the pieces of the segment with their formulas, None for a gap; or a singular point on it."""
        spans: list[tuple[arb, arb, Formula | None]] = []
        for low, high, found in self._bisect(a, b, start, end):
            if low is None:
                assert found is not None
                return found
            if spans and spans[-1][2] is found:
                low = spans.pop()[0]
            spans.append((low, high, found))
        return [
            (a if low == 0 else a + (b - a) * low, b if high == 1 else a + (b - a) * high, f)
            for low, high, f in spans
        ]

    def _bisect(
        self, a: acb, b: acb, start: Formula, end: Formula
    ) -> Iterator[tuple[arb | None, arb, Formula | None]]:
        pending, formula = [(arb(0.5), 1)], self._near
        directions: Directions = {}
        deepest = ctx.prec - 24
        for _ in range(_MOST_PIECES):
            if not pending:
                return
            middle, depth = pending.pop()
            half = arb((1, -depth))
            region = Region(a + (b - a) * middle, (b - a) * half)
            try:
                self._guards.over(region, None)
                chosen = self._directions_over(region, directions) if self._special else directions
            except Irregular as irregular:
                chosen = None
                if irregular.on_cut and depth >= deepest:
                    yield middle - half, middle + half, None
                    continue
                if not irregular.on_cut and depth % _SUSPICIOUS_DEPTH == 0:
                    point = locate(irregular.node, region, start, end, self.constants)
                    if point is not None:
                        yield None, half, point
            if chosen is not None:
                if chosen != directions:
                    directions, formula = chosen, far_forms.lowered(self.integrand, chosen)
                yield middle - half, middle + half, formula
            elif depth < deepest:
                pending += [(middle + half / 2, depth + 1), (middle - half / 2, depth + 1)]
            else:
                raise ComputationError(f"the integrand is singular at or very near {self._place(region)}")
        try:
            self._guards.over(region, None)
        except Irregular as irregular:
            if irregular.on_cut:
                raise InputError(
                    f"the path runs along a branch cut near {self._place(region)}; move it to one side"
                ) from None
        raise ComputationError(
            f"the path cannot be shown to be free of singular points beyond {self._place(region)}"
        )

    def _place(self, region: Region) -> str:
        return f"{self.variable} = {brief(region.centre)}"


def _direction(value: acb) -> float:
    if not value.is_finite():
        return 0
    angle = far_forms.DIRECTION_STEP * round(math.degrees(angle_of(value)) / far_forms.DIRECTION_STEP)
    return 180 if angle == -180 else angle
