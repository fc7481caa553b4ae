"""Find the table in a file of points: its delimiter, and its header among titles and units."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from hwt.core.errors import InputError
from hwt.expressions.evaluation import constant

Row = tuple[int, list[str]]
DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
# What spreadsheets and data frames write in place of a number.
NO_VALUE = re.compile(r"(?i:nan|inf|infinity|n/?a|null|none)|#[A-Z/0]+[!?]?|#{3,}")
NAME_WITH_SUFFIX = re.compile(r"([^\W\d]\w*)(?:(?P<repeat>\.\d+)|\s*[(\[].*[)\]])")
# A data frame's index has no name, or this one once pandas has read it back.
UNNAMED = re.compile(r"(Unnamed: \d+(\.\d+)?)?")


def find_table(text: str, path: Path, known: Collection[str], sought: str = "") -> list[Row]:
    """Return the header and all below it, split at the first delimiter that shows a parameter's name."""
    fallback: list[Row] = []
    for rows, fewest_columns in _splittings(text, path):
        start = _header_index(rows, path, known)
        if start is not None and len(rows[start][1]) >= fewest_columns:
            if not known or _parameters_in(rows[start][1], known):
                return rows[start:]
            fallback = fallback or rows[start:]
    if not fallback:
        raise InputError(f"{path}: found no {sought or 'header row of parameter names, such as x,y'}")
    return fallback


def bare_column(text: str, path: Path, name: str) -> list[Row]:
    """If the file starts with a number, return it as one column under `name`."""
    *_, (rows, _) = _splittings(text, path)
    if not rows or not is_number(re.split(r"[,;\t| ]", rows[0][1][0])[0]):
        return []
    for line, cells in rows:
        if len(cells) > 1 or re.search(r"[,;\t|]|[\d.] +[-+]?[\d.]", cells[0]):
            raise InputError(
                f"{path}, line {line}: several columns or decimal commas need a header, such as n,{name}"
            )
    return [(0, [name]), *rows]


def _splittings(text: str, path: Path) -> Iterator[tuple[list[Row], int]]:
    """Yield the rows under each possible delimiter, and how many columns make that delimiter credible."""
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        yield _rows(text, declared[1], path), 1
    else:
        yield from ((_rows(text, delimiter, path), 2) for delimiter in ";\t,|")
    # One column, where a comma can only be a decimal comma or a spreadsheet's padding.
    cells = [(line, cells[0].rstrip(",;\t ").strip('"')) for line, cells in _rows(text, "\x1f", path)]
    yield [(line, [cell]) for line, cell in cells if cell], 1


def _rows(text: str, delimiter: str, path: Path) -> list[Row]:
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
    return cell.startswith("#") and not NO_VALUE.fullmatch(cell)


def _header_index(rows: list[Row], path: Path, known: Collection[str]) -> int | None:
    """Of the rows of names above the numbers, take the one that names the most parameters."""
    named = {index: _parameters_in(rows[index][1], known) for index in _rows_of_names(rows, known)}
    if not named:
        return None
    most = max(map(len, named.values()))
    *others, last = (index for index in named if len(named[index]) == most)
    below = rows[last + 1][1] if last + 1 < len(rows) else []
    # A row is no rival if its parameters stand above no values.
    rivals = [index for index in others if _parameters_in(rows[index][1][: len(below)], known) - named[last]]
    if rivals:
        raise InputError(
            f"{path}: lines {rows[rivals[-1]][0]} and {rows[last][0]} both name parameters; "
            "put # before the one that is not the header"
        )
    # With no parameter to go by, the lower of two like rows is more likely units than the upper a title.
    if not most and last - 1 in others and len(rows[last - 1][1]) >= max(2, len(rows[last][1])):
        return last - 1
    return last


def _rows_of_names(rows: list[Row], known: Collection[str]) -> list[int]:
    """Return the rows that could be meant as the header, also those with a name that must be refused."""
    found: list[int] = []
    names_parameters = has_plain_names = False
    for index, (_, cells) in enumerate(rows):
        filled = [cell for cell in cells if not UNNAMED.fullmatch(cell)]
        stems = [stem_of(cell) for cell in filled]
        has_parameter = bool(_parameters_in(cells, known))
        if filled and all(stem.isidentifier() and not NO_VALUE.fullmatch(stem) for stem in stems):
            # pi and e are values, once there is a header.
            is_names = not (names_parameters and all(map(is_number, filled)))
        else:
            is_names = has_parameter and not any(map(is_number, cells))
        if is_names:
            found.append(index)
            names_parameters |= has_parameter or not known
            has_plain_names |= all(cell.isidentifier() for cell in filled)
        elif (names_parameters or has_plain_names) and any(map(is_number, cells)):
            break
    return found


def _parameters_in(cells: list[str], known: Collection[str]) -> set[str]:
    return {stem for stem in map(stem_of, cells) if stem in known}


def stem_of(cell: str) -> str:
    """Return the name in `x.1` or `x (m)`, and any other cell as it is."""
    suffixed = NAME_WITH_SUFFIX.fullmatch(cell)
    return suffixed[1] if suffixed and not is_number(cell) else cell


def is_number(cell: str) -> bool:
    try:
        constant(DECIMAL_COMMA.sub(".", cell))
    except InputError:
        return False
    return True
