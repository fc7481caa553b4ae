"""`hwt.resum` of a convergent series on and near its circle of convergence."""

import random
from fractions import Fraction
from math import comb, factorial

import mpmath
import pytest

import hwt

from helpers.slow_series import SLOW, held_out

pytestmark = pytest.mark.filterwarnings("ignore::hwt.AccuracyWarning")
METHODS = ("auto", "delta", "borel-pade", "conformal")


@pytest.fixture(autouse=True)
def sixty_digits():
    with mpmath.workdps(60):
        yield


def first(name, count, written=lambda a: a):
    return [written(SLOW[name].coefficient(n)) for n in range(count)]


def assert_covers(result, truth, digits):
    assert abs(result.value - truth) <= result.error <= 10.0**-digits * abs(truth)


def test_a_function_of_floats_at_its_singular_point():
    assert_covers(hwt.resum(lambda n: (n + 1) ** -1.5, 1, digits=6), mpmath.zeta(1.5), 6)


@pytest.mark.parametrize(
    ("name", "count", "digits"),
    [
        ("n^-2", 5, 12),
        ("Catalan", 8, 0.5),
        ("2F1", 30, 5),
        ("arcsin", 60, 6),
        ("both ends", 30, 12),
        pytest.param("H_n/n^2", 40, 10, marks=pytest.mark.slow),
        pytest.param("log n/n^2", 100, 10, marks=pytest.mark.slow),
        pytest.param("two powers", 100, 10, marks=pytest.mark.slow),
        pytest.param("1/(n log^2 n)", 100, 0.5, marks=pytest.mark.slow),
    ],
)
def test_sums_at_the_singular_point(name, count, digits):
    assert_covers(hwt.resum(first(name, count), 1, digits=12), SLOW[name].at_one(), digits)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_method_that_only_creeps_gets_a_true_error(method):
    assert_covers(hwt.resum(first("n^-1.5", 30, float), 1, method=method), mpmath.zeta(1.5), 0)


@pytest.mark.parametrize(
    ("name", "count", "method"),
    [
        *(("n^-0.5", 30, method) for method in METHODS),
        ("1", 4, "auto"),
        ("1", 30, "delta"),
        ("n^-1", 6, "auto"),
        ("elliptic K", 24, "auto"),
        pytest.param("1/(n log n)", 100, "auto", marks=pytest.mark.slow),
    ],
)
def test_an_infinite_sum_is_refused(name, count, method):
    with pytest.raises(hwt.ComputationError, match="diverges"):
        hwt.resum(first(name, count, float), 1, method=method)


@pytest.mark.slow
def test_a_faint_part_that_diverges_is_seen():
    with pytest.raises(hwt.ComputationError, match="diverges"):
        hwt.resum([Fraction(1, n * n) + Fraction(1, 1000 * n) for n in range(1, 30)], 1)


@pytest.mark.parametrize(("side", "sign"), [("above", 1), ("below", -1), ("mean", 0)])
@pytest.mark.slow
def test_the_sides_just_beyond_a_branch_point(side, sign):
    """The Catalan numbers' function at (1 + 1e-12)/4, where sqrt(1 - 4z) is -1e-6 i from above."""
    catalan = [comb(2 * n, n) // (n + 1) for n in range(50)]
    result = hwt.resum(catalan, "(1 + 1e-12)/4", side=side, digits=12)
    root = mpmath.mpf(10) ** -6
    assert_covers(result, 2 * (1 + sign * 1j * root) / (1 + root**2), 12)
    assert result.on_stokes_line


@pytest.mark.slow
def test_terms_that_start_far_from_their_origin():
    assert_covers(hwt.resum([Fraction(1, (n + 50) ** 2) for n in range(18)], 1), mpmath.zeta(2, 50), 20)


def test_an_entire_function_has_no_slow_rest():
    assert_covers(hwt.resum([Fraction(1, factorial(n)) for n in range(100)], 40), mpmath.exp(40), 15)


@pytest.mark.slow
def test_floats_that_underflow_do_not_end_a_series():
    assert_covers(hwt.resum(lambda n: 2.0 ** (-20 * n) / (n + 1) ** 2, 2**20), mpmath.zeta(2), 9)


@pytest.mark.seeds(2, 200, slow=16)
def test_near_a_singular_point_the_error_covers(seed):
    rng = random.Random(seed)
    name = rng.choice([name for name, series in SLOW.items() if series.function])
    step = rng.choice([1, -1, 1j]) * mpmath.mpf(2) ** -rng.randint(7, 24)
    coefficients = first(name, rng.choice([40, 60]), rng.choice([float, lambda a: a]))
    result = hwt.resum(coefficients, 1 + step, side="above", digits=10)
    assert abs(result.value - SLOW[name].function(1 + step + 1e-50j)) <= result.error


@pytest.mark.slow
def test_held_out_series_at_their_singular_point(request):
    """Each is scaled to another radius. An infinite sum that gets a value counts as missed."""
    missed, refused, infinite, digits = [], 0, 0, []
    for seed in range(200 if request.config.getoption("--full") else 24):
        rng = random.Random(seed)
        coefficient, truth = held_out(rng)
        radius, written = rng.choice([1, -1, 3, Fraction(2, 7)]), rng.choice([float, lambda a: a])
        scale = mpmath.mpf(radius.denominator) / radius.numerator
        coefficients = [written(coefficient(n) * scale**n) for n in range(rng.choice([8, 20, 50, 100]))]
        try:
            result = hwt.resum(coefficients, radius, digits=10)
        except hwt.ComputationError:
            infinite, refused = (infinite + 1, refused) if truth is None else (infinite, refused + 1)
            continue
        if truth is None or abs(result.value - truth) > result.error:
            missed.append((seed, len(coefficients), str(result), truth and float(truth)))
        else:
            digits.append(result.digits)
    print(f"{len(digits)} covered, {refused} refused, {infinite} infinite and refused, missed: {missed}")
    assert len(missed) <= 0.01 * (seed + 1) and refused <= len(digits)


def test_a_geometric_series_very_near_its_pole():
    assert_covers(hwt.resum([1] * 8, 1 - Fraction(1, 10**60), digits=10), mpmath.mpf(10) ** 60, 10)
