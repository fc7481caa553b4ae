"""How a series is spaced and how fast it grows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from flint import acb

from hwt.balls import log2_size
from hwt.errors import ComputationError

T = TypeVar("T")
FEWEST_TERMS = 6
_FASTEST = 6


@dataclass(frozen=True)
class Shape:
    """The series is z^first times the sum of d_m z^(stride m), and d_m grows like Gamma(power * m).

    The power is 0 for a convergent series.
    """

    first: int
    stride: int
    power: float

    def dense(self, coefficients: Sequence[T]) -> Sequence[T]:
        return coefficients[self.first :: self.stride]


def likely_shapes(coefficients: Sequence[acb]) -> list[Shape]:
    """Return the likeliest shape, then those with other powers that are not far off."""
    kept = [n for n, coefficient in enumerate(coefficients) if not coefficient.is_zero()]
    if len(kept) < FEWEST_TERMS:
        raise ComputationError(
            f"it takes {FEWEST_TERMS} coefficients that are not 0 to judge a series, and there are "
            f"{len(kept)}; if the series ends there, add some zeros"
        )
    stride = math.gcd(*(n - kept[0] for n in kept))
    power = _power({(n - kept[0]) // stride: math.log(2) * log2_size(coefficients[n]) for n in kept})
    if power > _FASTEST:
        raise ComputationError(
            f"the coefficients grow faster than ({_FASTEST} n)!, which no method here sums"
        )
    whole = abs(power - round(power)) < 0.35 or len(kept) < 20
    best = max(0, round(power) if whole else round(2 * power) / 2)
    # Two singulants of about one size can bend the fit by more than 1.
    others = sorted({stride, 1, math.floor(power), math.ceil(power)} - {best}, key=lambda p: abs(p - power))
    return [Shape(kept[0], stride, p) for p in (best, *(p for p in others if p >= 0 and abs(p - power) < 2))]


def _power(logs: dict[int, float]) -> float:
    """Fit log |d_m| = power * log m! + a m + b log m + c to the crests, since the d_m may oscillate."""
    places = list(logs)[len(logs) // 6 :]
    columns = [[math.lgamma(m + 1), m, 1] + [math.log(m + 1)] * (len(places) >= 16) for m in places]
    model, heights, weights = np.array(columns), np.array([logs[m] for m in places]), np.ones(len(places))
    for _ in range(8):
        fit = np.linalg.lstsq(model * weights[:, None], heights * weights, rcond=None)[0]
        weights = np.exp(np.clip(heights - model @ fit, -5, 0) * 1.5)
    return float(fit[0])
