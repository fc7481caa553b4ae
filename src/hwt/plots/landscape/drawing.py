"""The path of an integral over the landscape of each term's modulus."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from string import ascii_uppercase
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from hwt.plots import style

_COLOURS = LinearSegmentedColormap.from_list(
    "relief", [(0, "#5f97c4"), (0.499, "#e4eff7"), (0.501, "#fbf1e0"), (1, "#cf9c58")]
)
# Bands of colour on either side of the path's peak.
_MOST_BANDS = 7
# A view's span is this percentile of its heights, which leaves out the spikes at poles.
_SPAN_PERCENTILE = 85
# In decades: a view with a smaller span is flat, and the first band ends no higher than the second.
_FLAT_SPAN, _HIGHEST_FIRST_BAND = 1e-6, 3
# The first band is so many times lower than the smallest span.
_FIRST_BAND_RATIO = 25
_PATHS: dict[str, dict[str, Any]] = {
    "high": {"linewidth": 2.2, "label": "path used"},
    "low": {"linewidth": 0.8, "label": "path used, below $10^{{-{visible_decades}}}$"},
    "other sheet": {"linewidth": 1.4, "linestyle": (0, (1, 1.3)), "label": "path used, on another sheet"},
}
_MARKS: dict[str, dict[str, Any]] = {
    "limit": {"marker": "s", "markersize": 5.5, "markerfacecolor": style.GREEN},
    "joint": {"marker": "s", "markersize": 4.5, "markerfacecolor": "white", "label": "joint of two pieces"},
    "saddle": {"marker": "o", "markersize": 6.5, "markerfacecolor": "gold", "label": "saddle passed"},
    "other saddle": {"marker": "o", "markersize": 5, "markerfacecolor": "white"},
    "pole": {"marker": "X", "markersize": 7.5, "markerfacecolor": "crimson", "markeredgewidth": 0.4},
    "branch point": {"marker": "D", "markersize": 5, "markerfacecolor": "crimson", "markeredgewidth": 0.4},
    "essential singularity": {
        "marker": "*",
        "markersize": 10,
        "markerfacecolor": "crimson",
        "markeredgewidth": 0.4,
    },
}
# Inches. A layout engine cannot pack square panels of two sizes, so they are placed by these.
_SIDE_ALONE, _SIDE_BESIDE = 3.9, 3.0
_LEFT, _ABOVE, _BELOW, _RIGHT = 0.8, 0.3, 0.55, 1.05
_CLOSE_UP_GAP, _CLOSE_UP_TEXTS, _BAR_GAP, _BAR_WIDTH, _KEY_ROW = 0.15, 0.55, 0.15, 0.14, 0.21
_TITLE_LINE, _MOST_TITLE_LINES, _TITLE_CHARACTERS_PER_INCH = 0.16, 3, 14


class _Picture(style.StyledFigure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a bare figure only once pyplot has been imported."""
        buffer = io.BytesIO()
        with style.applied():
            self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()


@style.applied()
def landscapes(terms: Sequence[Sequence[xr.Dataset]]) -> Figure:
    """Each term has an overview, and under it a row of close-ups."""
    columns = min(len(terms), 2 if len(terms) == 4 else 3)
    side = _SIDE_ALONE if len(terms) == 1 else _SIDE_BESIDE
    small = (side - 2 * _CLOSE_UP_GAP) / 3
    levels = _levels([view["height"].values for views in terms for view in views])
    colours = ScalarMappable(BoundaryNorm(levels, _COLOURS.N, extend="both"), _COLOURS)
    figure = _Picture()
    boxes = {}
    letters = iter(ascii_uppercase)
    total = terms[0][0].attrs["terms"]
    notes = []
    if total > len(terms):
        notes.append(f"The {len(terms)} largest of {total} terms.")
    if terms[0][0].attrs["mirrored"]:
        notes.append("The path is mirrored, since the integrand is even.")
    title_lines = max(len(_wrapped(views[0].attrs["title"], side)) for views in terms)
    above = _ABOVE + _TITLE_LINE * title_lines
    first_top = above + _KEY_ROW if notes else above
    top = first_top

    def add(left: float, top: float, width: float, height: float) -> Axes:
        panel = figure.add_axes((0, 0, 1, 1))
        boxes[panel] = left, top, width, height
        return panel

    for start in range(0, len(terms), columns):
        row = terms[start : start + columns]
        for column, (whole, *close_ups) in enumerate(row):
            left = _LEFT + column * (side + _LEFT)
            panel = add(left, top, side, side)
            _draw(panel, whole, colours)
            _label(panel, whole, side)
            for place, (view, letter) in enumerate(zip(close_ups, letters, strict=False)):
                shift = (place + (3 - len(close_ups)) / 2) * (small + _CLOSE_UP_GAP)
                inset = add(left + shift, top + side + _BELOW + _CLOSE_UP_TEXTS / 2, small, small)
                _draw(inset, view, colours)
                _label_close_up(inset, view, letter)
                _point_out(panel, view, letter)
        has_close_ups = any(len(views) > 1 for views in row)
        top += side + _BELOW + above + (small + _CLOSE_UP_TEXTS if has_close_ups else 0)
    right = columns * (side + _LEFT)
    key_columns = columns + 2
    style.key_below(figure, *boxes, columns=key_columns)
    entries = sum(len(key.texts) for key in figure.legends)
    bar = figure.colorbar(colours, add(right + _BAR_GAP, first_top, _BAR_WIDTH, side))
    bar.set_ticks(levels, labels=[_level_text(level) for level in levels], fontsize=8)
    bar.set_label(
        f"$\\log_{{10}}$ of the {'term' if total > 1 else 'integrand'}'s modulus over the path's peak"
    )
    bar.ax.set_title("hills", loc="center", fontsize=9, pad=5)
    bar.ax.set_xlabel("valleys", fontsize=9, labelpad=16)
    if notes:
        figure.suptitle(" ".join(notes), y=0.992, fontsize=10)
    _arrange(figure, boxes, right + _RIGHT, top - above + _KEY_ROW * (0.7 + math.ceil(entries / key_columns)))
    return figure


def _arrange(
    figure: Figure, boxes: Mapping[Axes, tuple[float, float, float, float]], width: float, height: float
) -> None:
    """A box is a panel's left, top, width and height, in inches from the figure's upper left corner."""
    figure.set_size_inches(width, height)
    for panel, (left, top, across, down) in boxes.items():
        panel.set_position((left / width, 1 - (top + down) / height, across / width, down / height))


def _level_text(level: float) -> str:
    text = (
        f"{abs(level):g}" if abs(level) <= 1000 else f"{abs(level):.0e}".replace("e+0", "e").replace("+", "")
    )
    return f"−{text}" if level < 0 else text


def _levels(heights: Sequence[np.ndarray]) -> list[float]:
    """Return round levels, even in the logarithm, that suit the flattest view and the steepest."""
    spans = [
        np.percentile(np.abs(h[np.isfinite(h)]), _SPAN_PERCENTILE) for h in heights if np.isfinite(h).any()
    ]
    spans = [span for span in spans if span > _FLAT_SPAN] or [1.0]
    low = min(min(spans) / _FIRST_BAND_RATIO, _HIGHEST_FIRST_BAND)
    high = max(spans)
    decades = range(math.floor(math.log10(low)), int(math.log10(high)) + 2)
    fine, middling, coarse = (
        [m * 10.0**n for n in decades for m in multiples if low <= m * 10.0**n <= high]
        for multiples in ((1, 2, 5), (1, 3), (1,))
    )
    # Where even those are too many, the close-ups need the lowest and the overviews the highest.
    extremes = sorted({*middling[:3], *coarse[3 - _MOST_BANDS :]})
    steps = next(steps for steps in (fine, middling, extremes) if len(steps) <= _MOST_BANDS)
    return [*(-step for step in steps[::-1]), 0.0, *steps]


def _draw(panel: Axes, view: xr.Dataset, colours: ScalarMappable) -> None:
    x, y, height = view["real"].values, view["imag"].values, view["height"].values
    if np.isfinite(height).any():
        levels = colours.norm.boundaries  # type: ignore[attr-defined]
        panel.contourf(x, y, height, levels, cmap=colours.cmap, norm=colours.norm, extend="both")
    for sides in view["cut_side"].values:
        if (sides < 0).any() and (sides > 0).any():
            cut = panel.contour(x, y, sides, [0], colors="crimson", linewidths=1.5, zorder=2.2)
            if len(cut.get_paths()[0]):
                panel.plot([], [], color="crimson", linewidth=1.5, label="branch cut")
    given: dict[str, Any] = {"color": "#35c48d", "linewidth": 4.5, "solid_capstyle": "butt", "zorder": 2.1}
    if np.isfinite(view["given_real"]).any():
        panel.plot(view["given_real"], view["given_imag"], label="path given", **given)
    panel.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]), aspect="equal")
    _draw_path(panel, view)
    kinds = view["mark_kind"].values
    kinds = np.where((kinds == "saddle") & ~view["mark_on_path"].values, "other saddle", kinds)
    for kind, looks in _MARKS.items():
        chosen = kinds == kind
        if chosen.any():
            place = view["mark_real"][chosen], view["mark_imag"][chosen]
            panel.plot(
                *place, linestyle="none", markeredgecolor=style.INK, zorder=4, **{"label": kind, **looks}
            )
    panel.grid(False)
    panel.spines[:].set_visible(True)


def _draw_path(panel: Axes, view: xr.Dataset) -> None:
    path = view["path_real"].values + 1j * view["path_imag"].values
    states = view["path_state"].values
    (left, right), (bottom, top) = panel.get_xlim(), panel.get_ylim()
    scaled = (path - complex(left + right, bottom + top) / 2) / (right - left)
    offside = np.maximum(np.abs(scaled.real), np.abs(scaled.imag))
    for state, looks in _PATHS.items():
        # Each step has the state of its start. Points very far out would overflow the renderer.
        shown = ((states == state) | np.roll(states == state, 1)) & (offside < 1e4)
        line = np.where(shown, path, np.nan * 1j)
        label = looks["label"].format(**view.attrs) if (offside[shown] < 0.5).any() else ""
        panel.plot(line.real, line.imag, color=style.INK, zorder=3, **{**looks, "label": label})
    for start, stop in pairwise(np.flatnonzero(np.isnan(path))):
        _arrows(panel, path[start + 1 : stop], scaled[start + 1 : stop], offside[start + 1 : stop] < 0.48)


def _arrows(panel: Axes, path: np.ndarray, scaled: np.ndarray, inside: np.ndarray) -> None:
    """Mark the direction on what is visible of a path: twice if that is long, and never if it is tiny."""
    lengths = np.where(inside[1:] & inside[:-1], np.abs(np.diff(scaled)), 0).cumsum()
    total = lengths[-1] if len(lengths) else 0.0
    for share in (0.27, 0.77) if total > 0.9 else (0.6,) if total > 0.1 else ():
        n = np.searchsorted(lengths, share * total)
        step = path[n + 1] - path[n]
        beyond = (lengths[n] - share * total) / abs(scaled[n + 1] - scaled[n])
        tail, tip = ((z.real, z.imag) for z in (path[n + 1] - step * (beyond + t) for t in (0.1, 0)))
        arrow = {"arrowstyle": "-|>", "color": style.INK, "mutation_scale": 13, "shrinkA": 0, "shrinkB": 0}
        panel.annotate("", tip, tail, arrowprops=arrow)


def _label(panel: Axes, view: xr.Dataset, inches: float) -> None:
    variable = style.symbol(view.attrs["variable"])
    origin = view.attrs["origin"]
    counted = f"({variable} − $z_0$)" if origin else variable
    panel.set(xlabel=f"Re {counted}" + (f",  $z_0$ = {origin}" if origin else ""), ylabel=f"Im {counted}")
    panel.locator_params(nbins=5)
    panel.ticklabel_format(scilimits=(-3, 4), useMathText=True, useOffset=False)
    panel.set_title("\n".join(_wrapped(view.attrs["title"], inches)), parse_math=False, fontsize=10)


def _wrapped(formula: str, inches: float) -> list[str]:
    """Break a formula before a sign or a function, and failing that anywhere."""
    width = round(_TITLE_CHARACTERS_PER_INCH * inches)
    lines = re.findall(rf".{{1,{width}}}(?=$| [-+] |[*/](?:\(|\w+\())|.{{{width}}}", formula)
    return lines if len(lines) <= _MOST_TITLE_LINES else [*lines[: _MOST_TITLE_LINES - 1], "…"]


def _label_close_up(panel: Axes, view: xr.Dataset, letter: str) -> None:
    panel.set(xticks=[], yticks=[])
    # A complex place takes two lines.
    title = re.sub(" (?=[-+] )", "\n", f"{letter}: {view.attrs['title']}")
    panel.set_title(title, loc="center", fontsize=8, parse_math=False, pad=3)
    panel.set_xlabel(f"{np.ptp(view['real'].values):.2g} wide", fontsize=8, labelpad=2)


def _point_out(panel: Axes, view: xr.Dataset, letter: str) -> None:
    halo = [withStroke(linewidth=2, foreground="white")]
    place = view.attrs["place_real"], view.attrs["place_imag"]
    panel.annotate(letter, place, (-11, 6), textcoords="offset points", path_effects=halo, zorder=5)
