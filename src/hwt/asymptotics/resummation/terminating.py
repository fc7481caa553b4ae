"""A list of coefficients that ends in zeros is a polynomial."""

import math
from itertools import pairwise

from flint import acb, arb

from hwt.asymptotics.resummation.circle import NEAR
from hwt.asymptotics.resummation.given import Given
from hwt.asymptotics.resummation.growth import FEWEST_TERMS
from hwt.asymptotics.resummation.judging import Sum
from hwt.asymptotics.resummation.ratios import apparent_power, last_ratios
from hwt.core.balls import ZERO

# Empirical: ratios that grow like m to this power, or faster, look like those of a divergent series.
_DIVERGENT_POWER = 0.3
# Empirical: so does a last ratio that is this many times the one before.
_RISING = 1.2


def is_polynomial(given: Given) -> bool:
    """A run of zeros at the end, of at least three and over twice as long as any before, ends a series."""
    places = [n for n, zero in enumerate(given.zeros) if not zero]
    if not places:
        return True
    final_run = len(given.zeros) - 1 - places[-1]
    longest_gap = max((after - before - 1 for before, after in pairwise(places)), default=0)
    return final_run > max(2, 2 * longest_gap)


def sum_of_polynomial(given: Given, z: acb) -> Sum:
    values = given.values(1 if z.is_zero() else None)
    value, error = ZERO, arb(0)
    for coefficient, rounding in list(zip(values, given.roundings(values), strict=True))[::-1]:
        value = value * z + coefficient
        error = error * abs(z) + rounding
    # What was rounded to 0 may outweigh the rounding of all the rest: beyond |z| = 1, and also near it if
    # the coefficients fall so slowly that the last are rounded to one number.
    last = [abs(value).mid() for value in values if not value.is_zero()][-2:]
    radius = 1 - NEAR if len(last) == 2 and last[0] == last[1] else 1
    is_indicative = given.may_end_by_rounding() and bool(abs(z) > radius)
    return Sum(value, error.abs_upper(), "sum", (len(values),), is_indicative=is_indicative)


def looks_padded(given: Given) -> bool:
    """Tell whether a polynomial is more likely the start of a divergent series, with zeros for the unknown.

    The ratios of a divergent series grow. Those of a polynomial whose roots are real can only fall.
    """
    kept = [n for n, zero in enumerate(given.zeros) if not zero]
    if len(kept) < FEWEST_TERMS or not is_polynomial(given):
        return False
    stride = math.gcd(*(n - kept[0] for n in kept))
    dense = given.values()[kept[0] : kept[-1] + 1 : stride]
    sizes = [abs(ratio) for ratio in last_ratios(dense, 2)]
    return apparent_power(dense) > _DIVERGENT_POWER or (len(sizes) == 2 and sizes[1] > _RISING * sizes[0])
