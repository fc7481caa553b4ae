"""Integrals that can be asked for by name."""

from collections.abc import Collection
from typing import Any, NamedTuple

from hwt.core.errors import InputError


class Entry(NamedTuple):
    phase: str
    parameters: tuple[str, ...]
    # Two angles; or "real", which `limits` replaces if the entry has them.
    contour: Any = "real"
    amplitude: str = "1"
    limits: tuple[str, ...] | None = None


# The umbilics are double integrals, reduced by DLMF 36.2.6 and 36.2.8. Their paths pass to the right of 0.
CATALOGUE = {
    "airy": Entry("-i*(s^3/3 + x*s)", ("x",), ("5*pi/6", "pi/6"), "1/(2*pi)"),
    "instanton": Entry("(s^2 - 1)^2", (), "real", "sqrt(k)"),
    "pearcey": Entry("-i*(s^4 + x*s^2 + y*s)", ("x", "y"), ("9*pi/8", "pi/8")),
    "swallowtail": Entry("-i*(s^5/5 + x*s^3/3 + y*s^2/2 + z*s)", ("x", "y", "z"), ("9*pi/10", "pi/10")),
    "butterfly": Entry("-i*(s^6 + w*s^4 + x*s^3 + y*s^2 + z*s)", ("w", "x", "y", "z"), ("13*pi/12", "pi/12")),
    "elliptic_umbilic": Entry(
        "-i*(s^6 + 2*z*s^4 + (z^2 + x)*s^2 + y^2/(12*s^2) + 4*z^3/27 + x*z/3)",
        ("x", "y", "z"),
        amplitude="2*sqrt(pi/3)/sqrt(k)*exp(-i*pi/4)",
        limits=("inf*exp(-7*i*pi/12)", "1", "inf*exp(i*pi/12)"),
    ),
    "hyperbolic_umbilic": Entry(
        "-i*(2*s^6 + 2*z*s^4 + (z^2/2 + x + y)*s^2 - (y - x)^2/(24*s^2) + z^3/27 + z*(x + y)/6)",
        ("x", "y", "z"),
        amplitude="4*sqrt(pi/6)/sqrt(k)*exp(i*pi/4)",
        limits=("inf*exp(5*i*pi/12)", "1", "inf*exp(i*pi/12)"),
    ),
}


def entry_for(phase: object, given: Collection[str]) -> Entry | None:
    """Return the entry that `phase` names, if it is a name. `given` are the parameters that have a value."""
    name = phase.strip().lower() if isinstance(phase, str) else None
    if name not in CATALOGUE:
        return None
    entry = CATALOGUE[name]
    if missing := [parameter for parameter in entry.parameters if parameter not in given]:
        raise InputError(f"{name} needs a value for {' and '.join(missing)}; its phase is {entry.phase}")
    return entry
