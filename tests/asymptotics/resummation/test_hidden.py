"""`hwt.resum` of a few terms near their circle, with a faint and slow part beneath them."""

import math
import random
import warnings
from fractions import Fraction

import mpmath
import pytest

import hwt
from hwt.cli.main import main

INDICATIVE = "only indicative"


def summed(coefficients, z, **options):
    """Return the result, and whether its error was called only indicative."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = hwt.resum(coefficients, z, **options)
    doubts = [one for one in caught if INDICATIVE in str(one.message)]
    assert all(one.category is hwt.AccuracyWarning for one in doubts)
    return result, bool(doubts)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_a_faint_part_is_covered_or_warned_of(seed):
    rng = random.Random(seed)
    fast, slow = rng.choice([3, 4, 5]), rng.choice([1.25, 1.5, 2])
    sign, share = rng.choice([1, -1]), rng.choice([1e-2, -1e-3, 1e-4])
    terms = [sign**n / (n + 1) ** fast + share / (n + 1) ** slow for n in range(rng.randint(5, 11))]
    truth = sign * mpmath.polylog(fast, sign) + share * mpmath.zeta(slow)
    try:
        result, is_indicative = summed(terms, 1, digits=1)
    except hwt.ComputationError:
        return
    assert is_indicative or abs(result.value - truth) <= result.error


@pytest.mark.slow
def test_the_error_includes_a_part_of_one_sign_beneath_alternating_terms():
    terms = [(-1) ** n / (n + 1) ** 2 + 1e-4 / (n + 1) ** (4 / 3) for n in range(12)]
    result, _ = summed(terms, 1)
    assert abs(result.value - mpmath.pi**2 / 12 - 1e-4 * mpmath.zeta(4 / 3)) <= result.error < 0.01


@pytest.mark.parametrize("digits", [1, 30])
@pytest.mark.slow
def test_an_infinite_sum_that_gets_a_value_warns_whatever_the_digits(digits):
    terms = [Fraction(1, n**4) + Fraction(1, 1000 * n) for n in range(1, 8)]
    assert summed(terms, 1, digits=digits, method="delta")[1]


@pytest.mark.parametrize(
    ("terms", "z"),
    [
        ([Fraction(1, n) for n in range(1, 14)], -1),
        ([Fraction(1, n * n) for n in range(1, 13)], 1),
        ([(n + 1) ** -1.5 for n in range(8)], "1/20"),
        ([(-1) ** n * math.factorial(n) for n in range(10)], "1/5"),
    ],
)
def test_no_warning_if_a_law_explains_the_terms_or_there_is_no_circle_near(terms, z):
    assert not summed(terms, z, digits=3)[1]


def test_the_command_warns(tmp_path, capsys):
    file = tmp_path / "a.txt"
    file.write_text("".join(f"{n**-3 + n ** (-4 / 3) / 100}\n" for n in range(1, 8)))
    assert main(["resum", str(file), "--at", "1", "--digits", "1"]) == 0
    assert INDICATIVE in capsys.readouterr().err
