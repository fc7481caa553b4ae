"""`hwt.late_terms`: the singulants of a series, their exponents and their Stokes constants."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING

from flint import ctx
from mpmath import mpc, mpf

from hwt.asymptotics.resummation.given import Given, listed
from hwt.asymptotics.resummation.late_growth import FittedSingulant, Measured, late_growth
from hwt.core import caps
from hwt.core.conversion import from_mpmath, to_mpc, to_mpf
from hwt.core.digits import write
from hwt.core.threads import taking_turns
from hwt.expressions.inputs import Coefficients, Number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CALLED_TERMS = 100
_SHOWN_DIGITS = 20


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
def _late_terms(sources: Sequence[Number]) -> LateTerms:
    with ctx.workprec(256 + 6 * len(sources)):
        growth = late_growth(Given(sources))
        singulants = tuple(_singulant(found) for found in growth.singulants)
        return LateTerms(singulants, growth.power, tuple(map(complex, growth.poles)))


def _singulant(found: FittedSingulant) -> Singulant:
    return Singulant(*_public(found.place), *_public(found.exponent), *_public(found.stokes_constant))


def _public(measured: Measured) -> tuple[mpc, mpf]:
    value, error = measured
    return to_mpc(value), to_mpf(error.abs_upper()) if error.is_finite() else mpf("inf")
