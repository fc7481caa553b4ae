"""The saddle network of an integral: who is adjacent to whom, and who contributes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, ctx

from hwt import limits
from hwt.balls import angle_of, direction_of, log2_size
from hwt.errors import ComputationError
from hwt.integral.definition import Integral
from hwt.integral.roots import polish
from hwt.topology.paths import Tracer, clearest_tilt
from hwt.topology.rotation import Pair, Rotation, decompose, rotate
from hwt.topology.saddles import Saddle, find_saddles, saddles_at

Path = tuple[int, ...]
# Empirical: nearer than this to a Stokes line, in radians, plain delta is too slow to be of use.
_NEAR_STOKES_LINE = 0.75
_SMALLEST_SINGULANT = 1e-9


@dataclass(frozen=True)
class Topology:
    """The integral is the sum of weights[n] * exp(-k f_n) * T^(n), principal values on a Stokes line."""

    saddles: Sequence[Saddle]
    # (-1)^gamma_nm for each m adjacent to n.
    signs: dict[Pair, int]
    # For chains n -> m -> h in line, the side on which the pole of the last link is passed.
    sides: dict[tuple[int, int, int], int]
    on_stokes_line: set[Pair]
    weights: Sequence[Fraction]
    bits: int

    def singulant(self, n: int, m: int) -> acb:
        return self.saddles[m].value - self.saddles[n].value

    def adjacent(self, n: int) -> list[int]:
        return [m for m in range(len(self.saddles)) if (n, m) in self.signs]

    def contributing(self) -> list[int]:
        return [n for n, weight in enumerate(self.weights) if weight]

    def prefactor(self, n: int) -> acb:
        weight = self.weights[n]
        return (-self.saddles[n].value).exp() * weight.numerator / weight.denominator

    def has_one_singulant(self, n: int) -> bool:
        values = [self.saddles[m].value for m in self.adjacent(n)]
        return all(value.overlaps(values[0]) for value in values)

    def delta_suffices(self, n: int) -> bool:
        """Tell whether plain delta can sum saddle n's series: one singulant, clear of the Stokes line."""
        angles = (abs(angle_of(self.singulant(n, m))) for m in self.adjacent(n))
        return self.has_one_singulant(n) and all(angle > _NEAR_STOKES_LINE for angle in angles)

    def resummed(self) -> list[int]:
        """Return the saddles that get the H-WT: those that need it or, if none does, all that can take it."""
        divergent = [n for n in self.contributing() if self.adjacent(n)]
        return [n for n in divergent if not self.delta_suffices(n)] or divergent

    def plain(self) -> list[int]:
        """Return the contributing saddles that are left to plain delta."""
        resummed = self.resummed()
        return [n for n in self.contributing() if n not in resummed]

    def check_apart(self, roots: Sequence[int], links: int) -> None:
        """Refuse to go through a singulant so small that no series about either saddle is of use."""
        reached = set(roots)
        for _ in range(links - 1):
            reached |= {m for n in reached for m in self.adjacent(n)}
        if any(abs(self.singulant(n, m)) < _SMALLEST_SINGULANT for n in reached for m in self.adjacent(n)):
            raise ComputationError(
                f"two saddles nearly coalesce (|k F| < {_SMALLEST_SINGULANT}); "
                "the methods 'auto' and 'quadrature' do without their series"
            )

    def chains(self, roots: Sequence[int], links: int) -> list[Path]:
        """Return the chains of adjacent saddles that start in `roots` and have `links` links."""
        paths: list[Path] = [(root,) for root in roots]
        for _ in range(links):
            paths = [(*path, m) for path in paths for m in self.adjacent(path[-1])]
        return paths

    def count_chains(self, roots: Sequence[int], links: int) -> int:
        """Count the chains of 1 to `links` links, without listing them."""
        onward = [0] * len(self.saddles)
        for _ in range(links):
            onward = [sum(1 + onward[m] for m in self.adjacent(n)) for n in range(len(onward))]
        return sum(onward[root] for root in roots)

    def refined(self, integral: Integral) -> "Topology":
        """Return the same network with its numbers at the precision in force, if that is higher."""
        if ctx.prec <= self.bits:
            return self
        exponent = integral.integrand().exponent
        positions = polish(exponent.derivative(), [saddle.position for saddle in self.saddles])
        if positions is None:
            raise ComputationError("the saddles cannot be refined: two of them are too close")
        saddles = saddles_at(exponent, positions, [direction_of(saddle.tangent) for saddle in self.saddles])
        return Topology(saddles, self.signs, self.sides, self.on_stokes_line, self.weights, ctx.prec)


def find_topology(integral: Integral, bits: int = 192) -> Topology:
    return survey(integral, bits)[0]


def survey(integral: Integral, bits: int = 192, attempts: int = 4) -> tuple[Topology, Rotation]:
    """Return the topology and the paths at every tilt. Arguments that agree to `bits` count as equal."""
    cause = ""
    spare_bits = integral.spare_bits
    for attempt in range(attempts):
        with ctx.workprec((bits << attempt) + spare_bits):
            saddles = find_saddles(integral.integrand().exponent)
            if saddles is None:
                cause = "two saddles coalesce, so there is no series about a simple saddle"
                continue
            found = _survey(integral, saddles, turn=0.4 / 2**attempt)
            if found:
                return found
            cause = "the paths of steepest descent could not be traced consistently"
    raise ComputationError(f"{cause}; the methods 'auto' and 'quadrature' do without")


def _survey(integral: Integral, saddles: list[Saddle], turn: float) -> tuple[Topology, Rotation] | None:
    values = [saddle.value for saddle in saddles]
    tilt = clearest_tilt(saddles, -math.pi, 0.0)
    tracer = Tracer(saddles, integral.valleys, tilt, turn)
    ends = tuple((back.valley, forth.valley) for back, forth in map(tracer.branches, range(len(saddles))))
    rotation = rotate(values, ends, tilt)
    if not rotation.closes():
        return None
    try:
        weights = decompose(integral.start, integral.end, rotation.below_zero, rotation.above_zero)
    except ZeroDivisionError:
        return None
    if any(weight < 0 for weight in weights):
        # Choose the root in each T_0 so that the saddle is crossed the way the contour goes.
        saddles = [s.reversed() if weight < 0 else s for s, weight in zip(saddles, weights, strict=True)]
        ends = tuple((b, a) if weight < 0 else (a, b) for (a, b), weight in zip(ends, weights, strict=True))
        rotation = rotate(values, ends, tilt)
    topology = Topology(
        saddles,
        {pair: hit.sign for pair, hit in rotation.hits.items()},
        rotation.sides,
        rotation.on_stokes_line,
        [abs(Fraction(int(weight.p), int(weight.q))) for weight in weights],
        ctx.prec,
    )
    if topology.contributing():
        limits.check_magnitude(max(log2_size(topology.prefactor(n)) for n in topology.contributing()))
    return topology, rotation
