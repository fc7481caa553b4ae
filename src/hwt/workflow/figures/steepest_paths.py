"""Paths of steepest descent and the network of adjacent saddles."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Wedge

from hwt.plots import style
from hwt.workflow.datasets.migration import with_orders


@style.applied()
def networks(
    points: Sequence[xr.Dataset], titles: Sequence[str], labels: Sequence[Sequence[int]] | None = None
) -> Figure:
    """`labels` renumbers each panel's saddles, as for the paper's numbering."""
    single = len(points) == 1
    figure, axes = style.panels(len(points), height=5.3 if single else 3.6, width=5.2 if single else None)
    for place, (panel, point) in enumerate(zip(axes, points, strict=True)):
        _draw(panel, with_orders(point), labels[place] if labels else point["saddle"].values.tolist())
    style.name_panels(axes, titles)
    entries = {
        text: handle
        for panel in axes
        for handle, text in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=3 if single else 4, columnspacing=1.2
    )
    return figure


def _draw(panel: Axes, point: xr.Dataset, labels: Sequence[int]) -> None:
    series = point["position_real"].values + 1j * point["position_imag"].values
    # Each point once, although it may have several series.
    saddles = series[point["part"].values == 1]
    paths = point["path_real"].values + 1j * point["path_imag"].values
    centre = saddles.mean()
    reach = 1.9 * (np.abs(saddles - centre).max() or np.nanmax(np.abs(paths - centre)) / 3)
    angles = np.degrees(point["valley_angle"].values)
    for angle in angles:
        half = 90 / len(angles)
        valley = Wedge((centre.real, centre.imag), 2 * reach, angle - half, angle + half, width=1.15 * reach)
        panel.add_patch(valley).set(color="0.9", linewidth=0, label="valley", zorder=0)
    for path, multiple in zip(paths, point["path_multiple"].values, strict=True):
        panel.plot(path.real, path.imag, color="0.45", linewidth=0.8, label="steepest descent")
        if multiple:
            panel.plot(path.real, path.imag, color=style.BLUE, linewidth=2, label="contour", zorder=2.5)
            _arrows(panel, path[:: int(np.sign(multiple))], centre, reach, saddles)
    # Bowed, since the straight line is often a path of descent.
    along = np.linspace(0, 1, 40)
    adjacent = point["sign"].values[: len(saddles), : len(saddles)] != 0
    pairs = saddles[np.argwhere(np.triu(adjacent | adjacent.T))]
    bows = [start + (end - start) * along * (1 - 0.45j * (1 - along)) for start, end in pairs]
    for bow in bows:
        panel.plot(bow.real, bow.imag, color=style.RED, linestyle=(0, (3, 2)), label="adjacent", zorder=2.6)
    for saddle, label, order, limit in zip(
        saddles, labels, point["order"].values, point["limit"].values, strict=False
    ):
        weight, hard = (point[name].values[series == saddle].max() for name in ("weight", "needs_hwt"))
        role = "needs the H-WT" if hard else "plain delta" if weight else "does not contribute"
        looks: dict[str, Any] = {
            "marker": "o" if weight else "s",
            "markerfacecolor": style.INK if hard else "white",
        }
        panel.plot(
            saddle.real,
            saddle.imag,
            linestyle="none",
            color=style.INK,
            markersize=7,
            label=role,
            zorder=4,
            **looks,
        )
        text = f"$s_{{{label}}}$" + ("" if weight in (0, 1) else f" ({Fraction(weight)})")
        ring: dict[str, Any] = {
            "markerfacecolor": "none",
            "color": style.INK,
            "linestyle": "none",
            "zorder": 4,
        }
        if limit:
            panel.plot(saddle.real, saddle.imag, marker="D", markersize=11, label="endpoint", **ring)
        if order > 2:
            shape: Any = int(order), 0, 0
            panel.plot(saddle.real, saddle.imag, marker=shape, markersize=17, label=f"order {order}", **ring)
        # In points: a ring needs room between the saddle and its label.
        gap = 4 if limit or order > 2 else 0
        clear = _clearest_direction(saddle, np.concatenate([paths.ravel(), *bows]), reach)
        place: dict[str, Any] = {
            "xytext": ((7 + gap) * clear.real, (6 + gap) * clear.imag),
            "ha": ("right", "center", "left")[1 + round(1.3 * clear.real)],
            "va": ("top", "center", "bottom")[1 + round(1.3 * clear.imag)],
        }
        panel.annotate(text, (saddle.real, saddle.imag), textcoords="offset points", zorder=5, **place)
    panel.set(xlabel=r"$\mathrm{Re}\,s$", ylabel=r"$\mathrm{Im}\,s$", aspect="equal")
    panel.set(
        xlim=(centre.real - reach, centre.real + reach), ylim=(centre.imag - reach, centre.imag + reach)
    )
    panel.grid(False)


def _clearest_direction(saddle: complex, ink: np.ndarray, reach: float) -> complex:
    directions = np.exp(2j * np.pi * np.arange(16) / 16)
    room = np.nanmin(
        np.abs((saddle + 0.15 * reach * directions)[:, None] - ink[np.abs(ink - saddle) > 0.08 * reach]),
        axis=1,
    )
    return complex(directions[np.argmax(room)])


def _arrows(panel: Axes, path: np.ndarray, centre: complex, reach: float, points: np.ndarray) -> None:
    """Mark the direction where the path enters and leaves the middle, but not at an endpoint."""
    path = path[np.isfinite(path)]
    inside = np.flatnonzero(np.abs(path - centre) < 0.8 * reach)
    for index in (inside[0], inside[-1] - 1) if len(inside) > 1 else ():
        if np.isin(path[index : index + 2], points).any():
            continue
        tail, tip = ((node.real, node.imag) for node in path[index : index + 2])
        arrow = {"arrowstyle": "-|>", "color": style.BLUE, "mutation_scale": 15, "shrinkA": 0, "shrinkB": 0}
        panel.annotate("", tip, tail, arrowprops=arrow)
