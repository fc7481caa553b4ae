"""`hwt.resum` where the later coefficients are not what the earlier ones suggest."""

import math
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import hwt

from helpers.summing import assert_no_wrong_number, rising, summed


@pytest.fixture(autouse=True)
def fifty_digits():
    with mpmath.workdps(50):
        yield


@pytest.mark.seeds(2, 60, slow=10)
def test_a_rational_function_with_gaps(seed):
    rng = random.Random(seed)
    lags = {rng.randint(1, 14): Fraction(rng.randint(1, 9), rng.randint(1, 9)) for _ in range(3)} | {1: 1}
    terms = [Fraction(1)]
    for n in range(1, 2 * max(lags) + rng.randint(8, 30)):
        terms.append(sum(factor * terms[n - lag] for lag, factor in lags.items() if lag <= n))
    z = Fraction(rng.randint(-9, 9) or 1, 11)
    truth = 1 / (1 - sum(factor * z**lag for lag, factor in lags.items()))
    assert_no_wrong_number(summed(terms, z, digits=15), truth)


def test_fibonacci_numbers_of_twelve_steps():
    numbers = [1]
    while len(numbers) < 32:
        numbers.append(sum(numbers[-12:]))
    z = Fraction(49, 100)
    result = summed(numbers, z, digits=20)
    assert abs(result.value - 1 / (1 - sum(z**lag for lag in range(1, 13)))) <= result.error < 1e-18


def test_a_gap_is_no_proof_of_a_rational_function():
    terms = [Fraction(1, 1000**n) + (n == 30) for n in range(78)]
    assert abs(summed(terms, 1, digits=15).value - 1 - mpmath.mpf(1000) / 999) < 1e-15


def test_a_function_is_followed_through_the_valley_of_its_terms():
    c = Fraction(-179, 3)
    result = summed(lambda n: 1 / rising(c, n), 17, digits=8)
    assert abs(result.value - mpmath.hyp1f1(1, c, 17)) <= result.error < 1e-7


@pytest.mark.seeds(1, 80, slow=12)
def test_a_pole_of_the_ratio(seed):
    rng = random.Random(seed)
    a, b, c = Fraction(rng.randint(1, 9), 4), Fraction(1, 3), Fraction(-2 * rng.randint(15, 70) - 1, 2)
    z = Fraction(rng.choice([-9, -5, 3, 5, 6, 8]), 10)
    form = rng.choice([float, Fraction])
    count = rng.choice([20, 50, 120])
    terms = [form(rising(a, n) * rising(b, n) / rising(c, n) / math.factorial(n)) for n in range(count)]
    assert_no_wrong_number(summed(terms, z, digits=10), mpmath.hyp2f1(a, b, c, z))


@pytest.mark.seeds(2, 80, slow=12)
def test_one_coefficient_out_of_line(seed):
    rng = random.Random(seed)
    count = rng.choice([30, 60, 130])
    place, change = rng.randint(15, count - 1), Fraction(1, 10 ** rng.randint(3, 7))
    form = rng.choice([float, Fraction])
    terms = [form(Fraction((-1) ** n, (n + 1) ** 2) + change * (n == place)) for n in range(count)]
    assert_no_wrong_number(summed(terms, 1, digits=10), mpmath.pi**2 / 12 + change)


def test_a_list_is_read_to_its_end():
    result = summed([Fraction(1, 2**n) + (n == 120) for n in range(150)], 1, digits=10)
    assert abs(result.value - 3) <= result.error < 1e-9


@pytest.mark.parametrize(
    ("coefficient", "z", "truth"),
    [
        (lambda n: 1 / math.factorial(n) ** 2, 10**4, lambda: mpmath.besseli(0, 200)),
        (lambda n: 1e-70**n, "5e69", lambda: 2),
    ],
    ids=["by degrees", "at once"],
)
@pytest.mark.parametrize("as_list", [True, False])
def test_floats_that_underflow_are_no_polynomial(coefficient, z, truth, as_list):
    given = [coefficient(n) for n in range(150)] if as_list else coefficient
    assert_no_wrong_number(summed(given, z, digits=5), truth())


def test_a_table_that_starts_with_rounded_zeros():
    table = [f"{math.exp(-30) * 30**n / math.factorial(n):.6f}" for n in range(80)]
    with pytest.warns(hwt.AccuracyWarning):
        result = hwt.resum(table, "0.3", digits=4)
    assert abs(result.value - mpmath.exp(-21)) <= result.error


def test_a_stokes_constant_whose_fits_turn_round():
    a, b = Fraction(1, 2), Fraction(-13, 3)
    found = hwt.late_terms([rising(a, n) * rising(b, n) / math.factorial(n) for n in range(24)]).singulants[0]
    truth = 2j * mpmath.pi * mpmath.rgamma(a) * mpmath.rgamma(b)
    assert abs(found.stokes_constant - truth) <= found.stokes_constant_error < abs(truth) / 10


@pytest.mark.parametrize(("shift", "count"), [(50, 20), (100, 30)])
def test_a_stokes_constant_before_the_late_law_sets_in(shift, count):
    found = hwt.late_terms([Fraction(math.factorial(n), (n + shift) ** 2) for n in range(count)]).singulants[
        0
    ]
    assert abs(found.stokes_constant - 2j * mpmath.pi) <= found.stokes_constant_error


def test_an_exact_recurrence_leaves_no_false_singulant():
    found = hwt.late_terms([Fraction(math.factorial(n) * (n * n + 1), n * n + 2500) for n in range(30)])
    assert all(abs(one.value - 1) <= one.error for one in found.singulants)


def test_short_floats_underflow_early():
    table = np.array([1 / math.factorial(n) for n in range(60)], dtype="float32")
    assert_no_wrong_number(summed(table, 30, digits=4), mpmath.exp(30))


def test_a_slow_table_that_is_rounded_to_zero():
    assert summed([f"{1 / n:.2f}" for n in range(1, 301)], 1, digits=1) is None


def test_a_far_pole_that_only_the_first_terms_show():
    root = [rising(Fraction(-1, 2), n) * (-1) ** n / math.factorial(n) for n in range(16)]
    assert summed([a + Fraction(1, 100 * 30**n) for n, a in enumerate(root)], 30, digits=1) is None


@pytest.mark.parametrize("form", [float, Fraction])
def test_a_far_shift_is_no_geometric_factor(form):
    shift = 10**7
    result = summed([form(Fraction(1, n * n * (n + shift))) for n in range(1, 21)], 1, digits=6)
    assert_no_wrong_number(result, mpmath.zeta(2) / shift - mpmath.harmonic(shift) / shift**2)


def test_z_may_be_just_off_a_singular_point_of_simple_radius():
    z = 1 - Fraction(1, 10**7)
    result = summed([0, *(1 / n**2 for n in range(1, 41))], z, digits=6)
    assert abs(result.value - mpmath.polylog(2, z)) <= result.error < 1e-7


def test_a_part_that_fades_below_the_last_bit():
    terms = [0.0 if n % 2 else (-1) ** (n // 2) + 1 / (4**n * math.factorial(n // 2)) for n in range(50)]
    assert_no_wrong_number(summed(terms, 10, digits=6), mpmath.mpf(1) / 101 + mpmath.exp(6.25))


def test_a_part_that_fades_below_the_last_digit():
    table = [f"{(-1) ** n + 1e-6 * 2**n / math.factorial(n):.7e}" for n in range(30)]
    assert_no_wrong_number(summed(table, 4, digits=3), 0.2 + 1e-6 * mpmath.exp(8))


def test_zeros_of_a_function_in_any_spelling():
    result = summed(lambda n: "0/1" if n % 30 else f"1/{math.factorial(n // 30)}", 1, digits=10)
    assert abs(result.value - mpmath.e) <= result.error < 1e-9


def test_an_underflow_after_three_coefficients():
    assert summed([1e-120**n for n in range(12)], 9e119, digits=5) is None


@pytest.mark.parametrize(
    "coefficient",
    [
        lambda n: 0 if n % 2 else math.prod(range(1, n, 2)),
        lambda n: 0 if n % 2 else Fraction(math.factorial(n), (-4) ** (n // 2)),
        lambda n: Fraction(math.factorial(3 * n), 8**n),
    ],
    ids=["Gaussian moments", "even", "(3n)!"],
)
def test_the_listed_laws_add_up_to_a_late_coefficient(coefficient):
    found = hwt.late_terms([coefficient(n) for n in range(41)])
    orders = [(one, 40 * found.power + one.exponent) for one in found.singulants]
    law = sum(one.stokes_constant * mpmath.gamma(order) / one.value**order for one, order in orders)
    assert abs(law / (2j * mpmath.pi * coefficient(40)) - 1) < 1e-10


def test_a_polynomial_may_end_in_a_tiny_coefficient():
    assert summed([1.0, 2.0, 3.0, 1e-200, 0.0, 0.0, 0.0], 2, digits=10).value == 17


def test_a_step_in_a_wave():
    terms = [math.cos(n) / (n + 1) * (2 if n >= 30 else 1) for n in range(40)]
    assert summed(terms, "9/10", digits=10) is None


@pytest.mark.parametrize("method", ["auto", "hwt"])
def test_the_hwt_needs_evidence_too(method):
    def formal(a, b, sign):
        return [sign**n * rising(a, n) * rising(b, n) / math.factorial(n) for n in range(40)]

    other = hwt.Adjacent(formal(Fraction(3, 4), Fraction(2, 3), 1), -1, "-5/12")
    own = formal(Fraction(1, 4), Fraction(1, 3), -1)
    assert summed(own, "1/4", adjacent=other, method=method, digits=5) is not None
    with_pole = [a + Fraction(4**n, 1000) for n, a in enumerate(own)]
    assert summed(with_pole, "1/4", adjacent=other, method=method, digits=5) is None
