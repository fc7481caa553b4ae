"""Apply a rule to all points of a tile.

If the term is A(row, node) B(column, node), the sum over the nodes is a matrix product, and exponentials are
needed along the tile's edges only. Scattered points are rows with a single column.
"""

import math
from collections.abc import Collection

import numpy as np

from hwt.arrays.exponential import Complexes, Reals, polar
from hwt.arrays.nodes import Factor, Nodes, Points
from hwt.arrays.numeric import Array
from hwt.arrays.points import Tile
from hwt.arrays.rule import Rule

# Entries of a factor that stay in the processor's cache, and that are multiplied at once.
_CACHED, _BLOCK = 24_000, 400_000
# Beyond this exponent, what underflows in one factor could matter in the product.
_HIGHEST = 300.0


def add_tile(rule: Rule, tile: Tile, values: Complexes, errors: Reals) -> None:
    """Add the rule's sums to arrays that have an axis for each group."""
    place = _column_group(tile, rule.nodes.strip.parts.couplings)
    others = [n for n in range(len(tile.members)) if n != place]
    rows = Tile([tile.groups[n] for n in others], [tile.members[n] for n in others])
    columns = {} if place is None else tile.values[place]
    count = tile.size // rows.size
    sums, bounds = np.empty((rows.size, count), np.complex128), np.empty((rows.size, count))
    step = max(1, _BLOCK // rule.weights.size)
    for first in range(0, count, step):
        part = slice(first, first + step)
        block = _Block(rule, {name: array[part] for name, array in columns.items()})
        for start in range(0, rows.size, step):
            chosen = np.arange(start, min(start + step, rows.size))
            sums[start : start + step, part], bounds[start : start + step, part] = block.sums(
                rows.points(chosen)
            )
    shape = [*map(len, rows.members), count]
    for target, found in ((values, sums), (errors, bounds)):
        target += found.reshape(shape[:-1]) if place is None else np.moveaxis(found.reshape(shape), -1, place)


def sums_at(rule: Rule, points: Points, multipliers: Complexes) -> Complexes:
    """Return the sums at some points, with the weights times `multipliers`."""
    return _Block(rule, {}, multipliers).sums(points)[0][:, 0]


def _column_group(tile: Tile, couplings: Collection[frozenset[str]]) -> int | None:
    """Return the largest group whose arguments share no part of the term with another that varies."""
    varying = {
        name
        for values, chosen in zip(tile.values, tile.members, strict=True)
        if len(chosen) > 1
        for name in values
    }
    free = [
        (len(chosen), place)
        for place, (values, chosen) in enumerate(zip(tile.values, tile.members, strict=True))
        if 1 < len(chosen) < tile.size
        and all(names.isdisjoint(values) or names & varying <= values.keys() for names in couplings)
    ]
    return max(free)[1] if free else None


class _Block:
    """The columns' factor, with the weights, for the rule's nodes and for its idle ones."""

    def __init__(self, rule: Rule, columns: Points, multipliers: Complexes | int = 1) -> None:
        self._columns = columns
        self._parts: list[tuple[Nodes, Reals, Complexes | None, Reals]] = []
        for nodes, weights, errors in (
            (rule.nodes, rule.weights * multipliers, rule.errors),
            (rule.idle, None, rule.idle_errors),
        ):
            if nodes:
                factor = nodes.factor({**nodes.centre, **columns}, columns, only=True)
                # Each node's largest height goes to the rows, so that neither factor overflows alone.
                highest = factor.height.max(axis=0)
                factor.height[:] -= highest
                terms, moduli = _exponentials(factor, weights is not None)
                terms = None if weights is None else (terms * weights.ravel()).T
                self._parts.append((nodes, nodes.height + highest, terms, (moduli * errors.ravel()).T))

    def sums(self, rows: Points) -> tuple[Complexes, Reals]:
        count, width = max(map(np.size, rows.values()), default=1), self._parts[0][3].shape[1]
        sums, bounds = np.empty((count, width), np.complex128), np.zeros((count, width))
        for nodes, heights, terms, errors in self._parts:
            # With few columns the exponentials are the cost, and with many the product.
            step = max(math.ceil(_CACHED / nodes.places.size), min(width, 256))
            for start in range(0, count, step):
                part = slice(start, start + step)
                chosen = {name: array[part] for name, array in rows.items()}
                own, moduli = self._rows(nodes, chosen, heights, terms is not None)
                bounds[part] += moduli @ errors
                if terms is not None:
                    np.matmul(own, terms, out=sums[part])
        return sums, bounds

    def _rows(self, nodes: Nodes, rows: Points, heights: Reals, with_angles: bool) -> tuple[Array, Reals]:
        factor = nodes.factor({**nodes.centre, **rows}, self._columns)
        factor.height[:] += heights
        factor.angle[:] += nodes.angle
        if factor.height.max() > _HIGHEST:
            factor.height[factor.height > _HIGHEST] = np.nan
        return _exponentials(factor, with_angles)


def _exponentials(factor: Factor, with_angles: bool) -> tuple[Array, Reals]:
    count = len(factor.height)
    moduli = np.exp(factor.height.reshape(count, -1))
    terms = polar(moduli, factor.angle.reshape(count, -1)) if with_angles else None
    if factor.amplitude is None:
        return terms, moduli
    amplitude = factor.amplitude.reshape(count, -1)
    return None if terms is None else terms * amplitude, moduli * abs(amplitude)
