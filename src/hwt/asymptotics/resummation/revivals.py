"""Terms that fall into a valley and rise again, as those of 1F1(1; c; z) do near n = -c.

Every method continues the terms before the valley, and all its orders agree. Only adding up sees the rest.
"""

from itertools import accumulate

import numpy as np
from flint import acb_poly

from hwt.asymptotics.resummation.judging import Sum
from hwt.asymptotics.resummation.summation import Summation
from hwt.core.balls import log2_size
from hwt.core.roots import rough_roots

# Empirical: a valley is so many bits deep and so many terms wide, which the trough of a wave is not.
_VALLEY_BITS, _VALLEY_WIDTH = 12, 4
# A pole of the ratio counts up to this place, and this far from the real axis relative to its place.
_FARTHEST_POLE, _NEAR_AXIS = 20_000, 0.1
# Empirical: the terms peak within this multiple of the pole's place, unless z is near the circle.
_FOLLOWED = 8


def has_revived(summation: Summation, found: Sum) -> bool:
    """Tell whether terms that matter lie behind a valley, and no singular point explains their rise."""
    sizes = [log2_size(term) for term in summation.terms if not term.is_zero()]
    is_explained = summation.is_lawful or (summation.shape.power and summation.shows_singularity)
    if is_explained and not _has_passed_crest(sizes):
        return False
    highest_before = list(accumulate(sizes, max))
    highest_after = list(accumulate(reversed(sizes), max))[::-1]
    error = summation.log2_among_terms(found.error)
    for m, (before, after) in enumerate(zip(highest_before, highest_after, strict=True)):
        is_valley = max(sizes[m : m + _VALLEY_WIDTH]) + _VALLEY_BITS < min(before, after)
        if is_valley and (after > error or after == sizes[-1]):
            return True
    return False


def _has_passed_crest(sizes: list[float]) -> bool:
    """Tell whether the terms rise ever more slowly at the end. A singular point does the opposite."""
    step = len(sizes) // 4
    third, second, last = (max(sizes[end - step : end]) for end in range(2 * step, 5 * step, step))
    return last - second + _VALLEY_BITS < second - third


def will_revive(summation: Summation, found: Sum) -> bool:
    """Tell whether a rational ratio has a pole after the last term, and terms that matter behind that."""
    terms, count = summation.terms, len(summation.terms)
    if summation.rational_ratio is None:
        return False
    above, below = summation.rational_ratio
    roots = [count * (1 + complex(root.mid())) for root in rough_roots(below)]
    poles = [
        r.real for r in roots if count - 2 < r.real < _FARTHEST_POLE and abs(r.imag) < _NEAR_AXIS * r.real
    ]
    if not poles:
        return False
    places = np.arange(count - 1, round(_FOLLOWED * max(poles)))
    steps = _log2_sizes(above, places / count - 1) - _log2_sizes(below, places / count - 1)
    # Each term stands for up to as many as precede it.
    shares = log2_size(terms[-1]) + np.cumsum(steps) + np.log2(places)
    return not (shares[places > min(poles)] <= summation.log2_among_terms(found.error)).all()


def _log2_sizes(polynomial: acb_poly, points: np.ndarray) -> np.ndarray:
    scale = max(abs(coefficient).mid() for coefficient in polynomial.coeffs())
    scaled = [complex(coefficient / scale) for coefficient in polynomial.coeffs()]
    sizes = abs(np.polynomial.polynomial.polyval(points, scaled))
    return np.log2(np.maximum(sizes, np.finfo(float).tiny)) + log2_size(scale)
