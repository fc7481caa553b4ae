"""Integrals that can be asked for by name."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from hwt.errors import InputError


class Entry(NamedTuple):
    phase: str
    parameters: tuple[str, ...]
    contour: Any
    amplitude: str = "1"


CATALOGUE = {
    "airy": Entry("-i*(s^3/3 + x*s)", ("x",), ("5*pi/6", "pi/6"), "1/(2*pi)"),
    "instanton": Entry("(s^2 - 1)^2", (), "real", "sqrt(k)"),
    "pearcey": Entry("-i*(s^4 + x*s^2 + y*s)", ("x", "y"), ("9*pi/8", "pi/8")),
    "swallowtail": Entry("-i*(s^5/5 + x*s^3/3 + y*s^2/2 + z*s)", ("x", "y", "z"), ("9*pi/10", "pi/10")),
}


def resolve(phase: Any, amplitude: Any, contour: Any, parameters: Any) -> tuple[Any, Any, Any]:
    """Return phase, amplitude and contour, filled in from the catalogue if `phase` is a name in it.

    An amplitude multiplies the entry's own. A pair of angles replaces its contour.
    """
    name = phase.strip().lower() if isinstance(phase, str) else None
    if name not in CATALOGUE:
        return phase, amplitude, contour
    entry = CATALOGUE[name]
    given = parameters if isinstance(parameters, Mapping) else {}
    if missing := [parameter for parameter in entry.parameters if parameter not in given]:
        raise InputError(f"{name} needs a value for {' and '.join(missing)}; its phase is {entry.phase}")
    if isinstance(contour, str) and contour == "real":
        contour = entry.contour
    return entry.phase, Scaled(amplitude, entry.amplitude), contour


class Scaled(NamedTuple):
    """A polynomial, in any accepted form, times a factor."""

    polynomial: Any
    factor: str
