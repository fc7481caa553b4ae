"""The figures of a user's study: curves for one real parameter, maps for two or for a complex one."""

from typing import Any

import numpy as np
import seaborn
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hwt.plots import optima, style

_MARKERS = "s^vDP*Xh<>"


@style.applied()
def function(sweep: xr.Dataset, boundaries: xr.Dataset | None) -> Figure:
    size = sweep["exact_log10"].where(np.isfinite(sweep["exact_log10"]))
    # Past a few decades only the logarithm shows anything, and floats may overflow.
    steep = bool(size.max() - size.quantile(0.1) > 4 or abs(size).max() > 250) if size.count() else False
    modulus, label = (size, r"$\log_{10}|I|$") if steep else (10 ** sweep["exact_log10"], "$|I|$")
    phase = xr.apply_ufunc(np.arctan2, sweep["exact_imag"], sweep["exact_real"]).where(abs(size) < 300)
    figure, (left, right) = style.panels(2, height=3.2)
    if _plane(sweep):
        _map(left, sweep, modulus, label, boundaries, cmap=style.SEQUENTIAL)
        _map(right, sweep, phase, r"$\arg I$", boundaries, cmap="twilight", vmin=-np.pi, vmax=np.pi)
    else:
        optima.curve(left, sweep, modulus, color=style.INK, marker=".", label=label)
        if not steep:
            optima.curve(left, sweep, sweep["exact_real"], color=style.BLUE, label=r"$\mathrm{Re}\,I$")
            optima.curve(
                left, sweep, sweep["exact_imag"], color=style.RED, linestyle="--", label=r"$\mathrm{Im}\,I$"
            )
        optima.curve(right, sweep, phase, color=style.INK, marker=".", linestyle="none")
        left.set_ylabel(label if steep else "the integral $I$")
        right.set(ylabel=r"$\arg I$", ylim=(-3.4, 3.4))
    style.key_below(figure, left)
    return figure


@style.applied()
def errors(sweep: xr.Dataset, boundaries: xr.Dataset | None, methods: xr.Dataset | None) -> Figure:
    others = (
        {}
        if methods is None
        else {str(m): methods["error"].sel(algorithm=m) for m in methods["algorithm"].values}
    )
    if not _plane(sweep):
        figure, axes = style.panels(1, height=3.6, width=style.PAGE_WIDTH)
        optima.draw_errors(axes[0], sweep)
        automatic = sweep["level2_auto_error"]
        optima.curve(axes[0], sweep, automatic, color=style.RED, linewidth=0.7, label="level 2, automatic")
        for place, (name, values) in enumerate(others.items()):
            looks = {"marker": _MARKERS[place % len(_MARKERS)], "color": f"C{(2, 1, 4, 5, 7, 9)[place % 6]}"}
            optima.curve(axes[0], sweep, values, label=name, linewidth=0.5, **looks)
        axes[0].set_ylabel("relative error")
    else:
        shown = {f"level {level}, best": sweep[f"level{level}_error"] for level in (1, 2)} | others
        figure, axes = style.panels(len(shown), height=3.2)
        for panel, (name, values) in zip(axes, shown.items(), strict=True):
            digits = -xr.apply_ufunc(np.log10, values.where(values > 0).clip(max=1))
            _map(
                panel,
                sweep,
                digits,
                "correct digits",
                boundaries,
                cmap=seaborn.color_palette("mako", as_cmap=True),
            )
            panel.set_title(name)
    style.key_below(figure, axes[0], columns=3)
    return figure


@style.applied()
def truncations(sweep: xr.Dataset, boundaries: xr.Dataset | None) -> Figure:
    figure, axes = style.panels(3, columns=3, height=2.9, width=9.5)
    for panel, (level, letter) in zip(axes, ((1, "N"), (2, "N"), (2, "M")), strict=True):
        if _plane(sweep):
            best = sweep[f"level{level}_{letter}"].where(sweep[f"level{level}_edge"] < 1)
            _map(
                panel,
                sweep,
                best.where(best > 0),
                f"best ${letter}$, level {level}",
                boundaries,
                cmap="cividis",
            )
            panel.set_facecolor("0.85")
            panel.fill([], [], color="0.85", label="no optimum within max_N")
        else:
            optima.draw_truncation(panel, sweep, level, letter)
    if _plane(sweep):
        style.key_below(figure, axes[0])
    return figure


def _plane(sweep: xr.Dataset) -> dict[str, str]:
    """Return the two coordinates that a map needs, with their labels, or nothing for a curve."""
    varying: dict[str, str] = {}
    for name in sweep.attrs["swept"].split():
        if f"{name}_imag" in sweep.coords:
            varying |= {name: f"Re {style.symbol(name)}", f"{name}_imag": f"Im {style.symbol(name)}"}
        else:
            varying[name] = style.symbol(name)
    return dict(list(varying.items())[:2]) if len(varying) > 1 else {}


def _map(
    panel: Axes,
    sweep: xr.Dataset,
    values: xr.DataArray,
    label: str,
    boundaries: xr.Dataset | None,
    **colours: Any,
) -> None:
    (across, across_label), (up, up_label) = _plane(sweep).items()
    if values.ndim == 2 and min(values.shape) > 1:
        image: Any = panel.pcolormesh(sweep[across], sweep[up], values.T, rasterized=True, **colours)
    else:
        x, y, z = (array.values.ravel() for array in xr.broadcast(sweep[across], sweep[up], values))
        image = panel.scatter(x, y, c=z, s=max(4, min(60, 4000 // len(z))), linewidths=0, **colours)
    whole = bool((values.fillna(0) % 1 == 0).all())
    panel.figure.colorbar(
        image, ax=panel, label=label, ticks=MaxNLocator(6, integer=whole, steps=[1, 2, 5, 10])
    )
    panel.set(xlabel=across_label, ylabel=up_label)
    panel.grid(False)
    for is_caustic, name, colour in ((1, "caustic", style.INK), (0, "Stokes set", style.ORANGE)):
        segments = (
            [] if boundaries is None else boundaries["ends"].values[boundaries["is_caustic"] == is_caustic]
        )
        if len(segments):
            halo = LineCollection(list(segments), colors="white", linewidths=2.6, capstyle="round")
            line = LineCollection(
                list(segments), colors=[colour], linewidths=1.3, capstyle="round", label=name
            )
            panel.add_collection(halo, autolim=False)
            panel.add_collection(line, autolim=False)
