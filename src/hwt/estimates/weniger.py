"""Weniger's delta transformation (Comput. Phys. Rep. 10, 189 (1989)).

For terms a_0, ..., a_k+1 with partial sums s_j,

    delta_k = sum w_j s_j / sum w_j,    w_j = (-1)^j binomial(k, j) (1 + j)_k-1 / a_j+1,    j = 0, ..., k.

The paper calls k + 1 the order of the transformation.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from operator import mul, truediv
from typing import NamedTuple

from flint import acb, arb

from hwt.balls import ZERO


class Estimate(NamedTuple):
    value: acb
    error: arb


@lru_cache(maxsize=256)
def delta_weights(k: int) -> list[acb]:
    """Return w_j a_j+1, exactly and up to a common factor."""
    if k == 0:
        return [acb(1)]
    return [acb((-1) ** j * math.comb(k, j) * math.comb(j + k - 1, j)) for j in range(k + 1)]


def delta(terms: Sequence[acb]) -> acb:
    """Sum a series. Zero terms are skipped; a final run of zeros longer than any before ends the series."""
    if any(map(acb.is_zero, terms)):
        kept = [index for index, term in enumerate(terms) if not term.is_zero()]
        if len(kept) < 3 or len(terms) - kept[-1] > max(b - a for a, b in pairwise(kept)):
            return sum(terms, ZERO)
        terms = [terms[index] for index in kept]
    if len(terms) < 2:
        return sum(terms, ZERO)
    weights = list(map(truediv, delta_weights(len(terms) - 2), terms[1:]))
    return sum(map(mul, weights, accumulate(terms)), ZERO) / sum(weights, ZERO)


def settled_delta(terms: Sequence[acb]) -> Estimate:
    """Return delta of all terms, with its distance from two clearly lower orders as the error."""
    value = delta(terms)
    lower = (delta(terms[: math.ceil(fraction * len(terms))]) for fraction in (0.7, 0.85))
    return Estimate(value, max(2 * (value - other).abs_upper() for other in lower))
