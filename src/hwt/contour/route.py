"""From the given path to one lowered path for each term of the integrand."""

import math
from dataclasses import dataclass
from itertools import pairwise

from flint import acb, ctx

from hwt.balls import log2_size
from hwt.contour.chain import Chain, Vertex
from hwt.contour.flow import Flow, width
from hwt.contour.survey import OpenEnd, Stretch, Survey, unbounded_error
from hwt.ends.convergence import Divergent
from hwt.ends.gate import Gate, open_gate
from hwt.ends.scales import Unbounded
from hwt.errors import HwtError, InputError
from hwt.formulas.algebra import Formula
from hwt.formulas.constants import Constants
from hwt.formulas.program import Program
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
    gates: tuple[Gate | None, Gate | None]
    # Where the path peaks, and log of the largest contribution as the search saw it.
    peaks: list[Vertex]
    top: float
    # log2 of the largest contribution, the whole amplitude included.
    size: float


class Route:
    """The integral is the sum over `paths`, with their gates' rests, plus `gaps`.

    Each path is lowered as far as matters for `bits` bits of its own largest contribution.
    """

    def __init__(self, integral: LineIntegral, constants: Constants, bits: int) -> None:
        self.constants, self.variable, self._depth = (
            constants,
            integral.problem.variable,
            (bits + 6) * math.log(2),
        )
        survey = Survey(integral.integrand, integral.limits, constants, self.variable)
        self.gaps = survey.gaps
        opened = [entry for stretch in survey.stretches for entry in self._opened(stretch)]
        self._assumed = survey.assumed
        self.paths = [self._lowered(*entry) for entry in opened]

    @property
    def proved(self) -> bool:
        gates = (gate for path in self.paths for gate in path.gates if gate)
        return not self._assumed and not any(gate.germs.assumed for gate in gates)

    def _opened(self, stretch: Stretch) -> list[tuple[Term, list[acb], tuple[Gate | None, Gate | None]]]:
        """Split the stretch into terms, each with its gates."""
        terms = split(stretch.formula, lambda inner: self._is_fast(inner, stretch), self.constants)
        gates: list[list[Gate | None]] = []
        for side, end in enumerate((stretch.start, stretch.end)):
            try:
                gates.append([self._gate(term.formula(), end) for term in terms])
            except Unbounded as failure:
                assert end is not None
                if len(terms) > 1 and (parts := self._with_collar(stretch, side, end)):
                    return [entry for part in parts for entry in self._opened(part)]
                raise self._refusal(end, failure) from None
        return [
            (term, stretch.points, (first, last)) for term, first, last in zip(terms, *gates, strict=True)
        ]

    def _gate(self, formula: Formula, end: OpenEnd | None) -> Gate | None:
        return end and open_gate(formula, end.approach, end.log_radius + _GATE_ROOM, self.constants)

    def _with_collar(self, stretch: Stretch, side: int, end: OpenEnd) -> list[Stretch]:
        """Terms that diverge apart, as those of sin(x)/x do at 0, stay together close to that end."""
        try:
            gate = open_gate(stretch.formula, end.approach, end.log_radius + _GATE_ROOM, self.constants)
        except Unbounded:
            return []
        if (
            not gate.is_algebraic
            or gate.germs.oscillates
            or gate.germs.approach.chart == "log"
            or stretch.collar
        ):
            return []
        joint, inner = gate.point(), end._replace(log_radius=gate.log_radius)
        if side:
            rest = Stretch(stretch.formula, [*stretch.points, joint], stretch.start)
            return [rest, Stretch(stretch.formula, [joint], None, inner, collar=True)]
        rest = Stretch(stretch.formula, [joint, *stretch.points], None, stretch.end)
        return [Stretch(stretch.formula, [joint], inner, collar=True), rest]

    def _refusal(self, end: OpenEnd, failure: Unbounded) -> HwtError:
        if not isinstance(failure, Divergent):
            return unbounded_error(end.approach, self.constants, self.variable)
        place = f"{self.variable} = {end.approach.name(self.constants)}"
        if end.approach.chart == "inverse":
            return InputError(
                f"the integral diverges at {place}, where the integrand has a pole or worse on the path"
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
            (values,) = Program([inner], self.constants).at(points, None)
        return not sum(abs(b - a) for a, b in pairwise(values)) < _FAST_CHANGE

    def _lowered(self, term: Term, points: list[acb], gates: tuple[Gate | None, Gate | None]) -> TermPath:
        outer = [[gate.point()] if gate else [] for gate in gates]
        chain = Chain(term, [*outer[0], *points, *outer[1]], self.constants)
        for gate, at_start in zip(gates, (True, False), strict=True):
            while gate and gate.can_turn() and not gate.is_algebraic:
                gate.turn()
                chain.extend(gate.point(), at_start)
        flow = Flow(chain, gates, self._depth)
        try:
            flow.run()
        except Unbounded:
            gate = max(filter(None, gates), key=lambda gate: gate.log_radius)
            raise unbounded_error(gate.germs.approach, self.constants, self.variable) from None
        return TermPath(term, chain, gates, flow.peaks, flow.top, self._size(term, chain, flow.top, gates))

    def _size(self, term: Term, chain: Chain, top: float, gates: tuple[Gate | None, Gate | None]) -> float:
        """Sample the whole term beside the highest vertices, since it may vanish on one."""
        program, sizes = Program([term.formula()], self.constants), [-math.inf]
        for vertex in chain:
            reach = width(vertex)
            if vertex.height + math.log(reach + 1e-300) > top - 12:
                other = vertex.after or vertex.before
                assert other is not None
                chord = vertex.to(other)
                step = chord * min(0.4, 0.7 * min(reach, vertex.room) / (abs(chord) + 1e-300))
                value = program.at([vertex.z + step], vertex.sheet)[0][0]
                sizes.append(log2_size(value) + math.log2(reach + 1e-300) if value.is_finite() else -math.inf)
        rests = [gate.rest() for gate in gates if gate and gate.is_algebraic]
        return max(sizes + [log2_size(rest) for rest in rests if rest.rel_accuracy_bits() > 0])
