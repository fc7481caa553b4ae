"""Call `hwt.resum` as a user who heeds its warnings."""

import math
import warnings
from fractions import Fraction

import hwt


def summed(coefficients, z, **options):
    """Return the result, or None if it is refused or only indicative."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = hwt.resum(coefficients, z, **options)
        except hwt.ComputationError:
            return None
    return None if any("only indicative" in str(one.message) for one in caught) else result


def assert_no_wrong_number(result, truth):
    assert result is None or abs(result.value - truth) <= result.error


def rising(start, n):
    return math.prod((start + k for k in range(n)), start=Fraction(1))
