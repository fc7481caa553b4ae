"""Read the coefficients of a series from a file, with the reader of files of points."""

import re
from pathlib import Path

from hwt.core import caps
from hwt.core.errors import InputError, excerpt
from hwt.core.text import read_text
from hwt.workflow.config.points_file import read_points
from hwt.workflow.config.warning import warn

_INDEX, _PARTS = "n", ["real", "imag"]
_WHOLE, _EMPTY = re.compile(r"\d{1,8}(\.0*)?"), ' \t\r\n,;"'


def read_coefficients(path: Path, column: str | None = None) -> list[str]:
    """A column `n` gives the powers, and those that it leaves out have the coefficient 0."""
    names, rows = read_points(path, [_INDEX, _INDEX.upper(), *_PARTS, *filter(None, [column])], bare="a")
    names = [name.lower() if name.lower() in (_INDEX, *_PARTS) and name != column else name for name in names]
    cells = {name: [row[place] for row in rows] for place, name in enumerate(names)}
    others = [name for name in names if name != _INDEX]
    if column is None and sorted(others) == sorted(_PARTS):
        values = [f"({real}) + ({imag})*i" for real, imag in zip(cells["real"], cells["imag"], strict=True)]
    elif column in cells or (column is None and len(others) == 1):
        values = cells[column or others[0]]
    else:
        raise InputError(f"{path}: choose one of the columns {excerpt(', '.join(names))} with --column")
    if _INDEX not in cells:
        lines = read_text(path).rstrip(_EMPTY).splitlines()
        empty = [number for number, line in enumerate(lines, 1) if not line.strip(_EMPTY)]
        if empty:
            warn(f"{path}: skipped the empty line {empty[-1]}; write 0 for a coefficient that vanishes")
        return values
    powers = [int(float(cell)) if _WHOLE.fullmatch(cell) else -1 for cell in cells[_INDEX]]
    if len(set(powers)) < len(powers) or not 0 <= min(powers) <= max(powers) < caps.DELTA_TERMS:
        raise InputError(f"{path}: the column n must hold different whole numbers below {caps.DELTA_TERMS}")
    by_power = dict(zip(powers, values, strict=True))
    return [by_power.get(power, "0") for power in range(max(powers) + 1)]
