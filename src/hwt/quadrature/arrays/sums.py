"""Apply rules and their ceilings to all points of a tile.

If the term is A(row, node) B(column, node), the sum over the nodes is a matrix product, and exponentials are
needed along the tile's edges only. Scattered points are rows with a single column.

In whatever order n products are added, each is rounded at most n times. So each panel is summed alone, and
a second product, of moduli, bounds what the rounding of factors and sums can do at each point.
"""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from hwt.quadrature.arrays.ceilings import NODES, PLACES, Ceilings
from hwt.quadrature.arrays.floats import EPSILON, Array
from hwt.quadrature.arrays.models import PRODUCT_ROUNDINGS, Model
from hwt.quadrature.arrays.nodes import LOWEST, Nodes
from hwt.quadrature.arrays.rule import Rule
from hwt.quadrature.arrays.separation import Separation
from hwt.quadrature.arrays.strips import CentredTerm, Side
from hwt.quadrature.arrays.tile import Indices, Tile

# The most rows and columns whose coordinates are held at once.
_ROWS, _COLUMNS = 4000, 1000
# The entries of a block that stays in the processor's cache.
_CACHED = 16_000
# Empirical. Up to so many points, the exponentials cost so much more than the products that these may be
# taken in shorter runs of nodes.
_SMALL_MATRIX, _SHORT_RUN = 20_000, 12
# Empirical, and for tightness alone: k is this many times the mean of b/|B|, so that few columns exceed it.
_ABOVE_TYPICAL = 1.3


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


def moments_at(rules: Sequence[Rule], factors: Sequence[Array], tile: Tile, chosen: Indices) -> Array:
    """Return one term's sums with further weights, by point and set of weights, and without their errors.

    The points are counted through the tile in order. Each rule's factors have the axes (set, panel, node).
    """
    layout = _Layout(rules[0].nodes.strip.term, tile)
    sums = np.zeros((len(chosen), len(factors[0])), np.complex128)
    for among, rows, row_places, columns, column_places in layout.blocks_at(chosen):
        for rule, own in zip(rules, factors, strict=True):
            nodes = rule.nodes
            weights = (own * rule.weights * nodes.mantissa.centre).reshape(len(own), -1).T
            levels = nodes.levels(columns) if columns else np.zeros(nodes.shape[0])
            left = _values(nodes, rows, levels)
            right = _values(nodes, columns, None) if columns else np.ones((1, 1))
            step = _CACHED // len(weights)
            for start in range(0, len(among), step):
                part = slice(start, start + step)
                sums[among[part]] += (left[row_places[part]] * right[column_places[part]]) @ weights
    return sums


def _values(nodes: Nodes, side: Side, levels: Array | None) -> Array:
    blocks = [factor.values for _, factor in nodes.factors(side, levels, with_errors=False)]
    return np.concatenate(blocks).reshape(side.count, -1)


def exponentials_per_node(tile: Tile, parts: Separation) -> int:
    place = _column_group(tile, parts.couplings)
    columns = 1 if place is None else len(tile.members[place])
    return tile.size // columns + columns


class _Layout:
    """A tile as a matrix. One group gives the columns, if there is one that may, and the others the rows."""

    def __init__(self, term: CentredTerm, tile: Tile) -> None:
        self._term = term
        self._tile = tile
        self._place = _column_group(tile, term.parts.couplings)
        others = [n for n in range(len(tile.members)) if n != self._place]
        self._rows = Tile([tile.groups[n] for n in others], [tile.members[n] for n in others])
        self._columns = {} if self._place is None else tile.values[self._place]
        self.shape = self._rows.size, tile.size // self._rows.size

    def blocks(self) -> Iterator[tuple[tuple[slice, slice], Side, Side | None]]:
        """Yield the place of each block in the matrix, its rows and its columns."""
        for top in range(0, self.shape[0], _ROWS):
            rows = self._row_side(np.arange(top, min(top + _ROWS, self.shape[0])))
            for left in range(0, self.shape[1], _COLUMNS):
                across = slice(left, left + _COLUMNS)
                yield (slice(top, top + _ROWS), across), rows, self._column_side(across)

    def blocks_at(self, flat: Indices) -> Iterator[tuple[Indices, Side, Indices, Side | None, Indices]]:
        """Yield some of the points at a time: which they are, their rows and columns, and where they lie."""
        places = list(np.unravel_index(flat, list(map(len, self._tile.members))))
        across = np.zeros(len(flat), np.intp) if self._place is None else places.pop(self._place)
        down = np.ravel_multi_index(places, list(map(len, self._rows.members)))
        blocks = down // _COLUMNS * self.shape[1] + across // _COLUMNS
        for block in np.unique(blocks):
            among = np.flatnonzero(blocks == block)
            rows, row_places = np.unique(down[among], return_inverse=True)
            columns, column_places = np.unique(across[among], return_inverse=True)
            yield among, self._row_side(rows), row_places, self._column_side(columns), column_places

    def _row_side(self, chosen: Indices) -> Side:
        return Side(self._term, self._rows.points(chosen), self._columns)

    def _column_side(self, chosen: Indices | slice) -> Side | None:
        if not self._columns:
            return None
        # A part may join the columns with arguments that have one value on the whole tile.
        points = self._rows.points(np.arange(1)) | {
            name: array[chosen] for name, array in self._columns.items()
        }
        return Side(self._term, points, self._columns, only=True)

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
    rule: Rule, rows: Side, columns: Side | None, sums: Array, bounds: Array, rule_count: int
) -> None:
    """With A and B known to within a and b, and g roundings in a sum, the error of A B is below

    a (|B| + b) + |A| (b + g |B|)  <=  (a + (k + g) |A|) U,   where U is the larger of |B| + b and b/k.

    That holds for any k. A typical b/|B| makes it tight, and spares a third product.
    """
    nodes = rule.nodes
    panels = rule.nodes.shape[0]
    own = nodes.mantissa * Model.of(rule.weights.astype(np.complex128), EPSILON * abs(rule.weights))
    levels = np.zeros(panels)
    # B, |B| + b and b, by column, panel and node.
    weights, upper, radii = own.centre, own.bound, own.radius
    if columns:
        blocks = (factor for _, factor in nodes.factors(columns, None))
        weights, upper, radii = map(np.concatenate, zip(*blocks, strict=True))
        weights *= own.centre
        radii *= own.bound
        radii += upper * (own.radius + PRODUCT_ROUNDINGS * EPSILON * own.norm)
        levels = nodes.levels(columns)
        upper = upper * own.norm + radii
    # k, by panel and node. Then U, as a matrix from the nodes of all panels to the columns.
    typical = _ABOVE_TYPICAL * radii.sum(axis=0) / upper.sum(axis=0)
    upper = np.maximum(upper, radii / typical).reshape(len(weights), -1).T
    run = _SHORT_RUN if sums.size < _SMALL_MATRIX else NODES
    # A complex matrix product adds 2n real products for each part. One column adds n complex numbers.
    within_panel = math.sqrt(2) * 2 * run + NODES / run if columns else NODES + PRODUCT_ROUNDINGS
    charges = typical + (within_panel + panels + rule_count) * EPSILON
    at_once = _CACHED // sums.shape[1] if columns else 1
    for part, (values, moduli, errors) in nodes.factors(rows, levels, rows_at_once=at_once):
        sums[part] += _products(values, weights, run) if columns else _column(values, weights)
        moduli *= charges
        moduli += errors
        bounds[part] += moduli.reshape(len(moduli), -1) @ upper


def _products(values: Array, weights: Array, run: int) -> Array:
    """Sum (row, panel, node) times (column, panel, node) to (row, column), `run` nodes at a time."""
    total = np.zeros((len(values), len(weights)), np.complex128)
    panel_sum, part = np.empty_like(total), np.empty_like(total)
    for panel in range(values.shape[1]):
        left, right = values[:, panel], weights[:, panel].T
        np.matmul(left[:, :run], right[:run], out=panel_sum)
        for start in range(run, NODES, run):
            panel_sum += np.matmul(left[:, start : start + run], right[start : start + run], out=part)
        total += panel_sum
    return total


def _column(values: Array, weights: Array) -> Array:
    """The same for a single column. `values` is overwritten."""
    values *= weights
    return values.sum(axis=2).sum(axis=1, keepdims=True)


def _add_ceilings(table: Ceilings, shift: float, rows: Side, columns: Side | None, bounds: Array) -> None:
    """Raising a height to `LOWEST` keeps it a bound."""

    def heights(side: Side, part: slice) -> Array:
        samples, margins = table.sampled(side, part, with_fixed=side is rows)
        samples += margins
        return samples.transpose(1, 0, 2).reshape(-1, len(table) * PLACES)

    levels = -shift
    right = np.ones((len(table) * PLACES, 1))
    if columns:
        across = heights(columns, slice(None))
        highest = across.max(axis=0)
        levels = highest - shift
        right = np.exp(np.maximum(across - highest, LOWEST)).T
    step = max(2 * _CACHED // len(right), _CACHED // bounds.shape[1] if columns else 1)
    for start in range(0, rows.count, step):
        part = slice(start, start + step)
        bounds[part] += np.exp(np.maximum(heights(rows, part) + levels, LOWEST)) @ right
