"""Values at the points of a sweep, as coloured cells or dots. Every array that is passed in is (points,)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection

# Up to so many rows or columns get a tick each, if no two are closer than this share of the side.
_FEW_VALUES, _LEAST_TICK_GAP = 6, 0.15
# Areas in square points: all dots together, the smallest and the largest dot, and the least with a rim.
_ALL_DOTS, _SMALLEST_DOT, _LARGEST_DOT, _RIMMED_DOT = 4000, 4, 60, 20
# Among so many points, large markers would hide the colours.
_CROWD = 400


def draw_cells(
    panel: Axes, x: np.ndarray, y: np.ndarray, values: np.ndarray, blank: str = "white", **colours: Any
) -> Collection:
    """Draw cells if the points fill a grid, else dots. A cell without a value has the colour `blank`."""
    across, columns = np.unique(x, return_inverse=True)
    up, rows = np.unique(y, return_inverse=True)
    fills_grid = len(across) * len(up) == len(values) == len(set(zip(rows, columns, strict=True)))
    if not fills_grid or min(len(across), len(up)) == 1:
        return _draw_dots(panel, x, y, values, colours)
    cells = np.empty((len(up), len(across)))
    cells[rows, columns] = values
    for axis, places in ((panel.xaxis, across), (panel.yaxis, up)):
        if len(places) <= _FEW_VALUES and np.diff(places).min() > _LEAST_TICK_GAP * np.ptp(places):
            axis.set_ticks(places)
    panel.set_facecolor(blank)
    return panel.pcolormesh(across, up, cells, rasterized=True, **colours)


def draw_marks(
    panel: Axes, x: np.ndarray, y: np.ndarray, chosen: np.ndarray, looks: Mapping[str, Any]
) -> None:
    if chosen.any():
        panel.plot(x[chosen], y[chosen], markersize=5 if len(x) < _CROWD else 2, **looks)


def _draw_dots(
    panel: Axes, x: np.ndarray, y: np.ndarray, values: np.ndarray, colours: Mapping[str, Any]
) -> Collection:
    area = max(_SMALLEST_DOT, min(_LARGEST_DOT, _ALL_DOTS // len(values)))
    rim = 0.5 if area > _RIMMED_DOT else 0.0
    missing = np.isnan(values)
    # Rings, so that a point without a result is not taken for no point.
    panel.scatter(x[missing], y[missing], s=area, facecolors="none", edgecolors="0.5", linewidths=0.5)
    return panel.scatter(x, y, c=values, s=area, edgecolors="0.5", linewidths=rim, **colours)
