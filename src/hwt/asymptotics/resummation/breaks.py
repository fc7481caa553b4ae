"""A term that leaves the law of the earlier ones at once. The methods pass over it, and keep to that law.

Each test gives the log2 of the share by which every one of the last terms misses a law.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from flint import acb, arb, ctx

from hwt.asymptotics.resummation.judging import Sum
from hwt.asymptotics.resummation.linear_fit import fitted, recurrence_columns
from hwt.asymptotics.resummation.ratios import last_ratios
from hwt.asymptotics.resummation.summation import Summation
from hwt.core.balls import ZERO, log2_size

# Empirical: a lawful run has so many misses below 2^-this. A break is as far above them.
_RUN, _BREAK_BITS = 3, 10
# The highest order of the differences, each of which doubles the rounding.
_MOST_DIFFERENCES = 8
# The order and the degree of each recurrence that is tried.
_RECURRENCES = ((2, 1), (2, 2), (3, 2), (2, 4))
# The first terms, which may not follow a recurrence.
_SKIPPED = 2


def has_break(summation: Summation, found: Sum) -> bool:
    """Tell whether a term is out of line by more than the error."""
    terms = summation.terms
    noise = _MOST_DIFFERENCES - min(summation.given.fewest_bits(), ctx.prec // 2)
    error = summation.log2_among_terms(found.error)
    for misses in (*_by_differences(terms), *_by_recurrences(summation.plain.series)):
        for m in range(_RUN, len(misses)):
            run = max(noise, *misses[m - _RUN : m])
            if run < -_BREAK_BITS and misses[m] > run + _BREAK_BITS:
                # A term that is too small is off by the size of the one before it.
                size = max(log2_size(terms[m - len(misses) - back]) for back in (0, 1))
                if size + min(0.0, misses[m]) > error:
                    return True
    return False


def _by_differences(terms: Sequence[acb]) -> Iterator[list[float]]:
    """A term that is off by the share d moves every difference of the logarithms that ends on it by d."""
    ratios = last_ratios(terms, len(terms) - 1)
    for _ in range(_MOST_DIFFERENCES):
        ratios = [(after / before).mid() for before, after in pairwise(ratios)]
        yield [log2_size((ratio - 1).mid()) for ratio in ratios]


def _by_recurrences(series: Sequence[acb]) -> Iterator[list[float]]:
    """Waves have no smooth logarithm. Fit a recurrence to the first terms, and try it on all the others."""
    for order, degree in _RECURRENCES:
        places = range(_SKIPPED + order, len(series))
        wanted, *columns = recurrence_columns(series, places, order, degree)
        if len(places) <= len(columns) + _RUN:
            continue
        factors = fitted(wanted, columns, range(len(columns)))
        misses = []
        for row in range(len(columns), len(places)):
            parts = [-wanted[row], *(f * column[row] for f, column in zip(factors, columns, strict=True))]
            miss = log2_size(sum(parts, ZERO).mid()) - log2_size(sum(map(abs, parts), arb(0)))
            misses.append(math.inf if math.isnan(miss) else miss)
        yield misses
