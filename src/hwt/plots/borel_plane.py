"""The Borel plane of a user's series."""

import os
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from hwt.api.late_terms import LateTerms
from hwt.plots import style
from hwt.plots.formats import check_picture_file


@style.applied()
def borel_plane(found: LateTerms, file: str | os.PathLike[str] | None) -> Figure:
    check_picture_file(file)
    figure, (panel,) = style.panels(1, height=4.6, width=4.6)
    singulants, poles = np.array([complex(s.value) for s in found.singulants]), np.array(found.poles)
    reach = max(3 * abs(singulants[0]), 1.3 * abs(singulants).max())
    for line in (panel.axhline, panel.axvline):
        line(0, color="0.6", linewidth=0.6)
    panel.plot(poles.real, poles.imag, ".", color=style.BLUE, label="poles of the Padé approximant")
    ring = {"markersize": 9, "markerfacecolor": "none", "color": style.RED, "label": "singulants"}
    panel.plot(singulants.real, singulants.imag, "o", **ring)
    panel.set(xlabel=r"$\mathrm{Re}\,F$", ylabel=r"$\mathrm{Im}\,F$", aspect="equal")
    panel.set(xlim=(-reach, reach), ylim=(-reach, reach))
    style.key_below(figure, panel, columns=2)
    if file is not None:
        style.save(figure, [Path(file)])
    return figure
