"""Best errors and truncations along a sweep of one parameter."""

from collections.abc import Sequence

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hwt.plots import style

_MOST_MARKERS = 120


def curve(panel: Axes, sweep: xr.Dataset, values: xr.DataArray, **looks: object) -> None:
    """Plot against the swept parameter, with markers only while they can be told apart."""
    name = sweep.attrs["swept"].split()[0]
    if values.size > _MOST_MARKERS:
        looks |= {
            "marker": ".",
            "markersize": 1.5,
            "markerfacecolor": looks.get("color"),
            "linestyle": "none",
        }
    panel.plot(sweep[name], values, **looks)  # type: ignore[arg-type]
    panel.set_xlabel(style.symbol(name))


def draw_errors(panel: Axes, sweep: xr.Dataset) -> None:
    for level, marks in style.LEVEL_MARKS.items():
        curve(panel, sweep, sweep[f"level{level}_error"], linestyle="none", label=f"level {level}", **marks)
    if (sweep["level1_error"] > 0).any():
        panel.set_yscale("log")
    panel.set_ylabel("smallest relative error")


def draw_truncation(panel: Axes, sweep: xr.Dataset, level: int, letter: str, key: bool = True) -> None:
    best = sweep[f"level{level}_{letter}"]
    curve(panel, sweep, best.where(best > 0), linewidth=0.6, **style.LEVEL_MARKS[level])
    for edge, marker, label in ((-1, "v", "smallest $N$ searched"), (1, "^", "at the largest $N$ searched")):
        flagged = best.where(sweep[f"level{level}_edge"] == edge)
        if letter == "N" and flagged.notnull().any():
            curve(
                panel,
                sweep,
                flagged,
                marker=marker,
                markersize=5.5,
                linestyle="none",
                color=style.INK,
                label=label,
            )
            if key:
                panel.legend(loc="best")
    panel.set_ylabel(f"best ${letter}$, level {level}")
    panel.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


@style.applied()
def best_errors(sweeps: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    figure, axes = style.panels(1, height=2.9)
    draw_errors(axes[0], sweeps[0])
    axes[0].legend()
    style.name_panels(axes, titles)
    return figure


@style.applied()
def best_level1(sweeps: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    figure, axes = style.panels(1, height=2.9)
    draw_truncation(axes[0], sweeps[0], 1, "N")
    style.name_panels(axes, titles)
    return figure


@style.applied()
def best_level2(sweeps: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    figure, axes = style.panels(2, height=2.4)
    for panel, letter in zip(axes, "NM", strict=True):
        draw_truncation(panel, sweeps[0], 2, letter)
    style.name_panels(axes, titles)
    return figure


@style.applied()
def automatic(sweeps: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    """The exhaustive search against the choice from the estimates alone; one row for each level."""
    figure, axes = style.panels(2 * len(sweeps), columns=len(sweeps), height=2.3)
    for panel, (level, sweep) in zip(
        axes, ((level, sweep) for level in (1, 2) for sweep in sweeps), strict=True
    ):
        errors = {
            name: sweep[f"level{level}_{name}"] for name in ("error", "auto_error", "auto_error_estimate")
        }
        curve(panel, sweep, errors["error"], color=style.INK, label="exhaustive search")
        dots = {"marker": "o", "markersize": 3, "linestyle": "none"}
        curve(panel, sweep, errors["auto_error"], color=style.RED, label="automatic choice", **dots)
        curve(
            panel,
            sweep,
            errors["auto_error_estimate"],
            color=style.BLUE,
            linestyle="--",
            label="its error estimate",
        )
        panel.set(yscale="log", ylabel="relative error" if sweep is sweeps[0] else "")
    style.name_panels(axes, [f"{title}, level {level}" for level in (1, 2) for title in titles])
    style.key_below(figure, axes[0])
    return figure


@style.applied()
def rational(datasets: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    """Takes the optima of each sweep, then its methods. Each column shows one sweep, then its first point."""
    count = len(titles)
    figure, axes = style.panels(2 * count, columns=count, height=2.3)
    first_points = []
    for place, (sweep, methods) in enumerate(zip(datasets[:count], datasets[count:], strict=True)):
        along, converging = axes[place], axes[count + place]
        name = sweep.attrs["swept"]
        results = methods.sel(algorithm="rational")
        looks = {"color": style.GREEN, "marker": "s", "markersize": 3}
        draw_errors(along, sweep)
        curve(along, results, results["error"], linestyle="none", label="rational", **looks)
        first, best = results.isel({name: 0}), sweep.isel({name: 0})
        tried = first["history_terms"] > 0
        converging.plot(first["history_terms"][tried], first["history_error"][tried], **looks)
        for level, marks in style.LEVEL_MARKS.items():
            converging.axhline(float(best[f"level{level}_error"]), color=marks["color"], linestyle="--")
        converging.set(yscale="log", xlabel="coefficients per saddle")
        for panel in (along, converging):
            panel.set_ylabel("" if place else "relative error")
        first_points.append(f"{titles[place]}, {style.symbol(name)} = {float(best[name]):g}")
    style.name_panels(axes, [*titles, *first_points])
    style.key_below(figure, axes[0])
    return figure
