"""The files that a picture can be saved in. The command checks them before it imports matplotlib."""

import os
from pathlib import Path

from hwt.core.errors import InputError, excerpt

SUFFIXES = ".png, .pdf or .svg"


def is_picture_file(file: object) -> bool:
    return isinstance(file, str | os.PathLike) and Path(file).suffix.lower() in (".png", ".pdf", ".svg")


def check_picture_file(file: object) -> None:
    if file is not None and not is_picture_file(file):
        raise InputError(f"a picture's file name must end in {SUFFIXES}, unlike {excerpt(file)}")
