"""Solve the square linear systems of the fits, on midpoints."""

from collections.abc import Sequence

from flint import acb, acb_mat, arb


def fitted(coefficients: Sequence[acb], columns: Sequence[Sequence[acb]], places: Sequence[int]) -> list[acb]:
    """Return the multiples of the columns that make up the coefficients at as many places."""
    # The rows may differ by factorials, which would mislead the choice of pivots.
    scales = [1 / sum((abs(column[row]) for column in columns), arb(0)) for row in range(len(places))]
    system = acb_mat(
        [[(column[row] * scale).mid() for column in columns] for row, scale in enumerate(scales)]
    )
    wanted = acb_mat([[(coefficients[n] * scale).mid()] for n, scale in zip(places, scales, strict=True)])
    try:
        return [entry.mid() for entry in system.solve(wanted, algorithm="approx").entries()]
    except ZeroDivisionError:
        return [acb("nan")] * len(columns)


def recurrence_columns(
    terms: Sequence[acb], places: Sequence[int], order: int, degree: int
) -> list[list[acb]]:
    """Return t_(m-j) / (m + 1)^k at the places m, for j <= order and k <= degree. The first is t_m itself."""
    return [
        [terms[m - back] / (m + 1) ** power for m in places]
        for back in range(order + 1)
        for power in range(degree + 1)
    ]
