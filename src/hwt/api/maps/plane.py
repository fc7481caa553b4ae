"""The grid of a map: two real parameters, or the real and the imaginary part of one."""

import unicodedata
from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

from flint import ctx

from hwt.core import caps
from hwt.core.errors import InputError, excerpt
from hwt.core.exact import ball
from hwt.expressions.evaluation import constant
from hwt.expressions.integrals.written import name_of
from hwt.expressions.parsing.tree import blaming

_LARGEST_END = 1e100
# The other variables and dimensions of a map's dataset.
_TAKEN_NAMES = ("real", "imag", "error", "ends", "is_caustic", "segment", "end", "parameter")
# NetCDF allows 256, suffix included.
_LONGEST_NAME_BYTES = 240
# Where along each side an integral is tried before the work starts: near the ends, and off the round numbers.
_TRIAL_SHARES = 0.4813, 0.0137, 0.2571, 0.7309, 0.9871


class Axis(NamedTuple):
    parameter: str
    # "real" or "imag" for a part of a complex parameter, and otherwise empty.
    part: str
    low: float
    high: float
    points: int

    @property
    def argument(self) -> str:
        """The axis's name in formulas. With a point in it, it is none of the user's names."""
        return f"{self.parameter}.{self.part}" if self.part else self.parameter

    @property
    def dimension(self) -> str:
        """The axis's name in datasets, in the form that NetCDF stores."""
        return unicodedata.normalize("NFC", self.argument.replace(".", "_"))

    def at(self, share: Any) -> Any:
        return self.low + (self.high - self.low) * share

    def values(self) -> list[float]:
        """Between whole ends, each value is the float nearest to the exact one."""
        last = self.points - 1
        inner = ((self.low * (last - n) + self.high * n) / last for n in range(1, last))
        return [self.low, *inner, self.high]


class Plane(NamedTuple):
    across: Axis
    up: Axis

    @classmethod
    def of(cls, axes: Sequence[Sequence[Any]]) -> "Plane":
        """Rebuild a plane that went through JSON."""
        return cls(*(Axis(*axis) for axis in axes))

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys(axis.parameter for axis in self))

    def trial_points(self) -> list[tuple[str, ...]]:
        """Return some values of the parameters from all over the plane, as texts."""
        pairs = product(*([f"{axis.at(share):.8g}" for share in _TRIAL_SHARES] for axis in self))
        return [(f"{x} + {y}i".replace("+ -", "- "),) if self.across.part else (x, y) for x, y in pairs]


def read_plane(ranges: Mapping[str, Sequence[Any]], counts: Sequence[Any]) -> Plane:
    """`ranges` gives the two ends of each parameter, and `counts` the points across and up."""
    sides = []
    for name, ends in ranges.items():
        _check_name(name)
        with blaming(name), ctx.workprec(128):
            first, last = (complex(ball(constant(end))) for end in ends)
            if not all(abs(part) <= _LARGEST_END for end in (first, last) for part in (end.real, end.imag)):
                raise InputError(f"the ends of a range must be at most {_LARGEST_END:g} in size")
        if first.imag or last.imag:
            sides += [(name, "real", first.real, last.real), (name, "imag", first.imag, last.imag)]
        else:
            sides.append((name, "", first.real, last.real))
    if len(sides) != 2:
        raise InputError(
            "a map needs two real ranges, or one complex range from a corner to the opposite one"
        )
    axes = []
    for (name, part, *ends), count in zip(sides, counts, strict=True):
        points = caps.whole_number(count, "the number of points along a side", 2, caps.MAP_SIDE)
        axes.append(axis := Axis(name, part, min(ends), max(ends), points))
        if any(a >= b for a, b in pairwise(axis.values())):
            cause = "is empty" if axis.low == axis.high else f"is too narrow for {points} different floats"
            raise InputError(f"the range of {axis.argument} {cause}")
    if axes[0].dimension == axes[1].dimension:
        raise InputError(
            f"{axes[0].parameter!a} and {axes[1].parameter!a} are one name to NetCDF; rename one"
        )
    return Plane(*axes)


def read_tolerance(source: Any) -> float:
    with ctx.workprec(64):
        value = complex(ball(constant(source)))
    least, most = caps.TOLERANCES
    if value.imag or not least <= value.real <= most:
        raise InputError(f"it must be from {least} to {most}, not {excerpt(source)}")
    return value.real


def _check_name(name: str) -> None:
    if name_of(name, "a parameter") in _TAKEN_NAMES:
        raise InputError(f"a map's dataset uses the name {name!r} itself; rename the parameter")
    if len(name.encode()) > _LONGEST_NAME_BYTES:
        raise InputError(f"the name {excerpt(name)} is longer than {_LONGEST_NAME_BYTES} bytes")
