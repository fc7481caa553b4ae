"""Cover the points with tiles, each so small that one path serves it to the tolerance.

That a path is valid for all points of a tile is proved, by giving the engine balls around the arguments'
ranges. Only the sums are in doubles, with estimated errors. What no tile delivers goes to the balls.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from flint import acb, ctx

from hwt.arrays.exponential import Complexes, Reals
from hwt.arrays.nodes import Points, Strip
from hwt.arrays.numeric import EPSILON, Array, Numeric
from hwt.arrays.pieces import fixed_pieces
from hwt.arrays.points import Tile
from hwt.arrays.rule import Fitting, Rule, Segments, Unresolved, allowed_shares, pieces_of
from hwt.arrays.separation import Separation
from hwt.arrays.sums import add_tile, sums_at
from hwt.balls import log2_size
from hwt.contour.chain import NeedsPrecision, Vertex
from hwt.contour.route import lowered
from hwt.contour.strands import Strands
from hwt.ends.gate import Gate
from hwt.ends.scales import Unbounded
from hwt.errors import HwtError
from hwt.formulas.constants import Constants
from hwt.formulas.program import Irregular
from hwt.formulas.terms import Term
from hwt.integral.line import LineIntegral

_BITS = 128
# Empirical. In log: how far below the tolerance a path is lowered, and the cancellation that tiles aim at.
_SPARE_DEPTH, _GROWTH = 14.0, 6.0
_MOST_PARTS = 4
# Points that a tile would cost more than, and the most at which the local size is looked into.
_FEW_POINTS, _MOST_DOUBTFUL = 2, 20_000
# A tail is followed as far as doubles reach, in log |w|.
_FURTHEST = 650.0
_FAILURES = (HwtError, NeedsPrecision, Irregular, Unbounded, Unresolved, OverflowError, ZeroDivisionError)


@dataclass
class Sums:
    """Values and errors, in units of exp(shift), and which of them meet the tolerance."""

    values: Complexes
    errors: Reals
    shift: float
    good: Array


@dataclass
class Tiling:
    """Calls deliver(tile, sums) as tiles succeed, and give_up(tile) for points that need the balls."""

    integral: LineIntegral
    tolerance: float
    _numeric: Numeric = field(default_factory=Numeric)
    _separations: dict[Term, Separation] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._pieces = fixed_pieces(self.integral)
        self._depth = _SPARE_DEPTH - math.log(self.tolerance)
        self._growth = max(1.0, _GROWTH + math.log(self.tolerance / 1e-12))

    def run(
        self, whole: Tile, deliver: Callable[[Tile, Sums], None], give_up: Callable[[Tile], None]
    ) -> None:
        # Each tile comes with the strands of a larger one, if any, and with the failures of its forebears.
        pending: list[tuple[Tile, Sequence[Strands] | None, int]] = [(whole, None, 0)]
        while pending:
            tile, strands, failures = pending.pop()
            counts = [2] * len(tile.axes)
            try:
                with ctx.workprec(_BITS), np.errstate(all="ignore"):
                    bounds = Constants(tile.box())
                    strands = strands or [Strands(piece, bounds) for piece in self._pieces]
                    outcome = self._attempt(tile, strands, bounds)
            except _FAILURES:
                strands, counts, failures = None, self._widest_halved(tile, whole), failures + 1
            else:
                if isinstance(outcome, Sums):
                    deliver(tile, outcome)
                    if outcome.good.all():
                        continue
                    before, tile, failures = tile.size, tile.within(~outcome.good), failures + 1
                    # Where the first half of the failures is alone, it gets a path of its own unsplit.
                    counts = [1 if tile.size < before / 2 else 2] * len(tile.axes)
                    strands = strands if failures < 3 else None
                    if tile.size < before and max(counts, default=1) == 1:
                        pending.append((tile, strands, failures))
                        continue
                else:
                    counts = outcome
            if not tile.axes or (tile.size <= _FEW_POINTS and failures > 1):
                give_up(tile)
            else:
                pending += [(part, strands, failures) for part in tile.split(counts)]

    @staticmethod
    def _widest_halved(tile: Tile, whole: Tile) -> list[int]:
        """Halve each axis that is not already much narrower, against its whole range, than the others."""
        ranges = {axis[:3]: axis.high / 2 - axis.low / 2 for axis in whole.axes}
        shares = [(axis.high / 2 - axis.low / 2) / ranges[axis[:3]] for axis in tile.axes]
        return [2 if share > max(shares) / 3 else 1 for share in shares]

    def _attempt(self, tile: Tile, strands: Sequence[Strands], bounds: Constants) -> Sums | list[int]:
        """Return the tile's sums, or the numbers of parts that its axes should be cut into."""
        guide = Constants({name: acb(value) for name, value in tile.centre.items()})
        found = (
            lowered(strand, parts, self._depth, guide, bounds)
            for parts in strands
            for strand in parts.strands
        )
        paths = sorted(filter(None, found), key=lambda path: -path.top)
        shift = paths[0].top if paths and abs(paths[0].top) < 1e15 else 0.0
        fitting = Fitting(tile.centre, self._probes(tile), shift, self.tolerance)
        trials = []
        for path in paths:
            if path.term not in self._separations:
                self._separations[path.term] = Separation(path.term)
            strip, segments = (
                Strip(self._separations[path.term], self._numeric),
                Segments.of(pieces_of(path.chain)),
            )
            trials.append((strip, segments, fitting.trial_nodes(strip, segments)))
            if tile.axes and path.top > shift - self._depth / 2:
                alone, together = allowed_shares(trials[-1][2], tile.axis_ends(), self._growth, self._depth)
                if together < 1:
                    return _parts(alone, together)
        rules = [fitting.rule(*trial) for trial in trials]
        rest = sum(
            (log2_size(parts.gaps) > -math.inf) * 2 ** (log2_size(parts.gaps) - shift / math.log(2))
            for parts in strands
        )
        values = np.zeros(list(map(len, tile.members)), np.complex128)
        errors = np.zeros(values.shape)
        for path, (strip, _, _) in zip(paths, trials, strict=True):
            for gate, vertex, sign in zip(
                path.gates, (path.chain.first, path.chain.last), (-1, 1), strict=True
            ):
                if gate:
                    tail, beyond = _tail(gate, vertex, sign, strip, fitting)
                    rules += [tail] if tail else []
                    values += complex(beyond.mid())
                    rest += float(beyond.rad())
        for rule in filter(None, rules):
            add_tile(rule, tile, values, errors)
        moduli = abs(values)
        errors += 4 * EPSILON * moduli + rest
        good = (errors <= self.tolerance * moduli) & (moduli > 1e-130) | (not paths)
        doubtful = np.flatnonzero(~good)
        if 0 < len(doubtful) <= min(_MOST_DOUBTFUL, tile.size / 4 + 10) and tile.axes:
            sizes = _local_sizes([rule for rule in rules if rule], tile, doubtful)
            good.flat[doubtful] = (errors.flat[doubtful] <= self.tolerance * sizes) & (sizes > 1e-130)
        return Sums(values, errors, shift, good)

    def _probes(self, tile: Tile) -> Points:
        return tile.corners()


def _parts(alone: Reals, together: float) -> list[int]:
    """Share out the cuts. If the axes' effects add up, each may have only its part of the room."""
    loads = 1 / np.maximum(alone, 1e-9)
    overlap = min(1 / max(together, 1e-9) / loads.sum(), 1.0)
    counts = np.ones(len(loads), int)
    while (loads / counts).sum() * overlap > 0.95 and counts.max() < _MOST_PARTS:
        counts[np.argmax(loads / counts**2)] += 1
    counts[np.argmax(loads)] = max(2, counts[np.argmax(loads)])
    return counts.tolist()


def _tail(gate: Gate, vertex: Vertex, sign: int, strip: Strip, fitting: Fitting) -> tuple[Rule | None, acb]:
    """Return a rule from the gate out to where its germ takes over, and the germ's integral from there."""
    floor = (float(fitting.scales.min()) + fitting.shift + math.log(fitting.tolerance)) / math.log(2) - 10
    start, goal = gate.log_radius, min(gate.settling_point(floor), _FURTHEST)
    rule = None
    if goal > start:
        marks = [*(start + 2**n - 1 for n in range(math.ceil(math.log2(goal - start + 1)))), goal]
        corners = [acb(mark, gate.angle) for mark in marks[::sign]]
        pieces = [(a, b, vertex.sheet) for a, b in pairwise(corners)]
        outer, segments = Strip(strip.parts, strip.numeric, gate.germs.approach), Segments.of(pieces)
        rule = fitting.rule(outer, segments, fitting.trial_nodes(outer, segments))
    return rule, sign * gate.rest(goal) * acb(-fitting.shift).exp()


def _local_sizes(rules: Sequence[Rule], tile: Tile, chosen: Array) -> Reals:
    """Return the function's size near a zero: its slope across the tile, times its wavelength there.

    With the exponent's change d across the tile, the slope is the sum with d as a further weight. The mean of
    d is only the envelope's slope, and its spread is the wavenumber.
    """
    directions = tile.axis_ends()
    changes = [rule.nodes.change(directions)[1::2] for rule in rules]
    masses = [abs(rule.weights) * np.exp(rule.nodes.height) for rule in rules]
    total, sizes = sum(mass.sum() for mass in masses), np.zeros(len(chosen))
    for own in zip(*changes, strict=True):
        mean = sum((change * mass).sum() for change, mass in zip(own, masses, strict=True)) / total
        variance = sum(
            (abs(change - mean) ** 2 * mass).sum() for change, mass in zip(own, masses, strict=True)
        )
        if variance > 1e-20 * total * abs(mean) ** 2:
            spread, points = math.sqrt(variance / total), tile.points(chosen)
            slope: Array = sum(
                sums_at(rule, points, (change - mean) / spread)
                for rule, change in zip(rules, own, strict=True)
            )
            sizes = np.fmax(sizes, abs(slope))
    return sizes
