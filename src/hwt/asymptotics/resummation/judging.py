"""The error of a sum, from its distances to the same sum of fewer coefficients."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import acb, arb

from hwt.core.balls import angle_of, log2_size, two_to

# Empirical: the factors on the distance to the last three orders, and on that to one a tenth lower, which
# guards against orders that agree by chance, on a plateau.
_NEAR_SAFETY, _LOWER_SAFETY = 16, 2.5
# Empirical: distances within this angle of each other come from one direction.
_ONE_DIRECTION = 0.8


class Sum(NamedTuple):
    value: acb
    error: arb
    method: str
    # The coefficients used; for the H-WT, its truncations.
    truncations: tuple[int, ...]
    on_stokes_line: bool = False
    # Whether the coefficients give no evidence for the error.
    is_indicative: bool = False
    # Whether the user's singulant was left out, because the coefficients do not bear it out.
    ignores_hint: bool = False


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
    # The two far orders cost a sum each, so they are asked only if the near ones creep.
    if _is_steady(distances):
        distances += [distance(order) for order in orders[4:]]
        if _is_steady(distances):
            middle, far = map(log2_size, distances[4:])
            to_come = _creeping(count / orders[-2], count / orders[-1], 2 ** (middle - far))
            error = max(error, middle + to_come)
    return two_to(error)


def _is_steady(distances: list[acb]) -> bool:
    """Tell whether the sums come from one direction, so that all their errors may be alike."""
    sizes = list(map(log2_size, distances))
    if not all(map(math.isfinite, sizes)) or sizes != sorted(sizes):
        return False
    return all(abs(angle_of(distance / distances[3])) < _ONE_DIRECTION for distance in distances)


def _creeping(middle: float, far: float, ratio: float) -> float:
    """Return log2 of what is still to come over the middle distance, if the error falls like n^-p.

    Let E be the error at the order N. The order N / s then lies at the distance E (s^p - 1). So the `ratio`
    of the distances at s = `middle` and s = `far` fixes p, and E is the first over middle^p - 1.
    The search goes down from p = 30 to 0.1, and E gets a margin of 4.
    """
    for step in range(60, -1, -1):
        power = 0.1 * 1.1**step
        if (middle**power - 1) / (far**power - 1) >= ratio:
            return math.log2(4 / (middle**power - 1))
    return math.inf


def most_accurate(found: Sequence[Sum]) -> Sum:
    return min(found, key=lambda one: log2_size(one.error) if one.value.is_finite() else math.inf)


def reconciled(found: Sequence[Sum]) -> Sum:
    """Take the smallest error, but no smaller than what squares it with the other methods."""
    best = most_accurate(found)
    error = best.error
    for other in found:
        gap = abs(other.value - best.value)
        if gap > other.error + best.error:
            error = max(error, 2 * gap.abs_upper())
    return best._replace(error=error)


def vouched_for(one: Sum, reference: Sum) -> Sum:
    """Give a sum that cannot judge itself the error that follows from one that can."""
    error = (abs(one.value - reference.value) + reference.error).abs_upper()
    is_meaningless = not error.is_finite() or error > reference.error + abs(reference.value)
    return one._replace(
        error=arb.pos_inf() if is_meaningless else error,
        on_stokes_line=reference.on_stokes_line,
        is_indicative=reference.is_indicative,
    )
