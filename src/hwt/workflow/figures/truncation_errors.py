"""Errors against the truncation, at single points."""

from collections.abc import Sequence

import xarray as xr
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hwt.plots import style


@style.applied()
def legs(points: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    """Level 1 as dots. From each hangs its leg: level 2 for that N, drawn at N + M."""
    figure, axes = style.panels(len(points), height=3.4 if len(points) == 1 else 3.0, width=style.PAGE_WIDTH)
    orders = points[0]["N"].values
    # The palest colours would vanish on white.
    colours = ListedColormap(
        colormaps[style.SEQUENTIAL].resampled(round(1.1 * len(orders)))(range(len(orders)))
    )
    for panel, point in zip(axes, points, strict=True):
        for place, n in enumerate(orders):
            leg = point["level2_error"].sel(N=n).dropna("M")
            across = [n, *(n + leg["M"].values)]
            errors = [float(point["level1_error"].sel(N=n)), *leg.values]
            label = (
                "level 2, at $N+M$, joined to level 1 of the same $N$" if place == len(orders) // 2 else None
            )
            panel.plot(across, errors, ".-", color=colours(place), linewidth=0.8, markersize=2.5, label=label)
        panel.plot(
            orders, point["level1_error"], "o", color=style.INK, markersize=3.5, label="level 1, at $N$"
        )
        panel.set(yscale="log", xlabel="$N$ (level 1), $N+M$ (level 2)", ylabel="relative error")
        panel.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    key = ScalarMappable(Normalize(orders[0] - 0.5, orders[-1] + 0.5), colours)
    figure.colorbar(
        key, ax=axes, label="$N$ of the leg", ticks=MaxNLocator(integer=True), aspect=30, pad=0.02
    )
    style.name_panels(axes, titles)
    style.key_below(figure, axes[0])
    return figure


@style.applied()
def pairs(points: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    """Level-1 errors of two integrals: the first half of `points` as dots, the second as curves."""
    half = len(points) // 2
    figure, axes = style.panels(half, height=2.4)
    for panel, dotted, solid in zip(axes, points[:half], points[half:], strict=True):
        panel.plot(dotted["N"], dotted["level1_error"], "o", color=style.BLUE, label="Airy", zorder=3)
        panel.plot(solid["N"], solid["level1_error"], color=style.RED, linewidth=1.3, label="instanton")
        panel.set(yscale="log", xlabel="$N$", ylabel="relative error, level 1")
    style.name_panels(axes, titles)
    style.key_below(figure, axes[0])
    return figure
