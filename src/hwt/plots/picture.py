"""From an integral to its picture, for `Result.plot` and the command."""

import os
from pathlib import Path

from matplotlib.figure import Figure

from hwt.datasets.landscape import landscape_views
from hwt.errors import InputError, excerpt
from hwt.integral.problem import Problem
from hwt.plots import style
from hwt.plots.formats import SUFFIXES, is_picture_file
from hwt.plots.landscape import landscapes


def picture(problem: Problem, digits: int, file: str | os.PathLike[str] | None) -> Figure:
    if file is not None and not is_picture_file(file):
        raise InputError(f"a picture's file name must end in {SUFFIXES}, unlike {excerpt(file)}")
    figure = landscapes(landscape_views(problem, digits))
    if file is not None:
        style.save(figure, [Path(file)])
    return figure
