"""The grid of a map: two real parameters, or the real and the imaginary part of one."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

from flint import ctx

from hwt.api.maps.parameter_names import check_names, stored_name
from hwt.api.maps.ranges import Range, read_range
from hwt.core import caps
from hwt.core.errors import InputError, excerpt
from hwt.core.exact import ball
from hwt.expressions.evaluation import constant
from hwt.expressions.parsing.tree import blaming

# The other variables and dimensions of a map's dataset.
_TAKEN_NAMES = ("real", "imag", "error", "ends", "is_caustic", "segment", "end", "parameter")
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
        return stored_name(self.argument.replace(".", "_"))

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


def read_plane(entries: Mapping[str, Mapping[str, Any]], known: Collection[str] = ()) -> Plane:
    """`entries` gives each parameter's range, the one across first. `known` are the integral's parameters."""
    check_names(list(entries), known, is_taken=lambda name: name in _TAKEN_NAMES)
    axes = []
    for name, entry in entries.items():
        with blaming(name):
            axes += _axes(name, read_range(entry))
    if len(axes) != 2:
        raise InputError(
            "a map needs two real ranges, or one complex range from a corner to the opposite one"
        )
    for axis in axes:
        if axis.low == axis.high:
            raise InputError(f"the range of {axis.argument} is empty")
        if any(a >= b for a, b in pairwise(axis.values())):
            raise InputError(f"the range of {axis.argument} is too narrow for {axis.points} different floats")
    return Plane(*axes)


def read_tolerance(source: object) -> float:
    with ctx.workprec(64):
        value = complex(ball(constant(source)))
    least, most = caps.TOLERANCES
    if value.imag or not least <= value.real <= most:
        raise InputError(f"it must be from {least} to {most}, not {excerpt(source)}")
    return value.real


def _axes(name: str, span: Range) -> list[Axis]:
    """Return the one axis of a real range, or the two of a complex one."""
    first, last = span.rounded_ends()
    counts = [
        caps.whole_number(count, "the number of points along a side", 2, caps.MAP_SIDE)
        for count in span.counts
    ]
    left, right = sorted([first.real, last.real])
    if not first.imag and not last.imag:
        return [Axis(name, "", left, right, counts[0])]
    bottom, top = sorted([first.imag, last.imag])
    return [Axis(name, "real", left, right, counts[0]), Axis(name, "imag", bottom, top, counts[-1])]
