"""The error of a sum, from its distances to the same sum of fewer coefficients."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import acb, arb

from hwt.core.balls import angle_of, log2_size, two_to

# Empirical: the factors on the distance to the last three orders, and on that to one a tenth lower, which
# guards against orders that agree by chance, on a plateau.
_NEAR_SAFETY, _LOWER_SAFETY = 16, 2.5


class Sum(NamedTuple):
    value: acb
    error: arb
    method: str
    # The coefficients used; for the H-WT, its truncations.
    truncations: tuple[int, ...]
    on_stokes_line: bool = False
    # Whether the terms are too few to exclude a part that the error does not cover.
    is_indicative: bool = False


def lower_orders(count: int) -> list[int]:
    """Return four near orders, one about three quarters, and one about half."""
    near = [count - 1, count - 2, count - 3, min(count - 4, round(0.9 * count))]
    middle = min(near[-1] - 1, round(0.75 * count))
    return [max(2, order) for order in (*near, middle, min(middle - 2, round(0.5 * count)))]


def error_from(count: int, distance: Callable[[int], acb]) -> arb:
    """`distance(n)` is the sum of `count` coefficients less that of n."""
    orders = lower_orders(count)
    distances = list(map(distance, orders[:4]))
    *near, lower = map(log2_size, distances)
    error = max(max(near) + math.log2(_NEAR_SAFETY), lower + math.log2(_LOWER_SAFETY))
    if _is_steady(distances) and _is_steady(distances := [*distances, *map(distance, orders[4:])]):
        middle, far = map(log2_size, distances[4:])
        error = max(error, middle + _creeping(count / orders[-2], count / orders[-1], 2 ** (middle - far)))
    return two_to(error)


def _is_steady(distances: list[acb]) -> bool:
    """Tell whether the sums come from one direction, so that all their errors may be alike."""
    sizes = list(map(log2_size, distances))
    if not all(map(math.isfinite, sizes)) or sizes != sorted(sizes):
        return False
    return all(abs(angle_of(distance / distances[3])) < 0.8 for distance in distances)


def _creeping(middle: float, far: float, ratio: float) -> float:
    """Return log2 of what is still to come over the middle distance, if the error falls like n^-p."""
    for step in range(60, -1, -1):
        power = 0.1 * 1.1**step
        if (middle**power - 1) / (far**power - 1) >= ratio:
            return math.log2(4 / (middle**power - 1))
    return math.inf


def most_accurate(found: Sequence[Sum]) -> Sum:
    return min(found, key=lambda one: log2_size(one.error) if one.value.is_finite() else math.inf)


def vouched_for(one: Sum, reference: Sum) -> Sum:
    """Give a sum that cannot judge itself the error that follows from one that can."""
    error = (abs(one.value - reference.value) + reference.error).abs_upper()
    is_meaningless = not error.is_finite() or error > reference.error + abs(reference.value)
    return one._replace(
        error=arb.pos_inf() if is_meaningless else error, on_stokes_line=reference.on_stokes_line
    )
