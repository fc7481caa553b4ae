"""Gauss-Legendre quadrature of amplitude * exp(phase) along a segment, with a proved bound.

If the integrand is analytic and below M on the ellipse with foci -1 and 1 whose half axes add up to rho,
then n nodes err by at most 64 M / (15 (rho - 1) rho^(2n - 1)), the bound that Arb's integrator uses. Arb
finds M by evaluating on a box, which loses the whole size of a phase's terms where they cancel. Here the
phase is bounded through its Taylor polynomial, so that the cost does not grow with the frequency.
"""

import math
from collections.abc import Iterator, Sequence
from operator import mul

from flint import acb, arb, ctx

from hwt.balls import ZERO, disc, log2_size, power_of_two
from hwt.digits import brief
from hwt.errors import ComputationError
from hwt.formulas.constants import Constants
from hwt.formulas.program import Irregular, Program, Region, Sheet
from hwt.formulas.terms import Term

_LN2 = math.log(2)
# Empirical, and for speed alone: the phase's Taylor order, and the ellipses' major half axes.
_ORDER = 6
_AXES = (1.25, 1.5, 1.85, 2.4, 3.3, 5.0, 8.0, 16.0, 50.0, 300.0)
# The most operations on balls of up to `_CHEAP_BITS` that `_USUAL_BITS` may take. That is some seconds.
_MOST_WORK, _CHEAP_BITS, _USUAL_BITS = 6e6, 320, 120
# What planning a panel costs, in evaluations of the term.
_PANEL_WORK = 25
# Rough costs of each kind of step. Special functions cost far more.
_COSTS = dict.fromkeys(("polynomial", "sum", "product", "whole", "pair"), 1.5) | dict.fromkeys(
    ("power", "log", "exp", "sin", "cos", "sinh", "cosh"), 3
)
_RULES: dict[int, tuple[int, list[arb], list[arb]]] = {}


def gauss_rule(count: int) -> tuple[list[arb], list[arb]]:
    """Return the nodes and weights for an even count, to the precision in force or better."""
    if _RULES.get(count, (0,))[0] < ctx.prec:
        bits = 64 * math.ceil(1.25 * ctx.prec / 64)
        with ctx.workprec(bits):
            nodes, weights = zip(
                *(arb.legendre_p_root(count, n, weight=True) for n in range(count // 2)), strict=True
            )
            _RULES[count] = bits, [*nodes, *(-node for node in nodes)], [*weights, *weights]
    return _RULES[count][1:]


def _rounded_count(count: float) -> int:
    """Few distinct rules serve all panels, since each costs more to make than to use."""
    step = 2 ** max(1, math.floor(math.log2(max(count, 1))) - 2)
    return max(2, step * math.ceil(count / step))


class Exhausted(ComputationError):
    """The work allowed for one integral is used up."""


class Work:
    """Counts operations, and stops a computation that would take too long for the bits asked for."""

    def __init__(self, bits: int) -> None:
        self.left = _MOST_WORK * max(1.0, bits / _USUAL_BITS) ** 2.5

    def spend(self, operations: float, place: acb) -> None:
        self.left -= operations * max(1.0, ctx.prec / _CHEAP_BITS) ** 1.5
        if self.left < 0:
            raise Exhausted(f"the integrand varies too fast near {brief(place)}, and no change of path helps")


class Panels:
    """Integrates one term to within about 2**floor on each panel, or to `bits` of the panel's own size."""

    def __init__(self, term: Term, constants: Constants, floor: float, bits: int, work: Work) -> None:
        self.floor, self.bits, self.work = floor, bits, work
        self._term = term
        self._both = Program(term, constants)
        self._phase = Program([term.phase], constants)
        self._most_nodes = min(0.7 * bits + 16, 12 * math.sqrt(bits) + 40)
        self._extra_bits = 0
        self._cost = 8 + sum(
            _COSTS.get(node.data if node.kind == "call" else node.kind, 60) for node in self._both.steps
        )
        # The sheet at the end of the last panel.
        self.sheet: Sheet = {}

    def parts(self, start: acb, end: acb, sheet: Sheet, falling: int = 0) -> Iterator[acb]:
        """Yield the integrals over the panels of a segment. `sheet` is that at `start`.

        `falling` is 1 or -1 if the integrand should be negligible, and largest at the start or the end.
        """
        # Exact ends let a higher precision mend what a formula cancels.
        self.sheet, pending = sheet, [(start.mid(), end.mid())]
        yield self._sliver(start)
        while pending and start.mid() != end.mid():
            a, b = pending.pop()
            spare = log2_size(a) - log2_size(b - a)
            bits = self.bits + 40 + self._extra_bits + 2 * math.ceil(max(0.0, spare - 8))
            with ctx.workprec(32 * math.ceil(bits / 32)):
                self.work.spend(_PANEL_WORK * self._cost, a)
                value = self._panel(a, b, self.sheet, falling)
                if value is None:
                    middle = ((a + b) / 2).mid()
                    pending += [(middle, b), (a, middle)]
                    continue
                self.sheet = self._both.sheet_at(b, self.sheet)
            yield value
        yield self._sliver(end)

    def _sliver(self, end: acb) -> acb:
        """Bound the integral between an end and its midpoint."""
        if end.is_exact():
            return ZERO
        with ctx.workprec(ctx.prec + end.bits()):
            amplitude, phase = self._both.over(Region(end, ZERO), self.sheet)
            return disc(abs(amplitude * phase.exp()) * end.rad())

    def _panel(self, a: acb, b: acb, sheet: Sheet, falling: int) -> acb | None:
        centre, half = (a + b) / 2, (b - a) / 2
        scale = log2_size(half)
        try:
            if falling:
                bound = self._line_bound(a, b, sheet, falling) + scale + 1
                if bound <= self.floor:
                    return disc(power_of_two(bound))
            terms = self._taylor(Region(centre, half), sheet)
        except Irregular:
            return None
        level, sizes = float(terms[0].real.upper()), [float(term.abs_upper()) for term in terms[1:]]
        plan = self._plan(Region(centre, half), sheet, level, sizes, scale)
        if plan is None:
            return None
        count, error = plan
        return self._gauss(a, b, sheet, count, error) if count else disc(power_of_two(error))

    def _taylor(self, region: Region, sheet: Sheet) -> Sequence[acb]:
        phase = self._term.phase
        if phase.kind == "polynomial":
            return self._phase.local_polynomial(phase, region)
        return self._phase.series(region, _ORDER if phase.varies else 1, sheet)[0]

    def _remainder(self, region: Region, sheet: Sheet) -> acb:
        """Enclose the coefficient that follows those of `_taylor`, over the region."""
        if self._term.phase.kind == "polynomial" or not self._term.phase.varies:
            return ZERO
        try:
            rest = self._phase.series(region, _ORDER + 1, sheet, wide=True)[0][-1]
        except Irregular:
            return disc(arb.pos_inf())
        return rest if rest.is_finite() else disc(arb.pos_inf())

    def _line_bound(self, a: acb, b: acb, sheet: Sheet, falling: int) -> float:
        """Bound log2 |integrand| on the segment, by expanding the phase about its higher end."""
        line = Region((a + b) / 2, (b - a) / 2)
        amplitude, phase = self._both.over(line, sheet)
        size = log2_size(amplitude)
        height = _upper(phase.real)
        if height / _LN2 + size + log2_size(b - a) > self.floor:
            first, *rest = self._taylor(Region(a, b - a) if falling > 0 else Region(b, a - b), sheet)
            rise = (self._remainder(line, sheet) * 2**_ORDER).real.upper()
            for term in reversed(rest):
                rise = (term.real + rise.max(0)).upper()
            height = min(height, _upper(first.real + rise.max(0)))
        return _in_bits(height) + size

    def _plan(
        self, region: Region, sheet: Sheet, level: float, sizes: list[float], scale: float
    ) -> tuple[int, float] | None:
        """Return the number of nodes and log2 of their error, or None if the panel must be halved."""

        def nodes_for(axis: float, height: float, tolerance: float) -> float:
            rho = axis + math.sqrt(axis * axis - 1)
            return (height + scale + math.log2(64 * rho / (15 * (rho - 1))) - tolerance) / (
                2 * math.log2(rho)
            )

        def rise(axis: float) -> float:
            total = 0.0
            for size in reversed(sizes):
                total = (total + size) * axis
            return total

        middle = log2_size(self._both.at([region.centre], sheet)[0][0].mid())
        tolerance = max(self.floor, level / _LN2 + middle + scale - self.bits - 16)
        guesses = [
            nodes_for(axis, (level + rise(axis)) / _LN2 + max(middle, -1e9), tolerance) for axis in _AXES
        ]
        if not min(guesses) <= self._most_nodes:
            return None
        # A smaller ellipse is worth a few more nodes: it is less likely to meet a singular point.
        index = next(
            n for n, guess in enumerate(guesses) if guess <= min(guesses) + 2 + 0.1 * abs(min(guesses))
        )
        best: tuple[float, float, float] | None = None
        while index >= 0 and (best is None or guesses[index] < 0.7 * best[0]):
            axis = _AXES[index]
            ellipse = Region(region.centre, region.step, axis)
            try:
                amplitude, phase = self._both.over(ellipse, sheet)
            except Irregular:
                index = min(index - 1, 4)
                continue
            height = level + rise(axis) + float(self._remainder(ellipse, sheet).abs_upper()) * axis**_ORDER
            height = _in_bits(min(height, _upper(phase.real))) + log2_size(amplitude)
            if height + scale + 1 <= self.floor:
                return 0, height + scale + 1
            count = nodes_for(axis, height, tolerance)
            if count <= self._most_nodes and (best is None or count < best[0]):
                best = count, axis, height
            index -= 1
        if best is None:
            return None
        count, axis, height = best
        rounded = _rounded_count(count)
        return rounded, tolerance - (rounded - count) * 2 * math.log2(axis + math.sqrt(axis * axis - 1))

    def _gauss(self, a: acb, b: acb, sheet: Sheet, count: int, error: float) -> acb:
        """Raise the precision while that helps. It does not if the ends themselves are too rough."""
        bits, before = ctx.prec, math.inf
        while True:
            with ctx.workprec(bits):
                self.work.spend(count * self._cost, a)
                centre, half = (a + b) / 2, (b - a) / 2
                nodes, weights = gauss_rule(count)
                amplitudes, phases = self._both.at([centre + half * node for node in nodes], sheet)
                if self._term.phase.varies:
                    values = map(mul, amplitudes, map(acb.exp, phases))
                    total = half * sum(map(mul, values, weights), ZERO)
                else:
                    total = half * phases[0].exp() * sum(map(mul, amplitudes, weights), ZERO)
            rounding = log2_size(total.rad())
            excess = rounding - max(
                self.floor, log2_size(total.mid()) - self.bits - 16 if total.is_finite() else self.floor
            )
            if excess <= 0 or before - 8 < rounding < math.inf or bits > 16 * self.bits + 4096:
                return total + disc(power_of_two(error))
            more = 32 * math.ceil(min(excess + 8, bits) / 32)
            self._extra_bits = min(self._extra_bits + more, 4 * self.bits)
            bits, before = bits + more, rounding


def _upper(ball: arb) -> float:
    return float(ball.upper()) if ball.is_finite() else math.inf


def _in_bits(height: float) -> float:
    """Turn a natural logarithm into a binary one, with a margin for the rounding of floats."""
    height = max(height, -1e300)
    return math.inf if math.isnan(height) else height / _LN2 + 1 + 1e-14 * abs(height)
