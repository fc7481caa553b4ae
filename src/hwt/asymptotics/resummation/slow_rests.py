"""Allow for the rest of a series whose last terms fall slowly, which the orders of a method do not show.

If the terms go on like t_n = t_N (n/N)^-q, their integral from N gives the rest N t_N / (q - 1). Each
`with_` function here takes the fall q from another symptom, and returns the sum with an error that covers it.
"""

from collections.abc import Sequence

from flint import acb, arb

from hwt.asymptotics.resummation.circle import (
    NEAR,
    Rest,
    fall_of,
    final_fall,
    is_one_signed,
    last_falls,
)
from hwt.asymptotics.resummation.growth import FEWEST_FOR_ORDERS
from hwt.asymptotics.resummation.judging import Sum, reconciled
from hwt.asymptotics.resummation.ratios import (
    apparent_power,
    irregularity,
    is_diving,
    is_smooth,
    last_ratios,
    ratio_law,
)
from hwt.asymptotics.resummation.summation import Summation
from hwt.asymptotics.resummation.tail import Tail
from hwt.core.balls import log2_size

# Empirical: terms that fall faster than this power of n leave no slow rest.
FAST_FALL = 8
# Empirical: the irregularity up to which the ratios of a short series place a singular point.
_PLACING = 0.5
# Empirical: the power of n below which a short sum of terms of one sign may be infinite.
_SLOWEST_FALL = 1.45
# Empirical: terms that fall by a smaller ratio than this before they change sign are far inside their circle.
_SLOW_RATIO = 0.25
# Empirical: the factor on the later half of such terms, for what follows the change of sign.
_DIVE_SAFETY = 6
# Empirical: ratios that rise more slowly than this power of n, and by shrinking steps, may have a limit.
_BOUNDED_POWER = 0.7


def fitted_rest(summation: Summation) -> Rest | None:
    """Return the rest by power laws, or None if none fits."""
    tail = Tail(summation.dense, summation.w, summation.known, summation.given.fewest_bits(), summation.bits)
    return tail.rest(summation.side)


def with_rest(summation: Summation, rest: Rest) -> Sum:
    value = sum(summation.terms, rest.value)
    error = rest.error + summation.rounding_of_terms()
    return summation.if_meaningful(value, error, "tail", rest.on_cut)._replace(
        is_indicative=rest.is_indicative
    )


def with_slow_rest(summation: Summation, found: Sum) -> Sum:
    """A jury converges too slowly to be believed if its series may be at a singular point."""
    distance = _distance_by_ratios(summation)
    converges = not summation.shape.power
    if converges and distance is not None and distance < NEAR:
        rest = fitted_rest(summation)
        if rest is not None and (rest.error.is_finite() or distance == 0):
            by_rest = with_rest(summation, rest)
            return by_rest if distance == 0 else reconciled([found, by_rest])
    if converges and not _is_surely_finite(summation, found, distance):
        return found._replace(error=arb.pos_inf())
    if distance is not None and distance > 0:
        return found
    terms = summation.terms
    if not is_one_signed(terms):
        return found
    fall = fall_of(terms)
    ratios = [abs(ratio) for ratio in last_ratios(terms, 3)]
    if distance is not None and ratios[0] > ratios[1] > ratios[2] and ratios[2] < 1 - NEAR:
        # Ratios that fall stay below 1.
        return found
    if converges and -FAST_FALL / 2 < fall < max(_SLOWEST_FALL, 1 + 3 / len(terms)):
        return found._replace(error=arb.pos_inf())
    error = found.error
    if 0 < fall < FAST_FALL:
        # Terms that fall like n^-fall leave the rest N t_N / (fall - 1). Two terms give a margin.
        rest_size = len(terms) * (abs(terms[-2]) + abs(terms[-1])) / max(fall - 1, _SLOWEST_FALL - 1)
        error = error.max(summation.scaled_error(rest_size))
    # With no sure digit, nothing shows that the sum is finite.
    may_be_infinite = abs(fall) < FAST_FALL / 2 and 2 * error > abs(found.value)
    return found._replace(error=arb.pos_inf() if may_be_infinite else error)


def _has_pole_near(summation: Summation) -> bool:
    return not summation.shape.power and any(abs(p.place / summation.w - 1) < NEAR for p in summation.poles)


def _is_surely_finite(summation: Summation, found: Sum, distance: float | None) -> bool:
    """Near a singular point it takes some accuracy to show that, and more if the ratios cannot place it."""
    if distance is None:
        return not _has_pole_near(summation) or bool(10 * found.error < abs(found.value))
    return distance >= NEAR or bool(found.error < abs(found.value))


def _may_level_off(terms: Sequence[acb]) -> bool:
    first, second, last = (abs(ratio) for ratio in last_ratios(terms, 3))
    return bool(last - second < second - first) and apparent_power(terms) < _BOUNDED_POWER


def with_slowing_rest(summation: Summation, found: Sum) -> Sum:
    """Terms whose fall slackens may be giving way to a faint part that is at its singular point."""
    terms = summation.terms
    fall = final_fall(terms)
    if is_diving(terms) and last_falls(terms) and _SLOW_RATIO < abs(last_ratios(terms, 3)[0]) < 1:
        # Or they are about to pass through 0, where a slower part of the other sign takes over.
        rest_size = _DIVE_SAFETY * sum(map(abs, terms[len(terms) // 2 :]), arb(0))
    elif fall is not None and (_may_level_off(terms) or _has_pole_near(summation)):
        rest_size = len(terms) * abs(terms[-1]) / (fall - 1) if fall > _SLOWEST_FALL else arb.pos_inf()
    else:
        return found
    return found._replace(error=found.error.max(summation.scaled_error(rest_size)))


def with_uneven_rest(summation: Summation, found: Sum) -> Sum:
    """Terms of one sign may fall like a small power of n on average, though the last few do not show it."""
    terms = summation.terms
    half = len(summation.terms) // 2
    if len(terms) < FEWEST_FOR_ORDERS or not is_one_signed(terms):
        return found
    # A slow wave in the terms looks smooth for a while, so the whole later half must be.
    ends = range(max(FEWEST_FOR_ORDERS, half), len(terms) + 1)
    if all(is_smooth(terms[:end]) for end in ends):
        return found
    earlier, later = (
        sum(map(abs, part), arb(0)) / len(part) for part in (terms[half // 2 : half], terms[half:])
    )
    fall = log2_size(earlier / later)
    if not -1 < fall < FAST_FALL / 2:
        return found
    rest_size = len(terms) * later / (fall - 1) if fall > _SLOWEST_FALL else arb.pos_inf()
    return found._replace(error=found.error.max(summation.scaled_error(rest_size)))


def _distance_by_ratios(summation: Summation) -> float | None:
    """Return the least relative distance of a singular point that the last ratios allow, if they show one."""
    rough, fine = (ratio_law(summation.dense, free) for free in (2, 3))
    if not (rough and fine and irregularity(summation.dense) < _PLACING):
        return None
    doubt = 2 * float(abs(fine.place / rough.place - 1)) + 1 / len(summation.dense) ** 2
    return max(0.0, float(abs(summation.w / fine.place - 1)) - min(doubt, NEAR))
