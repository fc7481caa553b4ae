"""Every choice of an H-WT truncation, made from the estimates alone.

An estimate's score is the upper quartile of its distances to its neighbours in the grid of truncations.
The lowest score wins. The quartile and `safety` are empirical: docs/performance.md has the measurements.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise, product

from flint import acb, arb

from hwt.asymptotics.estimates.grid import SMALLEST_M
from hwt.asymptotics.estimates.hyperseries import Cuts
from hwt.core.balls import log2_size, two_to


def safety(level: int) -> int:
    """Return the error estimate over the score. Level 1 has few neighbours, which may share their error."""
    return 20 if level == 1 else 5


def error_estimate(score: float, level: int) -> arb:
    """Turn a score, which is a log2, into an absolute error."""
    return (safety(level) * two_to(score)).abs_upper()


def score_grid(values: Mapping[Cuts, acb], lead_in: int) -> dict[Cuts, float]:
    """Return log2 of the score of each estimate of one level. See `Integral.lead_in`."""
    distances: dict[Cuts, list[float]] = {cuts: [] for cuts in values}
    for cuts, value in values.items():
        for other in _neighbours(cuts):
            if other > cuts and other in values:
                distance = log2_size(value - values[other])
                distances[cuts].append(distance)
                distances[other].append(distance)
    return {
        cuts: _upper_quartile(listed) if cuts[-1] >= SMALLEST_M + lead_in else math.inf
        for cuts, listed in distances.items()
    }


def guided_search(
    estimate: Callable[[Cuts], acb],
    level: int,
    largest: int,
    lead_in: int,
    good_enough: float,
    start: Cuts | None = None,
) -> tuple[Cuts, float]:
    """Find a low score without the whole grid: scan a few rays of truncations, then walk downhill."""

    fewest = SMALLEST_M + lead_in

    def allowed(cuts: Cuts) -> bool:
        return cuts[-1] >= fewest and cuts[0] <= largest and all(a > b for a, b in pairwise(cuts))

    @cache
    def score(cuts: Cuts) -> float:
        others = filter(allowed, _neighbours(cuts))
        return _upper_quartile([log2_size(estimate(cuts) - estimate(other)) for other in others])

    best = start or _ray_point(level, fewest, 0.0)
    for spacing in (0.0, 0.2, 0.45):
        ray = (_ray_point(level, round(fewest * 1.3**step), spacing) for step in range(30))
        lowest = math.inf
        misses = 0
        for cuts in filter(allowed, ray):
            if start and cuts[0] < 0.7 * start[0]:
                continue
            misses = 0 if score(cuts) < lowest else misses + 1
            lowest = min(lowest, score(cuts))
            best = min(best, cuts, key=score)
            if misses == 3 or lowest < good_enough:
                break
    stride = max(1, best[-1] // 6)
    while stride and score(best) > good_enough:
        # Moving the first few cuts together changes one gap and keeps the others.
        moves = (
            tuple(cut + sign * stride if place < count else cut for place, cut in enumerate(best))
            for count in range(1, level + 1)
            for sign in (1, -1)
        )
        moved = min([best, *filter(allowed, moves)], key=score)
        if moved == best:
            stride //= 2
        best = moved
    return best, score(best)


def _ray_point(level: int, last: int, spacing: float) -> Cuts:
    gap = max(1, round(spacing * last))
    return tuple(last + gap * place for place in reversed(range(level)))


def _neighbours(cuts: Cuts) -> Iterator[Cuts]:
    return (tuple(map(int.__add__, cuts, offset)) for offset in _offsets(len(cuts)))


@cache
def _offsets(level: int) -> list[Cuts]:
    if level == 1:
        # Off a Stokes line, five errors in a row can be nearly the same.
        return [(-3,), (-2,), (-1,), (1,), (2,), (3,)]
    if level == 2:
        return [offset for offset in product((-1, 0, 1), repeat=2) if any(offset)]
    # The whole cube would cost 3^level estimates.
    heads = [(1,) * count + (0,) * (level - count) for count in range(1, level + 1)]
    return [
        tuple(sign * step for step in offset)
        for offset in [*heads, (0,) * (level - 1) + (1,)]
        for sign in (1, -1)
    ]


def _upper_quartile(logs: Sequence[float]) -> float:
    if len(logs) < 2:
        return math.inf
    ordered = sorted(logs)
    index, fraction = divmod(0.75 * (len(ordered) - 1), 1)
    low, high = ordered[int(index)], ordered[min(int(index) + 1, len(ordered) - 1)]
    if not fraction or math.isinf(high):
        return high if fraction else low
    return high + math.log2(fraction + (1 - fraction) * 2 ** (low - high))
