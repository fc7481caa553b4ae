"""A quadrature rule that all points of a tile share, fitted at a few probes such as its corners."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from flint import acb, ctx

from hwt.arrays.exponential import Complexes, Reals, polar
from hwt.arrays.nodes import Nodes, Points, Strip, Turns
from hwt.arrays.numeric import LONG, Array, long_real
from hwt.contour.chain import Chain
from hwt.enclosures.panels import gauss_rule
from hwt.formulas.program import Sheet

# The rule that is used, and the lower one whose difference from it is taken as its error.
NODES, _FEWER_NODES = 36, 28
HELD_TURN_PER_PANEL = 45.0
_MOST_PANELS, _MOST_ROUNDS = 400, 14
# The most panels in one rule, which bounds the memory that applying it takes.
_PANELS_PER_RULE = 24
# The shares of the tolerance that one panel's truncation may take, may be charged, and may be left out with.
_TRUNCATION_SHARE, _CHARGED_SHARE, _NEGLECT_SHARE = 2e-3, 5e-2, 1e-4
_IDLE_NODES = np.linspace(-1, 1, 4).astype(np.longdouble)


class Unresolved(Exception):
    """No affordable rule serves the whole tile."""


@cache
def _abscissas() -> tuple[Array, Reals, Reals]:
    """Return the nodes of both rules and the two ends, in [-1, 1]; and the weights of each rule at those."""
    with ctx.workprec(128):
        rules = [gauss_rule(count) for count in (NODES, _FEWER_NODES)]
    places: list[Array] = [-1.0, 1.0]
    weights = np.zeros((2, 2 + NODES + _FEWER_NODES))
    for row, (nodes, own) in enumerate(rules):
        weights[row, len(places) : len(places) + len(own)] = [float(weight.real) for weight in own]
        places += [sign * long_real(node.real) for sign in (1, -1) for node in nodes]
    order = np.argsort(places)
    return np.array(places, np.longdouble)[order], weights[0, order], weights[1, order]


@dataclass
class Segments:
    starts: Array
    ends: Array
    turns: Turns

    @classmethod
    def of(cls, pieces: Sequence[tuple[acb, acb, Sheet]]) -> "Segments":
        starts, ends = (
            np.array([long_real(z.real) + LONG(1j) * long_real(z.imag) for z in column], LONG)
            for column in list(zip(*pieces, strict=True))[:2]
        )
        return cls(
            starts, ends, {base: np.array([sheet[base] for *_, sheet in pieces]) for base in pieces[0][2]}
        )

    def __getitem__(self, chosen: Array) -> "Segments":
        turns = {base: column[chosen] for base, column in self.turns.items()}
        return Segments(self.starts[chosen], self.ends[chosen], turns)

    def halved(self) -> "Segments":
        middles = (self.starts + self.ends) / 2
        turns = {base: np.concatenate([column, column]) for base, column in self.turns.items()}
        return Segments(np.concatenate([self.starts, middles]), np.concatenate([middles, self.ends]), turns)

    def places(self, abscissas: Array) -> Array:
        return ((self.starts + self.ends) / 2)[:, None] + ((self.ends - self.starts) / 2)[:, None] * abscissas


def joined(lists: Sequence[Segments]) -> Segments:
    turns = {base: np.concatenate([part.turns[base] for part in lists]) for base in lists[0].turns}
    return Segments(np.concatenate([s.starts for s in lists]), np.concatenate([s.ends for s in lists]), turns)


def pieces_of(chain: Chain) -> list[tuple[acb, acb, Sheet]]:
    """Cut the chain so that each piece lies in the disc of one vertex, and so has that vertex's sheet."""
    pieces: list[tuple[acb, acb, Sheet]] = []
    for a, b in pairwise(chain):
        if a.held:
            count = math.ceil(a.held / HELD_TURN_PER_PANEL)
            corners = [a.z + (b.z - a.z) * n / count for n in range(count + 1)]
            pieces += [(start, end, a.sheet) for start, end in pairwise(corners)]
        elif a.reaches(b) or b.reaches(a):
            pieces.append((a.z, b.z, a.sheet if a.reaches(b) else b.sheet))
        else:
            joint = (a.z + (b.z - a.z) * (a.room / (a.room + b.room))).mid()
            pieces += [(a.z, joint, a.sheet), (joint, b.z, b.sheet)]
    return pieces


@dataclass
class Rule:
    """The integral is the sum of weights * term, and each node errs by errors * |term|.

    Panels that are left out keep a few nodes in a rule without weights, which only enters the error.
    """

    nodes: Nodes
    weights: Complexes | None
    errors: Reals


class Fitting:
    """`scales` holds, for each probe, log of the largest integral of a modulus over a panel so far."""

    def __init__(self, centre: Points, probes: Points, shift: float, tolerance: float) -> None:
        self.centre, self.probes, self.shift, self.tolerance = centre, probes, shift, tolerance
        self.scales = np.full(max(map(np.size, probes.values()), default=1), -np.inf)

    def trial_nodes(self, strip: Strip, segments: Segments) -> Nodes:
        return Nodes(strip, segments.places(_abscissas()[0]), segments.turns, self.centre, self.shift)

    def rules(self, strip: Strip, segments: Segments, nodes: Nodes) -> list[Rule]:
        """Halve the panels until each is resolved or negligible at every probe. `nodes` is a first trial."""
        kept, dropped, errors = [], [], []
        most = _MOST_PANELS + 2 * len(segments.starts)
        for _ in range(_MOST_ROUNDS):
            negligible, resolved, relative = self._judged(segments, nodes)
            kept.append(segments[resolved])
            errors.append(relative[resolved])
            dropped.append(segments[negligible])
            segments = segments[~(resolved | negligible)].halved()
            if not len(segments.starts):
                return self._rules(strip, joined(kept), np.concatenate(errors), joined(dropped))
            if len(segments.starts) + sum(map(len, errors)) > most:
                break
            nodes = self.trial_nodes(strip, segments)
        raise Unresolved

    def _judged(self, segments: Segments, nodes: Nodes) -> tuple[Array, Array, Reals]:
        """Return which panels are negligible and which resolved, and their nodes' relative errors."""
        _, weights, fewer = _abscissas()
        factor = nodes.factor(self.probes)
        lengths = abs(segments.ends - segments.starts).astype(float)
        heights = factor.height + (nodes.height + np.log(lengths / 2 + 1e-300)[:, None])
        angles = factor.angle + nodes.angle
        if factor.amplitude is not None:
            heights += np.log(np.maximum(abs(factor.amplitude), 1e-300))
            angles += np.angle(factor.amplitude)
        if not np.isfinite(heights).all():
            raise Unresolved
        tops = heights.max(axis=2)
        moduli = np.exp(heights - tops[:, :, None])
        masses = moduli @ weights
        self.scales = np.maximum(self.scales, (tops + np.log(masses + 1e-300)).max(axis=1))
        levels = np.exp(np.minimum(tops - self.scales[:, None], 600))
        negligible = (2 * levels < _NEGLECT_SHARE * self.tolerance).all(axis=0)
        differences = np.zeros(masses.shape)
        differences[:, ~negligible] = abs(
            polar(moduli[:, ~negligible], angles[:, ~negligible]) @ (weights - fewer)
        )
        # An end that towers over the nodes means a thin layer that they all miss.
        differences += masses < 0.004
        rounding = nodes.rounding(self.probes, factor.height)
        noise = (moduli * rounding) @ weights
        # A probe at which the panel does not matter must not set its relative error.
        truncation = (differences * levels / (masses * levels + _NEGLECT_SHARE * self.tolerance)).max(axis=0)
        small = (differences * levels < _TRUNCATION_SHARE * self.tolerance) | (differences < noise)
        # The worst relative error is charged to all points, also to those at which the panel matters most.
        charged = truncation * masses * levels < np.maximum(
            _CHARGED_SHARE * self.tolerance, 2 * noise * levels
        )
        resolved = (small & charged).all(axis=0)
        return negligible, resolved & ~negligible, rounding[:, weights > 0] + truncation[:, None]

    def _rules(self, strip: Strip, kept: Segments, errors: Reals, dropped: Segments) -> list[Rule]:
        abscissas, weights, _ = _abscissas()
        rules = []
        for start in range(0, len(kept.starts), _PANELS_PER_RULE):
            part = slice(start, start + _PANELS_PER_RULE)
            panels = kept[part]
            nodes = Nodes(strip, panels.places(abscissas[weights > 0]), panels.turns, self.centre, self.shift)
            scaled = ((panels.ends - panels.starts) / 2).astype(np.complex128)[:, None] * weights[weights > 0]
            rules.append(Rule(nodes, scaled, abs(scaled) * errors[part]))
        if len(dropped.starts):
            nodes = Nodes(strip, dropped.places(_IDLE_NODES), dropped.turns, self.centre, self.shift)
            lengths = abs(dropped.ends - dropped.starts).astype(float)
            rules.append(Rule(nodes, None, np.repeat(lengths[:, None], len(_IDLE_NODES), axis=1)))
        return rules


def tile_loads(nodes: Nodes, axis_ends: Points, growth: float, depth: float) -> Reals:
    """Predict by what factor the tile is too large for a path, shared out among its axes.

    Away from the centre, a node's exponent changes against that of its hump's peak. Where this change
    outweighs the node's depth by `growth`, the sum cancels by about as much.
    """
    heights = nodes.height.ravel()
    changes = nodes.change(axis_ends).reshape(-1, heights.size)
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
