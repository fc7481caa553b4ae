"""A term at fixed nodes, for any values of the arguments near a tile's centre."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hwt.arrays.exponential import Complexes, Reals
from hwt.arrays.numeric import EPSILON, LONG, LONG_EPSILON, PI, Array, Numeric, symbols_in
from hwt.arrays.separation import Separation
from hwt.ends.approach import Approach
from hwt.formulas.algebra import ONE, Formula

# For each argument, its value at each of some points.
Points = Mapping[str, Array]
Turns = Mapping[Formula, Array]
# Empirical: roundings for each node, for each unit of an exponent, and of SciPy's special functions.
_ROUNDINGS, _EXPONENT_ROUNDINGS, _SPECIAL_ROUNDINGS = 4, 1.0, 100


@dataclass(frozen=True)
class Strip:
    """A term in the variable of integration: x itself, or along an approach to an end, log w."""

    parts: Separation
    numeric: Numeric
    approach: Approach | None = None

    def evaluate(
        self, formulas: Sequence[Formula], places: Array, turns: Turns, arguments: Points
    ) -> list[Array]:
        if self.approach is None:
            return self.numeric.values(formulas, places, turns, arguments, lambda node: node.operands)
        return self.numeric.values(formulas, self._local(places), turns, arguments, self.approach.shifted)

    def jacobian(self, places: Array) -> Array:
        if self.approach is None:
            return 1
        direction = self.numeric.constant(self.approach.direction, {})
        return (
            direction * {"inverse": -1, "linear": 1}[self.approach.chart] * self._local(places)
            if self.approach.chart != "log"
            else direction
        )

    def _local(self, places: Array) -> Array:
        assert self.approach is not None
        chart = self.approach.chart
        return places if chart == "log" else np.exp(places if chart == "linear" else -places)


class Factor(NamedTuple):
    """exp(height + i angle) * amplitude, by point, panel and node."""

    height: Reals
    angle: Reals
    amplitude: Complexes | None


class Nodes:
    """`places` has a row for each panel. The term's exponent is taken less `shift`."""

    def __init__(self, strip: Strip, places: Array, turns: Turns, centre: Points, shift: float) -> None:
        self.strip, self.places, self.centre = strip, places, centre
        self._turns = {base: column[:, None] for base, column in turns.items()}
        parts = strip.parts
        formulas = [*parts.fixed_phases, *parts.mixed_phases, *(shape for _, shape in parts.linear)]
        *values, amplitude = strip.evaluate([*formulas, parts.fixed_amplitude], places, self._turns, centre)
        values = [np.broadcast_to(value, places.shape) for value in values]
        first, last = len(parts.fixed_phases), len(values) - len(parts.linear)
        self._mixed, shapes = values[first:last], np.array(values[last:], LONG).reshape(-1, *places.shape)
        self._scales = [strip.numeric.constant(scale, centre) for scale, _ in parts.linear]
        terms = values[:last] + [scale * shape for scale, shape in zip(self._scales, shapes, strict=True)]
        exponent = sum(terms, np.full(places.shape, -shift, LONG))
        self.size = sum((abs(term.astype(np.complex128)) for term in terms), np.zeros(places.shape))
        amplitude = np.broadcast_to(amplitude * strip.jacobian(places), places.shape).astype(np.complex128)
        self.height = exponent.real.astype(float) + np.log(np.maximum(abs(amplitude), 1e-300))
        self.angle = _reduced(exponent.imag) + np.angle(amplitude)
        # Within a panel the shapes vary little. Their large common part is handled in long doubles.
        self._anchors = shapes[:, :, places.shape[1] // 2]
        self._shapes = (shapes - self._anchors[:, :, None]).astype(np.complex128)

    def factor(self, points: Points, names: Collection[str] = (), only: bool = False) -> Factor:
        """Return the term over its value at the centre, but with the whole of the amplitudes that vary.

        The parts that hold an argument in `names` are left out, or with `only`, are the only ones taken.
        """
        parts, count = self.strip.parts, max(map(np.size, points.values()), default=1)
        shape = count, *self.places.shape

        def chosen(formulas: Sequence[Formula]) -> list[int]:
            return [n for n, f in enumerate(formulas) if symbols_in(f).isdisjoint(names) != only]

        linear = chosen([scale for scale, _ in parts.linear])
        changes = np.empty((count, len(linear)), LONG)
        for column, n in enumerate(linear):
            changes[:, column] = self.strip.numeric.constant(parts.linear[n][0], points) - self._scales[n]
        common, shapes = (
            changes @ self._anchors[linear],
            self._shapes[linear].reshape(len(linear), self.places.size),
        )
        left = changes.astype(np.complex128).view(float)
        right = np.empty((2, 2 * len(linear), self.places.size))
        right[0, ::2], right[0, 1::2], right[1, ::2], right[1, 1::2] = (
            shapes.real,
            -shapes.imag,
            shapes.imag,
            shapes.real,
        )
        height, angle = (left @ right[0]).reshape(shape), (left @ right[1]).reshape(shape)
        height += common.real.astype(float)[:, :, None]
        angle += _reduced(common.imag)[:, :, None]
        spread = {name: np.reshape(values, (-1, 1, 1)) for name, values in points.items()}
        for n in chosen(parts.mixed_phases):
            (value,) = self.strip.evaluate([parts.mixed_phases[n]], self.places, self._turns, spread)
            height += (value.real - self._mixed[n].real).astype(float)
            angle += _reduced(value.imag - self._mixed[n].imag)
        factors = [parts.mixed_amplitudes[n] for n in chosen(parts.mixed_amplitudes)]
        if not factors:
            return Factor(height, angle, None)
        values = self.strip.evaluate([ONE, *factors], self.places.astype(np.complex128), self._turns, spread)
        return Factor(height, angle, np.broadcast_to(np.prod(np.broadcast_arrays(*values), axis=0), shape))

    def change(self, points: Points) -> Complexes:
        """Return the change of the exponent from the centre to each point, without reducing its angle."""
        parts, count = self.strip.parts, max(map(np.size, points.values()), default=1)
        total = np.zeros((count, *self.places.shape), np.complex128)
        for (scale, _), centre, anchors, shapes in zip(
            parts.linear, self._scales, self._anchors, self._shapes, strict=True
        ):
            step = np.reshape(self.strip.numeric.constant(scale, points) - centre, (-1, 1, 1)).astype(
                np.complex128
            )
            total += step * (shapes + anchors[:, None].astype(np.complex128))
        spread = {name: np.reshape(values, (-1, 1, 1)) for name, values in points.items()}
        for phase, centre in zip(parts.mixed_phases, self._mixed, strict=True):
            total += self.strip.evaluate([phase], self.places, self._turns, spread)[0] - centre
        return total

    def rounding(self, probes: Points, heights: Reals) -> Reals:
        """Estimate each node's relative rounding error. `heights` are those of `factor` at the probes."""
        parts = self.strip.parts
        local, size = abs(self.height) + abs(heights).max(axis=0) + np.pi, self.size.copy()
        for (scale, _), centre, anchors, shapes in zip(
            parts.linear, self._scales, self._anchors, self._shapes, strict=True
        ):
            step = float(np.max(abs(self.strip.numeric.constant(scale, probes) - centre)))
            local += step * abs(shapes)
            size += step * abs(anchors[:, None]).astype(float)
        steps = _ROUNDINGS + parts.amplitude_steps + _SPECIAL_ROUNDINGS * parts.has_special_functions
        return EPSILON * (steps + _EXPONENT_ROUNDINGS * local) + 4 * LONG_EPSILON * size


def _reduced(angle: Array) -> Reals:
    turns = np.rint(angle.astype(float) / (2 * np.pi))
    return np.asarray(angle - turns * (2 * PI), float)
