"""The one check of the names that a sweep or a map varies. They become variables of a NetCDF dataset."""

import unicodedata
from collections.abc import Callable, Collection, Sequence

from hwt.core.errors import InputError, excerpt
from hwt.expressions.parsing.names import name_of

# NetCDF allows a name 256 bytes, suffix included, and a variable 32 dimensions.
_LONGEST_NAME_BYTES = 240
_MOST_NAMES = 30


def stored_name(name: str) -> str:
    """Return a name in the form that NetCDF stores."""
    return unicodedata.normalize("NFC", name)


def check_names(names: Sequence[str], known: Collection[str], is_taken: Callable[[str], bool]) -> None:
    """Refuse names that a dataset could not keep apart, and look-alikes of the integral's `known` ones.

    `is_taken` tells whether the dataset needs a stored name for a variable of its own.
    """
    if len(names) > _MOST_NAMES:
        raise InputError(f"at most {_MOST_NAMES} parameters may vary, and here {len(names)} do")
    spellings: dict[str, str] = {}
    for name in names:
        _check_look_alikes(name, known)
        stored = stored_name(name_of(name, "a parameter"))
        if stored in spellings:
            raise InputError(f"{spellings[stored]!a} and {name!a} are one name to NetCDF; rename one")
        if len(stored.encode()) > _LONGEST_NAME_BYTES:
            raise InputError(f"the name {excerpt(name)} is longer than {_LONGEST_NAME_BYTES} bytes")
        if is_taken(stored):
            raise InputError(f"the dataset uses the name {name!r} itself; rename the parameter")
        spellings[stored] = name


def _check_look_alikes(name: str, known: Collection[str]) -> None:
    """Such as the micro sign and the Greek mu, which no message could tell apart without their codes."""
    if name not in known:
        for other in sorted(known):
            if unicodedata.normalize("NFKC", other) == unicodedata.normalize("NFKC", name):
                raise InputError(
                    f"{name!r} is spelt {name!a} here and {other!a} in the integral; copy one over the other"
                )
