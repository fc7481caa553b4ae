import math
import random
from fractions import Fraction

import mpmath
import pytest

import hwt

from helpers.oracles import relative_error


@pytest.mark.seeds(20, 200)
def test_delta_matches_its_definition_in_fractions(seed):
    rng = random.Random(seed)
    terms = [
        Fraction(rng.choice((-1, 1)) * rng.randint(1, 99), rng.randint(1, 99))
        for _ in range(rng.randint(3, 25))
    ]
    k = len(terms) - 2
    weights = [
        (-1) ** j * math.comb(k, j) * math.prod(range(1 + j, j + k)) / terms[j + 1] for j in range(k + 1)
    ]
    exact = sum(weight * sum(terms[: j + 1]) for j, weight in enumerate(weights)) / sum(weights)
    with mpmath.workdps(60):
        truth = mpmath.mpf(exact.numerator) / exact.denominator
    assert relative_error(hwt.weniger_delta(terms), truth) < 1e-30


def test_eulers_series():
    with mpmath.workdps(50):
        value = hwt.weniger_delta((-1) ** r * math.factorial(r) for r in range(150))
        assert relative_error(value, mpmath.e * mpmath.e1(1)) < 1e-45


def test_zero_terms():
    assert hwt.weniger_delta(["1.5", 2, 3, 0, 0]) == 6.5
    assert hwt.weniger_delta([0, 0, 0]) == 0
    assert hwt.weniger_delta([0, 1, 0, -1, 0, 2, 0, -6, 0]) == hwt.weniger_delta([1, -1, 2, -6])


def test_a_zero_denominator_is_an_error():
    with pytest.raises(hwt.ComputationError, match="zero denominator"):
        hwt.weniger_delta([1, 1, 1, 1])
    with pytest.raises(hwt.InputError, match="number of terms"):
        hwt.weniger_delta([])
