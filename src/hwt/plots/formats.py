"""The files that a picture can be saved in. The command checks them before it imports matplotlib."""

import os
from pathlib import Path

SUFFIXES = ".png, .pdf or .svg"


def is_picture_file(file: object) -> bool:
    return isinstance(file, str | os.PathLike) and Path(file).suffix.lower() in (".png", ".pdf", ".svg")
