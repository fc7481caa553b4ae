"""`hwt.resum` of a few terms warns, unless they give evidence for their sum."""

import math
import random
import warnings
from fractions import Fraction

import mpmath
import pytest

import hwt


def summed(coefficients, z, **options):
    """Return the result, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = hwt.resum(coefficients, z, digits=3, **options)
    return result, " ".join(str(one.message) for one in caught)


def root(scale, count):
    """Return the coefficients of sqrt(1 + scale z)."""
    steps = [scale * (Fraction(1, 2) - n) / (n + 1) for n in range(count)]
    return [math.prod(steps[:n]) for n in range(count)]


def product(first, second):
    return [sum(first[k] * second[n - k] for k in range(n + 1)) for n in range(len(first))]


@pytest.mark.parametrize(
    ("terms", "z"),
    [
        (product(root(1, 13), root(Fraction(-1, 2), 13)), "19/10"),
        ([Fraction(1, n * n + 400) for n in range(9)], 1),
        ([Fraction([2, 0, 0, -1, 0, 0, 0][n % 7], n + 1) for n in range(29)], 1),
        ([Fraction(3**n, math.factorial(n)) + Fraction(1, 1000 * (n + 1)) for n in range(14)], 1),
    ],
)
@pytest.mark.slow
def test_a_sum_without_evidence_is_only_indicative(terms, z):
    assert "only indicative" in summed(terms, z)[1]


@pytest.mark.parametrize("seed", range(4))
def test_terms_that_fall_fast_need_no_warning(seed):
    rng = random.Random(seed)
    z = rng.uniform(-0.4, 0.4)
    result, text = summed(root(1, rng.randint(13, 30)), z)
    assert "only indicative" not in text
    assert abs(result.value - mpmath.sqrt(1 + mpmath.mpf(z))) <= result.error + 1e-15


@pytest.mark.parametrize("hints", [{}, {"singulant": -1, "exponent": 1}])
@pytest.mark.parametrize("count", [4, 6, 9])
def test_a_handful_of_coefficients_vouch_only_for_what_their_last_terms_cannot_change(count, hints):
    euler = [(-1) ** n * math.factorial(n) for n in range(count)]
    assert "only indicative" in summed(euler, "1/5", **hints)[1]
    result, text = summed(euler, "1/100000", **hints)
    assert not text
    with mpmath.workdps(40):
        assert abs(result.value - 10**5 * mpmath.exp(10**5) * mpmath.e1(10**5)) <= result.error


def test_a_few_terms_that_happen_to_be_rational_are_no_evidence():
    """The partition numbers start like Fibonacci's, and the regions of a circle like the powers of 2."""
    for terms in ([1, 1, 2, 3, 5], [1, 2, 4, 8, 16]):
        assert "only indicative" in summed(terms, "1/3")[1]


@pytest.mark.parametrize("count", [13, 16, 20])
def test_a_true_singulant_that_does_not_show_yet_is_not_refused(count):
    """Its part is far fainter than that of a farther one."""
    terms = [
        math.factorial(n) * (Fraction(-1, 2) ** n / (n + 1) ** 3 + Fraction(2, 3) ** n / 10**12)
        for n in range(count)
    ]
    assert "summed without them" in summed(terms, "-1/20", singulant="3/2")[1]


def test_the_error_includes_the_step_to_the_side_of_a_cut():
    result, _ = summed(root(-1, 24), 2)
    assert abs(result.value) <= result.error


def test_a_singulant_that_a_short_series_does_not_show_is_left_out():
    secant = [Fraction(int(mpmath.eulernum(n)), math.factorial(n)) for n in range(10)]
    transform = product(secant, [1, Fraction(-7, 20), *[0] * 8])
    terms = [b * math.factorial(n) for n, b in enumerate(transform)]
    result, text = summed(terms, "1/5", singulant=0.5j * math.pi)
    assert "summed without them" in text
    assert result.value == summed(terms, "1/5")[0].value


def test_a_steep_start_of_a_convergent_series_is_no_evidence_of_a_factorial():
    """The function is 0 at z = 2, its second branch point, which 13 coefficients do not show."""
    coefficients = mpmath.taylor(lambda z: (1 + z) ** 1.5 * mpmath.sqrt(1 - z / 2), 0, 12)
    with pytest.warns(hwt.AccuracyWarning) as caught:
        hwt.resum(list(map(float, coefficients)), 2, digits=1)
    assert any("only indicative" in str(warning.message) for warning in caught)


def binomial_series(power, count):
    """Return the series whose Borel transform is (1 + x)^power."""
    return [math.prod((power - k for k in range(n)), start=Fraction(1)) for n in range(count)]


def test_a_tiny_pivot_does_not_spoil_all_orders_alike():
    """After the conformal map this transform is even, but for rounding."""
    pairs = zip(binomial_series(Fraction(3, 2), 20), binomial_series(Fraction(-3, 2), 20), strict=True)
    result = hwt.resum([a + b for a, b in pairs], 2, digits=8)
    with mpmath.workdps(30):
        truth = mpmath.quad(
            lambda t: mpmath.exp(-t) * ((1 + 2 * t) ** 1.5 + (1 + 2 * t) ** -1.5), [0, 1, mpmath.inf]
        )
        assert abs(result.value - truth) <= result.error


def test_a_ray_beside_a_faint_branch_point_is_integrated_to_the_end():
    result = hwt.resum(binomial_series(Fraction(1, 2), 20), "-1/14", digits=10)
    with mpmath.workdps(30):
        truth = mpmath.quad(lambda t: mpmath.exp(-t) * mpmath.sqrt(1 - t / 14), [0, 7, 14])
        assert abs(result.value - truth) <= result.error


@pytest.mark.slow
def test_two_powers_at_one_singulant_give_no_false_exponent():
    pairs = zip(binomial_series(Fraction(-5, 6), 60), binomial_series(Fraction(-1, 2), 60), strict=True)
    (nearest, *_) = hwt.late_terms([a - 2 * b for a, b in pairs]).singulants
    assert abs(nearest.value + 1) <= nearest.error
    assert abs(nearest.exponent - 5 / 6) <= nearest.exponent_error + 1e-15


@pytest.mark.parametrize(
    ("coefficients", "z"),
    [
        ([math.factorial(n) * float(mpmath.gegenbauer(n, 4 / 3, 0.98)) for n in range(20)], 1),
        (
            [(-1) ** n * math.factorial(n) + float(mpmath.rf(2.5, n)) / 2**n for n in range(12)],
            0.25 + 1j / 64,
        ),
    ],
    ids=["a pair beside the ray", "a farther singulant beside it"],
)
@pytest.mark.slow
def test_a_ray_that_may_pass_a_singulant_is_said(coefficients, z):
    with pytest.warns(hwt.AccuracyWarning) as caught:
        hwt.resum(coefficients, z, digits=10)
    assert any("only indicative" in str(warning.message) for warning in caught)


@pytest.mark.filterwarnings("ignore::hwt.AccuracyWarning")
def test_one_long_decimal_counts_as_rounded():
    result = hwt.resum(["1", "1/2", "0.333333", "1/4", "1/5", "1/6", "1/7", "1/8"], "1/10", digits=12)
    assert abs(result.value + 10 * math.log(0.9)) <= result.error


def test_a_table_that_rounds_down_to_zero_may_not_be_a_polynomial():
    with pytest.warns(hwt.AccuracyWarning) as caught:
        hwt.resum([f"{0.25**n / (n + 1):.6f}" for n in range(14)], 4, digits=3)
    assert any("only indicative" in str(warning.message) for warning in caught)


def product_series(power, root, other_power, count):
    """Return the Taylor coefficients of (1 - z)^power (1 - root z)^other_power."""
    first, second = (binomial_series(exponent, count) for exponent in (power, other_power))
    terms = [
        [first[k] * second[n - k] * root ** (n - k) * math.comb(n, k) for k in range(n + 1)]
        for n in range(count)
    ]
    return [(-1) ** n * sum(row) / math.factorial(n) for n, row in enumerate(terms)]


@pytest.mark.parametrize(
    ("coefficients", "z"),
    [
        (product_series(Fraction(31, 40), Fraction(7, 10), 1, 8), "99/100"),
        (product_series(Fraction(5, 4), Fraction(3, 5), 1, 9), 2),
        (product_series(Fraction(5, 4), Fraction(7, 10), 2, 10), 2),
        ([math.sin(n / 15) ** 2 / n**4 for n in range(1, 49)], 1),
    ],
    ids=["not a fast fall", "not a factorial", "nor a smooth one", "a trough"],
)
@pytest.mark.slow
def test_terms_that_have_just_passed_a_zero_are_no_evidence(coefficients, z):
    with pytest.warns(hwt.AccuracyWarning) as caught:
        hwt.resum(coefficients, z, digits=10)
    assert any("only indicative" in str(warning.message) for warning in caught)
