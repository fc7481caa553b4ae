"""Claims, and the rules that judge them. No verdict is typed in."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import xarray as xr
from mpmath import mpc

AGREES, CLOSE, DIFFERS = "agrees", "close", "differs"
# A formula holds if it matches to this, in checks made at 20 digits.
_FORMULA_TOLERANCE = 1e-12
# Two errors this near each other are a tie.
_TIE = 1.05


class Claim(NamedTuple):
    topic: str
    claim: str
    printed: str
    ours: str
    verdict: str


def scientific(number: float) -> str:
    return f"{number:.1e}".replace("e-0", "e-").replace("e+0", "e+")


def rounds_to(ours: float, printed: float) -> bool:
    """Tell whether `printed` is ours to one digit."""
    return float(f"{ours:.0e}") == printed


def holds(topic: str, claim: str, printed: str, ours: str, condition: object) -> Claim:
    return Claim(topic, claim, printed, ours, AGREES if condition else DIFFERS)


def same(topic: str, claim: str, printed: object, ours: object) -> Claim:
    return holds(topic, claim, str(printed), str(ours), printed == ours)


def digits(topic: str, claim: str, real: str, imag: str | None, ours: complex) -> Claim:
    """Agrees within one unit of the last printed digit, which allows for cutting off; close within ten."""
    parts = [(text, part) for text, part in ((real, ours.real), (imag, ours.imag)) if text]
    places = max(-int(Decimal(text).as_tuple().exponent) for text, _ in parts)
    units = max(abs(float(text) - part) for text, part in parts) * 10**places
    shown = [f"{part:.{places + 2}f}" for _, part in parts]
    if units <= 1:
        verdict = AGREES
    elif units <= 10:
        verdict = CLOSE
    else:
        verdict = DIFFERS
    return Claim(topic, claim, _complex([text for text, _ in parts]), _complex(shown), verdict)


def order_of(topic: str, claim: str, printed: float, ours: float) -> Claim:
    """For "of the order of": within a factor of ten."""
    return holds(
        topic,
        claim,
        f"order {scientific(printed).replace('.0', '')}",
        scientific(ours),
        abs(math.log10(ours / printed)) < 1,
    )


def one_digit(topic: str, claim: str, printed: float, ours: float) -> Claim:
    return holds(
        topic, claim, scientific(printed).replace(".0", ""), scientific(ours), rounds_to(ours, printed)
    )


def optimum(topic: str, claim: str, printed: Sequence[int], errors: xr.DataArray) -> Claim:
    """Close if the printed truncation's error ties with the smallest."""
    names = list(errors.dims)
    places = np.unravel_index(np.nanargmin(errors.values), errors.shape)
    best = tuple(int(errors[name][place]) for name, place in zip(names, places, strict=True))
    least, there = float(errors.min()), float(errors.sel(dict(zip(names, printed, strict=True))))
    if best == tuple(printed):
        return Claim(topic, claim, _cuts(printed), _cuts(best), AGREES)
    ours = f"{_cuts(best)} with {least:.2e}; {_cuts(printed)} gives {there:.2e}".replace("e-0", "e-")
    return Claim(topic, claim, _cuts(printed), ours, CLOSE if there < _TIE * least else DIFFERS)


def formula(claim: str, printed: complex | mpc, ours: complex | mpc, topic: str = "Formulas") -> Claim:
    """Compare the paper's formula, evaluated, with the same quantity from hwt."""
    verdict = abs(printed / ours - 1) < _FORMULA_TOLERANCE
    return holds(topic, claim, _number(complex(printed)), _number(complex(ours)), verdict)


def as_dataset(claims: Iterable[Claim]) -> xr.Dataset:
    columns = zip(Claim._fields, zip(*claims, strict=True), strict=True)
    return xr.Dataset({name: ("row", np.array(column)) for name, column in columns})


def from_dataset(dataset: xr.Dataset) -> list[Claim]:
    return [
        Claim(*row) for row in zip(*(dataset[name].values.tolist() for name in Claim._fields), strict=True)
    ]


def _cuts(cuts: Sequence[int]) -> str:
    return f"N = {cuts[0]}" if len(cuts) == 1 else f"({cuts[0]}, {cuts[1]})"


def _complex(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{parts[0]} + {parts[1]}i".replace("+ -", "- ")


def _number(value: complex) -> str:
    parts = (value.real, value.imag) if abs(value.imag) > 1e-12 * abs(value) else (value.real,)
    return _complex([f"{part:.9g}" for part in parts])
