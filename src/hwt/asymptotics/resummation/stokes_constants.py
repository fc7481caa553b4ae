"""The Stokes constants of a series, from its late terms."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb

from hwt.asymptotics.resummation.linear_fit import fitted
from hwt.core.balls import ZERO, log2_size


class Law(NamedTuple):
    """a_n has the part S / (2 pi i) times the sum of c_r Gamma(n + exponent - r) / F^(n + exponent - r)."""

    singulant: acb
    exponent: acb

    def term(self, n: float, r: int) -> acb:
        order = self.exponent + n - r
        return order.gamma() * (-order * self.singulant.log()).exp() / acb(0, 2 * arb.pi())


def constants_of_known_series(
    coefficients: Sequence[acb], laws: Sequence[Law], series: Sequence[Sequence[acb]], last: int
) -> list[acb]:
    """Return each S, from the coefficients up to `last` and the c_r of `series`, cut at their least term."""
    places = range(last + 1 - len(laws), last + 1)
    columns = []
    for law, own in zip(laws, series, strict=True):
        parts = [
            [c * law.term(n, r) for r, c in enumerate(own[: max(1, 3 * places[0] // 4)])] for n in places
        ]
        # One term may be small by chance, so each is measured together with the next.
        first = parts[0]
        following = [*first[1:], first[-1]]
        sizes = [log2_size(abs(a) + abs(b)) for a, b in zip(first, following, strict=True)]
        cut = min(range(len(sizes) // 4, len(sizes)), key=sizes.__getitem__) + 1
        columns.append([sum(row[:cut], ZERO) for row in parts])
    return fitted(coefficients, columns, places)
