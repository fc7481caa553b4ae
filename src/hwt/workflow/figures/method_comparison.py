"""The methods side by side, by level and by the number of coefficients."""

from collections.abc import Sequence
from itertools import cycle, product
from typing import Any

import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hwt.plots import style
from hwt.workflow.datasets.methods import error_at_equal_terms
from hwt.workflow.datasets.sweep import as_points

_LOOKS: dict[str, dict[str, Any]] = {
    "hyperasymptotic": {"color": style.BLUE, "marker": "o", "label": "hyperasymptotics"},
    "hwt": {"color": style.RED, "marker": "s", "label": "H-WT"},
    "rational": {"color": style.GREEN, "linestyle": "--", "label": "rational"},
    "borel-pade": {"color": style.PINK, "linestyle": "-.", "label": "Borel–Padé"},
}
_OPTIMAL: dict[str, Any] = {
    "color": style.INK,
    "marker": "*",
    "markersize": 8,
    "linestyle": "none",
    "zorder": 3,
}


@style.applied()
def by_level(points: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    """The convergent methods have no level: see `error_at_equal_terms` for their lines."""
    figure, axes = _compared(points, titles, "level")
    for panel, point in zip(axes, points, strict=True):
        for family in ("rational", "borel-pade"):
            panel.axhline(error_at_equal_terms(point, family), **_LOOKS[family])
        panel.set_xlabel("level")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    style.key_below(figure, axes[0], columns=5)
    return figure


@style.applied()
def by_terms(points: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    figure, axes = _compared(points, titles, "terms")
    for panel, point in zip(axes, points, strict=True):
        # Far beyond the others' range, the convergent methods would squeeze them into a corner.
        most = max(35, 2.2 * float(point["terms"][point["level"] >= 0].max()))
        for family in ("rational", "borel-pade"):
            result = point.sel(algorithm=family)
            tried = (result["history_terms"] > 0) & (result["history_terms"] <= most)
            panel.plot(
                result["history_terms"][tried], result["history_error"][tried], marker=".", **_LOOKS[family]
            )
        panel.set(xlabel="coefficients per saddle", xlim=(0, None))
    style.key_below(figure, axes[0], columns=5)
    return figure


@style.applied()
def along_sweeps(sweeps: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    """One column for each sweep: the errors of the levels that both methods have, then their terms."""
    figure, axes = style.panels(2 * len(sweeps), columns=len(sweeps), height=2.7)
    rows = {"error": "relative error", "terms": "coefficients per series"}
    for panel, (variable, sweep) in zip(axes, product(rows, sweeps), strict=True):
        points = as_points(sweep)
        name = sweep.attrs["swept"].split()[0]
        for level, marker in zip(points["level"].values[points["family"] == "hwt"], cycle("os^v")):
            for family, line in (("hyperasymptotic", ":"), ("hwt", "-")):
                own = points.isel(algorithm=(points["family"] == family) & (points["level"] == level))
                color = _LOOKS[family]["color"]
                label = f"{_LOOKS[family]['label']}, level {level}"
                panel.plot(own[name], own[variable], color=color, linestyle=line, marker=marker, label=label)
        panel.set(xlabel=style.symbol(name), ylabel=rows[variable] if sweep is sweeps[0] else "")
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        if variable == "error":
            panel.set_yscale("log")
        else:
            panel.set_ylim(bottom=0)
    style.name_panels(axes, [*titles, *titles])
    style.key_below(figure, axes[0], columns=3)
    return figure


def _compared(points: Sequence[xr.Dataset], titles: Sequence[str], across: str) -> tuple[Figure, list[Any]]:
    figure, axes = style.panels(len(points), height=2.05)
    for panel, point in zip(axes, points, strict=True):
        for family in ("hyperasymptotic", "hwt"):
            results = point.isel(algorithm=point["family"] == family)
            panel.plot(results[across], results["error"], **_LOOKS[family])
        optimal = point.sel(algorithm="hyperasymptotic level 0")
        panel.plot(optimal[across], optimal["error"], label="optimal truncation", **_OPTIMAL)
        panel.set(yscale="log", ylabel="relative error")
    style.name_panels(axes, titles)
    return figure, axes


@style.applied()
def conjecture(datasets: Sequence[xr.Dataset], titles: Sequence[str]) -> Figure:
    dataset = datasets[0]
    figure, axes = style.panels(dataset.sizes["level"], columns=3, height=2.8)
    for panel, level in zip(axes, dataset["level"].values, strict=True):
        own = dataset.sel(level=level)
        for place, singulant in enumerate(dataset["F"].values):
            looks: dict[str, Any] = {"marker": "os^v"[place % 4], "markersize": 3, "linestyle": "none"}
            panel.plot(own["N"], own["ratio"].sel(F=singulant), label=f"$F=k={singulant:g}$", **looks)
        panel.axhline(1, color=style.INK, linestyle=":", label="equal errors")
        panel.axhline(float(own["predicted"].mean()), color=style.INK, label="ratio of Stokes multipliers")
        panel.set(
            xlabel="$N$", ylabel="instanton error / Airy error" if panel is axes[0] else "", ylim=(0.8, 5)
        )
    style.name_panels(axes, [f"level {level}" for level in dataset["level"].values])
    style.key_below(figure, axes[0], columns=3)
    return figure
