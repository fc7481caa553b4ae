"""The figures of a user's study. Each view of the sweep, a curve or a map, gets a row of panels."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import seaborn
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hwt.plots import style
from hwt.plots.boundaries import draw_boundaries
from hwt.plots.cells import draw_cells, draw_marks
from hwt.plots.map import MapRow, modulus_and_phase, needs_logarithm
from hwt.workflow.datasets.reference import with_marks
from hwt.workflow.datasets.sweep import as_points
from hwt.workflow.figures import optima
from hwt.workflow.figures.slices import View, views

_MARKERS = "s^vDP*Xh<>"
# Not blue or red, which levels 1 and 2 have.
_METHOD_COLOURS = ("C2", "C1", "C4", "C5", "C7", "C9")
# Beyond this power of ten, the stored real and imaginary parts overflow or vanish.
_FLOAT_DECADES = 300
_TRUNCATIONS = ((1, "N"), (2, "N"), (2, "M"))
_DRAWN_PARTS = ("exact_real", "exact_imag", "exact_log10")
_SIGN = {"color": style.RED, "linestyle": "none", "markerfacecolor": "none"}
_NO_RESULT: dict[str, Any] = _SIGN | {"marker": "x", "label": "no result"}
_NO_DIGITS: dict[str, Any] = _SIGN | {"marker": "s", "label": "zero within its error"}
_ESTIMATED: dict[str, Any] = _SIGN | {"marker": "o", "label": "error not proved"}


@style.applied()
def function(sweep: xr.Dataset, boundaries: xr.Dataset | None) -> Figure:
    sweep = as_points(with_marks(sweep))
    # The middle of a ball around zero is noise.
    has_digits = sweep["exact_digits"] > 0
    estimated = has_digits & (sweep["exact_proved"] == 0)
    sweep = sweep.assign({name: sweep[name].where(has_digits) for name in _DRAWN_PARTS})
    size = sweep["exact_log10"].where(np.isfinite(sweep["exact_log10"]))
    phase = xr.apply_ufunc(np.arctan2, sweep["exact_imag"], sweep["exact_real"])
    phase = phase.where(abs(size) < _FLOAT_DECADES)
    shown = views(sweep)
    if not _are_maps(shown):
        return _function_as_curves(sweep, shown, size, phase, estimated)
    marks = [
        (sweep["precision"] == 0, _NO_RESULT),
        ((sweep["precision"] > 0) & ~has_digits, _NO_DIGITS),
        (estimated, _ESTIMATED),
    ]
    rows = []
    for view in shown:
        across, up = view.axes
        row = MapRow(
            sweep[across.key].values[view.points],
            sweep[up.key].values[view.points],
            size.values[view.points],
            phase.values[view.points],
            labels=[across.label, up.label],
            is_complex_plane=across.parameter == up.parameter,
            held=view.title,
            marks=[(chosen.values[view.points], looks) for chosen, looks in marks],
        )
        rows.append(row)
    return modulus_and_phase(rows, boundaries)


def _function_as_curves(
    sweep: xr.Dataset, shown: Sequence[View], size: xr.DataArray, phase: xr.DataArray, estimated: xr.DataArray
) -> Figure:
    """`size` is log10 of the modulus. It, the phase and the mask `estimated` are (points,)."""
    steep = needs_logarithm(size.values)
    modulus = size if steep else 10 ** sweep["exact_log10"]
    label = r"$\log_{10}|I|$" if steep else "$|I|$"
    figure, axes = style.panels(2 * len(shown), height=_height(shown, 3.2))
    for panel, along in _curves(axes[::2], shown, sweep):
        optima.curve(panel, along, modulus, color=style.INK, marker=".", label=label)
        if not steep:
            real, imag = sweep["exact_real"], sweep["exact_imag"]
            optima.curve(panel, along, real, color=style.BLUE, label=r"$\mathrm{Re}\,I$")
            optima.curve(panel, along, imag, color=style.RED, linestyle="--", label=r"$\mathrm{Im}\,I$")
        if estimated.any():
            panel.plot(along[along.attrs["swept"]][estimated], modulus[estimated], **_ESTIMATED)
        panel.set_ylabel(label if steep else "the integral $I$")
    for panel, along in _curves(axes[1::2], shown, sweep):
        optima.curve(panel, along, phase, color=style.INK, marker=".", linestyle="none")
        panel.set(ylabel=r"$\arg I$", ylim=(-3.4, 3.4))
    style.key_below(figure, *axes)
    return figure


@style.applied()
def errors(sweep: xr.Dataset, boundaries: xr.Dataset | None, methods: xr.Dataset | None) -> Figure:
    sweep = as_points(sweep)
    others = {}
    if methods is not None:
        by_method = as_points(methods)["error"]
        others = {str(name): by_method.sel(algorithm=name) for name in methods["algorithm"].values}
    shown = views(sweep)
    if _are_maps(shown):
        columns = {f"level {level}, best": sweep[f"level{level}_error"] for level in (1, 2)} | others
        # Slices keep to their rows, however many methods there are.
        across = len(columns) if len(shown) > 1 else 2
        figure, axes = style.panels(
            len(columns) * len(shown), across, _height(shown, 3.2), across * style.PAGE_WIDTH / 2
        )
        digits = {name: -xr.apply_ufunc(np.log10, e.where(e > 0).clip(max=1)) for name, e in columns.items()}
        colours = {"cmap": seaborn.color_palette("mako", as_cmap=True), **_scale(shown, *digits.values())}
        for place, (name, values) in enumerate(columns.items()):
            panels = axes[place :: len(columns)]
            _maps(panels, shown, digits[name], "correct digits", boundaries, **colours)
            _mark(panels, shown, values.isnull(), _NO_RESULT)
            for panel, view in zip(panels, shown, strict=True):
                panel.set_title(f"{name}\n{view.title}".strip())
    else:
        figure, axes = style.panels(len(shown), 1, _height(shown, 3.6), style.PAGE_WIDTH)
        for panel, along in _curves(axes, shown, sweep):
            optima.draw_errors(panel, along)
            automatic = sweep["level2_auto_error"]
            optima.curve(panel, along, automatic, color=style.RED, linewidth=0.7, label="level 2, automatic")
            for place, (name, values) in enumerate(others.items()):
                marker = _MARKERS[place % len(_MARKERS)]
                colour = _METHOD_COLOURS[place % len(_METHOD_COLOURS)]
                optima.curve(panel, along, values, label=name, linewidth=0.5, marker=marker, color=colour)
            panel.set_ylabel("relative error")
    style.key_below(figure, *axes, columns=3)
    return figure


@style.applied()
def truncations(sweep: xr.Dataset, boundaries: xr.Dataset | None) -> Figure:
    sweep = as_points(sweep)
    shown = views(sweep)
    figure, axes = style.panels(3 * len(shown), columns=3, height=_height(shown, 2.9), width=9.5)
    for place, (level, letter) in enumerate(_TRUNCATIONS):
        if _are_maps(shown):
            best = sweep[f"level{level}_{letter}"].where(sweep[f"level{level}_edge"] < 1)
            best = best.where(best > 0)
            label = f"best ${letter}$, level {level}"
            _maps(axes[place::3], shown, best, label, boundaries, cmap="cividis", **_scale(shown, best))
            _mark(axes[place::3], shown, sweep["failure"] != "", _NO_RESULT)
        else:
            for panel, along in _curves(axes[place::3], shown, sweep):
                optima.draw_truncation(panel, along, level, letter, key=False)
    if _are_maps(shown):
        for panel in axes:
            panel.set_facecolor("0.85")
        axes[0].fill([], [], color="0.85", label="no optimum within max_N")
    style.key_below(figure, *axes)
    return figure


def _are_maps(shown: Sequence[View]) -> bool:
    return len(shown[0].axes) == 2


def _height(shown: Sequence[View], alone: float) -> float:
    return alone if len(shown) == 1 else 2.5


def _curves(
    panels: Sequence[Axes], shown: Sequence[View], sweep: xr.Dataset
) -> Iterator[tuple[Axes, xr.Dataset]]:
    """Yield each panel with the sweep as if it ran along the view's axis, and label what was drawn."""
    for panel, view in zip(panels, shown, strict=True):
        yield panel, sweep.assign_attrs(swept=view.axes[0].key)
        panel.set(xlabel=view.axes[0].label, title=view.title)
        for line in panel.lines if view.is_projection else ():
            if line.get_marker() == "None":
                line.set_marker("+" if line.get_linestyle() == "-" else "x")
            line.set_linestyle("none")


def _scale(shown: Sequence[View], *quantities: xr.DataArray) -> dict[str, float]:
    """Return one range of colours for all that is drawn, so that the panels can be compared."""
    drawn = np.concatenate([values.values[view.points] for values in quantities for view in shown])
    drawn = drawn[np.isfinite(drawn)]
    low, high = (drawn.min(), drawn.max()) if drawn.size else (0, 1)
    # Each colour bar would widen an empty range in its own way.
    margin = 0 if low < high else 0.1 * abs(low) or 1
    return {"vmin": low - margin, "vmax": high + margin}


def _maps(
    panels: Sequence[Axes],
    shown: Sequence[View],
    values: xr.DataArray,
    label: str,
    boundaries: xr.Dataset | None,
    **colours: Any,
) -> None:
    whole = bool((values.fillna(0) % 1 == 0).all())
    for panel, view in zip(panels, shown, strict=True):
        own = values.isel(point=view.points)
        x, y = (own[axis.key].values for axis in view.axes)
        image = draw_cells(panel, x, y, own.values, **colours)
        ticks = MaxNLocator(6, integer=whole, min_n_ticks=1, steps=[1, 2, 5, 10])
        panel.figure.colorbar(image, ax=panel, label=label, ticks=ticks)
        panel.set(xlabel=view.axes[0].label, ylabel=view.axes[1].label, title=view.title)
        panel.grid(False)
        if boundaries is not None:
            draw_boundaries(panel, boundaries)


def _mark(panels: Sequence[Axes], shown: Sequence[View], chosen: xr.DataArray, looks: dict[str, Any]) -> None:
    for panel, view in zip(panels, shown, strict=True):
        own = chosen.isel(point=view.points)
        x, y = (own[axis.key].values for axis in view.axes)
        draw_marks(panel, x, y, own.values, looks)
