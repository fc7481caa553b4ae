"""From an integral to its picture, for `Result.plot` and the command."""

import os
from pathlib import Path

from matplotlib.figure import Figure

from hwt.expressions.integrals.written import WrittenIntegral
from hwt.plots import style
from hwt.plots.formats import check_picture_file
from hwt.plots.landscape.drawing import landscapes
from hwt.plots.landscape.grids import landscape_views


def picture(written: WrittenIntegral, digits: int, file: str | os.PathLike[str] | None) -> Figure:
    check_picture_file(file)
    figure = landscapes(landscape_views(written, digits))
    if file is not None:
        style.save(figure, [Path(file)])
    return figure
