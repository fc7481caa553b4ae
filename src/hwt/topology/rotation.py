"""Follow the paths through a full turn of their tilt, by combinatorics alone.

A path changes only when it sweeps over another saddle. That happens at the tilt arg F_nm, and only if
the two paths then end in a common valley. The path of n then leaves by the other branch of m. So one
tracing, at a harmless tilt, and the order of the singulants' arguments give every path at every tilt.
The order is decided in ball arithmetic, which is why a hair's distance from a Stokes set does no harm.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import permutations

from flint import acb, arb, fmpq, fmpq_mat

# For each saddle, the valley that its path comes from and the one that it goes to.
Ends = tuple[tuple[int, int], ...]
Pair = tuple[int, int]
_UNTILTED = (-1, -1)


@dataclass(frozen=True)
class Hit:
    """Branch `branch` of a path meets a saddle. At a smaller tilt it follows that saddle's `followed`."""

    branch: int
    followed: int
    tilt: float
    # The valleys that the branch ends in just before and just after.
    jump: tuple[int, int]

    @property
    def sign(self) -> int:
        return (2 * self.branch - 1) * (1 - 2 * self.followed)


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
        """Check the tracing: after a full turn each path is itself again, reversed."""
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


def decompose(start: int, end: int, *bases: Ends) -> list[fmpq]:
    """Write the contour between two valleys in the saddles' paths, averaged over `bases`."""
    count = len(bases[0])
    rows = [[0] * count for _ in range(count + 1)]
    for ends in bases:
        for saddle, (source, target) in enumerate(ends):
            rows[target][saddle] += 1
            rows[source][saddle] -= 1
    boundary = [[len(bases) * ((valley == end) - (valley == start))] for valley in range(count)]
    # The last valley's equation follows from the others.
    return list(fmpq_mat(rows[:count]).solve(fmpq_mat(boundary)).entries())


def _turned(ends: Ends, turns: int) -> Ends:
    valleys = len(ends) + 1
    first = turns % 2
    return tuple(((pair[first] - turns) % valleys, (pair[1 - first] - turns) % valleys) for pair in ends)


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
            met = [m for m in ahead[n] if valley in before[m]]
            if not met:
                continue
            m = min(met, key=lambda m: abs(values[m] - values[n]).mid())
            followed = before[m].index(valley)
            after[n][branch] = after[m][1 - followed]
            rotation.hits[n, m] = Hit(branch, followed, tilt, (valley, after[n][branch]))
            for h in ahead.get(m, ()):
                if (m, h) in rotation.hits:
                    rotation.sides[n, m, h] = -1 if rotation.hits[m, h].branch == followed else 1
    ends = tuple((source, target) for source, target in after)
    rotation.history.append((tilt, ends))
    return ends
