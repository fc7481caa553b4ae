"""What a method hands back, still in balls."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from flint import acb, arb

from hwt.asymptotics.estimates.hyperseries import Cuts
from hwt.asymptotics.topology.network import Topology
from hwt.asymptotics.topology.saddles import Saddle
from hwt.core import caps
from hwt.core.balls import log2_size
from hwt.core.errors import InputError


@dataclass(frozen=True)
class Contribution:
    """One series' or one point's part of the integral, its weight included."""

    saddle: Saddle
    weight: Fraction
    value: acb
    error: arb
    treatment: str
    truncations: Cuts


@dataclass(frozen=True)
class Outcome:
    method: str
    value: acb
    # The method's own error. The value's radius comes on top.
    error: arb = field(default_factory=arb)
    proved: bool = False
    level: int | None = None
    truncations: Cuts = ()
    parts: Sequence[Contribution] = ()
    # The values on the way, each with the number of terms per saddle that it took. The last is `value`.
    history: Sequence[tuple[int, acb]] = ()

    def total_error(self) -> arb:
        return (self.error + self.value.rad()).abs_upper()

    def good_bits(self) -> float:
        error = log2_size(self.total_error())
        return float("inf") if error == -float("inf") else log2_size(self.value.mid()) - error


def of_parts(
    method: str, parts: Sequence[Contribution], level: int | None, truncations: Cuts, terms: int
) -> Outcome:
    value = sum((part.value for part in parts), acb(0))
    error = sum((part.error for part in parts), arb(0)).abs_upper()
    return Outcome(method, value, error, False, level, truncations, _by_point(parts), [(terms, value)])


def _by_point(parts: Sequence[Contribution]) -> list[Contribution]:
    merged: list[Contribution] = []
    for part in parts:
        for place, other in enumerate(merged):
            if other.saddle.position.overlaps(part.saddle.position) and not part.saddle.is_simple:
                merged[place] = replace(other, value=other.value + part.value, error=other.error + part.error)
                break
        else:
            merged.append(part)
    return merged


def check_chains(topology: Topology, roots: Sequence[int], level: int) -> None:
    count = topology.count_chains(roots, level)
    if count > caps.CHAINS:
        raise InputError(f"level {level} takes {count} chains of saddles here; the limit is {caps.CHAINS}")
    topology.check_apart(topology.contributing(), level)
