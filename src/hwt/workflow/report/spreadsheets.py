"""Write CSV files in which a spreadsheet finds no formula and no date."""

import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from hwt.core.errors import InputError
from hwt.core.files import write_csv
from hwt.expressions.parsing.syntax import expression

_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_FORMULA_OR_DATE = re.compile(r"\s*[-+=@－＋＝＠]|[\t\r]|[0-9]+([-/:][0-9]+)+\Z")


def write_table(path: Path, rows: Iterable[Iterable[object]]) -> None:
    write_csv(path, ([inert(str(cell)) for cell in row] for row in rows))


def inert(cell: str) -> str:
    """Mark as text a cell that a spreadsheet would evaluate, unless it is a plain number.

    Arithmetic gets a leading space, which the parsers of fractions and expressions skip. Anything else gets
    an apostrophe, which also holds where a spreadsheet trims spaces.

    >>> [inert(cell) for cell in ("-0.5", "1/3", "-pi/8", "=A1", "2 + i")]
    ['-0.5', ' 1/3', ' -pi/8', "'=A1", '2 + i']
    """
    if _PLAIN_NUMBER.fullmatch(cell) or not _FORMULA_OR_DATE.match(cell):
        return cell
    return f" {cell}" if _is_arithmetic(cell) else f"'{cell}"


@lru_cache(maxsize=4096)
def _is_arithmetic(cell: str) -> bool:
    try:
        return expression(cell).names() <= {"pi", "e"}
    except InputError:
        return False
