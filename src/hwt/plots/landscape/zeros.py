"""Find a zero of a formula or of its derivative near a guess, and prove where it is."""

import math
from typing import NamedTuple

from flint import acb, arb, ctx

from hwt.core.balls import log2_size, power_of_two, widened
from hwt.expressions.formulas.program import Irregular, Program, Region, Sheet

_UNIT = acb(1)
_MOST_STEPS = 30
# A zero of order m keeps 1/m of the precision.
_PRECISION_FACTOR = 4
# Few terms settle a simple zero. The longest series covers the highest degree of a polynomial phase.
_SERIES_LENGTHS = (3, 10, 130)


class Zero(NamedTuple):
    """`order` zeros, counted with their multiplicity, lie in the ball `position`."""

    position: acb
    order: int
    sheet: Sheet


def zero_near(
    program: Program, guess: acb, sheet: Sheet, reach: float, of_slope: bool = False
) -> Zero | None:
    """Return a zero within `reach` of the guess, by Newton's method on u/u', which suits any order."""
    goal = math.log2(reach) - ctx.prec
    point = guess.mid()
    with ctx.workprec(_PRECISION_FACTOR * ctx.prec):
        try:
            for _ in range(_MOST_STEPS):
                sheet = program.sheet_at(point, sheet)
                value, slope, bend = _series(program, Region(point, _UNIT), 3, sheet, of_slope)
                step = acb(0) if value.contains(0) else value / (slope - 2 * value * bend / slope)
                point = (point - step).mid()
                if not step.is_finite() or not abs(point - guess) < reach:
                    return None
                if log2_size(step) < goal - 8:
                    return _enclosed(program, point, sheet, reach, of_slope)
        except Irregular:
            pass
    return None


def _series(program: Program, region: Region, length: int, sheet: Sheet, of_slope: bool) -> list[acb]:
    # Differentiating costs one term.
    needed = length + 1 if of_slope else length
    (terms,) = program.series(region, needed, sheet, wide=region.radius is not None)
    return [n * term for n, term in enumerate(terms)][1:] if of_slope else terms


def _enclosed(program: Program, point: acb, sheet: Sheet, reach: float, of_slope: bool) -> Zero | None:
    """By Rouché's theorem a disc holds m zeros if the mth Taylor term outweighs all others on its rim."""
    finest = ctx.prec // _PRECISION_FACTOR
    for length in _SERIES_LENGTHS:
        for bits in (finest, finest // 2, finest // 4, 10):
            radius = power_of_two(math.log2(reach) - bits)
            terms = _series(program, Region(point, acb(radius)), length, sheet, of_slope)
            rest = _series(program, Region(point, acb(radius), 1.0), length + 1, sheet, of_slope)[-1]
            order = max(range(length), key=lambda n: log2_size(terms[n]))
            if abs(terms[order]) > sum(map(abs, [*terms[:order], *terms[order + 1 :], rest]), arb(0)):
                return Zero(widened(point, radius), order, sheet) if order else None
    return None
