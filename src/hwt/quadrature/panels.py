"""Gauss-Legendre quadrature of amplitude * exp(phase) along a segment, with a proved bound.

If the integrand is analytic and below M on the ellipse with foci -1 and 1 whose half axes add up to rho,
then n nodes err by at most 64 M / (15 (rho - 1) rho^(2n - 1)), the bound that Arb's integrator uses. Arb
finds M by evaluating on a box, which loses the whole size of a phase's terms where they cancel. Here the
phase is bounded through its Taylor polynomial, so that the cost does not grow with the frequency.
"""

import math
from collections.abc import Iterator, Sequence
from operator import mul
from typing import NamedTuple

from flint import acb, arb, ctx

from hwt.core.balls import ZERO, disc, log2_size, power_of_two
from hwt.core.errors import ComputationError
from hwt.core.work import spend
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.formulas.program import Irregular, Program, Region, Sheet
from hwt.expressions.formulas.terms import Term

_LN2 = math.log(2)
# Turns a positive natural logarithm into a binary one, with a margin for the rounding of floats.
_BITS_AND_MARGIN = (1 + 1e-13) / _LN2
# Empirical, and for speed alone: the phase's Taylor order, which must be even.
_ORDER = 6
# A panel whose middle is so many bits below the floor is first tried as negligible.
_FAR_BELOW = 40
# Empirical: the operations that planning a panel takes, and adding up one node, besides the term's own.
_PANEL_WORK, _NODE_WORK = 80, 4
# A sum of a few floats errs by less than this share of their moduli.
_FLOAT_ERROR = 1e-14
# Logarithms are held in floats up to this size.
_LARGEST_LOG = 1e300
# Stands for the logarithm of an amplitude that is 0, in the guess at a number of nodes.
_LEAST_LOG = -1e9
# A panel is computed with the first count of extra bits, against rounding. It aims for the second, so that
# the errors of many panels may add up. A loss or gain below the third is not worth a change of precision.
_GUARD_BITS, _SUMMING_BITS, _FREE_BITS = 24, 16, 8
# Precisions are multiples of these, at first and when raised, so that constants and rules are shared.
_PRECISION_STEP, _RAISING_STEP = 16, 32
# Against rounding, the precision rises up to this multiple of the bits asked for, and so many more.
_MOST_PRECISION_RATIO, _MOST_PRECISION_SPARE = 16, 4096
# Later panels start with the bits that an earlier one needed, up to this multiple.
_MOST_KEPT_RATIO = 4
# Empirical. A smaller ellipse may cost so many more nodes, and this share more.
_SPARE_NODES, _SPARE_SHARE = 2, 0.1
# Once an ellipse serves, another is bounded only if it promises this share of the nodes.
_WORTHWHILE_SHARE = 0.7
# Each ellipse that meets no singular point lets the next be larger by so many bits.
_ROOM_REGAINED = 0.5
_RULES: dict[int, tuple[int, list[acb], list[acb]]] = {}


def gauss_factor(rho: float) -> float:
    """Return the C for which n nodes err by at most C M / rho^(2n - 1)."""
    return 64 / (15 * (rho - 1))


class _Ellipse(NamedTuple):
    axis: float
    # The bits that each node gains, and log2 of the error bound's constant.
    gain: float
    constant: float

    @classmethod
    def of(cls, axis: float) -> "_Ellipse":
        rho = axis + math.sqrt(axis * axis - 1)
        return cls(axis, 2 * math.log2(rho), math.log2(gauss_factor(rho) * rho))

    def nodes(self, bits: float) -> float:
        return (bits + self.constant) / self.gain

    def error(self, bound: float, count: int) -> float:
        """Bound log2 of the error of `count` nodes, if the integrand is below 2**bound on the ellipse."""
        return _sum_above(_sum_above(bound, self.constant), -count * self.gain)


_ELLIPSES = [_Ellipse.of(axis) for axis in (1.25, 1.5, 1.85, 2.4, 3.3, 5.0, 8.0, 16.0, 50.0, 300.0)]
# The one to try first near a singular point.
_USUAL_ELLIPSE = 2


def gauss_rule(count: int) -> tuple[list[acb], list[acb]]:
    """Return the positive nodes for an even count, and the weights of these and then their negatives."""
    if _RULES.get(count, (0,))[0] < ctx.prec:
        bits = 64 * math.ceil(1.25 * ctx.prec / 64)
        with ctx.workprec(bits):
            nodes, weights = zip(
                *(arb.legendre_p_root(count, n, weight=True) for n in range(count // 2)), strict=True
            )
            _RULES[count] = bits, list(map(acb, nodes)), list(map(acb, weights * 2))
    return _RULES[count][1:]


def _rounded_count(count: float) -> int:
    """Few distinct rules serve all panels, since each costs more to make than to use."""
    step = 2 ** max(1, math.floor(math.log2(max(count, 1))) - 2)
    return max(2, step * math.ceil(count / step))


def _most_nodes(bits: int) -> float:
    """Empirical. Beyond this count two panels are cheaper than one. A long rule is also dear to make."""
    return min(0.7 * bits + 16, 12 * math.sqrt(bits) + 40)


class Blurred(ComputationError):
    """A segment's ends are known less well than its panels must be short. More precision mends that."""


class Panels:
    """Integrates one term to within about 2**floor on each panel, or to `bits` of the panel's own size."""

    def __init__(
        self, term: Term, constants: Constants, floor: float, bits: int, extra_bits: int = 0
    ) -> None:
        self.floor, self.bits = floor, bits
        self._term = term
        self._both = Program(term, constants)
        self._amplitude = Program([term.amplitude], constants)
        self._phase = Program([term.phase], constants)
        self._most_nodes = _most_nodes(bits)
        self._extra_bits = extra_bits
        # A ball around 0 that holds the distance from the segment's midpoints to the true segment.
        self._blur = ZERO
        # About how far from the last panel the nearest singular point was.
        self._log2_room = math.inf
        # The sheet at the end of the last panel.
        self.sheet: Sheet = {}

    def parts(self, start: acb, end: acb, sheet: Sheet, falling: int = 0) -> Iterator[acb]:
        """Yield the integrals over the panels of a segment. `sheet` is that at `start`.

        `falling` is 1 or -1 if the integrand should be negligible, and largest at the start or the end.
        """
        # Exact ends let a higher precision mend what a formula cancels. The regions on which the term is
        # shown to be analytic are blurred, so that nothing singular lies between them and the true ends.
        self._blur = (start - start.mid()).union(end - end.mid())
        self.sheet = sheet
        pending = [(start.mid(), end.mid())]
        yield self._sliver(start)
        while pending and start.mid() != end.mid():
            a, b = pending.pop()
            spare = log2_size(a) - log2_size(b - a)
            bits = self.bits + _GUARD_BITS + self._extra_bits + 2 * math.ceil(max(0.0, spare - _FREE_BITS))
            with ctx.workprec(_PRECISION_STEP * math.ceil(bits / _PRECISION_STEP)):
                spend(_PANEL_WORK)
                value = self._panel(a, b, self.sheet, falling)
                if value is None:
                    if log2_size(b - a) < log2_size(self._blur):
                        raise Blurred("the path passes too close to a singular point to be followed")
                    middle = _exact_middle(a, b)
                    pending += [(middle, b), (a, middle)]
                    continue
                self.sheet = self._both.sheet_at(b, self.sheet)
            yield value
        yield self._sliver(end)

    def negligible_chord(self, a: acb, b: acb, sheet: Sheet, falling: int) -> acb | None:
        """Bound the integral between two exact points, if one look shows it to be below the floor."""
        self._blur = ZERO
        try:
            return self._if_negligible(a, b, sheet, falling)
        except Irregular:
            return None

    def _sliver(self, end: acb) -> acb:
        """Bound the integral between an end and its midpoint."""
        if end.is_exact():
            return ZERO
        with ctx.workprec(ctx.prec + end.bits()):
            amplitude, phase = self._both.over(Region(end, ZERO), self.sheet)
            return disc(abs(amplitude * phase.exp()) * end.rad())

    def _panel(self, a: acb, b: acb, sheet: Sheet, falling: int) -> acb | None:
        centre, half = (a + b) / 2, (b - a) / 2
        try:
            if not falling and log2_size(half) > self._log2_room:
                # A singular point is probably too close. That is quick to see, before the phase is expanded.
                self._both.over(Region(centre, half, _ELLIPSES[1].axis), sheet)
            negligible = self._if_negligible(a, b, sheet, falling) if falling else None
            if negligible is not None:
                return negligible
            terms = self._taylor(Region(centre, half), sheet)
            if not falling and len(terms) > 1 and _in_bits(_upper(terms[0].real)) < self.floor - _FAR_BELOW:
                negligible = self._if_negligible(a, b, sheet, -1 if terms[1].real > 0 else 1)
                if negligible is not None:
                    return negligible
        except Irregular:
            return None
        plan = self._plan(Region(centre, half), sheet, terms)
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

    def _if_negligible(self, a: acb, b: acb, sheet: Sheet, falling: int) -> acb | None:
        """Bound the integral, if that falls below the floor. The phase is expanded at its higher end."""
        line = Region((a + b) / 2 + self._blur, (b - a) / 2)
        amplitude, phase = self._both.over(line, sheet)
        size = _sum_above(_bits_above(amplitude), _bits_above(b - a))
        height = _upper(phase.real)
        if height / _LN2 + size > self.floor - 2:
            first, *rest = self._taylor(Region(a, b - a) if falling > 0 else Region(b, a - b), sheet)
            rise = (self._remainder(line, sheet) * 2**_ORDER).real.upper()
            for term in reversed(rest):
                rise = (term.real + rise.max(0)).upper()
            height = min(height, _upper(first.real + rise.max(0)))
        bound = _sum_above(_in_bits(height), size)
        return disc(power_of_two(bound)) if bound <= self.floor else None

    def _plan(self, region: Region, sheet: Sheet, terms: Sequence[acb]) -> tuple[int, float] | None:
        """Return the number of nodes and log2 of their error, or None if the panel must be halved."""
        scale = _bits_above(region.step)
        level = _in_bits(_upper(terms[0].real))
        sizes = [float(term.abs_upper()) * _BITS_AND_MARGIN for term in reversed(terms[1:])]
        heights = []
        for ellipse in _ELLIPSES:
            rise = 0.0
            for size in sizes:
                rise = (rise + size) * ellipse.axis
            # Both parts have their margins already, and `_disc_bound` allows for this rounding.
            heights.append(level + rise)
        middle = max(log2_size(self._amplitude.at([region.centre], sheet)[0][0]), _LEAST_LOG)
        tolerance = max(self.floor, level + middle + scale - self.bits - _SUMMING_BITS)
        guesses = [
            e.nodes(height + middle + scale - tolerance) for e, height in zip(_ELLIPSES, heights, strict=True)
        ]
        fewest = min(guesses)
        if not fewest <= self._most_nodes:
            return None
        # A smaller ellipse is worth a few more nodes: it is less likely to meet a singular point.
        index = next(
            n
            for n, guess in enumerate(guesses)
            if guess <= fewest + _SPARE_NODES + _SPARE_SHARE * abs(fewest)
        )
        while index > _USUAL_ELLIPSE and math.log2(_ELLIPSES[index].axis) + scale > self._log2_room:
            index -= 1
        blurred = region._replace(centre=region.centre + self._blur)
        best: tuple[float, _Ellipse, float] | None = None
        while index >= 0 and guesses[index] <= (_WORTHWHILE_SHARE * best[0] if best else self._most_nodes):
            ellipse, height = _ELLIPSES[index], heights[index]
            index -= 1
            try:
                size = self._disc_bound(blurred._replace(radius=ellipse.axis), sheet, height)
            except Irregular:
                self._log2_room = math.log2(ellipse.axis) + scale
                index = min(index, _USUAL_ELLIPSE)
                continue
            self._log2_room += _ROOM_REGAINED
            bound = _sum_above(scale, size)
            if bound + 1 <= self.floor:
                return 0, _sum_above(bound, 1)
            count = ellipse.nodes(bound - tolerance)
            if count <= (best[0] if best else self._most_nodes):
                best = count, ellipse, bound
        if best is None:
            return None
        count, ellipse, bound = best
        rounded = _rounded_count(count)
        return rounded, ellipse.error(bound, rounded)

    def _disc_bound(self, region: Region, sheet: Sheet, height: float) -> float:
        """Bound log2 |integrand| on a disc. `height` is the bound from the phase's Taylor polynomial."""
        if self._term.phase.kind == "polynomial":
            return _sum_above(height, _bits_above(self._amplitude.over(region, sheet)[0]))
        amplitude, phase = self._both.over(region, sheet)
        rest = float(self._remainder(region, sheet).abs_upper()) * (region.radius or 1) ** _ORDER
        height = min(_in_bits(_upper(phase.real)), _sum_above(height, rest * _BITS_AND_MARGIN))
        return _sum_above(height, _bits_above(amplitude))

    def _gauss(self, a: acb, b: acb, sheet: Sheet, count: int, error: float) -> acb:
        """Apply the rule, and raise the precision while rounding shows and that helps."""
        bits = ctx.prec
        before = math.inf
        while True:
            with ctx.workprec(bits):
                spend(count * _NODE_WORK)
                centre, half = (a + b) / 2, (b - a) / 2
                nodes, weights = gauss_rule(count)
                offsets = [half * node for node in nodes]
                points = [centre + offset for offset in offsets] + [centre - offset for offset in offsets]
                amplitudes, phases = self._both.at(points, sheet)
                if self._term.phase.varies:
                    values = map(mul, amplitudes, map(acb.exp, phases))
                    total = half * sum(map(mul, values, weights), ZERO)
                else:
                    total = half * phases[0].exp() * sum(map(mul, amplitudes, weights), ZERO)
            rounding = log2_size(total.rad())
            excess = rounding - max(
                self.floor,
                log2_size(total.mid()) - self.bits - _SUMMING_BITS if total.is_finite() else self.floor,
            )
            has_stalled = before - _FREE_BITS < rounding < math.inf
            if excess <= 0 or has_stalled or bits > _MOST_PRECISION_RATIO * self.bits + _MOST_PRECISION_SPARE:
                return total + disc(power_of_two(error))
            more = _RAISING_STEP * math.ceil(min(excess + _FREE_BITS, bits) / _RAISING_STEP)
            self._extra_bits = max(
                self._extra_bits, min(self._extra_bits + more, _MOST_KEPT_RATIO * self.bits)
            )
            bits += more
            before = rounding


def _exact_middle(a: acb, b: acb) -> acb:
    """A rounded middle could lie on the other side of a singular point."""
    bits = ctx.prec
    while True:
        with ctx.workprec(bits):
            spend(1)
            middle = (a + b) / 2
            if middle.is_exact():
                return middle
        bits *= 2


def _upper(ball: arb) -> float:
    return float(ball.upper()) if ball.is_finite() else math.inf


def _in_bits(height: float) -> float:
    """Turn a natural logarithm into a binary one, with a margin for the rounding of floats."""
    return _sum_above(max(height, -_LARGEST_LOG) / _LN2, 1)


def _bits_above(ball: acb) -> float:
    """Return log2 of a bound on |ball|, but for the rounding that `_sum_above` allows for."""
    size = log2_size(ball)
    return size if size < _LARGEST_LOG else math.inf


def _sum_above(first: float, second: float) -> float:
    """Bound the sum of two logarithms from above, each of which may be off by some roundings."""
    total = first + second
    if total > -math.inf:
        return total + _FLOAT_ERROR * (1 + abs(first) + abs(second))
    return math.inf if math.isnan(total) else total
