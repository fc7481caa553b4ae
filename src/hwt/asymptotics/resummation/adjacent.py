"""The H-WT of a user's series, whose adjacent series they know. The network is theirs, the recursion ours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from flint import acb, arb, ctx

from hwt.asymptotics.estimates import grid
from hwt.asymptotics.estimates.hyperseries import Cuts, Hyperseries, weniger_scheme
from hwt.asymptotics.estimates.selection import error_estimate, guided_search, score_grid
from hwt.asymptotics.hyperterminants.recurrences import starting_bits
from hwt.asymptotics.hyperterminants.rows import live_rows
from hwt.asymptotics.resummation.given import Given, listed
from hwt.asymptotics.resummation.judging import Sum, error_from
from hwt.asymptotics.resummation.stokes_constants import Law, constants_of_known_series
from hwt.asymptotics.topology.network import Path
from hwt.core.balls import ZERO, bits_for, log2_size, widened
from hwt.core.errors import ComputationError, InputError
from hwt.core.exact import ball
from hwt.expressions.evaluation import constant
from hwt.expressions.inputs import Coefficients, Number
from hwt.expressions.parsing.tree import blaming

_FEWEST_TERMS, _MOST_TERMS = 10, 210
# Empirical: a Stokes constant that changes by less than this share from one n to another is settled.
_SETTLED = 1e-2


@dataclass(frozen=True)
class Adjacent:
    """A series with coefficients c_r that governs the late terms of another:

        a_n ~ S / (2 pi i) * sum of c_r Gamma(n + b - r) / F^(n + b - r),

    with the `singulant` F and the `exponent` b. The power of F is the principal one. The Stokes constant S
    is found from the a_n.
    """

    coefficients: Coefficients
    singulant: Number
    exponent: Number


@dataclass
class _Network:
    """Series 0 and its neighbours, with z absorbed in the singulants."""

    # For each link: the singulant, the shift and the Stokes constant.
    links: dict[tuple[int, int], tuple[acb, acb, acb]]
    side: int

    def singulant(self, n: int, m: int) -> acb:
        return self.links[n, m][0]

    def shift(self, n: int, m: int) -> acb:
        return self.links[n, m][1]

    def stokes_constant(self, n: int, m: int) -> acb:
        return self.links[n, m][2]

    def adjacent(self, n: int) -> list[int]:
        return [m for start, m in self.links if start == n]

    def contributing(self) -> list[int]:
        return [0]

    def prefactor(self, n: int) -> acb:
        return acb(1) if n == 0 else ZERO

    def is_on_line(self, m: int) -> bool:
        return self.singulant(0, m).real > 0 and self.singulant(0, m).imag.contains(0)

    def sides_along(self, path: Path) -> list[int | None]:
        return [self.side if self.is_on_line(path[1]) else None] + [None] * (len(path) - 2)


def stokes_constants(
    given: Given, laws: Sequence[Law], others: Sequence[Given], count: int
) -> list[tuple[acb, arb]]:
    """Return each constant with its error, from the last coefficients."""
    own = given.values(count)
    series = [other.values(count) for other in others]
    rounding = arb(2) ** (4 - min(bits_for(5000), *(one.fewest_bits() for one in (given, *others))))
    fit = cache(lambda used: constants_of_known_series(own, laws, series, max(used, len(laws) + 2) - 1))

    def judged(m: int, value: acb) -> tuple[acb, arb]:
        return value, error_from(len(own), lambda used: value - fit(used)[m]) + rounding * abs(value)

    return [judged(m, value) for m, value in enumerate(fit(len(own)))]


def law_of(adjacent: Adjacent) -> Law:
    with blaming("adjacent"):
        singulant, exponent = (+ball(constant(part)) for part in (adjacent.singulant, adjacent.exponent))
    if singulant.contains(0):
        raise InputError("adjacent: a singulant must not be 0")
    # A negative singulant has the argument pi, also if rounding has blurred it.
    return Law(acb(singulant.real) if singulant.imag.contains(0) else singulant, exponent)


def by_hwt(given: Given, adjacent: Sequence[Adjacent], z: acb, side: int, bits: int) -> Sum:
    others = [Given(listed(other.coefficients, "adjacent coefficients")) for other in adjacent]
    size = min(_MOST_TERMS, *(len(one.sources) for one in (given, *others)))
    if size < _FEWEST_TERMS:
        raise ComputationError(f"the H-WT needs {_FEWEST_TERMS} coefficients of each series")
    singulants = [law_of(other).singulant / z for other in adjacent]
    with ctx.workprec(starting_bits(ctx.prec, size, 2, singulants)):
        return _by_hwt(given, others, list(map(law_of, adjacent)), z.mid(), side, bits, size, z.rad())


def _by_hwt(
    given: Given, others: list[Given], laws: list[Law], z: acb, side: int, bits: int, size: int, blur: arb
) -> Sum:
    found = stokes_constants(given, laws, others, size)
    nearest = min(range(len(laws)), key=lambda m: log2_size(laws[m].singulant))
    if not found[nearest][1] < _SETTLED * abs(found[nearest][0]):
        raise ComputationError(
            "the late terms do not follow the adjacent series; check its singulant and its exponent"
        )
    # Leading zeros take the whole part of each exponent, which leaves shifts near 0.
    wholes = [round(float(law.exponent.real)) for law in laws]
    pads = [max(0, *wholes), *(max(0, *wholes) - whole for whole in wholes)]
    links = {}
    for m, (law, (value, error)) in enumerate(zip(laws, found, strict=True), 1):
        links[0, m] = _link(law, widened(value, error), z, wholes[m - 1], blur)
    if len(laws) == 1:
        back = Law(-laws[0].singulant, -laws[0].exponent)
        ((value, error),) = stokes_constants(others[0], [back], [given], size)
        if error < _SETTLED * abs(value):
            links[1, 0] = _link(back, widened(value, error), z, -wholes[0], blur)
    terms = {}
    for n, (one, pad) in enumerate(zip([given, *others], pads, strict=True)):
        values = one.values(size)
        coefficients = map(widened, values, one.roundings(values))
        terms[n] = [ZERO] * pad + [c * z**q for q, c in enumerate(coefficients)]
    network = _Network(links, side)
    expansion = Hyperseries(network, terms, live_rows(network, size))
    estimate = cache(lambda cuts: expansion.share(0, weniger_scheme(cuts)))
    scores = score_grid({cuts: estimate(cuts) for cuts in grid.truncations(1, size)}, max(pads))
    cuts: Cuts = min(scores, key=scores.__getitem__)
    score = scores[cuts]
    enough = log2_size(estimate(cuts).mid()) - bits - 6
    if (1, 0) in links and score > enough:
        deeper, lower = guided_search(estimate, 2, size, max(pads), enough, None)
        if lower < score:
            cuts, score = deeper, lower
    value = estimate(cuts)
    error = (
        error_estimate(score, len(cuts)) + value.rad() if math.isfinite(score) or score < 0 else arb.pos_inf()
    )
    on_line = any(network.is_on_line(m) for m in network.adjacent(0))
    return Sum(value.mid(), error.abs_upper(), "hwt", cuts, on_line)


def _link(law: Law, constant: acb, z: acb, whole: int, blur: arb) -> tuple[acb, acb, acb]:
    singulant = law.singulant / z
    if widened(singulant, abs(singulant / z) * 4 * blur).imag.contains(0):
        singulant = acb(singulant.real)
    power = (-law.exponent * law.singulant.log()).exp()
    return singulant, law.exponent - whole, constant * power * singulant**whole
