"""The one picture of an integral over a plane of parameters: its modulus, and beside it its phase.

A fine map fills one row of the picture. A sweep fills one for each slice, and all rows share their colours.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hwt.plots import style
from hwt.plots.boundaries import draw_boundaries
from hwt.plots.cells import draw_cells, draw_marks

# In inches: the picture, a lone row of it, each of several rows, and the title.
_WIDTH, _HEIGHT, _ROW_HEIGHT, _TITLE_HEIGHT = 8.4, 3.75, 3.0, 0.25
# So that a panel has about a thousand pixels a side.
DPI = 320
_BLANK = "0.6"
# Only the logarithm shows anything if the modulus spans more decades. Its smallest values do not count,
# since they may lie beside a zero.
_LINEAR_DECADES, _IGNORED_SHARE = 4, 0.1
# Beyond this power of ten, a float comes close to overflow or underflow.
_LARGEST_DECADE = 250
# The colours start at 0, unless the modulus stays above this share of its peak and would look flat.
_FLAT_SHARE = 0.5
# A complex plane is drawn to scale, unless one side is so many times the other.
_THIN_STRIP = 2
_CURVE_WIDTH, _KEY_LINE_WIDTH = 0.7, 1.5
_PHASE_TICKS = {-1: r"$-\pi$", -0.5: r"$-\pi/2$", 0: "$0$", 0.5: r"$\pi/2$", 1: r"$\pi$"}


@dataclass(frozen=True)
class MapRow:
    """The values of one row of the picture. They are NaN where there is no result, or no digit of one.

    On an even grid, `across` is (columns,), `up` is (rows,) and the values are (rows, columns).
    For any other points, all four arrays are (points,).
    """

    across: np.ndarray
    up: np.ndarray
    log10_modulus: np.ndarray
    phase: np.ndarray
    labels: Sequence[str]
    is_complex_plane: bool
    # What is held fixed.
    held: str = ""
    # Points to single out: a (points,) mask, and the looks of its marker.
    marks: Sequence[tuple[np.ndarray, Mapping[str, Any]]] = field(default_factory=list)


def fine_map(values: xr.Dataset, boundaries: xr.Dataset | None, title: str = "") -> Figure:
    """Draw a map's dataset, whose variables are (across, up)."""
    real, imag, error = (values[name].values.T for name in ("real", "imag", "error"))
    across, up = (values[dimension] for dimension in values["real"].dims)
    with np.errstate(all="ignore"):
        modulus = np.hypot(real, imag)
        # A value that is zero within its error has neither a phase nor a logarithm.
        has_digits = (modulus > error) & np.isfinite(modulus)
        row = MapRow(
            across.values,
            up.values,
            log10_modulus=np.where(has_digits, np.log10(modulus), np.nan),
            phase=np.where(has_digits, np.arctan2(imag, real), np.nan),
            labels=[_label(across), _label(up)],
            is_complex_plane=across.attrs["long_name"].endswith(".real"),
        )
    return modulus_and_phase([row], boundaries, title)


@style.applied()
def modulus_and_phase(rows: Sequence[MapRow], boundaries: xr.Dataset | None, title: str = "") -> Figure:
    height = _HEIGHT if len(rows) == 1 else _ROW_HEIGHT
    if title:
        height += _TITLE_HEIGHT / len(rows)
    figure, panels = style.panels(2 * len(rows), height=height, width=_WIDTH)
    sizes = np.concatenate([row.log10_modulus.ravel() for row in rows])
    sizes = sizes[np.isfinite(sizes)]
    is_logarithmic = needs_logarithm(sizes)
    modulus_colours = ScalarMappable(_modulus_scale(sizes, is_logarithmic), style.SEQUENTIAL)
    phase_colours = ScalarMappable(Normalize(-np.pi, np.pi), "twilight")
    for row, left, right in zip(rows, panels[::2], panels[1::2], strict=True):
        if is_logarithmic:
            _draw(left, row, row.log10_modulus, r"$\log_{10}|I|$", modulus_colours)
        else:
            _draw(left, row, 10**row.log10_modulus, "$|I|$", modulus_colours)
        bar = _draw(right, row, row.phase, r"$\arg I$", phase_colours)
        bar.set_ticks([np.pi * turn for turn in _PHASE_TICKS], labels=list(_PHASE_TICKS.values()))
        if not row.marks and np.isnan(row.phase).any():
            right.fill([], [], color=_BLANK, label="no result, or zero within its error")
    if boundaries is not None:
        for panel in panels:
            draw_boundaries(panel, boundaries, width=_CURVE_WIDTH)
    style.key_below(figure, *panels, columns=5)
    for key in figure.legends:
        for line in key.get_lines():
            line.set_linewidth(_KEY_LINE_WIDTH)
    if title:
        style.entitle(figure, title)
    return figure


def needs_logarithm(log10_moduli: np.ndarray) -> bool:
    known = log10_moduli[np.isfinite(log10_moduli)]
    if not known.size:
        return False
    decades = known.max() - np.quantile(known, _IGNORED_SHARE)
    return bool(decades > _LINEAR_DECADES or abs(known.max()) > _LARGEST_DECADE)


def _modulus_scale(log10_moduli: np.ndarray, is_logarithmic: bool) -> Normalize:
    if not log10_moduli.size:
        return Normalize(0, 1)
    low, high = log10_moduli.min(), log10_moduli.max()
    if is_logarithmic:
        return Normalize(low, high) if low < high else Normalize(low - 1, high + 1)
    least, peak = 10**low, 10**high
    # A constant modulus differs only by rounding, which is not worth showing.
    if least > _FLAT_SHARE * peak and not np.isclose(least, peak, rtol=1e-9, atol=0):
        return Normalize(least, peak)
    return Normalize(0, peak)


def _draw(panel: Axes, row: MapRow, values: np.ndarray, name: str, colours: ScalarMappable) -> Colorbar:
    panel.locator_params(nbins=7, steps=[1, 2, 5, 10])
    if values.ndim == 2:
        # Colours are averaged, not numbers, since the mean of the phases pi and -pi is not 0.
        # Bytes save memory.
        extent = (*_edges(row.across), *_edges(row.up))
        panel.imshow(colours.to_rgba(values, bytes=True), origin="lower", extent=extent)
        panel.set_facecolor(_BLANK)
    else:
        draw_cells(panel, row.across, row.up, values, blank=_BLANK, cmap=colours.cmap, norm=colours.norm)
    for chosen, looks in row.marks:
        draw_marks(panel, row.across, row.up, chosen, looks)
    panel.set(
        xlabel=row.labels[0],
        ylabel=row.labels[1],
        title=f"{name} at {row.held}" if row.held else name,
        aspect="equal" if _is_to_scale(row) else "auto",
    )
    panel.grid(False)
    return panel.figure.colorbar(colours, cax=panel.inset_axes((1.03, 0, 0.04, 1)))


def _is_to_scale(row: MapRow) -> bool:
    shorter, longer = sorted([np.ptp(row.across), np.ptp(row.up)])
    return row.is_complex_plane and longer <= _THIN_STRIP * shorter


def _edges(centres: np.ndarray) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2
    return centres[0] - half, centres[-1] + half


def _label(coordinate: xr.DataArray) -> str:
    name, _, part = coordinate.attrs["long_name"].partition(".")
    return {"": "", "real": "Re ", "imag": "Im "}[part] + style.symbol(name)
