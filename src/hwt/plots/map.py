"""The modulus and the phase of a fine map, side by side."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hwt.plots import style
from hwt.plots.boundaries import draw_boundaries

_WIDTH, _HEIGHT = 8.4, 3.75
# So that a panel has about a thousand pixels a side.
DPI = 320
_BLANK = "0.6"
# Past so many decades, only the logarithm shows anything.
_LINEAR_DECADES = 4
_PHASE_TICKS = {-1: r"$-\pi$", -0.5: r"$-\pi/2$", 0: "$0$", 0.5: r"$\pi/2$", 1: r"$\pi$"}


@style.applied()
def modulus_and_phase(values: xr.Dataset, boundaries: xr.Dataset | None, title: str = "") -> Figure:
    real, imag, error = (values[name].values.T for name in ("real", "imag", "error"))
    with np.errstate(all="ignore"):
        modulus = np.hypot(real, imag)
        # A value that is zero within its error has neither a phase nor a logarithm.
        has_digits = (modulus > error) & np.isfinite(modulus)
        size = np.where(has_digits, np.log10(modulus), np.nan)
    figure, (left, right) = style.panels(2, height=_HEIGHT + 0.25 * bool(title), width=_WIDTH)
    known = size[has_digits]
    if known.size and (known.max() - np.quantile(known, 0.1) > _LINEAR_DECADES or abs(known.max()) > 250):
        _draw(left, values, size, r"$\log_{10}|I|$", style.SEQUENTIAL, (known.min(), known.max()))
    else:
        top = 10 ** known.max() if known.size else 1
        _draw(left, values, np.where(np.isinf(modulus), np.nan, modulus), "$|I|$", style.SEQUENTIAL, (0, top))
    phase = np.where(has_digits, np.arctan2(imag, real), np.nan)
    bar = _draw(right, values, phase, r"$\arg I$", "twilight", (-np.pi, np.pi))
    bar.set_ticks([np.pi * turn for turn in _PHASE_TICKS], labels=list(_PHASE_TICKS.values()))
    if boundaries is not None:
        for panel in (left, right):
            draw_boundaries(panel, boundaries, width=0.7)
    if not has_digits.all():
        right.fill([], [], color=_BLANK, label="no result, or zero within its error")
    style.key_below(figure, left, right)
    for key in figure.legends:
        for line in key.get_lines():
            line.set_linewidth(1.5)
    if title:
        figure.suptitle(title, parse_math=False, family=["STIXGeneral", "DejaVu Sans"])
    return figure


def _draw(
    panel: Axes, values: xr.Dataset, cells: np.ndarray, name: str, palette: str, ends: tuple[float, float]
) -> Colorbar:
    across, up = (values[dimension] for dimension in values["real"].dims)
    colours = ScalarMappable(Normalize(*ends), palette)
    # Colours are averaged, not numbers, since the mean of the phases pi and -pi is not 0. Bytes save memory.
    panel.imshow(
        colours.to_rgba(cells, bytes=True),
        origin="lower",
        extent=(*_edges(across.values), *_edges(up.values)),
        aspect="equal" if _keeps_angles(across, up) else "auto",
    )
    panel.set(xlabel=_label(across), ylabel=_label(up), title=name, facecolor=_BLANK)
    panel.grid(False)
    panel.locator_params(nbins=7, steps=[1, 2, 5, 10])
    return panel.figure.colorbar(colours, cax=panel.inset_axes((1.03, 0, 0.04, 1)))


def _keeps_angles(across: xr.DataArray, up: xr.DataArray) -> bool:
    """A complex plane is drawn to scale, unless it would be a thin strip."""
    return (
        across.attrs["long_name"].endswith(".real") and 0.5 <= np.ptp(across.values) / np.ptp(up.values) <= 2
    )


def _edges(centres: np.ndarray) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2
    return centres[0] - half, centres[-1] + half


def _label(coordinate: xr.DataArray) -> str:
    name, _, part = coordinate.attrs["long_name"].partition(".")
    return {"": "", "real": "Re ", "imag": "Im "}[part] + style.symbol(name)
