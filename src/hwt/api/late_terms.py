"""`hwt.late_terms`: the singulants of a series, their exponents and their Stokes constants."""

import math
import os
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING

from flint import acb, arb, ctx
from mpmath import mpc, mpf

from hwt.asymptotics.resummation.borel_plane import BorelPlane, plane_of
from hwt.asymptotics.resummation.given import Given, listed
from hwt.asymptotics.resummation.growth import FEWEST_FOR_ORDERS, Shape
from hwt.asymptotics.resummation.late import Law, fitted
from hwt.core import caps
from hwt.core.balls import log2_size
from hwt.core.conversion import from_mpmath, to_mpc, to_mpf
from hwt.core.digits import write
from hwt.core.errors import ComputationError
from hwt.core.threads import taking_turns
from hwt.expressions.inputs import Coefficients

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CALLED_TERMS, _SHOWN_DIGITS, _FAINT_BITS = 100, 20, 16
# Empirical: the factor on the change of a Stokes constant with the order of the fit.
_SAFETY = 4


@dataclass(frozen=True, repr=False)
class Singulant:
    """a_n has the part S Gamma(p n + b) / (2 pi i F^(p n + b)), with the principal power of F.

    F is `value`, b is `exponent` and S is `stokes_constant`. Each has an estimated absolute error.
    The Stokes constant's is infinite if nearer singulants hide it.
    """

    value: mpc
    error: mpf
    exponent: mpc
    exponent_error: mpf
    stokes_constant: mpc
    stokes_constant_error: mpf

    def __str__(self) -> str:
        pairs = (
            ("F", self.value, self.error),
            ("b", self.exponent, self.exponent_error),
            ("S", self.stokes_constant, self.stokes_constant_error),
        )
        return "\n".join(f"{name} = {_shown(value, error)}" for name, value, error in pairs)

    def __repr__(self) -> str:
        return f"<Singulant {_shown(self.value, self.error)}>"


@dataclass(frozen=True)
class LateTerms:
    """`singulants` has the nearest first. The coefficients grow like Gamma(`power` * n)."""

    singulants: tuple[Singulant, ...]
    power: float
    # Those of the Borel transform's Pade approximant, in the plane of F. Lines of them trace the cuts.
    poles: tuple[complex, ...] = field(repr=False)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.singulants))

    @taking_turns
    def plot(self, file: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the Borel plane, and save it in a .png, .pdf or .svg `file` if one is given."""
        return import_module("hwt.plots.borel_plane").borel_plane(self, file)


@taking_turns
def _shown(value: mpc, error: mpf) -> str:
    if not error < math.inf:
        return "unknown"
    written = write(from_mpmath(value), from_mpmath(error).real, _SHOWN_DIGITS)
    return f"{written.value()} +/- {written.error}"


def late_terms(coefficients: Coefficients) -> LateTerms:
    """Find what makes a series diverge, from a list of its coefficients or from 100 values of a function.

    Raises:
        ComputationError: the series converges, or its coefficients show no singulant.

    >>> from math import factorial
    >>> late_terms([factorial(n) * 2**n for n in range(30)]).singulants
    (<Singulant 0.50000000000000000000 +/- 5.1e-41>,)
    """
    sources = (
        [coefficients(n) for n in range(_CALLED_TERMS)] if callable(coefficients) else listed(coefficients)
    )
    return _late_terms(sources[: caps.SERIES_TERMS])


@taking_turns
def _late_terms(sources: Sequence[object]) -> LateTerms:
    with ctx.workprec(256 + 6 * len(sources)):
        given = Given(sources)  # type: ignore[arg-type]
        values = given.values()
        if given.zeros.count(False) < FEWEST_FOR_ORDERS:
            raise ComputationError(
                f"it takes {FEWEST_FOR_ORDERS} coefficients that are not 0 to find a singulant"
            )
        plane = plane_of(values, given.fewest_bits(), len(values))
        shape = plane.shape
        if not shape.power:
            raise ComputationError("the coefficients do not grow like a factorial, so there is no singulant")
        runs = [given.shaken(values, seed) for seed in range(2 * any(given.bits))]
        bits = given.fewest_bits()
        shaken = [_analysed(run, plane_of(run, bits, len(run), shape), bits) for run in runs]
        found = _analysed(values, plane, bits)
        if not found:
            raise ComputationError(
                "the coefficients show no singulant; it takes more of them, or more digits"
            )
        singulants = [_singulant(parts, shaken) for parts in found]
        # A pole that all but cancels against a zero means nothing.
        least = statistics.median(log2_size(pole.residue) for pole in plane.poles) - _FAINT_BITS
        places = (pole.place for pole in plane.poles if log2_size(pole.residue) > least)
        poles = (z for place in places for _, z in _copies(place ** (1 / arb(shape.power)), shape))
        return LateTerms(tuple(singulants), shape.power / shape.stride, tuple(map(complex, poles)))


# The singulant, the exponent and the Stokes constant, each with its error.
_Found = list[tuple[acb, arb]]


def _analysed(values: Sequence[acb], plane: BorelPlane, bits: float) -> list[_Found]:
    """In a series in z^stride, each singular point in that variable is `stride` singulants."""
    shape, _, _, known = plane
    if not known:
        return []
    dense, power = shape.dense(values), shape.power
    offset = power * shape.first / shape.stride
    laws = [Law(_tidied(s.place, s.relative_error) ** (1 / arb(power)), s.exponent + 1) for s in known]
    moved = [
        Law(law.singulant * (1 + s.relative_error), law.exponent + min(s.exponent_error, 1))
        for law, s in zip(laws, known, strict=True)
    ]
    constants = _constants(dense, laws, moved, power, bits)
    found = []
    for law, singularity, (constant, error) in zip(laws, known, constants, strict=True):
        exponent = law.exponent - offset
        for turn, singulant in _copies(law.singulant, shape):
            # The copies add up at the places that the series fills, and cancel between them.
            phase = (exponent * (singulant.log() - law.singulant.log()) + acb(0, turn * shape.first)).exp()
            found.append(
                [
                    (singulant, abs(singulant) * singularity.relative_error),
                    (exponent, arb(singularity.exponent_error)),
                    (constant * phase / shape.stride, error * abs(phase) / shape.stride),
                ]
            )
    return found


def _tidied(place: acb, error: float) -> acb:
    """On the negative axis the principal argument is pi, whichever way the rounding fell."""
    return acb(place.real) if abs(place.imag) <= abs(place) * (error + 2.0 ** -(ctx.prec // 4)) else place


def _copies(singulant: acb, shape: Shape) -> list[tuple[arb, acb]]:
    """Return each F with F^power the same, and how far F^(power / stride) is turned."""
    copies: list[tuple[arb, acb]] = []
    for whole in range(-math.ceil(shape.power), math.ceil(shape.power) + 1):
        angle = 2 * arb.pi() * whole / shape.power
        if (
            -math.pi + 1e-12 < float(singulant.arg() + angle) <= math.pi + 1e-12
            and len(copies) < shape.stride
        ):
            copies.append((angle * shape.power / shape.stride, _tidied(singulant * acb(0, angle).exp(), 0)))
    return copies


def _constants(
    dense: Sequence[acb], laws: Sequence[Law], moved: Sequence[Law], power: float, bits: float
) -> list[tuple[acb, arb]]:
    """Fit the last coefficients with some corrections c_r to each law. Take the number that changes least."""
    last, nearest = len(dense) - 1, log2_size(laws[0].singulant)
    seen = [
        n for n, law in enumerate(laws) if (log2_size(law.singulant) - nearest) * power * last < 0.6 * bits
    ]

    def fit(used: Sequence[Law], corrections: int) -> list[acb]:
        count = corrections * len(seen)
        step = 1 if math.isinf(bits) else max(1, last // (2 * count)) | 1
        places = [last - step * n for n in range(count)]
        columns = [[used[n].term(power * m, r) for m in places] for n in seen for r in range(corrections)]
        return fitted(dense, columns, places)[::corrections]

    most = max(3, min(60, last // 2) // len(seen))
    orders = sorted({max(1, round(most * 0.88**step)) for step in range(30)})
    fits = [fit(laws, order) for order in orders if order * len(seen) < last]
    results = [(acb(0), arb.pos_inf())] * len(laws)
    for place, n in enumerate(seen if len(fits) > 2 else ()):
        changes = {
            index: max(log2_size(fits[index][place] - fits[other][place]) for other in (index - 1, index - 2))
            for index in range(2, len(fits))
        }
        best = min(changes, key=changes.__getitem__)
        value = fits[best][place]
        error = _SAFETY * arb(2) ** max(changes[best], -ctx.prec) + abs(
            fit(moved, orders[best])[place] - value
        )
        if error < abs(value):
            results[n] = value, error
    return results


def _singulant(parts: _Found, shaken: Sequence[list[_Found]]) -> Singulant:
    twins = [min(run, key=lambda other: log2_size(other[0][0] - parts[0][0])) for run in shaken if run]
    fields = []
    for place, (value, error) in enumerate(parts):
        moves = (_SAFETY * abs(twin[place][0] - value) for twin in twins)
        total = sum(moves, error + (abs(value) + (place == 1)) * arb(10) ** -40)
        fields += [to_mpc(value), to_mpf(total.abs_upper()) if total.is_finite() else mpf("inf")]
    return Singulant(*fields)
