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

from hwt.core.balls import ZERO


class Estimate(NamedTuple):
    value: acb
    error: arb


@lru_cache(maxsize=256)
def delta_weights(k: int) -> list[acb]:
    """Return w_j a_j+1, exactly and up to a common factor."""
    if k == 0:
        return [acb(1)]
    weights = [1]
    for j in range(k):
        weights.append(-weights[-1] * (k - j) * (j + k) // (j + 1) ** 2)
    return list(map(acb, weights))


def transformed_places(terms: Sequence[acb]) -> Sequence[int]:
    """Return the indices of the terms that delta is applied to, or none if they are simply added up.

    Zero terms are skipped. A final run of zeros longer than any before ends the series.
    """
    if not any(map(acb.is_zero, terms)):
        return range(len(terms)) if len(terms) > 1 else ()
    kept = [index for index, term in enumerate(terms) if not term.is_zero()]
    ended = len(kept) < 3 or len(terms) - kept[-1] > max(b - a for a, b in pairwise(kept))
    return () if ended else kept


def delta(terms: Sequence[acb]) -> acb:
    places = transformed_places(terms)
    if not places:
        return sum(terms, ZERO)
    if len(places) < len(terms):
        terms = [terms[index] for index in places]
    weights = list(map(truediv, delta_weights(len(terms) - 2), terms[1:]))
    return sum(map(mul, weights, accumulate(terms)), ZERO) / sum(weights, ZERO)


def sensitivities(terms: Sequence[acb], value: acb) -> list[acb]:
    """Return a_i d(delta)/d(a_i) for each term, where `value` is delta. With W the sum of all w_j, that is

    (a_i * (sum of w_j over j >= i) - w_i-1 (s_i-1 - delta)) / W.
    """
    places = transformed_places(terms)
    responses = list(terms)
    if places:
        kept = [terms[index] for index in places]
        weights = list(map(truediv, delta_weights(len(kept) - 2), kept[1:]))
        tails = list(accumulate(reversed(weights), initial=ZERO))[::-1]
        pulls = [
            ZERO,
            *(weight * (total - value) for weight, total in zip(weights, accumulate(kept), strict=False)),
        ]
        for index, term, tail, pull in zip(places, kept, tails, pulls, strict=True):
            responses[index] = (term * tail - pull) / tails[0]
    return responses


def settled_delta(terms: Sequence[acb]) -> Estimate:
    """Return delta of all terms, with its distance from two clearly lower orders as the error."""
    value = delta(terms)
    lower = (delta(terms[: math.ceil(fraction * len(terms))]) for fraction in (0.7, 0.85))
    return Estimate(value, max(2 * (value - other).abs_upper() for other in lower))
