"""Floats near the end of their range lose digits, and then pass for the zeros that end a series."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hwt.asymptotics.resummation.growth import FEWEST_TERMS
from hwt.expressions.inputs import Number

_FLOATS = float, complex, np.inexact
# Empirical: the most by which one fall of the coefficients' logarithms exceeds the one before.
_STEEPENING = 4


def before_underflow(sources: Sequence[Number]) -> list[Number]:
    """Leave out the floats that have underflowed, unless too few coefficients would be left for a series."""
    kept = list(sources[: underflow_place(sources)])
    count = sum(not (isinstance(source, (int, *_FLOATS)) and source == 0) for source in kept)
    return kept if count >= FEWEST_TERMS else list(sources)


def underflow_place(sources: Sequence[Number]) -> int:
    """Return the place from which the floats have underflowed, or else their number."""
    floats = [n for n, source in enumerate(sources) if isinstance(source, _FLOATS)]
    if not floats:
        return len(sources)
    least = _log2_least(sources[floats[-1]])
    with np.errstate(all="ignore"):
        sizes = {n: float(np.log2(np.abs(np.asarray(sources[n])))) for n in floats}
    end = len(sources)
    while sizes.get(end - 1, math.inf) < least:
        end -= 1
    last = [size for n, size in sizes.items() if n < end and size > -math.inf][-3:]
    # The next coefficient may also have gone straight to 0.
    return end if any(sources[end:]) or _foreseen(last) < least else len(sources)


def _foreseen(sizes: Sequence[float]) -> float:
    """Continue up to three logarithms by a line or a parabola, whichever falls faster."""
    drops = [before - after for before, after in pairwise(sizes)]
    # One tiny number after ordinary ones shows no trend.
    if not drops or drops[-1] > _STEEPENING * drops[0]:
        return math.inf
    return sizes[-1] - max(drops[-1], 2 * drops[-1] - drops[0])


def _log2_least(number: Number) -> int:
    """A double gets a margin, since it may have been computed through smaller numbers."""
    kind = np.finfo(np.asarray(number).dtype)
    return int(kind.minexp + (kind.nmant if kind.bits >= 64 else 0))
