"""`hwt.resum` of a handful of coefficients, with and without their singulant."""

import json
import math
import warnings
from fractions import Fraction
from math import factorial

import mpmath
import numpy as np
import pytest

import hwt
from hwt.cli.main import main

from helpers.random_series import oscillator
from helpers.short_series import HELD_OUT, Short

pytestmark = pytest.mark.filterwarnings("ignore::hwt.AccuracyWarning")
# The quartic oscillator's ground state at g = 1, from NumberDB.
ENERGY = 1.3923516415302919
STIRLING = [Fraction(*mpmath.bernfrac(n + 1)) / (n * (n + 1)) if n % 2 else 0 for n in range(10)]


def assert_covers(result, truth, most):
    assert abs(result.value - truth) <= result.error <= most


@pytest.mark.parametrize(("count", "most"), [(4, 0.3), (5, 0.1), (6, 0.02), (8, 0.003)])
def test_the_oscillator(count, most):
    with pytest.warns(hwt.AccuracyWarning):
        assert_covers(hwt.resum(oscillator(count), 1), ENERGY, most)


@pytest.mark.parametrize("method", ["delta", "borel-pade", "conformal"])
def test_each_method(method):
    result = hwt.resum(oscillator(5), 1, method=method)
    assert_covers(result, ENERGY, 0.1)
    assert result.method == method


@pytest.mark.slow
def test_four_coefficients_on_a_stokes_line():
    result = hwt.resum([1, 1, 2, 6], "1/5", side="below")
    assert_covers(result, 5 * mpmath.exp(-5) * (mpmath.ei(5) - 1j * mpmath.pi), 0.05)
    assert result.on_stokes_line


def test_the_rounding_of_short_decimals_is_charged():
    result = hwt.resum([f"{(-1) ** n * factorial(n) / 3:.3e}" for n in range(6)], "1/100")
    assert_covers(result, 100 * mpmath.exp(100) * mpmath.e1(100) / 3, 1e-2)


@pytest.mark.slow
def test_the_singulant_gains_digits():
    plain, told = hwt.resum(oscillator(5), 1), hwt.resum(oscillator(5), 1, singulant="-2/3")
    assert_covers(told, ENERGY, plain.error / 2)
    assert told.method == "conformal"
    assert_covers(hwt.resum(oscillator(5), 1, singulant="-2/3", exponent="1/2"), ENERGY, plain.error / 2)


@pytest.mark.parametrize("singulant", ["2*pi*i", "-2*pi*i"])
def test_either_singulant_of_an_odd_series(singulant):
    result = hwt.resum(STIRLING, 1, singulant=singulant, exponent=0)
    assert_covers(result, 1 - math.log(2 * math.pi) / 2, 1e-4)


def test_one_singulant_stands_for_a_conjugate_pair():
    coefficients = [factorial(n) * math.cos(2 * n) for n in range(8)]
    truth = mpmath.quad(lambda u: mpmath.exp(-u) * (4 / (4 - u * mpmath.expj(2))).real, [0, 5, mpmath.inf])
    assert_covers(hwt.resum(coefficients, 0.25, singulant="exp(2*i)", exponent=1), truth, 1e-3)


@pytest.mark.parametrize(
    "hints", [{"singulant": -1.5}, {"singulant": -0.3}, {"singulant": -0.7, "exponent": 4}]
)
def test_wrong_values_that_are_not_refused_leave_the_error_true(hints):
    assert_covers(hwt.resum(oscillator(6), 1, **hints), ENERGY, 0.1)


@pytest.mark.parametrize(
    ("coefficients", "options", "message"),
    [
        (oscillator(6), {"singulant": "2/3"}, "contradict the singulant.* near -0.6"),
        (oscillator(30), {"singulant": -1}, "contradict the singulant"),
        (oscillator(30), {"singulant": "-2/3", "exponent": 3}, "contradict the exponent.* near 0.5"),
        ([Fraction(1, n) for n in range(1, 30)], {"singulant": 1}, "no singulant"),
        (oscillator(6), {"singulant": 0}, "must not be 0"),
        (oscillator(6), {"singulant": math.nan}, "singulant: "),
        (oscillator(6), {"singulant": 1, "exponent": "x"}, "exponent: "),
        (oscillator(6), {"exponent": 1}, "give both"),
    ],
)
def test_bad_singulants(coefficients, options, message):
    with pytest.raises(hwt.InputError, match=message):
        hwt.resum(coefficients, "1/10", **options)


def test_too_few_coefficients_get_no_advice_to_pad():
    with pytest.raises(hwt.ComputationError, match=r"takes 4 coefficients.* there are 3$"):
        hwt.resum([1, -1, 2], 1)


def test_a_padded_series_warns_and_a_polynomial_does_not():
    with pytest.warns(hwt.InputWarning, match="leave out the zeros"):
        assert hwt.resum([1, -1, 2, -6, 24, 0, 0, 0], 1).value == 20
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert hwt.resum([1, 2, 0, 0, 0], 3).value == 7
        assert hwt.resum([1, 4, 6, 4, 1, 0, 0, 0], 1).value == 16


def test_with_a_singulant_final_zeros_do_not_end_the_series():
    assert_covers(hwt.resum([*oscillator(5), 0, 0, 0], 1, singulant="-2/3"), ENERGY, 0.05)


def test_the_command(tmp_path, capsys):
    file = tmp_path / "a.txt"
    file.write_text("".join(f"{a}\n" for a in oscillator(6)))
    assert main(["resum", str(file), "--at", "1", "--singulant", "-2/3", "--exponent", "1/2", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert abs(float(result["real"]) - ENERGY) <= float(result["error"]) < 0.02
    assert main(["resum", str(file), "--at", "1", "--singulant", "2/3"]) == 2
    file.write_text(file.read_text() + "0\n0\n0\n")
    assert main(["resum", str(file), "--at", "1"]) == 0
    assert "leave out the zeros" in capsys.readouterr().err


@pytest.mark.slow
def test_errors_of_held_out_series_are_honest_and_tight(request):
    """Count log10 of the stated error over the true one, where that is above the reference's own error."""
    found = []
    for seed in range(600 if request.config.getoption("--full") else 48):
        with mpmath.workdps(60):
            draw = Short(HELD_OUT, seed)
            try:
                result = hwt.resum(
                    draw.coefficients, draw.z, side=draw.side, **(draw.hints if seed % 3 else {})
                )
            except hwt.ComputationError:
                found.append(math.inf)
                continue
            if result.error > 1e-20 * abs(draw.truth):
                found.append(float(mpmath.log10(result.error / abs(result.value - draw.truth))))
    missed, refused, median = np.sum(np.array(found) < 0), np.sum(np.isinf(found)), np.median(found)
    print(f"{len(found)} series, {missed} missed, {refused} refused, median {median:.1f}")
    assert missed <= 0.01 * len(found) and refused <= 0.15 * len(found) and median <= 2
