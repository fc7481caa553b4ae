"""Cut the given path into stretches, on each of which one formula is analytic and is the integrand.

A stretch ends at a singular point, where the path crosses a branch cut, and where a special function
changes its form. A crossing is left out as a tiny gap, whose integral is bounded.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb, ctx

from hwt.core.balls import ZERO, disc
from hwt.core.errors import ComputationError, InputError
from hwt.core.work import Exhausted
from hwt.expressions.formulas.algebra import Formula
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.formulas.program import PRINCIPAL, Irregular, Program, Region, argument_of
from hwt.expressions.integrals.limits import Limits
from hwt.quadrature.ends.approach import Approach
from hwt.quadrature.ends.expander import Expander
from hwt.quadrature.ends.gate import NEAREST_LOG_RADIUS, persistently
from hwt.quadrature.ends.scales import Sector, Unbounded
from hwt.quadrature.path.forms import FormChooser
from hwt.quadrature.path.frame import Frame
from hwt.quadrature.path.singular_points import is_pole, locate
from hwt.quadrature.path.vertex import NeedsPrecision

# Two ends, and the formula between them, or None for a gap.
_Piece = tuple[acb, acb, Formula | None]
# The most pieces that one leg is examined in, and the most singular points on a path.
_MOST_PIECES = 40_000
_MOST_SINGULAR_POINTS = 200
# After so many bisections, a piece that is still not regular is searched for a singular point.
_SUSPICIOUS_DEPTH = 24
# A ray that fails is searched for a pole over this length.
_SEARCHED_LENGTH = 16
# After so many bisections, a range of constants is suspected of being what fails.
_DEEPEST_FOR_RANGES = 8
# A gap is so many bits longer than the precision can resolve.
_GAP_BITS = 24
# Far more than the rounding of an exponential or a logarithm in floats.
_FLOAT_ROOM = 1e-9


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


def unbounded_error(approach: Approach, constants: Constants, frame: Frame) -> ComputationError:
    place = frame.end(approach, constants)
    if approach.chart == "inverse":
        return ComputationError(f"cannot bound the integrand near {place}; the integral may diverge there")
    return ComputationError(
        f"cannot bound the tail towards {place}; it may diverge, or it needs a finite limit"
    )


def pole_error(place: str) -> InputError:
    return InputError(f"the integral diverges at {place}: a pole or another singular point is on the path")


class Survey:
    """`stretches` and `gaps` make up the integral. `assumed` says that something was taken to be zero."""

    def __init__(self, integrand: Formula, limits: Limits, constants: Constants, frame: Frame) -> None:
        self.integrand, self.constants, self.frame = integrand, constants, frame
        self.stretches: list[Stretch] = []
        self.gaps = ZERO
        self.assumed = False
        self._forms = FormChooser(integrand, constants)
        self._near = self._forms.formula(self._forms.near)
        self._guards = Program([self._near], constants, guards_only=True)
        # A ray that failed. Its start is surveyed all the same, since a pole there is the better explanation.
        self.failure: ComputationError | None = None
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
        except Exhausted:
            raise
        except ComputationError as failure:
            self.failure = self.failure or failure
            self._joins = False
            self._leg(origin, origin + direction * _SEARCHED_LENGTH)
            self._joins = False
            return
        start = far.log_radius if far.approach.chart == "log" else math.exp(far.log_radius)
        reach = math.ceil(start * (1 + _FLOAT_ROOM))
        # The leg reaches a little beyond the start of the approach, and the gate picks up from there.
        far = OpenEnd(approach, math.log(reach) + _FLOAT_ROOM, far.formula)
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
                # Newton's method gives no proved ball.
                self.assumed |= any(node.kind == "root" for node in found.walk())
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
        self.stretches[-1].end = end
        self._joins = False

    def _append(self, a: acb, b: acb, formula: Formula | None) -> None:
        if formula is None:
            line = Region((a + b) / 2, (b - a) / 2)
            (value,) = Program([self._forms.at_gap(line.centre)], self.constants).across_cuts(line)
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
                    self._guards.over(Region(self.constants.ball(point), ZERO), PRINCIPAL)
                except Irregular as irregular:
                    if not irregular.on_cut:
                        continue
                return False
        return True

    def _open_end(self, approach: Approach) -> OpenEnd:
        """Find where the approach may start: beyond all singular points, cuts and changes of form."""

        def attempt(chart: Approach, length: int, lenient: bool, start: float) -> OpenEnd:
            expansion = Expander(chart, self.constants, Sector(start), length, lenient)
            formula = self._forms.at_end(expansion)
            expansion.check(formula)
            self.assumed |= expansion.assumed
            return OpenEnd(chart, start, formula)

        try:
            return persistently(attempt, approach, NEAREST_LOG_RADIUS)
        except Unbounded:
            raise unbounded_error(approach, self.constants, self.frame) from None

    def _scan(self, a: acb, b: acb, start: Formula, end: Formula) -> list[_Piece] | Formula:
        """Bisect the segment from a to b into pieces. Or return a singular point that lies on it."""
        spans: list[tuple[arb, Formula | None]] = []
        # Each piece is given by the share of the way at its middle, and its number of bisections.
        pending = [(arb(0.5), 1)]
        forms = self._forms.near
        deepest = ctx.prec - _GAP_BITS
        trouble = None
        for _ in range(_MOST_PIECES):
            if not pending:
                corners = [a, *(a + (b - a) * share for share, _ in spans[:-1]), b]
                return [(*ends, formula) for ends, (_, formula) in zip(pairwise(corners), spans, strict=True)]
            middle, depth = pending.pop()
            half = arb((1, -depth))
            region = Region(a + (b - a) * middle, (b - a) * half)
            try:
                chosen = self._forms.over(region, forms)
                is_gap = False
                if chosen is None and (depth % _SUSPICIOUS_DEPTH == 0 or depth >= deepest):
                    # No form may hold because of a singular point, as for K at 0.
                    self._guards.over(region, PRINCIPAL)
            except Irregular as irregular:
                trouble = irregular
                chosen = None
                is_gap = irregular.on_cut and depth >= deepest
                suspicious = not irregular.on_cut and depth % _SUSPICIOUS_DEPTH == 0
                point = locate(irregular.node, region, start, end, self.constants) if suspicious else None
                if point and is_pole(self._near, irregular.node, point, start, end, self.constants):
                    raise pole_error(self.frame.place(self.constants.ball(point), self.constants)) from None
                if point and self._is_singular(point):
                    return point
            if chosen is None and depth > _DEEPEST_FOR_RANGES and self._fails_for_range(region):
                raise ComputationError("no one path serves the whole range of the arguments")
            if chosen is not None or is_gap:
                forms = forms if chosen is None else chosen
                formula = None if is_gap else self._forms.formula(forms)
                if spans and spans[-1][1] is formula:
                    spans.pop()
                spans.append((middle + half, formula))
            elif depth < deepest:
                pending += [(middle + half / 2, depth + 1), (middle - half / 2, depth + 1)]
            else:
                raise NeedsPrecision(f"the integrand may be singular at or very near {self._place(region)}")
        if trouble and trouble.on_cut:
            raise InputError(
                f"the path seems to run along a branch cut near {self._place(region)}; move it to one side"
            )
        raise ComputationError(
            f"cannot show that the path is free of singular points near {self._place(region)}"
        )

    def _fails_for_range(self, region: Region) -> bool:
        """Tell whether a piece fails for the width of the constants, which no bisection can mend."""
        if not self.constants.is_wide(self.integrand):
            return False
        try:
            return self._forms.over(region._replace(step=ZERO), self._forms.near) is None
        except Irregular as irregular:
            return self.constants.is_wide(argument_of(irregular.node))

    def _place(self, region: Region) -> str:
        return self.frame.place(region.centre, self.constants)
