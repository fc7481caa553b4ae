"""Read a sweep's points from a CSV file, as spreadsheets save it."""

import csv
import io
import re
from pathlib import Path

from hwt.config.text import read_text
from hwt.errors import InputError, excerpt
from hwt.integral.evaluation import constant

_Row = tuple[int, list[str]]
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
# What spreadsheets and data frames write in place of a number.
_NO_VALUE = re.compile(r"(?i:nan|inf|infinity|n/?a|null|none)|#[A-Z/0]+[!?]?|#{3,}")
_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


def read_points(path: Path) -> tuple[list[str], list[list[str]]]:
    """Return the column names and each row. The header is the last row of names above the numbers."""
    text = read_text(path)
    declared = re.match(r'"?sep=(.)"?\n', text)
    for delimiter in declared[1] if declared else ";\t,|":
        table = _from_header(_rows(text, delimiter, path))
        if table and (len(table[0][1]) > 1 or declared):
            table = _without_notes(table)
            break
    else:
        # One column, where a comma can only be a decimal comma or a spreadsheet's padding.
        cells = [(line, cells[0].rstrip(",;\t ").strip('"')) for line, cells in _rows(text, "\x1f", path)]
        table = _from_header([(line, [cell]) for line, cell in cells if cell])
    if not table:
        raise InputError(f"{path}: found no header row of parameter names, such as x,y")
    (_, names), *body = table
    if len(set(names)) < len(names):
        raise InputError(f"{path}: a column name is there twice in {excerpt(', '.join(names))}")
    if not body:
        raise InputError(f"{path}: there are no points below the header")
    _check_marks(body, path)
    return names, [_values(row, names, path) for row in body]


def _from_header(rows: list[_Row]) -> list[_Row]:
    """Return the header and all below it, or nothing if there is no header."""
    header = None
    for index, (_, cells) in enumerate(rows):
        is_names = all(cell.isidentifier() and not _NO_VALUE.fullmatch(cell) for cell in cells)
        # pi and e are values, once there is a header.
        if is_names and (header is None or not all(map(_is_number, cells))):
            header = index
        elif header is not None and any(map(_is_number, cells)):
            break
    return [] if header is None else rows[header:]


def _without_notes(table: list[_Row]) -> list[_Row]:
    """Drop the columns that hold words and no number."""
    notes = set()
    for place in range(len(table[0][1])):
        filled = [cells[place] for _, cells in table[1:] if place < len(cells) and cells[place]]
        if filled and not any(_is_number(cell) or _NO_VALUE.fullmatch(cell) for cell in filled):
            notes.add(place)
    if len(notes) == len(table[0][1]):
        return table
    return [(line, [cell for place, cell in enumerate(cells) if place not in notes]) for line, cells in table]


def _rows(text: str, delimiter: str, path: Path) -> list[_Row]:
    """Return the rows with their line numbers, without comments, empty rows and empty columns."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    rows = [(line, cells) for line, cells in rows if any(cells) and not _is_comment(cells[0])]
    margin = min((next(place for place, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    for _, cells in rows:
        del cells[:margin]
        while not cells[-1]:
            cells.pop()
    return rows


def _is_comment(cell: str) -> bool:
    return cell.startswith("#") and not _NO_VALUE.fullmatch(cell)


def _is_number(cell: str) -> bool:
    try:
        constant(_DECIMAL_COMMA.sub(".", cell))
    except InputError:
        return False
    return True


def _check_marks(body: list[_Row], path: Path) -> None:
    """Refuse numbers whose comma or point may separate thousands."""
    cells = [(line, cell) for line, row in body for cell in row]
    commas = [(line, cell) for line, cell in cells if _DECIMAL_COMMA.search(cell)]
    points = [(line, cell) for line, cell in cells if "." in cell]
    if commas and (points or all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas)):
        line, cell = commas[0]
        raise InputError(
            f"{path}, line {line}: the comma in {excerpt(cell)} may mark decimals or thousands; "
            "write all decimals with a point, and no thousands separators"
        )


def _values(row: _Row, names: list[str], path: Path) -> list[str]:
    line, cells = row
    if len(cells) != len(names):
        hint = "; with decimal commas, separate the columns by semicolons" if len(cells) > len(names) else ""
        raise InputError(f"{path}, line {line}: {len(cells)} values for the columns {', '.join(names)}{hint}")
    values = [_DECIMAL_COMMA.sub(".", cell) for cell in cells]
    for value in values:
        if re.fullmatch(r"\d{1,4}([-/])\d\d?\1\d{1,4}", value):
            raise InputError(f"{path}, line {line}: {excerpt(value)} looks like a date, not a number")
        if re.fullmatch(r"\([\d.]+\)", value):
            raise InputError(f"{path}, line {line}: {excerpt(value)} may mean a negative number")
        if not value or (value.isalpha() and not _is_number(value)) or _NO_VALUE.fullmatch(value):
            raise InputError(f"{path}, line {line}: {excerpt(value)} is not a number")
        try:
            constant(value)
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    return values
