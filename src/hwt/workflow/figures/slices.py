"""Choose what the panels of a study's figure show, however many parameters vary.

One varying coordinate gives a curve, and two give a map. More give maps of a few slices. Points that form no
slices are all drawn against one coordinate at a time. A complex parameter counts as two coordinates.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from hwt.plots import style

# An odd number, so that the middle slice is among them.
_MOST_VIEWS = 5
# Slices with fewer points than this, on average, are no maps.
_FEWEST_POINTS = 4
_LONGEST_VALUE = 12
_TITLE_WIDTH = 44


@dataclass(frozen=True)
class Coordinate:
    """A real parameter, or one part of a complex one. `key` is its name in the dataset."""

    key: str
    label: str
    parameter: str


@dataclass(frozen=True)
class View:
    # One for a curve, two for a map.
    axes: Sequence[Coordinate]
    # Indices along `point`.
    points: np.ndarray
    title: str
    # Other coordinates change from point to point, so no line may join the points.
    is_projection: bool = False


def views(sweep: xr.Dataset) -> list[View]:
    """`sweep` runs along `point`. The coordinates with the most values become the axes."""
    coordinates = _coordinates(sweep)
    counts = {coordinate: len(np.unique(sweep[coordinate.key])) for coordinate in coordinates}
    varying = [coordinate for coordinate in coordinates if counts[coordinate] > 1] or coordinates[:1]
    richest = sorted(varying, key=lambda coordinate: -counts[coordinate])
    axes = [coordinate for coordinate in varying if coordinate in richest[:2]]
    held = [coordinate for coordinate in coordinates if coordinate not in axes]
    everything = np.arange(sweep.sizes["point"])
    if len(varying) <= 2:
        return [View(axes, everything, _title(sweep, held, 0))]
    # (points, held coordinates), and from that the number of each point's slice.
    places = np.column_stack([sweep[coordinate.key] for coordinate in held])
    slice_of = np.unique(places, axis=0, return_inverse=True)[1].ravel()
    count = int(slice_of.max()) + 1
    if len(everything) < _FEWEST_POINTS * count:
        shown = [coordinate for coordinate in varying if coordinate in richest[:_MOST_VIEWS]]
        return [View([axis], everything, _projection_title(varying, axis), True) for axis in shown]
    slices = []
    for number in np.linspace(0, count - 1, min(count, _MOST_VIEWS)).round().astype(int):
        points = everything[slice_of == number]
        slices.append(View(axes, points, _title(sweep, held, points[0], f"(slice {number + 1} of {count})")))
    return slices


def _coordinates(sweep: xr.Dataset) -> list[Coordinate]:
    names = sweep.attrs["swept"].split()
    coordinates = []
    for name in names:
        symbol = style.symbol(name)
        imaginary = f"{name}_imag"
        if imaginary in sweep.coords and imaginary not in names:
            coordinates += [
                Coordinate(name, f"Re {symbol}", name),
                Coordinate(imaginary, f"Im {symbol}", name),
            ]
        else:
            coordinates.append(Coordinate(name, symbol, name))
    return coordinates


def _title(sweep: xr.Dataset, held: Sequence[Coordinate], point: int, remark: str = "") -> str:
    """State the values that `held` have at a point: as typed if that is short, else to six digits."""
    statements = []
    for coordinate in held:
        text = str(sweep[f"{coordinate.parameter}_text"].values[point])
        value = float(sweep[coordinate.key][point])
        if coordinate.label == style.symbol(coordinate.parameter) and len(text) <= _LONGEST_VALUE:
            stated = f"= {text}"
        else:
            stated = f"{'=' if float(f'{value:g}') == value else '≈'} {value:g}"
        statements.append(f"{coordinate.label} {stated.replace('-', '−')}")
    return _wrapped([*(f"{statement}," for statement in statements[:-1]), *statements[-1:], remark])


def _projection_title(varying: Sequence[Coordinate], axis: Coordinate) -> str:
    *others, last = (coordinate.label for coordinate in varying if coordinate != axis)
    return _wrapped(
        ["all points;", *(f"{label}," for label in others[:-1]), others[-1], f"and {last} vary too"]
    )


def _wrapped(phrases: Sequence[str]) -> str:
    """Join phrases into lines that fit above a panel, without breaking any."""
    lines = [""]
    for phrase in filter(None, phrases):
        if lines[-1] and len(lines[-1]) + len(phrase) >= _TITLE_WIDTH:
            lines.append("")
        lines[-1] = f"{lines[-1]} {phrase}".lstrip()
    return "\n".join(lines)
