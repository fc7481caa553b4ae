"""The one style of all figures, and how they are saved.

Importing this sets nothing in matplotlib. Decorate each function that builds a figure with `@applied()`.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib.style
import seaborn
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from hwt.core.files import atomically

BLUE, ORANGE, GREEN, RED, PINK = seaborn.color_palette("colorblind", 5)
INK = "0.1"
SEQUENTIAL = "viridis"
LEVEL_MARKS: dict[int, dict[str, Any]] = {
    1: {"color": BLUE, "marker": "o", "markerfacecolor": "white"},
    2: {"color": RED, "marker": "o"},
}
PAGE_WIDTH = 6.6
_SYMBOLS = {"kappa": r"$\kappa$"}
# Without dates and versions, the same data give the same bytes.
_NO_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_SETTINGS = {
    **seaborn.plotting_context("paper"),
    **seaborn.axes_style("ticks"),
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=seaborn.color_palette("colorblind")),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "font.family": "STIXGeneral",
    "font.size": 10,
    "axes.labelsize": 10.5,
    "axes.titlesize": 10.5,
    "grid.color": "0.92",
    "legend.fontsize": 9.5,
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "lines.markeredgewidth": 0.9,
    "lines.markersize": 4,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "svg.hashsalt": "hwt",
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
}
# matplotlib's settings are global, so two threads would restore each other's.
_SETTINGS_LOCK = threading.RLock()


@contextmanager
def applied() -> Iterator[None]:
    """Replace all of the caller's matplotlib settings, a matplotlibrc's too, by ours for a while."""
    with _SETTINGS_LOCK, matplotlib.style.context(["default", _SETTINGS]):
        yield


class StyledFigure(Figure):
    """Ticks and their labels are made when a figure is drawn, which a notebook does after we return it."""

    def draw(self, renderer: RendererBase) -> None:
        with applied():
            super().draw(renderer)


def panels(
    count: int, columns: int = 2, height: float = 2.6, width: float | None = None
) -> tuple[Figure, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    width = width or (PAGE_WIDTH if columns > 1 else 4.2)
    figure = StyledFigure((width, height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def name_panels(axes: Sequence[Axes], titles: Sequence[str]) -> None:
    for place, (panel, title) in enumerate(zip(axes, titles, strict=True)):
        panel.set_title(f"({ascii_lowercase[place]}) {title}" if len(axes) > 1 else title)


def key_below(figure: Figure, *sources: Axes, columns: int = 4) -> None:
    """Put one key under the figure, with each label of the panels `sources` once."""
    entries: dict[str, Any] = {}
    for panel in sources:
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)


def entitle(figure: Figure, title: str) -> None:
    """A user's title is plain text, and may need letters that the first font lacks."""
    figure.suptitle(title, parse_math=False, family=["STIXGeneral", "DejaVu Sans"])


def symbol(name: str) -> str:
    """Return a parameter's name as an axis label."""
    return _SYMBOLS.get(name, f"${name}$" if len(name) == 1 and name.isascii() and name.isalpha() else name)


@applied()
def save(figure: Figure, paths: Sequence[Path], dpi: int = 200) -> None:
    for path in paths:
        kind = path.suffix[1:].lower()
        with atomically(path) as scratch:
            figure.savefig(scratch, format=kind, dpi=dpi, metadata=_NO_METADATA.get(kind))
        # The first save has found the layout. The engine "none" would still draw each later file twice.
        figure.set_layout_engine(None)
