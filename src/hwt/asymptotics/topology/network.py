"""The saddle network of an integral: who is adjacent to whom, and who contributes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product

from flint import acb, arb, ctx

from hwt.asymptotics.topology.paths import Tracer, clearest_tilt
from hwt.asymptotics.topology.rotation import Hit, Multiples, Pair, Rotation, decompose, rotate
from hwt.asymptotics.topology.saddles import Saddle, find_points, find_saddles, refined
from hwt.core import caps
from hwt.core.balls import angle_of, log2_size
from hwt.core.errors import ComputationError
from hwt.expressions.integrals.polynomial_view import PolynomialView

Path = tuple[int, ...]
# Empirical: nearer than this to a Stokes line, in radians, plain delta is too slow to be of use.
_NEAR_STOKES_LINE = 0.75
_SMALLEST_SINGULANT = 1e-9
# Each attempt to trace the paths doubles the precision, and halves the turn of f' in one step.
_ATTEMPTS, _FIRST_TURN = 4, 0.4


@dataclass(frozen=True)
class Topology:
    """The integral is the sum of prefactor(n) * T^(n), principal values on a Stokes line.

    `saddles` has one entry for each series: first one for each point, then their further parts.
    """

    saddles: Sequence[Saddle]
    # For each m adjacent to n, how the path of n meets it.
    links: dict[Pair, Hit]
    # For chains n -> m -> h in line, the side on which the pole of the last link is passed.
    sides: dict[tuple[int, int, int], int]
    on_stokes_line: set[Pair]
    multiples: Sequence[Multiples]
    bits: int

    @cached_property
    def weights(self) -> list[Fraction]:
        """How often the contour runs along a branch of each series' point; 0 if the series cancels."""
        return [weight_of(*pair) for pair in zip(self.saddles, self.multiples, strict=True)]

    @cached_property
    def signs(self) -> dict[Pair, int]:
        """(-1)^gamma_nm, which is the Stokes constant between simple saddles."""
        return {pair: -((-1) ** (hit.branch + hit.followed)) for pair, hit in self.links.items()}

    def shift(self, n: int, m: int) -> Fraction:
        return self.saddles[n].exponent - self.saddles[m].exponent

    def stokes_constant(self, n: int, m: int) -> acb:
        """Return K in the remainder K/(2 pi i) int (F t)^shift t^(N-1) exp(-F t) T^(m)(t) dt/(1-t) of T^(n).

        The branch that meets m goes over from one branch of m to the one before. The power of F has the
        argument of the tilt at which that happens.
        """
        near, far, hit = self.saddles[n], self.saddles[m], self.links[n, m]
        constant = (
            near.turn(-hit.branch - 1) * (far.turn(hit.followed) - far.turn(hit.followed + 1)) / far.order
        )
        return constant * turned_power(self.singulant(n, m), -self.shift(n, m), hit.tilt)

    def singulant(self, n: int, m: int) -> acb:
        return self.saddles[m].value - self.saddles[n].value

    def sides_along(self, path: Path) -> list[int | None]:
        """Return how each link's pole is passed: 0 for a principal value, and None if it is off the path."""
        triples = zip(path, path[1:], path[2:], strict=False)
        return [0 if path[:2] in self.on_stokes_line else None, *map(self.sides.get, triples)]

    def adjacent(self, n: int) -> list[int]:
        return [m for m in range(len(self.saddles)) if (n, m) in self.links]

    def contributing(self) -> list[int]:
        return [n for n, weight in enumerate(self.weights) if weight]

    def prefactor(self, n: int) -> acb:
        return (-self.saddles[n].value).exp() * self.saddles[n].weight_in(self.multiples[n])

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
                f"two saddles, or a saddle and an end, nearly coalesce (|k F| < {_SMALLEST_SINGULANT}); "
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

    def refined(self, integral: PolynomialView) -> "Topology":
        """Return the same network with its numbers at the precision in force, if that is higher."""
        if ctx.prec <= self.bits:
            return self
        exponent, endpoints = integral.integrand().exponent, integral.endpoints()
        return replace(self, saddles=[refined(s, exponent, endpoints) for s in self.saddles], bits=ctx.prec)


def turned_power(base: acb, exponent: Fraction, angle: float) -> acb:
    """Return the power on the branch on which the base's argument is near `angle`."""
    if not exponent:
        return acb(1)
    turn = acb(0, angle)
    return (((base * (-turn).exp()).log() + turn) * (arb(exponent.numerator) / exponent.denominator)).exp()


def weight_of(saddle: Saddle, multiples: Multiples) -> Fraction:
    with ctx.workprec(128):
        return Fraction(0) if saddle.weight_in(multiples).contains(0) else max(map(abs, multiples))


def points_of(saddles: Sequence[Saddle]) -> list[int]:
    """Return the point that each series belongs to."""
    points = [saddle for saddle in saddles if saddle.part == 1]
    return [*range(len(points)), *(n for n, point in enumerate(points) for _ in point.further_parts())]


def find_topology(integral: PolynomialView, bits: int = 192) -> Topology:
    return survey(integral, bits)[0]


def simple_topology(integral: PolynomialView, bits: int) -> Topology | None:
    """Make one attempt on an integral between valleys. Give up at once unless all saddles are simple."""
    with ctx.workprec(bits + integral.spare_bits):
        saddles = find_saddles(integral.integrand().exponent)
        found = _survey(integral, saddles, _FIRST_TURN) if saddles else None
    return found[0] if found else None


def survey(integral: PolynomialView, bits: int = 192) -> tuple[Topology, Rotation]:
    """Return the topology and the paths at every tilt. Arguments that agree to `bits` count as equal."""
    cause = ""
    spare_bits = integral.spare_bits
    for attempt in range(_ATTEMPTS):
        with ctx.workprec((bits << attempt) + spare_bits):
            saddles = find_points(integral.integrand().exponent, integral.endpoints(), bits)
            if saddles is None:
                cause = "two saddles or ends nearly coalesce, so there is no series about either"
                continue
            found = _survey(integral, saddles, _FIRST_TURN / 2**attempt)
            if found:
                return found
            cause = "the paths of steepest descent could not be traced consistently"
    raise ComputationError(f"{cause}; the methods 'auto' and 'quadrature' do without")


def _survey(integral: PolynomialView, saddles: list[Saddle], turn: float) -> tuple[Topology, Rotation] | None:
    values = [saddle.value for saddle in saddles]
    tilt = clearest_tilt(saddles, -math.pi, 0.0)
    tracer = Tracer(saddles, integral.valleys, tilt, turn)
    ends = tuple(tuple(branch.valley for branch in tracer.branches(n)) for n in range(len(saddles)))
    rotation = rotate(values, ends, tilt)
    if not rotation.closes():
        return None
    try:
        bases = (rotation.below_zero, rotation.above_zero)
        ends_at = [saddle.limit for saddle in saddles]
        multiples = decompose(integral.start, integral.end, *bases, limits=ends_at)
    except ZeroDivisionError:
        return None
    backwards = [n for n, saddle in enumerate(saddles) if saddle.is_simple and multiples[n][1] < 0]
    if backwards:
        # Choose the root in each T_0 so that the saddle is crossed the way the contour goes.
        for n in backwards:
            saddles[n] = saddles[n].reversed()
            multiples[n] = multiples[n][::-1]
        ends = tuple(own[::-1] if n in backwards else own for n, own in enumerate(ends))
        rotation = rotate(values, ends, tilt)
    topology = _of_series(saddles, rotation, multiples)
    if topology.contributing():
        caps.check_magnitude(max(log2_size(topology.prefactor(n)) for n in topology.contributing()))
    return topology, rotation


def _of_series(points: list[Saddle], rotation: Rotation, multiples: list[Multiples]) -> Topology:
    """Link each series of a point to each of an adjacent saddle, but for the one that only an end has."""
    saddles = [*points, *(part for point in points for part in point.further_parts())]
    owners = points_of(saddles)
    series = [[n for n, owner in enumerate(owners) if owner == point] for point in range(len(points))]
    reached = [[n for n in own if saddles[n].exponent < 1] for own in series]
    return Topology(
        saddles,
        {pair: hit for (n, m), hit in rotation.hits.items() for pair in product(series[n], reached[m])},
        {
            chain: side
            for (n, m, h), side in rotation.sides.items()
            for chain in product(series[n], reached[m], reached[h])
        },
        {pair for n, m in rotation.on_stokes_line for pair in product(series[n], reached[m])},
        [multiples[owner] for owner in owners],
        ctx.prec,
    )
