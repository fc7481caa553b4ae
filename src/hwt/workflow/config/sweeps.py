"""Turn a sweep into its points, and the points into batches."""

import hashlib
import math
from collections.abc import Collection, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from flint import fmpq, fmpz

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
            listed = _range(values) if isinstance(values, Mapping) else map(spelling, _listed(values))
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


def _range(ends: Mapping[str, Any]) -> list[str]:
    if ("step" in ends) == ("count" in ends):
        raise InputError("a range needs either step or count")
    first, last = (_rational(ends[key]) for key in ("from", "to"))
    if "count" in ends:
        _check_count(ends["count"])
        fractions = [fmpq(index, ends["count"] - 1) for index in range(ends["count"])]
        if first is None or last is None:
            return [
                spelling(f"({ends['from']})*({1 - part}) + ({ends['to']})*({part})") for part in fractions
            ]
        return [_decimal(first + (last - first) * part) for part in fractions]
    step = _rational(ends["step"])
    if first is None or last is None or step is None:
        raise InputError("with a step, from, to and step must be real and rational; otherwise give a count")
    if not step or (last - first) / step < 0:
        raise InputError(f"steps of {ends['step']} do not lead from {ends['from']} to {ends['to']}")
    count = int(((last - first) / step).floor()) + 1
    _check_count(count)
    return [_decimal(first + step * index) for index in range(count)]


def _rational(source: Any) -> fmpq | None:
    value = constant(source)
    return value.real if isinstance(value, Exact) and not value.imag else None


def is_real(text: str) -> bool:
    return ball(constant(text)).imag.is_zero()


def spelling(source: Any) -> str:
    """Return the one text that stands for a value in a sweep."""
    rational = _rational(source)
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
    return f"{'-' * (number < 0)}{figures[:-places]}.{figures[-places:].rstrip('0')}"
