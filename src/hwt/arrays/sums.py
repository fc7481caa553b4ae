"""Apply rules and their ceilings to all points of a tile.

If the term is A(row, node) B(column, node), the sum over the nodes is a matrix product, and exponentials are
needed along the tile's edges only. Scattered points are rows with a single column.

In whatever order n products are added, each is rounded at most n times. So each panel is summed alone, and
a second product, of moduli, bounds what the rounding of factors and sums can do at each point.
"""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from hwt.arrays.ceilings import NODES, PLACES, Ceilings
from hwt.arrays.floats import EPSILON, Array
from hwt.arrays.models import PRODUCT_ROUNDINGS, Model
from hwt.arrays.nodes import LOWEST
from hwt.arrays.points import Indices, Tile
from hwt.arrays.rule import Rule
from hwt.arrays.separation import Separation
from hwt.arrays.strips import CentredTerm, Side

# The most rows and columns whose coordinates are held at once, and the entries of a block in the cache.
_ROWS, _COLUMNS, _CACHED = 4000, 1000, 16_000
# A complex matrix product adds 2n real products for each part. That of one column adds n complex numbers.
_MATRIX_ROUNDINGS = math.sqrt(2) * 2 * NODES
_COLUMN_ROUNDINGS = NODES - 1 + PRODUCT_ROUNDINGS


def term_sums(
    term: CentredTerm, rules: Sequence[Rule], ceilings: Sequence[Ceilings], shift: float, tile: Tile
) -> tuple[Array, Array]:
    """Return one term's sums over exp(shift), and bounds on their errors, with an axis for each group."""
    layout = _Layout(term, tile)
    sums, bounds = np.zeros(layout.shape, np.complex128), np.zeros(layout.shape)
    for block, rows, columns in layout.blocks():
        for rule in rules:
            _add_rule(rule, rows, columns, sums[block], bounds[block], len(rules))
        for table in ceilings:
            _add_ceilings(table, shift, rows, columns, bounds[block])
    return layout.restored(sums), layout.restored(bounds)


def sums_at(rules: Sequence[Rule], tile: Tile, chosen: Indices) -> Array:
    """Return one term's sums alone, at some of the tile's points, counted through it in order."""
    term = rules[0].nodes.strip.term
    is_dense = len(chosen) > 2 * exponentials_per_node(tile, term.parts)
    layout = _Layout(term, tile if is_dense else tile.scattered(chosen))
    sums = np.zeros(layout.shape, np.complex128)
    for block, rows, columns in layout.blocks():
        for rule in rules:
            _add_rule(rule, rows, columns, sums[block], None, len(rules))
    return layout.restored(sums).ravel()[chosen if is_dense else slice(None)]


def exponentials_per_node(tile: Tile, parts: Separation) -> int:
    place = _column_group(tile, parts.couplings)
    columns = 1 if place is None else len(tile.members[place])
    return tile.size // columns + columns


class _Layout:
    """A tile as a matrix. One group gives the columns, if there is one that may, and the others the rows."""

    def __init__(self, term: CentredTerm, tile: Tile) -> None:
        self._term, self._tile, self._place = term, tile, _column_group(tile, term.parts.couplings)
        others = [n for n in range(len(tile.members)) if n != self._place]
        self._rows = Tile([tile.groups[n] for n in others], [tile.members[n] for n in others])
        self.shape = self._rows.size, tile.size // self._rows.size

    def blocks(self) -> Iterator[tuple[tuple[slice, slice], Side, Side | None]]:
        """Yield the place of each block in the matrix, its rows and its columns."""
        names = {} if self._place is None else self._tile.values[self._place]
        # A part may join the columns with arguments that have one value on the tile.
        for top in range(0, self.shape[0], _ROWS):
            points = self._rows.points(np.arange(top, min(top + _ROWS, self.shape[0])))
            rows = Side(self._term, points, names)
            single = {name: array[:1] for name, array in points.items()}
            for left in range(0, self.shape[1], _COLUMNS):
                chosen = {name: array[left : left + _COLUMNS] for name, array in names.items()}
                columns = Side(self._term, single | chosen, names, only=True) if names else None
                yield (slice(top, top + _ROWS), slice(left, left + _COLUMNS)), rows, columns

    def restored(self, matrix: Array) -> Array:
        array = matrix.reshape([*map(len, self._rows.members), self.shape[1]])
        return array[..., 0] if self._place is None else np.moveaxis(array, -1, self._place)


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


def _add_rule(
    rule: Rule, rows: Side, columns: Side | None, sums: Array, bounds: Array | None, rule_count: int
) -> None:
    """With A and B known to within a and b, and g roundings in a sum, the error of A B is below

    a (|B| + b) + |A| (b + g |B|)  <=  (a + (k + g) |A|) U,   where U is the larger of |B| + b and b/k.

    That holds for any k. A typical b/|B| makes it tight, and spares a third product.
    """
    nodes, panels = rule.nodes, rule.nodes.shape[0]
    right = nodes.mantissa * Model.of(rule.weights.astype(np.complex128), EPSILON * abs(rule.weights))
    levels = np.zeros(panels)
    if columns:
        blocks = [factor for _, factor in nodes.factors(columns, None)]
        values, radii = np.concatenate([f.values for f in blocks]), np.concatenate([f.radii for f in blocks])
        right, levels = right * Model.of(values, radii), nodes.levels(columns)
    weights = np.broadcast_to(right.centre, (sums.shape[1], *nodes.shape))
    if bounds is not None:
        upper, radii = (np.broadcast_to(part, weights.shape) for part in (right.bound, right.radius))
        typical = 1.5 * radii.sum(axis=0) / upper.sum(axis=0)
        upper = np.maximum(upper, radii / typical).reshape(len(weights), -1).T
        roundings = (_MATRIX_ROUNDINGS if columns else _COLUMN_ROUNDINGS) + panels + rule_count
        charges = typical + roundings * EPSILON
    at_once = _CACHED // sums.shape[1] if columns else 1
    for part, (values, moduli, errors) in nodes.factors(rows, levels, bounds is not None, at_once):
        sums[part] += _products(values, weights) if columns else _column(values, weights)
        if bounds is not None:
            moduli *= charges
            moduli += errors
            bounds[part] += moduli.reshape(len(moduli), -1) @ upper


def _products(values: Array, weights: Array) -> Array:
    total = values[:, 0] @ weights[:, 0].T
    part = np.empty_like(total)
    for panel in range(1, values.shape[1]):
        total += np.matmul(values[:, panel], weights[:, panel].T, out=part)
    return total


def _column(values: Array, weights: Array) -> Array:
    values *= weights
    return values.sum(axis=2).sum(axis=1, keepdims=True)


def _add_ceilings(table: Ceilings, shift: float, rows: Side, columns: Side | None, bounds: Array) -> None:
    """Raising a height to `LOWEST` keeps it a bound."""
    fixed, right = table.fixed() - shift, np.ones((len(table) * PLACES, 1))
    if columns:
        heights = table.change(columns, slice(None))
        highest = heights.max(axis=0)
        fixed = fixed + highest
        right = np.exp(np.maximum(heights - highest, LOWEST)).reshape(len(heights), -1).T
    step = max(_CACHED // len(right), _CACHED // bounds.shape[1] if columns else 1)
    for start in range(0, rows.count, step):
        heights = table.change(rows, slice(start, start + step))
        heights += fixed
        left = np.exp(np.maximum(heights, LOWEST, out=heights), out=heights)
        bounds[start : start + step] += left.reshape(len(left), -1) @ right
