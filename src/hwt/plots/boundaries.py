"""The caustic and the Stokes set, drawn over a map."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from hwt.plots import style


def draw_boundaries(panel: Axes, boundaries: xr.Dataset, width: float = 1.3) -> None:
    for is_caustic, name, colour in ((1, "caustic", style.INK), (0, "Stokes set", style.ORANGE)):
        segments = list(boundaries["ends"].values[boundaries["is_caustic"].values == is_caustic])
        if segments:
            halo = LineCollection(
                segments, colors="white", linewidths=2 * width, capstyle="round", zorder=1.8
            )
            line = LineCollection(segments, colors=[colour], linewidths=width, capstyle="round", label=name)
            panel.add_collection(halo, autolim=False)
            panel.add_collection(line, autolim=False)
