"""The names that a sweep may use. They become variables of the datasets of a whole sweep."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from hwt.core.errors import InputError, excerpt
from hwt.expressions.integrals import catalogue
from hwt.expressions.parsing.syntax import expression
from hwt.expressions.parsing.tree import INFINITIES
from hwt.workflow.config.sweeps import Point, is_real

# The first words of the datasets' own variables and dimensions, and of the columns of values.csv.
_TAKEN_WORDS = (
    *("point", "batch", "failure", "resolved", "precision", "exact", "level", "real", "imag", "error"),
    *("method", "algorithm", "family", "requested", "estimate", "terms", "truncations", "history"),
    *("step", "place"),
)
# NetCDF allows a name 256 bytes, suffix included, and a variable 32 dimensions.
_LONGEST_NAME_BYTES = 240
_MOST_NAMES = 30


def mentioned_names(integral: Mapping[str, Any]) -> set[str]:
    """Return the parameters in an integral's expressions, which needs none of them to have a value."""
    phase, parameters = integral.get("phase"), integral.get("parameters", {})
    entry = catalogue.CATALOGUE.get(phase.strip().lower()) if isinstance(phase, str) else None
    sources = [entry.phase if entry else phase]
    sources += [integral.get(key) for key in ("amplitude", "k", "integrand", "limits")]
    sources += [
        value["stokes_near"] if isinstance(value, Mapping) else value for value in parameters.values()
    ]
    texts = (text for source in sources for text in (source if isinstance(source, list) else [source]))
    used = (expression(text).names() for text in texts if isinstance(text, str))
    names = set().union(*used) - {"pi", *INFINITIES}
    if phase is None:
        # Unless it is named, the variable is among them: only the sweep tells which name is left for it.
        return names - {integral.get("variable")}
    return {"k", *names} - {integral.get("variable", "s")}


def check_names(names: Sequence[str], points: Sequence[Point], known: Collection[str]) -> None:
    """Refuse names that the datasets could not keep apart, and look-alikes of the `known` parameters."""
    if len(names) > _MOST_NAMES:
        raise InputError(f"a sweep may have {_MOST_NAMES} parameters, and this one has {len(names)}")
    # NetCDF stores names in this form.
    stored = [unicodedata.normalize("NFC", name) for name in names]
    for place, name in enumerate(stored):
        _check_look_alikes(names[place], known)
        if (first := stored.index(name)) < place:
            raise InputError(f"{names[first]!a} and {names[place]!a} are one name to NetCDF; rename one")
        if len(name.encode()) > _LONGEST_NAME_BYTES:
            raise InputError(f"the name {excerpt(name)} is longer than {_LONGEST_NAME_BYTES} bytes")
        if name.split("_")[0].rstrip("12") in _TAKEN_WORDS:
            raise InputError(f"the datasets use the name {name!r} themselves; rename the parameter")
        if f"{name}_text" in stored:
            raise InputError(f"the datasets keep the exact {name} in '{name}_text'; rename that parameter")
        if f"{name}_imag" in stored and not all(map(is_real, {point[place] for point in points})):
            raise InputError(
                f"the datasets keep the imaginary part of {name} in '{name}_imag'; rename that parameter"
            )


def _check_look_alikes(name: str, known: Collection[str]) -> None:
    """Such as the micro sign and the Greek mu, which no message could tell apart without their codes."""
    if name not in known:
        for other in sorted(known):
            if unicodedata.normalize("NFKC", other) == unicodedata.normalize("NFKC", name):
                raise InputError(
                    f"{name!r} is spelt {name!a} here and {other!a} in the integral; copy one over the other"
                )
