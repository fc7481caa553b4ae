"""From the given path to one lowered path for each term of the integrand."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from flint import acb, ctx

from hwt.balls import log2_size
from hwt.contour.chain import Chain, NeedsPrecision, Vertex
from hwt.contour.flow import Flow, Gates
from hwt.contour.survey import OpenEnd, Stretch, Survey, unbounded_error
from hwt.ends.convergence import diverges
from hwt.ends.gate import Gate, open_gate
from hwt.ends.scales import Unbounded
from hwt.errors import HwtError, InputError
from hwt.formulas.algebra import ZERO, Formula
from hwt.formulas.constants import Constants
from hwt.formulas.program import PRINCIPAL, Irregular, Program, Region
from hwt.formulas.symmetry import is_single_valued, repeats
from hwt.formulas.terms import Term, split
from hwt.integral.line import LineIntegral

# Empirical. An exponent that changes by more than this along a stretch is worth a path of its own.
_FAST_CHANGE = 24
# A gate stands a little beyond the end of its stretch, in log |w|.
_GATE_ROOM = 0.25
_SAMPLES = (0.0, 0.11, 0.29, 0.47, 0.62, 0.83)
_END_SAMPLES = (1.0, 4.0, 16.0, 64.0)


@dataclass
class TermPath:
    term: Term
    chain: Chain
    gates: Gates
    # Where the path peaks, and log of the largest contribution as the search saw it.
    peaks: list[Vertex]
    top: float

    def spare_bits(self) -> int:
        """Return how many bits the phase has before the point where it matters. exp(phase) loses as many."""
        sizes = (abs(v.slope) * abs(complex(v.z)) for v in self.chain if v.height + v.rest > self.top - 1000)
        return math.ceil(math.log2(1 + min(max(sizes, default=0), 1e300)))

    def size(self) -> float:
        """Return log2 of the largest contribution, those beyond the gates included."""
        rests = [gate.rest() for gate in self.gates if gate and gate.is_algebraic]
        return max(
            [self.top / math.log(2), *(log2_size(rest) for rest in rests if rest.rel_accuracy_bits() > 0)]
        )


class Route:
    """The integral is the sum over `paths`, with their gates' rests, plus `gaps`.

    Each path is lowered as far as matters for `bits` bits of its own largest contribution.
    """

    def __init__(self, integral: LineIntegral, constants: Constants, bits: float) -> None:
        self.constants, self.variable, self._depth = (
            constants,
            integral.problem.variable,
            (bits + 6) * math.log(2),
        )
        survey = Survey(integral.integrand, integral.limits, constants, self.variable)
        self.gaps = survey.gaps
        opened = [entry for stretch in survey.stretches for entry in self._opened(stretch)]
        if survey.failure:
            raise survey.failure
        self._assumed = survey.assumed
        self._period = _period_of(integral, survey)
        self.paths = [path for entry in opened if (path := self._lowered(*entry))]

    @property
    def proved(self) -> bool:
        gates = (gate for path in self.paths for gate in path.gates if gate)
        return not self._assumed and not any(gate.germs.assumed for gate in gates)

    def _opened(self, stretch: Stretch) -> list[tuple[Term, list[acb], Gates]]:
        """Split the stretch into terms, each with its gates."""
        terms = split(stretch.formula, lambda inner: self._is_fast(inner, stretch), self.constants)
        gates: list[list[Gate | None]] = [[], []]
        for side, end in enumerate((stretch.start, stretch.end)):
            failures: list[Unbounded] = []
            for term in terms:
                try:
                    gates[side].append(end and self._gate(term.formula(), end))
                except Unbounded as failure:
                    failures.append(failure)
            if end and len(failures) > 1 and not stretch.collar:
                try:
                    parts = self._with_collar(stretch, side, end)
                except Unbounded as failure:
                    failures = failures if diverges(failures) else [failure]
                else:
                    return [entry for part in parts for entry in self._opened(part)]
            if end and failures:
                raise self._refusal(end, diverges(failures))
        return [
            (term, stretch.points, (first, last)) for term, first, last in zip(terms, *gates, strict=True)
        ]

    def _gate(self, formula: Formula, end: OpenEnd) -> Gate:
        return open_gate(formula, end.approach, end.log_radius + _GATE_ROOM, self.constants)

    def _with_collar(self, stretch: Stretch, side: int, end: OpenEnd) -> list[Stretch]:
        """Terms that diverge apart, as those of sin(x)/x do at 0, stay together close to that end."""
        gate = self._gate(stretch.formula, end)
        reach = math.log(gate.log_radius) if gate.germs.approach.chart == "log" else gate.log_radius
        joint = end.approach.point(reach, 0, self.constants)
        inner = end._replace(log_radius=reach)
        if side:
            rest = Stretch(stretch.formula, [*stretch.points, joint], stretch.start)
            return [rest, Stretch(stretch.formula, [joint], None, inner, collar=True)]
        rest = Stretch(stretch.formula, [joint, *stretch.points], None, stretch.end)
        return [Stretch(stretch.formula, [joint], inner, collar=True), rest]

    def _refusal(self, end: OpenEnd, certain: bool) -> HwtError:
        if not certain:
            return unbounded_error(end.approach, self.constants, self.variable)
        place = f"{self.variable} = {end.approach.name(self.constants)}"
        if end.approach.chart == "inverse":
            return InputError(
                f"the integral diverges at {place}: a pole or another singular point is on the path"
            )
        return InputError(f"the integral diverges towards {place}")

    def _is_fast(self, inner: Formula, stretch: Stretch) -> bool:
        if stretch.collar:
            return False
        points = [a + (b - a) * share for a, b in pairwise(stretch.points) for share in _SAMPLES]
        points.append(stretch.points[-1])
        for end, place in ((stretch.start, 0), (stretch.end, 10**9)):
            for distance in _END_SAMPLES if end else ():
                assert end is not None
                points.insert(place, end.approach.point(end.log_radius + distance, 0, self.constants))
        with ctx.workprec(ctx.prec + 256):
            (values,) = Program([inner], self.constants).at(points, PRINCIPAL)
        return not sum(abs(b - a) for a, b in pairwise(values)) < _FAST_CHANGE

    def _lowered(self, term: Term, points: list[acb], gates: Gates) -> TermPath | None:
        if not any(gates) and self._period is not ZERO and (path := self._as_given(term, points)):
            return path
        outer = [[gate.point()] if gate else [] for gate in gates]
        chain = Chain(term, [*outer[0], *points, *outer[1]], self.constants)
        for gate, at_start in zip(gates, (True, False), strict=True):
            while gate and gate.can_turn() and not gate.is_algebraic:
                gate.turn()
                chain.extend(gate.point(), at_start)
        periodic = self._period is not None and repeats(term.formula(), self._period)
        period = self.constants.ball(self._period) if self._period and periodic else None
        flow = Flow(chain, gates, self._depth, period)
        if not self._encloses_nothing(chain):
            try:
                flow.run()
            except Unbounded:
                gate = max(filter(None, gates), key=lambda gate: gate.log_radius)
                raise unbounded_error(gate.germs.approach, self.constants, self.variable) from None
        return None if self._encloses_nothing(chain) else TermPath(term, chain, gates, flow.peaks, flow.top)

    def _as_given(self, term: Term, points: list[acb]) -> TermPath | None:
        """Keep the given path if the phase is sure to change little along it."""
        whole, sizes = Program(term, self.constants), []
        try:
            for a, b in pairwise(points):
                line = Region((a + b) / 2, (b - a) / 2)
                if (
                    not Program([term.phase], self.constants).over(line, PRINCIPAL)[0].rad()
                    < _FAST_CHANGE / 2
                ):
                    return None
                amplitudes, phases = whole.at([a + (b - a) * share for share in _SAMPLES[1::2]], PRINCIPAL)
                sizes += [log2_size(g * f.exp() * line.step) for g, f in zip(amplitudes, phases, strict=True)]
            chain = Chain(term, points, self.constants, rigid=True)
        except Irregular:
            return None
        # The median, since one sample may fall beside a pole.
        size = sorted(sizes)[len(sizes) // 2]
        return TermPath(term, chain, (None, None), [], size * math.log(2)) if math.isfinite(size) else None

    def _encloses_nothing(self, chain: Chain) -> bool:
        return self._period is ZERO and all(map(chain.first.reaches, chain))


def _period_of(integral: LineIntegral, survey: Survey) -> Formula | None:
    """Return the distance between the limits, if the path is one stretch of a single-valued formula."""
    if len(survey.stretches) != 1 or not survey.gaps.is_zero():
        return None
    (stretch,) = survey.stretches
    if stretch.start or stretch.end or not is_single_valued(stretch.formula):
        return None
    return integral.limits.points[-1] - integral.limits.points[0]


def shrinks_to_a_point(integral: LineIntegral, constants: Constants, bits: int) -> bool:
    """Tell whether the path is closed and has no singular point inside, so that Cauchy's theorem gives 0."""
    points, incoming, outgoing = integral.limits
    if incoming or outgoing or points[0] is not points[-1]:
        return False
    with ctx.workprec(2 * bits), suppress(NeedsPrecision):
        survey = Survey(integral.integrand, integral.limits, constants, integral.problem.variable)
        if len(survey.stretches) == 1 and survey.gaps.is_zero() and not survey.stretches[0].start:
            whole = Term(survey.stretches[0].formula, ZERO)
            return Chain(whole, survey.stretches[0].points, constants).pulls_in()
    return False
