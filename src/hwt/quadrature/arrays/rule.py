"""A quadrature rule that all points of a tile share.

It is fitted at a few probes, such as the tile's corners. They only choose the panels: what the rule is worth
at a point is told by that point's own ceilings, so a poor fit costs time and never truth.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from flint import ctx

from hwt.quadrature.arrays.ceilings import LEFT_OUT, NODES, OUTLINES, PLACES, Ceilings
from hwt.quadrature.arrays.floats import Array, Points, long_real
from hwt.quadrature.arrays.nodes import Nodes
from hwt.quadrature.arrays.segments import Segments, Unresolved, joined
from hwt.quadrature.arrays.strips import Side, Strip
from hwt.quadrature.panels import gauss_rule

_MOST_PANELS, _MOST_ROUNDS = 500, 50
# The most panels in one rule, and cells in one table of ceilings. They bound the memory that a block takes.
_PANELS_PER_RULE, _CELLS_PER_TABLE = 16, 100
# Empirical: the share of the tolerance that a panel's ceiling may take, against the largest panel's integral.
_TRUNCATION_SHARE = 2e-4


@cache
def gauss_nodes() -> tuple[Array, Array]:
    """Return the nodes in long doubles, in order, and their weights."""
    with ctx.workprec(128):
        nodes, weights = gauss_rule(NODES)
    places = np.array([sign * long_real(node.real) for sign in (1, -1) for node in nodes], np.longdouble)
    order = np.argsort(places)
    return places[order], np.array([float(weight.real) for weight in weights])[order]


@dataclass
class Rule:
    """The integral over some panels is the sum of weights * nodes, by panel and node."""

    nodes: Nodes
    weights: Array


@dataclass
class Fit:
    """Panels that cover a path, each with the outline that bounds its error."""

    strip: Strip
    segments: Segments
    outlines: Array

    def rules(self, shift: float) -> list[Rule]:
        kept, (abscissas, weights) = self.segments[self.outlines != LEFT_OUT], gauss_nodes()
        return [
            Rule(Nodes(self.strip, kept[start : start + _PANELS_PER_RULE], abscissas, shift), weights)
            for start in range(0, len(kept), _PANELS_PER_RULE)
        ]

    def ceilings(self) -> list[Ceilings]:
        parts = (
            slice(start, start + _CELLS_PER_TABLE) for start in range(0, len(self.segments), _CELLS_PER_TABLE)
        )
        return [Ceilings(self.strip, self.segments[part], self.outlines[part]) for part in parts]


class Fitting:
    """`scales` holds, for each probe, log of about the largest integral of a modulus over a panel so far."""

    def __init__(self, probes: Points, tolerance: float) -> None:
        self._probes, self._allowed = probes, math.log(_TRUNCATION_SHARE * tolerance)
        self.scales = np.full(max(map(np.size, probes.values()), default=1), -np.inf)

    def fit(self, strip: Strip, segments: Segments, slivers: Segments) -> Fit:
        """Halve the panels until each is resolved or negligible at every probe."""
        side = Side(strip.term, self._probes)
        settled, tops = [], []
        most = _MOST_PANELS + 2 * len(segments)
        for _ in range(_MOST_ROUNDS):
            found = self._tops(strip, side, segments)
            small = self._excess(found).min(axis=1) < 0
            settled.append(segments[small])
            tops.append(found[:, small])
            segments = segments[~small].halved()
            if not len(segments):
                # The scales may have risen since the first panels were judged.
                excess = self._excess(np.concatenate(tops, axis=1))
                outlines = np.where(excess[:, LEFT_OUT] < 0, LEFT_OUT, excess.argmin(axis=1))
                return Fit(
                    strip,
                    joined([*settled, slivers]),
                    np.append(outlines, [LEFT_OUT] * len(slivers)).astype(int),
                )
            if len(segments) + sum(map(len, settled)) > most:
                break
        raise Unresolved

    def _excess(self, tops: Array) -> Array:
        """Return log of each ceiling over what is allowed, at the worst probe, by panel and outline."""
        excess = (tops - self.scales[:, None, None]).max(axis=0) - self._allowed
        return np.where(np.isnan(excess), np.inf, excess)

    def _tops(self, strip: Strip, side: Side, segments: Segments) -> Array:
        """Return the highest ceiling by probe, panel and outline, and raise the scales."""
        count = len(OUTLINES.reach)
        cells = Ceilings(
            strip,
            segments[np.repeat(np.arange(len(segments)), count)],
            np.tile(np.arange(count), len(segments)),
        )
        samples, margins = (
            part.transpose(1, 0, 2).reshape(side.count, len(segments), count, -1)
            for part in cells.sampled(side, slice(None), with_fixed=True)
        )
        highest, margins = samples.max(axis=3), margins[..., 0]
        # A steep panel contributes only near its highest end.
        drops = highest[:, :, LEFT_OUT] - samples[:, :, LEFT_OUT].min(axis=2)
        masses = highest[:, :, LEFT_OUT] - margins[:, :, LEFT_OUT] - np.log1p(drops)
        self.scales = np.fmax(self.scales, np.fmax.reduce(masses, axis=1))
        return highest + margins


def trial_nodes(strip: Strip, segments: Segments) -> Nodes:
    """Return nodes that crowd towards the ends of each segment, where its peaks are."""
    return Nodes(strip, segments, np.cos(np.linspace(np.pi, 0, 3 * PLACES)).astype(np.longdouble))


def tile_loads(nodes: Nodes, lengths: Array, axis_ends: Points, growth: float, depth: float) -> Array:
    """Predict by what factor the tile is too large for a path, shared out among its axes.

    Away from the centre, a node's exponent changes against that of its hump's peak. Where this change
    outweighs the node's depth by `growth`, the sum cancels by about as much.
    """
    heights = (nodes.height - np.log(lengths)[:, None]).ravel()
    changes = nodes.change(Side(nodes.strip.term, axis_ends)).reshape(-1, heights.size)
    if not np.isfinite(heights).all():
        raise Unresolved
    dips = np.flatnonzero((heights[1:-1] < heights[:-2] - 1e-9) & (heights[1:-1] <= heights[2:] + 1e-9)) + 1
    bounds = [0, *dips.tolist(), heights.size]
    peaks = np.repeat([a + heights[a:b].argmax() for a, b in pairwise(bounds)], np.diff(bounds))
    room = growth + heights.max() - heights
    near = room < growth + depth
    spreads = abs(changes - changes[:, peaks])[:, near].reshape(-1, 2, near.sum()).max(axis=1) / room[near]
    if not np.isfinite(spreads).all():
        return np.full(len(spreads), 1e9)
    alone = spreads.max(axis=1)
    return alone * (spreads.sum(axis=0).max() / (alone.sum() + 1e-300))
