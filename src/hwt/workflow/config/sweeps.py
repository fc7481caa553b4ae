"""Turn a sweep into its points, and the points into batches."""

import hashlib
import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import Any

from flint import fmpq, fmpz

from hwt.api.maps.ranges import Range, read_range, real_rational
from hwt.core import caps
from hwt.core.errors import InputError
from hwt.core.exact import Exact, ball
from hwt.expressions.evaluation import constant
from hwt.expressions.parsing.syntax import expression
from hwt.expressions.parsing.tree import blaming
from hwt.workflow.config.points_file import read_points

Point = tuple[str, ...]


def expand(sweep: str | Mapping[str, Any], known: Collection[str] = ()) -> tuple[list[str], list[Point]]:
    """Return the swept names and the distinct points. Equal rationals get one spelling.

    `known` are the integral's parameters, by which a file's header is recognised.
    """
    if isinstance(sweep, str):
        names, rows = read_points(Path(sweep), known)
        _check_count(len(rows))
        return names, list(dict.fromkeys(tuple(map(spelling, row)) for row in rows))
    axes = []
    for name, values in sweep.items():
        with blaming(name):
            if isinstance(values, Mapping):
                listed = _values(read_range(values))
            else:
                listed = [spelling(value) for value in _listed(values)]
            axes.append(list(dict.fromkeys(listed)))
    _check_count(math.prod(map(len, axes)))
    return list(sweep), list(product(*axes))


def batches(points: Sequence[Point], size: int) -> dict[str, list[Point]]:
    """Halve the points by the bits of their hashes until no part has more than `size`.

    A point's batch thus depends on its own value, not on its place in the sweep. Adding a point changes one
    batch, which splits if it was full. Hashing also mixes cheap points with dear ones.
    """
    keyed = sorted((hashlib.sha256("\n".join(point).encode()).digest(), point) for point in points)
    pending = [("b", [(int.from_bytes(key), point) for key, point in keyed])]
    done = {}
    while pending:
        name, members = pending.pop()
        if len(members) > size:
            bit = 256 - len(name)
            pending += [(f"{name}{half}", [m for m in members if m[0] >> bit & 1 == half]) for half in (1, 0)]
        elif members:
            done[name] = [point for _, point in members]
    return done


def _listed(values: Any) -> list[Any]:
    listed = values if isinstance(values, list) else [values]
    _check_count(len(listed))
    return listed


def _check_count(count: int) -> None:
    if count > caps.POINTS:
        raise InputError(f"a sweep may have {caps.POINTS} points, and this one has more")


def _values(span: Range) -> list[str]:
    """Return the exact points of a range."""
    counts = [_whole_count(count) for count in span.counts]
    _check_count(math.prod(counts))
    if len(counts) == 2:
        return _rectangle(span, *counts)
    first, last = real_rational(span.first), real_rational(span.last)
    if first is not None and last is not None:
        return _evenly_spaced(first, last, counts[0])
    shares = (fmpq(index, counts[0] - 1) for index in range(counts[0]))
    return [spelling(f"({span.first})*({1 - share}) + ({span.last})*({share})") for share in shares]


def _whole_count(count: Any) -> int:
    if isinstance(count, int):
        _check_count(count)
    return caps.whole_number(count, "count", 1, caps.POINTS)


def _evenly_spaced(first: fmpq, last: fmpq, count: int) -> list[str]:
    if count == 1:
        return [_decimal(first)]
    return [_decimal(first + (last - first) * fmpq(index, count - 1)) for index in range(count)]


def _rectangle(span: Range, across: int, up: int) -> list[str]:
    """A corner that is not rational is rounded to floats, as in a map."""
    corners = []
    for source, rounded in zip((span.first, span.last), span.rounded_ends(), strict=True):
        value = constant(source)
        if isinstance(value, Exact):
            corners.append(value)
        else:
            corners.append(Exact(_shortest_decimal(rounded.real), _shortest_decimal(rounded.imag)))
    first, last = corners
    reals = _evenly_spaced(first.real, last.real, across)
    imags = _evenly_spaced(first.imag, last.imag, up)
    return [spelling(f"{x} + {y}*i".replace("+ -", "- ")) for x, y in product(reals, imags)]


def _shortest_decimal(number: float) -> fmpq:
    return fmpq(*Fraction(repr(number)).as_integer_ratio())


def is_real(text: str) -> bool:
    return ball(constant(text)).imag.is_zero()


def spelling(source: object) -> str:
    """Return the one text that stands for a value in a sweep."""
    rational = real_rational(source)
    # A value such as exp(i*pi) keeps the name that it has in stored datasets.
    if rational is None or any(node.kind in ("call", "name") for node in expression(source).walk()):
        return " ".join(str(source).split())
    return _decimal(rational)


def _decimal(number: fmpq) -> str:
    """Write a terminating decimal as one, and anything else as a fraction."""
    places = number.q.bit_length()
    scaled = number * fmpz(10) ** places
    if number.q == 1 or scaled.q != 1:
        return str(number)
    figures = str(abs(scaled.p)).rjust(places + 1, "0")
    sign = "-" if number < 0 else ""
    return f"{sign}{figures[:-places]}.{figures[-places:].rstrip('0')}"
