"""Evaluate one tile along given paths."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from flint import acb

from hwt.arrays.exponential import Complexes, Reals
from hwt.arrays.nodes import Points, Strip
from hwt.arrays.numeric import EPSILON, Array
from hwt.arrays.points import Tile
from hwt.arrays.rule import Fitting, Rule, Segments, pieces_of, tile_loads
from hwt.arrays.sums import SMALLEST, add_tile, sums_at
from hwt.contour.chain import Vertex
from hwt.contour.route import TermPath
from hwt.ends.gate import Gate
from hwt.formulas.terms import Term

# The nodes' errors are independent, so their squares add. Empirical: the factor on the root of that sum.
_SAFETY = 14.0
# A tail is followed as far as doubles reach, in log |w|.
_FURTHEST = 650.0
# Actual points that join the corners as probes, where the corners need not be the extremes.
_EXTRA_PROBES = 12


@dataclass
class Sums:
    """Values and errors, in units of exp(shift), and which of them meet the tolerance."""

    values: Complexes
    errors: Reals
    shift: float
    good: Array


class Attempt:
    def __init__(
        self, tile: Tile, paths: Sequence[TermPath], strip_of: Callable[[Term], Strip], tolerance: float
    ) -> None:
        self.tile, self.tolerance = tile, tolerance
        self.paths = sorted(paths, key=lambda path: -path.top)
        self.shift = self.paths[0].top if paths and abs(self.paths[0].top) < 1e15 else 0.0
        strips = [strip_of(path.term) for path in self.paths]
        self._fitting = Fitting(tile.centre, self._probes(strips), self.shift, tolerance)
        self._trials = []
        for path, strip in zip(self.paths, strips, strict=True):
            segments = Segments.of(pieces_of(path.chain))
            self._trials.append((strip, segments, self._fitting.trial_nodes(strip, segments)))

    def panels(self) -> int:
        return sum(len(segments.starts) for _, segments, _ in self._trials)

    def loads(self, growth: float, depth: float) -> Reals:
        """Return by what factor each axis alone is too long. The paths do if these add up to 1 or less."""
        worst = np.zeros(len(self.tile.axes))
        for path, (_, _, nodes) in zip(self.paths, self._trials, strict=True):
            if self.tile.axes and path.top > self.shift - depth / 2:
                loads = tile_loads(nodes, self.tile.axis_ends(), growth, depth)
                worst = loads if loads.sum() > worst.sum() else worst
        return worst

    def sums(self, gaps: acb) -> Sums:
        """`gaps` bounds what the paths leave out."""
        values = np.zeros(list(map(len, self.tile.members)), np.complex128)
        errors, rest, all_rules = np.zeros(values.shape), gaps, []
        fitted = [self._fitting.rules(*trial) for trial in self._trials]
        for path, (strip, _, _), rules in zip(self.paths, self._trials, fitted, strict=True):
            for gate, end, sign in zip(path.gates, (path.chain.first, path.chain.last), (-1, 1), strict=True):
                if gate:
                    tail, beyond = self._tail(gate, end, sign, strip)
                    rules, rest = rules + tail, rest + beyond
            add_tile(rules, self.tile, values, errors)
            all_rules += [rule for rule in rules if rule.weights is not None]
        rest *= acb(-self.shift).exp()
        if not rest.mid().is_zero():
            values += complex(rest.mid())
        moduli = abs(values)
        errors = _SAFETY * np.sqrt(errors, out=errors)
        # Each addition rounds a partial sum, which is about as large as the value.
        additions = sum(rule.errors.size for rule in all_rules)
        errors += (4 + math.sqrt(additions)) * EPSILON * moduli + (
            float(rest.rad()) + 2 * EPSILON * abs(complex(rest.mid()))
        )
        good = (errors <= self.tolerance * moduli) & (moduli > SMALLEST) | (not self.paths)
        doubtful = np.flatnonzero(~good)
        if len(doubtful) and self.tile.axes:
            sizes = self._local_sizes(all_rules, doubtful)
            good.flat[doubtful] = (errors.flat[doubtful] <= self.tolerance * sizes) & (sizes > SMALLEST)
        return Sums(values, errors, self.shift, good)

    def _probes(self, strips: Sequence[Strip]) -> Points:
        corners = self.tile.corners()
        if not self.tile.axes or all(strip.parts.is_linear for strip in strips):
            return corners
        chosen = np.random.default_rng(0).integers(self.tile.size, size=min(_EXTRA_PROBES, self.tile.size))
        extra = self.tile.points(chosen)
        return {name: np.concatenate([values, extra[name]]) for name, values in corners.items()}

    def _tail(self, gate: Gate, end: Vertex, sign: int, strip: Strip) -> tuple[list[Rule], acb]:
        """Return rules from the gate out to where its germ takes over, and the germ's integral from there."""
        floor = (float(self._fitting.scales.min()) + self.shift + math.log(self.tolerance)) / math.log(2) - 10
        start, goal = gate.log_radius, min(gate.settling_point(floor), _FURTHEST)
        rules = []
        if goal > start:
            marks = [*(start + 2**n - 1 for n in range(math.ceil(math.log2(goal - start + 1)))), goal]
            corners = [acb(mark, gate.angle) for mark in marks[::sign]]
            outer = replace(strip, approach=gate.germs.approach)
            segments = Segments.of([(a, b, end.sheet) for a, b in pairwise(corners)])
            rules = self._fitting.rules(outer, segments, self._fitting.trial_nodes(outer, segments))
        return rules, sign * gate.rest(goal)

    def _local_sizes(self, rules: Sequence[Rule], chosen: Array) -> Reals:
        """Return the function's size near a zero: its slope across the tile, times its wavelength there.

        With the exponent's change d across the tile, the slope is the sum with d as a further weight. The
        mean of d is only the envelope's slope, and its spread is the wavenumber. Parts that only cancel can
        hide the others from that spread, but not from the third derivative over the first.
        """
        ends, sizes = self.tile.axis_ends(), np.zeros(len(chosen))
        weights: list[Array] = [rule.weights for rule in rules]
        masses = [abs(own) * np.exp(rule.nodes.height) for own, rule in zip(weights, rules, strict=True)]
        flat = np.concatenate([[0], *(mass.ravel() for mass in masses)])
        for changes in zip(*(rule.nodes.change(ends)[1::2] for rule in rules), strict=True):
            joined = np.concatenate([[0], *(change.ravel() for change in changes)])
            mean = joined @ flat / flat.sum()
            spread = np.sqrt(abs(joined - mean) ** 2 @ flat / flat.sum())
            if spread > 1e-10 * abs(mean):
                rates = [(change - mean) / spread for change in changes]
                slope, third = (self._moment(rules, rates, power, chosen) for power in (1, 3))
                sizes = np.fmax(sizes, slope / np.maximum(1, np.sqrt(third / slope)))
        return sizes

    def _moment(self, rules: Sequence[Rule], rates: Sequence[Array], power: int, chosen: Array) -> Reals:
        pairs = zip(rules, rates, strict=True)
        weighted = (replace(rule, weights=rate**power * rule.weights) for rule, rate in pairs)
        return np.abs(sum(sums_at(rule, self.tile, chosen) for rule in weighted))
