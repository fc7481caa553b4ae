"""The Stokes constants of a series, from its late terms."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_mat, arb

from hwt.core.balls import ZERO, log2_size


class Law(NamedTuple):
    """a_n has the part S / (2 pi i) times the sum of c_r Gamma(n + exponent - r) / F^(n + exponent - r)."""

    singulant: acb
    exponent: acb

    def term(self, n: float, r: int) -> acb:
        order = self.exponent + n - r
        return order.gamma() * (-order * self.singulant.log()).exp() / acb(0, 2 * arb.pi())


def fitted(coefficients: Sequence[acb], columns: Sequence[Sequence[acb]], places: Sequence[int]) -> list[acb]:
    """Return the multiples of the columns that make up the coefficients at as many places."""
    scales = [1 / sum((abs(column[row]) for column in columns), arb(0)) for row in range(len(places))]
    system = acb_mat(
        [[(column[row] * scale).mid() for column in columns] for row, scale in enumerate(scales)]
    )
    wanted = acb_mat([[(coefficients[n] * scale).mid()] for n, scale in zip(places, scales, strict=True)])
    try:
        return [entry.mid() for entry in system.solve(wanted, algorithm="approx").entries()]
    except ZeroDivisionError:
        return [acb("nan")] * len(columns)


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
        sizes = [
            log2_size(abs(a) + abs(b)) for a, b in zip(parts[0], [*parts[0][1:], parts[0][-1]], strict=True)
        ]
        cut = min(range(len(sizes) // 4, len(sizes)), key=sizes.__getitem__) + 1
        columns.append([sum(row[:cut], ZERO) for row in parts])
    return fitted(coefficients, columns, places)
