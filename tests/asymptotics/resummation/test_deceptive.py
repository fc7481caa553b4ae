"""`hwt.resum` of series whose last terms mislead, and at extreme z."""

import math
from fractions import Fraction

import mpmath
import pytest

import hwt

pytestmark = pytest.mark.filterwarnings("ignore::hwt.AccuracyWarning")
HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


@pytest.fixture(autouse=True)
def sixty_digits():
    with mpmath.workdps(60):
        yield


def real(number):
    return mpmath.mpf(number.numerator) / number.denominator


def hypergeometric(above, below, n):
    steps = (Fraction(math.prod(a + k for a in above), math.prod(b + k for b in below)) for k in range(n))
    return math.prod(steps, start=Fraction(1)) / math.factorial(n)


def divergent(a, b, n):
    return (-1) ** n * hypergeometric([a, b], [], n)


def borel_sum(a, b, z):
    """From above, on the negative axis."""
    a, b, z = real(a), real(b), z + mpmath.mpc(0, 1e-70)
    return z**-a * mpmath.hyperu(a, 1 + a - b, 1 / z)


def two_singulants(n):
    return divergent(THIRD, 1, n) - 4 * divergent(1, 3 * HALF, n) * Fraction(2, 5) ** n


def sum_of_two_singulants(z):
    return borel_sum(THIRD, 1, z) - 4 * borel_sum(1, 3 * HALF, 2 * mpmath.mpmathify(z) / 5)


def assert_covers(result, truth, digits):
    assert abs(result.value - truth) <= result.error <= 10.0**-digits * abs(truth)


@pytest.mark.parametrize(("count", "method"), [(6, "auto"), (30, "borel-pade")])
@pytest.mark.slow
def test_a_sum_far_below_its_first_term(count, method):
    result = hwt.resum([divergent(1, 1, n) for n in range(count)], "1e40", method=method, digits=10)
    assert_covers(result, borel_sum(1, 1, mpmath.mpf("1e40")), 10)


def test_a_laplace_integral_has_a_largest_z():
    with pytest.raises(hwt.ComputationError, match="too large"):
        hwt.resum([divergent(1, 1, n) for n in range(30)], "1e4000", method="borel-pade")


def test_delta_on_terms_that_change_sign():
    z = -0.25 + 0.0625j
    result = hwt.resum([f"{float(two_singulants(n)):.5e}" for n in range(20)], z, method="delta")
    assert_covers(result, sum_of_two_singulants(z), 0)


@pytest.mark.slow
def test_terms_that_are_about_to_change_sign():
    terms = [Fraction(1, (n + 1) ** 3) + hypergeometric([-THIRD], [], n) / 20 for n in range(12)]
    assert_covers(hwt.resum(terms, 1), mpmath.zeta(3), 0)


@pytest.mark.parametrize(
    "terms",
    [
        [Fraction(1, n + 300) for n in range(6)],
        [10**6] + [Fraction(1, n) for n in range(1, 5)],
        [(-1) ** n + Fraction(1, n + 1) for n in range(11)],
        [math.exp(n**0.5) for n in range(11)],
        [Fraction(1, 2**n) + Fraction(1, 1000 * (n + 1)) for n in range(18)],
        [Fraction(5**n, math.factorial(n)) + Fraction(1, n + 1) for n in range(45)],
    ],
)
@pytest.mark.slow
def test_an_infinite_sum_beneath_other_terms_is_refused(terms):
    with pytest.raises(hwt.ComputationError):
        hwt.resum(terms, 1, digits=10)


@pytest.mark.slow
def test_a_power_law_that_sets_in_late():
    result = hwt.resum([Fraction(1, n * n + 100) for n in range(40)], 1, digits=10)
    assert_covers(result, (1 + 10 * mpmath.pi * mpmath.coth(10 * mpmath.pi)) / 200, 2)


def test_a_short_series_on_the_stokes_line_of_its_farther_singulant():
    terms = [divergent(HALF, 1, n) + math.factorial(n) * THIRD**n for n in range(10)]
    truth = borel_sum(HALF, 1, mpmath.mpf(1) / 4) + borel_sum(1, 1, -mpmath.mpf(1) / 12).conjugate()
    assert_covers(hwt.resum(terms, "1/4", side="above"), truth, 2)


def test_a_short_series_that_shows_its_law_gives_many_digits():
    z = -4 - 0.125j
    result = hwt.resum([divergent(3 * HALF, -HALF, n) for n in range(12)], z, digits=10)
    assert_covers(result, borel_sum(3 * HALF, -HALF, z), 10)


def test_a_map_that_removes_the_branch_point_keeps_its_digits():
    terms = [hypergeometric([-7 * HALF], [], n) for n in range(22)]
    assert_covers(hwt.resum(terms, "19/20", method="conformal", digits=10), (mpmath.mpf(1) / 20) ** 3.5, 10)


def test_a_few_terms_of_an_entire_function():
    assert_covers(hwt.resum([Fraction(1, math.factorial(n)) for n in range(14)], 8), mpmath.exp(8), 1.5)


def test_the_right_singulant_is_accepted_though_the_first_terms_mislead():
    result = hwt.resum([float(two_singulants(n)) for n in range(13)], "1/10", singulant=-1)
    assert_covers(result, sum_of_two_singulants(mpmath.mpf(1) / 10), 4)
    a, b = 7 * HALF, Fraction(-12, 5)
    result = hwt.resum([float(divergent(a, b, n)) for n in range(20)], "1/10", singulant=-1)
    assert_covers(result, borel_sum(a, b, mpmath.mpf(1) / 10), 4)
