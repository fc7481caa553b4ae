"""Read a sweep's points from a CSV file, as spreadsheets save it."""

import re
from collections.abc import Collection
from pathlib import Path

from hwt.core.errors import InputError, excerpt
from hwt.core.text import read_text
from hwt.expressions.evaluation import constant
from hwt.expressions.parsing.names import CONSTANTS
from hwt.expressions.parsing.syntax import expression
from hwt.workflow.config.points_table import (
    DECIMAL_COMMA,
    NAME_WITH_SUFFIX,
    NO_VALUE,
    UNNAMED,
    Row,
    bare_column,
    find_table,
    is_number,
    stem_of,
)
from hwt.workflow.config.warning import warn

_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_STARTS_AS_NUMBER = re.compile(r"(?!1/|10\^)[-+−$€£]*[.,]?\d")


def read_points(path: Path, known: Collection[str] = (), bare: str = "") -> tuple[list[str], list[list[str]]]:
    """Return the column names and each row.

    `known` are the integral's parameters. They tell the header from a title above it and from units below.
    `bare` names a single column that has no header, if that is allowed.
    """
    text = read_text(path)
    sought = bare and f"number in the first row, and no header such as n,{bare}"
    table = (bare and bare_column(text, path, bare)) or find_table(text, path, known, sought)
    table = _without_notes(_without_units(_without_unnamed(table, path), path), known)
    header, *body = table
    names = _names(header, path)
    if not body:
        raise InputError(f"{path}: there are no points below the header")
    _check_marks(body, path)
    return names, [_values(row, names, path, is_first=row is body[0]) for row in body]


def _column(table: list[Row], place: int) -> list[str]:
    """Return the filled cells below the header."""
    return [cells[place] for _, cells in table[1:] if place < len(cells) and cells[place]]


def _without_columns(table: list[Row], places: set[int]) -> list[Row]:
    return [(line, [cell for place, cell in enumerate(row) if place not in places]) for line, row in table]


def _without_unnamed(table: list[Row], path: Path) -> list[Row]:
    """Drop the columns without a name that hold no numbers, or row numbers as pandas and R write them."""
    line, names = table[0]
    unnamed = {place for place, name in enumerate(names) if UNNAMED.fullmatch(name)}
    for place in sorted(unnamed):
        at_left = unnamed.issuperset(range(place))
        for cell in _column(table, place):
            if not (at_left and cell.isdecimal()) and is_number(cell):
                raise InputError(
                    f"{path}, line {line}: the column that holds {excerpt(cell)} has no name; "
                    "name it or delete it"
                )
    return _without_columns(table, unnamed)


def _without_units(table: list[Row], path: Path) -> list[Row]:
    """Drop a row of units below the header, and say so: it might be a mistyped point, or mean a factor."""
    if len(table) < 3:
        return table
    (_, names), (line, cells), *body = table
    # J alone would be the imaginary unit.
    units = [cell for cell in cells if cell and cell.strip("()") != "J"]
    if not any(cells) or len(cells) > len(names):
        return table
    if any(is_number(unit) or NO_VALUE.fullmatch(unit) or _STARTS_AS_NUMBER.match(unit) for unit in units):
        return table
    warn(f"{path}, line {line}: skipped {excerpt(', '.join(cells))} as units; values are used as they stand")
    return [table[0], *body]


def _without_notes(table: list[Row], known: Collection[str]) -> list[Row]:
    """Drop the columns that hold words and no number, unless they are named after a parameter."""
    notes = set()
    for place, name in enumerate(table[0][1]):
        filled = [] if stem_of(name) in known else _column(table, place)
        if filled and not any(is_number(cell) or NO_VALUE.fullmatch(cell) for cell in filled):
            notes.add(place)
    return table if len(notes) == len(table[0][1]) else _without_columns(table, notes)


def _names(header: Row, path: Path) -> list[str]:
    line, names = header
    for name in names:
        if name.isidentifier():
            continue
        suffixed = NAME_WITH_SUFFIX.fullmatch(name)
        if suffixed and suffixed["repeat"]:
            cause = f"{excerpt(name)} is what pandas and R call a repeated column {excerpt(suffixed[1])}"
            cause += "; delete or rename it"
        elif suffixed:
            cause = f"{excerpt(name)} cannot name a parameter; leave the unit out, or put it in the next row"
        else:
            cause = f"{excerpt(name)} cannot name a parameter; use letters, digits and underscores"
        raise InputError(f"{path}, line {line}: {cause}")
    if len(set(names)) < len(names):
        raise InputError(f"{path}: a column name is there twice in {excerpt(', '.join(names))}")
    return names


def _has_words(cell: str) -> bool:
    try:
        return not expression(cell).names() <= CONSTANTS
    except InputError:
        return False


def _check_marks(body: list[Row], path: Path) -> None:
    """Refuse numbers whose comma or point may separate thousands."""
    cells = [(line, cell) for line, row in body for cell in row]
    commas = [(line, cell) for line, cell in cells if DECIMAL_COMMA.search(cell)]
    points = [(line, cell) for line, cell in cells if "." in cell]
    if commas and (points or all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas)):
        line, cell = commas[0]
        raise InputError(
            f"{path}, line {line}: the comma in {excerpt(cell)} may mark decimals or thousands; "
            "write all decimals with a point, and no thousands separators"
        )


def _values(row: Row, names: list[str], path: Path, is_first: bool) -> list[str]:
    line, cells = row
    if len(cells) != len(names):
        if len(cells) > len(names):
            hint = "name every column, and with decimal commas separate the columns by semicolons"
        else:
            hint = f"{names[len(cells)]} has none"
        count = f"{len(cells)} values for the columns {', '.join(names)}"
        raise InputError(f"{path}, line {line}: {count}; {hint}")
    values = [DECIMAL_COMMA.sub(".", cell) for cell in cells]
    for value in values:
        if re.fullmatch(r"\d{1,4}([-/])\d\d?\1\d{1,4}", value):
            raise InputError(f"{path}, line {line}: {excerpt(value)} looks like a date, not a number")
        if re.fullmatch(r"\([\d.]+\)", value):
            raise InputError(f"{path}, line {line}: {excerpt(value)} may mean a negative number")
        if not value or NO_VALUE.fullmatch(value):
            raise InputError(f"{path}, line {line}: {excerpt(value)} is not a number")
        if _has_words(value):
            may_be_unit = is_first and not value[0].isdigit()
            hint = "; if this is a row of units, put # before it" if may_be_unit else ""
            raise InputError(f"{path}, line {line}: {excerpt(value)} is not a number{hint}")
        try:
            constant(value)
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    return values
