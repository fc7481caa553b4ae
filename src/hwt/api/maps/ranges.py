"""The one grammar of ranges, for sweeps and for maps.

A range has two ends, and either a step or a count:

    {from: 0, to: 1, step: 0.3}             0, 0.3, 0.6 and 0.9: it stops at the end or short of it
    {from: 0, to: 1, count: 3}              0, 0.5 and 1
    {from: 0, to: 2 + i, count: [5, 3]}     5 by 3 points on the rectangle with these opposite corners

A complex range with one count is a line in a sweep. A map needs an area, so there the count holds for both
sides. A sweep takes the points exactly, and a map as floats.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flint import acb, ctx, fmpq

from hwt.core.errors import InputError
from hwt.core.exact import Exact, ball
from hwt.expressions.evaluation import constant

_LARGEST_END = 1e100
# Ample for rounding to a float.
_BITS = 128


@dataclass(frozen=True)
class Range:
    # Each is a number or an expression. The last is a point of the range, also if a step was given.
    first: Any
    last: Any
    # One count, or those of a rectangle's real and imaginary side. Sweeps and maps each cap them.
    counts: tuple[Any, ...]

    def rounded_ends(self) -> tuple[complex, complex]:
        with ctx.workprec(_BITS):
            first, last = (complex(ball(_value(end))) for end in (self.first, self.last))
        if not all(abs(part) <= _LARGEST_END for end in (first, last) for part in (end.real, end.imag)):
            raise InputError(f"the ends of a range must be at most {_LARGEST_END:g} in size")
        return first, last


def read_range(entry: Mapping[str, Any]) -> Range:
    if ("step" in entry) == ("count" in entry):
        raise InputError("a range needs either step or count")
    if "step" in entry:
        return _in_steps(entry)
    if not isinstance(entry["count"], list):
        return Range(entry["from"], entry["to"], (entry["count"],))
    rectangle = Range(entry["from"], entry["to"], tuple(entry["count"]))
    if not any(end.imag for end in rectangle.rounded_ends()):
        raise InputError("only a complex range takes two counts")
    return rectangle


def real_rational(source: object) -> fmpq | None:
    """Return the value of a number or an expression, if it is known to be real and rational."""
    value = _value(source)
    return value.real if isinstance(value, Exact) and not value.imag else None


def _value(source: Any) -> Exact | acb:
    return source if isinstance(source, Exact) else constant(source)


def _in_steps(entry: Mapping[str, Any]) -> Range:
    first, end, step = (real_rational(entry[key]) for key in ("from", "to", "step"))
    if first is None or end is None or step is None:
        raise InputError("with a step, from, to and step must be real and rational; otherwise give a count")
    if not step or (end - first) / step < 0:
        raise InputError(f"steps of {entry['step']} do not lead from {entry['from']} to {entry['to']}")
    steps = int(((end - first) / step).floor())
    return Range(entry["from"], Exact(first + step * steps), (steps + 1,))
