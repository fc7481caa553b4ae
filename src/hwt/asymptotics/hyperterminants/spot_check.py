"""Check entries of a cache against the paper's formulas."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import mpmath
from flint import acb, ctx

from hwt.asymptotics.hyperterminants import paper_formulas
from hwt.asymptotics.hyperterminants.rows import Cache
from hwt.asymptotics.topology.network import Topology
from hwt.core.conversion import to_mpc
from hwt.core.errors import ComputationError

_TOLERANCE = 1e-12
# mpmath's meijerg slows down sharply with its argument.
_LARGEST_MEIJER_BETA = 50


class Check(NamedTuple):
    formula: str
    entry: str
    difference: float


def spot_checks(topology: Topology, cache: Cache, n: int, m: int) -> list[Check]:
    """Check K1_n+m and K2_n,m once by each formula that applies to some chain. Raise if one disagrees."""
    checks: dict[str, Check] = {}
    with mpmath.workdps(20), ctx.workprec(topology.bits):
        for formula, entry, ours, theirs in _comparisons(topology, cache, n, m, checks):
            if theirs is not None:
                checks[formula] = Check(formula, entry, float(abs(to_mpc(ours) / theirs - 1)))
                if not checks[formula].difference < _TOLERANCE:
                    raise ComputationError(f"{entry} disagrees with the {formula}")
    return list(checks.values())


def _comparisons(
    topology: Topology, cache: Cache, n: int, m: int, done: dict[str, Check]
) -> Iterator[tuple[str, str, acb, mpmath.mpc | None]]:
    for path, table in cache.items():
        beta = _number(-topology.singulant(*path[:2]))
        shown = mpmath.nstr(beta, 8)
        shifts = [topology.shift(*pair) for pair in pairwise(path)]
        if any(shifts):
            if len(path) == 2 and "incomplete gamma function" not in done:
                entry = f"G_{n}({shown}; shift {shifts[0]})"
                yield "incomplete gamma function", entry, table[0][n], _shifted(n, shifts[0], beta)
            continue
        if len(path) == 2:
            if "closed form" not in done:
                ours = (-1) ** (n + m) * table[0][n + m - 1]
                yield "closed form", f"K1_{n + m}({shown})", ours, paper_formulas.k1_closed_form(n + m, beta)
            continue
        ratio = -topology.singulant(*path[1:]) / topology.singulant(*path[:2])
        gamma = _number(ratio)
        ours = (-1) ** m * table[m][n - 1]
        entry = f"K2_{n},{m}({shown}; {mpmath.nstr(gamma, 8)})"
        if ratio.contains(1) and abs(beta) < _LARGEST_MEIJER_BETA:
            if "Meijer G" not in done:
                yield "Meijer G", entry, ours, paper_formulas.k2_meijer(n, m, beta)
        elif "integral" not in done and 1e-2 < min(abs(beta), abs(gamma)) <= abs(gamma) < 1e2:
            # The formula subtracts the first m terms of a series in 1/beta.
            with mpmath.extradps(max(0, int(m * mpmath.log10(abs(beta))))):
                yield "integral", entry, ours, paper_formulas.k2_integral(n, m, beta, gamma)


def _shifted(power: int, shift: Fraction, beta: mpmath.mpc) -> mpmath.mpc:
    """Return the integral of t^power (-beta t)^shift exp(beta t)/(1 - t): DLMF 8.6.4."""
    order = power + 1 + mpmath.mpf(shift.numerator) / shift.denominator
    value = mpmath.gamma(order) * beta ** (order - 1) * mpmath.exp(beta) * mpmath.gammainc(1 - order, beta)
    return -(value if beta.imag else value.real) / (-beta) ** power


def _number(ball: acb) -> mpmath.mpc:
    return to_mpc(ball).real if ball.imag.contains(0) else to_mpc(ball)
