"""Follow the paths through a full turn of their tilt, by combinatorics alone.

A path changes only when it sweeps over another saddle. That happens at the tilt arg F_nm, and only if
the two paths then end in a common valley. The path of n then leaves by the next branch of m. So one
tracing, at a harmless tilt, and the order of the singulants' arguments give every path at every tilt.
The order is decided in ball arithmetic, which is why a hair's distance from a Stokes set does no harm.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from flint import acb, arb, fmpq_mat

# For each point, the valley that each of its branches ends in.
Ends = tuple[tuple[int, ...], ...]
# How often a contour runs outwards along each branch of a point.
Multiples = tuple[Fraction, ...]
Pair = tuple[int, int]
_UNTILTED = (-1, -1)


class Hit(NamedTuple):
    """Branch `branch` of a path meets a saddle. At a smaller tilt it follows that saddle's `followed`."""

    branch: int
    followed: int
    tilt: float
    # The valleys that the branch ends in just before and just after.
    jump: tuple[int, int] = (0, 0)


@dataclass
class Rotation:
    """What happens between the tilts `start` and `start` + 2 pi."""

    start: float
    history: list[tuple[float, Ends]]
    hits: dict[Pair, Hit] = field(default_factory=dict)
    # For n -> m -> h in line: the side of m's Stokes line that the jump of n's path lies on.
    sides: dict[tuple[int, int, int], int] = field(default_factory=dict)
    on_stokes_line: set[Pair] = field(default_factory=set)
    below_zero: Ends = ()
    above_zero: Ends = ()

    def ends_at(self, tilt: float) -> Ends:
        turns, rest = divmod(tilt - self.start, math.tau)
        index = bisect_right(self.history, self.start + rest, key=lambda entry: entry[0]) - 1
        return _turned(self.history[index][1], int(turns))

    def closes(self) -> bool:
        """Check the tracing: after a full turn each branch has become the next one."""
        return self.history[-1][1] == _turned(self.history[0][1], 1)


def rotate(values: Sequence[acb], ends: Ends, start: float) -> Rotation:
    """Turn the paths of saddles with the given values of k f, from a tilt `start` in (-2 pi, 0)."""
    rotation = Rotation(start, [(start, ends)])
    for tilt, pairs in _walls(values, start):
        if _UNTILTED not in pairs:
            ends = _cross(rotation, values, ends, tilt, pairs)
            continue
        pairs.remove(_UNTILTED)
        rotation.below_zero = ends
        ends = rotation.above_zero = _cross(rotation, values, ends, 0.0, pairs)
        rotation.on_stokes_line = {pair for pair in pairs if pair in rotation.hits}
    return rotation


def decompose(start: int, end: int, *bases: Ends, limits: Sequence[int] = ()) -> list[Multiples]:
    """Write a contour in the points' branches, averaged over `bases`.

    It runs between the valleys `start` and `end`, or between the points whose `limits` are -1 and 1.
    A point's first branch makes up what its others lack of balancing, which leaves one unknown per saddle.
    """
    count = _valleys(bases[0]) - 1
    limits = limits or [0] * len(bases[0])
    rows = [[0] * count for _ in range(count + 1)]
    # One equation for each valley: the branches that end there add up to how often the contour does.
    boundary = [[0] for _ in range(count + 1)]
    for valley in range(count + 1):
        if valley == end:
            boundary[valley][0] += len(bases)
        if valley == start:
            boundary[valley][0] -= len(bases)
    for ends in bases:
        for column, (first, other) in enumerate((own[0], other) for own in ends for other in own[1:]):
            rows[other][column] += 1
            rows[first][column] -= 1
        for own, limit in zip(ends, limits, strict=False):
            boundary[own[0]][0] += limit
    # The last valley's equation follows from the others.
    solved = fmpq_mat(rows[:count]).solve(fmpq_mat(boundary[:count])).entries() if count else []
    found = (Fraction(int(entry.p), int(entry.q)) for entry in solved)
    later = [[next(found) for _ in own[1:]] for own in bases[0]]
    return [(-sum(own, Fraction(limit)), *own) for own, limit in zip(later, limits, strict=False)]


def _valleys(ends: Ends) -> int:
    return 1 + sum(len(own) - 1 for own in ends)


def _turned(ends: Ends, turns: int) -> Ends:
    valleys = _valleys(ends)
    return tuple(
        tuple((own[(i + turns) % len(own)] - turns) % valleys for i in range(len(own))) for own in ends
    )


def _walls(values: Sequence[acb], start: float) -> list[tuple[float, list[Pair]]]:
    """Group the pairs by the argument of their singulant, in the order that the tilt meets them."""
    back = -acb(0, -start).exp()
    angles: list[tuple[arb, Pair]] = [(back.arg(), _UNTILTED)]
    for n, m in permutations(range(len(values)), 2):
        if not values[n].overlaps(values[m]):
            angles.append((((values[m] - values[n]) * back).arg(), (n, m)))
    angles.sort(key=lambda entry: entry[0].mid())
    walls: list[tuple[float, list[Pair]]] = []
    for index, (angle, pair) in enumerate(angles):
        if index == 0 or not angle.overlaps(angles[index - 1][0]):
            walls.append((start + math.pi + float(angle), []))
        walls[-1][1].append(pair)
    return walls


def _cross(rotation: Rotation, values: Sequence[acb], before: Ends, tilt: float, pairs: list[Pair]) -> Ends:
    ahead: dict[int, list[int]] = {}
    for n, m in pairs:
        ahead.setdefault(n, []).append(m)
    after = [list(pair) for pair in before]
    # Saddles further down the line go first, since the others inherit their ends.
    for n in sorted(ahead, key=lambda n: len(ahead[n])):
        for branch, valley in enumerate(before[n]):
            met = [m for m in ahead[n] if valley in before[m] and len(before[m]) > 1]
            if not met:
                continue
            m = min(met, key=lambda m: abs(values[m] - values[n]).mid())
            followed = before[m].index(valley)
            after[n][branch] = after[m][followed - 1]
            rotation.hits[n, m] = Hit(branch, followed, tilt, (valley, after[n][branch]))
            for h in ahead.get(m, ()):
                if (m, h) in rotation.hits:
                    rotation.sides[n, m, h] = -1 if rotation.hits[m, h].branch == followed else 1
    ends = tuple(map(tuple, after))
    rotation.history.append((tilt, ends))
    return ends
