"""Apply a rule to all points of a tile.

If the term is A(row, node) B(column, node), the sum over the nodes is a matrix product, and exponentials are
needed along the tile's edges only. Scattered points are rows with a single column.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np

from hwt.arrays.exponential import Complexes, Reals, polar
from hwt.arrays.nodes import Factor, Points
from hwt.arrays.numeric import Array
from hwt.arrays.points import Indices, Tile
from hwt.arrays.rule import Rule
from hwt.arrays.separation import Separation

# The entries of a factor that stay in the processor's cache, and the columns that are multiplied at once.
_CACHED, _COLUMNS = 16_000, 1000
# Factors below the first are dropped, since denormal products are slow. Above the second they give NaN, so
# that what is dropped from a product stays far below `SMALLEST`, the least value that a tile delivers.
_TINY, _HUGE, SMALLEST = 1e-65, 1e26, 1e-22


def add_tile(rules: Sequence[Rule], tile: Tile, values: Complexes, squares: Reals) -> None:
    """Add some rules' sums for one term, and their squared errors, to arrays with an axis for each group."""
    place = _column_group(tile, rules[0].nodes.strip.parts.couplings)
    others = [n for n in range(len(tile.members)) if n != place]
    rows = Tile([tile.groups[n] for n in others], [tile.members[n] for n in others])
    columns = {} if place is None else tile.values[place]
    count = tile.size // rows.size
    sums, bounds = np.zeros((rows.size, count), np.complex128), np.zeros((rows.size, count))
    points = rows.points(np.arange(rows.size))
    for rule in rules:
        for first in range(0, count, _COLUMNS):
            part = slice(first, first + _COLUMNS)
            chosen = {name: array[part] for name, array in columns.items()}
            _add_block(rule, points, chosen, sums[:, part], bounds[:, part])
    shape = [*map(len, rows.members), count]
    for target, found in ((values, sums), (squares, bounds)):
        target += found.reshape(shape[:-1]) if place is None else np.moveaxis(found.reshape(shape), -1, place)


def sums_at(rule: Rule, tile: Tile, chosen: Indices) -> Complexes:
    """Return the sums at some of the tile's points, counted through it in order."""
    if len(chosen) > 2 * exponentials_per_node(tile, rule.nodes.strip.parts):
        values = np.zeros(list(map(len, tile.members)), np.complex128)
        add_tile([rule], tile, values, np.zeros(values.shape))
        return values.ravel()[chosen]
    sums = np.zeros((len(chosen), 1), np.complex128)
    _add_block(rule, tile.points(chosen), {}, sums, np.zeros(sums.shape))
    return sums[:, 0]


def exponentials_per_node(tile: Tile, parts: Separation) -> int:
    place = _column_group(tile, parts.couplings)
    columns = 1 if place is None else len(tile.members[place])
    return tile.size // columns + columns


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


def _add_block(rule: Rule, rows: Points, columns: Points, sums: Complexes, bounds: Reals) -> None:
    nodes, weighted = rule.nodes, rule.weights is not None
    if columns:
        factor = nodes.factor({**nodes.centre, **columns}, columns, only=True)
        # Each node's largest modulus goes to the rows, so that neither factor overflows alone.
        highest = factor.height.max(axis=0)
        if factor.amplitude is not None:
            highest += np.log(np.maximum(abs(factor.amplitude).max(axis=0), 1e-200))
        factor.height[:] -= highest
        right, right_moduli = _exponentials(factor, weighted)
    else:
        highest, right, right_moduli = 0.0, np.ones((1, 1)), np.ones((1, 1))
    weights = None if rule.weights is None else (right * rule.weights.ravel()).T
    errors, heights = np.square(right_moduli * rule.errors.ravel()).T, nodes.height + highest
    step = math.ceil(_CACHED / nodes.places.size) * (1 + sums.shape[1] // 100)
    for start in range(0, len(sums), step):
        part = slice(start, start + step)
        factor = nodes.factor(
            {**nodes.centre, **{name: array[part] for name, array in rows.items()}}, columns
        )
        factor.height[:] += heights
        factor.angle[:] += nodes.angle
        left, left_moduli = _exponentials(factor, weighted)
        bounds[part] += np.square(left_moduli, out=left_moduli) @ errors
        if weights is not None:
            sums[part] += left @ weights


def _exponentials(factor: Factor, with_angles: bool) -> tuple[Array, Reals]:
    count = len(factor.height)
    heights = factor.height.reshape(count, -1)
    scales = moduli = np.exp(np.maximum(heights, -700, out=heights))
    if factor.amplitude is not None:
        moduli = scales * abs(factor.amplitude.reshape(count, -1))
    if not _TINY < moduli.min() <= moduli.max() < _HUGE:
        mask = np.where(moduli < _HUGE, moduli > _TINY, np.nan)
        scales, moduli = scales * mask, moduli * mask
    if not with_angles:
        return None, moduli
    terms = polar(scales, factor.angle.reshape(count, -1))
    return terms if factor.amplitude is None else terms * factor.amplitude.reshape(count, -1), moduli
