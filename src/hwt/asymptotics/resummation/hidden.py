"""What a faint, slow part beneath the last terms could add to a sum on or near its circle of convergence.

Such a part can be excluded only as far as a law explains the last terms. A law that is fitted to the terms
also absorbs most of the part. So its miss is compared with the miss that a trial part would cause.
"""

import math
from collections.abc import Iterator, Sequence

from flint import acb, arb

from hwt.asymptotics.resummation.circle import NEAR, is_one_signed
from hwt.asymptotics.resummation.growth import FEWEST_FOR_ORDERS
from hwt.asymptotics.resummation.judging import Sum
from hwt.asymptotics.resummation.linear_fit import fitted, recurrence_columns
from hwt.asymptotics.resummation.ratios import is_smooth, ratio_law
from hwt.asymptotics.resummation.summation import Summation
from hwt.core.balls import ZERO, log2_size

# The slowest part that is allowed for falls like n^-this.
_SLOWEST_POWER = 1.125
# Empirical: terms that fall like a power of n outside this range are far from their circle.
_LEAST_FALL, _MOST_FALL = -2, 9
# Empirical: the factor on the share, which guards against a part that falls faster than the trial part,
# and is therefore absorbed better.
_SHARE_SAFETY = 4
# Empirical: a larger share is not called excluded. It guards against parts whose sum is infinite.
EXCLUDED = 1e-8
# Empirical: a sum whose error is below this share of the last terms has accounted for all that they show.
# Below the second share its own law has explained them, whether or not a recurrence does.
_ACCOUNTED, _EXPLAINED = 1e-5, 1e-8
# Empirical: if so large a share is left open, the ratios follow no law that could place the circle.
_LAWLESS = 0.05
# The laws are recurrences that reach up to so far back, with polynomials of up to this degree in 1/n.
_MOST_ORDER, _MOST_DEGREE = 3, 6
# An error from the orders is 16 times their distance over three steps, and so holds this many terms.
_TERMS_IN_ERROR = 48
# The trial part, relative to the last terms. It is small, so that the miss is linear in it.
_TRIAL = 2.0**-40


def share_left_open(summation: Summation, found: Sum) -> float:
    """Return the share of the last terms that such a part may have, and the sum may have missed."""
    size = summation.scaled_error(last_size(summation.terms))
    if not _may_be_on_circle(summation) or found.error < _EXPLAINED * size:
        return 0.0
    # A recurrence of higher order may include the slow part itself, and the sum may still have missed it.
    is_accounted = found.error < _ACCOUNTED * size or _is_clear_of_singular_points(summation)
    return hidden_share(summation.terms, _MOST_ORDER if is_accounted else 1, summation.given.fewest_bits())


def with_hidden_part(summation: Summation, found: Sum, share: float) -> Sum:
    error = found.error
    if _is_judged_by_orders_inside(summation, found):
        # The steps between orders see only a few terms of such a part, and its rest is that of many.
        error *= max(1, len(summation.terms) / (_SLOWEST_POWER - 1) / _TERMS_IN_ERROR)
    # Off the circle most series are what they seem, and the wider error would leave them no digit.
    if share <= EXCLUDED or _seems_on_circle(summation, share):
        error = error.max(min(1.0, _SHARE_SAFETY * share) * slowest_rest(summation))
    return found._replace(error=error.abs_upper())


def _is_judged_by_orders_inside(summation: Summation, found: Sum) -> bool:
    """Tell whether the terms fall, and the error comes from the steps between orders."""
    if summation.shape.power or summation.is_short or found.method == "tail":
        return False
    return bool(last_size(summation.terms) < last_size(summation.terms[: -len(summation.terms) // 4]))


def slowest_rest(summation: Summation) -> arb:
    """Terms that fall like n^-p from t_N add up to N t_N / (p - 1)."""
    terms = summation.terms
    return summation.scaled_error(last_size(terms)) * len(terms) / (_SLOWEST_POWER - 1)


def _may_be_on_circle(summation: Summation) -> bool:
    terms = summation.terms
    middle = max(2, len(terms) // 2)
    drop = log2_size(last_size(terms[:middle])) - log2_size(last_size(terms))
    fall = drop / math.log2((len(terms) - 1) / (middle - 1))
    if not _LEAST_FALL < fall < _MOST_FALL:
        return False
    if not summation.shape.power:
        return True
    if summation.known:
        return False
    if len(terms) <= FEWEST_FOR_ORDERS and fall > 0:
        # The first ratios of a steep power rise like those of a factorial.
        return True
    # Without a singulant, the growth may be feigned by a slow part that takes over.
    is_factorial = is_smooth(terms) and all(shape.power for shape in summation.shapes)
    return is_one_signed(terms) or not is_factorial


def _seems_on_circle(summation: Summation, share: float) -> bool:
    """Tell whether the ratios put z near the circle, or are too uneven to put it elsewhere."""
    terms = summation.terms
    # The first ratios of most series are uneven, so theirs say nothing.
    is_uneven = len(terms) >= FEWEST_FOR_ORDERS and not is_smooth(terms)
    if summation.shape.power and summation.is_short:
        return is_uneven and any(not shape.power for shape in summation.shapes)
    if len(terms) > FEWEST_FOR_ORDERS and share > _LAWLESS:
        return True
    laws = [ratio_law(terms, free) for free in (1, 2)]
    return is_uneven or any(law is None or abs(law.place) < 1 + NEAR for law in laws)


def _is_clear_of_singular_points(summation: Summation) -> bool:
    return summation.is_lawful and all(abs(summation.w / s.place - 1) > NEAR for s in summation.known)


def last_size(terms: Sequence[acb]) -> arb:
    """One of the last terms may be small by chance."""
    return max(abs(term).mid() for term in terms[-2:])


def hidden_share(terms: Sequence[acb], most_order: int, rounded_to: float) -> float:
    """Return the largest share of the last terms that a slow part may have, or infinity if no law tells."""
    count = len(terms)
    size = last_size(terms)
    slow = [size * (arb(count) / (m + 1)) ** _SLOWEST_POWER for m in range(count)]
    tried = [term + _TRIAL * part for term, part in zip(terms, slow, strict=True)]
    shaken = [term + (-1) ** m * _TRIAL * abs(term) for m, term in enumerate(terms)]
    least = math.inf
    for order, degree in _laws(count, most_order):
        shares = []
        # One miss may be small by chance.
        for end in (count, count - 1):
            miss = _miss(terms[:end], order, degree)
            response = abs(_miss(tried[:end], order, degree) - miss)
            noise = abs(_miss(shaken[:end], order, degree) - miss) * 2.0**-rounded_to
            shares.append(float(((_TRIAL * abs(miss) + noise) / response).mid()))
        if all(map(math.isfinite, shares)):
            least = min(least, max(shares))
    return least


def _unknowns(order: int, degree: int) -> int:
    return (order + 1) * (degree + 1) - 1


def _laws(count: int, most_order: int) -> Iterator[tuple[int, int]]:
    """Yield the orders and degrees that leave two terms to test them on."""
    for order in range(1, most_order + 1):
        for degree in range(_MOST_DEGREE + 1):
            if _unknowns(order, degree) + order + 2 <= count:
                yield order, degree


def _miss(terms: Sequence[acb], order: int, degree: int) -> acb:
    """Fit a recurrence to the terms before the last, and return by how much it fails at the last."""
    unknowns = _unknowns(order, degree)
    places = range(len(terms) - 1 - unknowns, len(terms))
    wanted, *columns = recurrence_columns(terms, places, order, degree)
    factors = fitted(wanted, columns, range(unknowns))
    predicted = sum((factor * column[-1] for factor, column in zip(factors, columns, strict=True)), ZERO)
    return (wanted[-1] - predicted).mid()
