"""`hwt.resum`, `hwt.late_terms` and `hwt resum` against known sums."""

import json
import math
import random
from fractions import Fraction
from math import factorial

import mpmath
import numpy as np
import pytest
from flint import acb, ctx

import hwt
from hwt.asymptotics.estimates.pade import Staircase
from hwt.cli.main import main
from hwt.core.conversion import to_mpc
from hwt.workflow.config.coefficients_file import read_coefficients

from helpers.folders import REPOSITORY
from helpers.random_series import BITS, Draw, hypergeometric, oscillator

pytestmark = pytest.mark.filterwarnings("ignore::hwt.AccuracyWarning")
EULER = [(-1) ** n * factorial(n) for n in range(60)]


@pytest.fixture(autouse=True)
def eighty_digits():
    with mpmath.workdps(80):
        yield


def euler(z):
    return mpmath.exp(1 / mpmath.mpf(z)) * mpmath.e1(1 / mpmath.mpf(z)) / z


def laplace(function):
    return mpmath.quad(lambda u: mpmath.exp(-u) * function(u), [0, 1, 2, 4, 10, 40, mpmath.inf])


def assert_covers(result, truth, digits):
    assert abs(result.value - truth) <= result.error <= 10.0**-digits * abs(truth)


def series_2f0(a, b, count, rate=1):
    with ctx.workprec(BITS):
        terms, total = hypergeometric(acb(a), acb(b), acb(rate), count)
        return list(map(to_mpc, terms)), total


@pytest.mark.parametrize(
    ("g", "energy", "most"),
    [(1, "1.39235164153029185565750787661", 1e-22), (10, "2.44917407211838691826879390619", 1e-11)],
)
def test_the_quartic_oscillator(g, energy, most):
    """The energies are from NumberDB."""
    result = hwt.resum(oscillator(100), g)
    assert abs(result.value - mpmath.mpf(energy)) <= result.error < most


def overstatement(seed):
    """Return log10 of the stated error over the true one. Seeds below 1000 were used in development."""
    draw = Draw(1000 + seed)
    try:
        result = hwt.resum(draw.coefficients, draw.z, side=draw.side, digits=50)
    except hwt.ComputationError:
        return math.inf
    assert result.on_stokes_line == draw.on_line or result.digits < 3 or not draw.on_line
    return float(mpmath.log10(result.error / abs(result.value - draw.truth)))


@pytest.mark.slow
def test_errors_of_random_series_are_honest_and_tight():
    found = np.array(list(map(overstatement, range(300))))
    print(f"{np.sum(found < 0)} missed, {np.sum(np.isinf(found))} refused, median {np.median(found):.1f}")
    assert np.mean(np.isfinite(found) & (found >= 0)) >= 0.99
    assert np.median(found) <= 3


@pytest.mark.parametrize("method", ["delta", "borel-pade", "conformal"])
def test_each_method_on_eulers_series(method):
    result = hwt.resum(EULER, 1, method=method)
    assert_covers(result, euler(1), 15)
    assert (result.method, result.proved, result.on_stokes_line) == (method, False, False)


@pytest.mark.parametrize(("z", "rate"), [("1/5", 1), ("-1/5", -1), ("i/5", -1j)])
@pytest.mark.slow
def test_the_sides_of_a_stokes_line(z, rate):
    jump, mean = 5j * mpmath.pi * mpmath.exp(-5), 5 * mpmath.exp(-5) * mpmath.ei(5)
    coefficients = [factorial(n) * mpmath.mpc(rate) ** n for n in range(50)]
    for side, sign in (("above", 1), ("below", -1), ("mean", 0)):
        result = hwt.resum(coefficients, z, side=side, digits=20)
        assert_covers(result, mean + jump * sign * (-1 if rate == -1 else 1), 20)
        assert "on a Stokes line" in str(result)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_hair_from_the_stokes_line(sign):
    result = hwt.resum(factorial, f"1/5 + {sign}e-25*i", digits=20)
    assert_covers(result, 5 * mpmath.exp(-5) * (mpmath.ei(5) + sign * 1j * mpmath.pi), 20)
    assert not result.on_stokes_line


@pytest.mark.slow
def test_floats_keep_the_side_that_they_can_tell():
    """Real coefficients have a real singulant. Complex ones place it only to their rounding."""
    mean, jump = 4 * mpmath.exp(-4) * mpmath.ei(4), 4j * mpmath.pi * mpmath.exp(-4)
    assert_covers(hwt.resum([factorial(n) / 3 for n in range(30)], 0.25 - 1e-20j), (mean - jump) / 3, 9)
    turned = [complex(factorial(n) * mpmath.expj(n)) for n in range(30)]
    result = hwt.resum(turned, complex(mpmath.expj(-1)) / 4)
    assert result.on_stokes_line and abs(result.value - mean) < 1e-9


@pytest.mark.parametrize(
    ("coefficient", "z", "truth"),
    [
        (lambda n: (-1) ** n * factorial(2 * n), 1, lambda: laplace(lambda u: 1 / (1 + u * u))),
        (lambda n: (-1) ** (n // 2) * factorial(n) * (n % 2), 1, lambda: laplace(lambda u: u / (1 + u * u))),
        (lambda n: (-1) ** n * mpmath.gamma(n / 2 + 1), 1, lambda: laplace(lambda u: 1 / (1 + u**0.5))),
        (
            lambda n: factorial(n) * mpmath.cos(n),
            0.5,
            lambda: laplace(lambda u: (2 / (2 - u * mpmath.expj(1))).real),
        ),
        (lambda n: factorial(n) * (1, -1, 0)[n % 3], 1, lambda: laplace(lambda u: 1 / (1 + u + u * u))),
        (lambda n: Fraction(1, factorial(n)), -50, lambda: mpmath.exp(-50)),
        (lambda n: Fraction((-1) ** n, n + 1), 10, lambda: mpmath.log(11) / 10),
        (lambda n: 1, 2, lambda: -1),
        (lambda n: n * (n < 4), 2, lambda: 34),
        (lambda n: (-1) ** n * factorial(n), 1000, lambda: euler(1000)),
        (factorial, 0, lambda: 1),
    ],
)
def test_kinds_of_series(coefficient, z, truth):
    with mpmath.workdps(30):
        expected = truth()
    assert_covers(hwt.resum(coefficient, z, digits=15), expected, 15)


def test_a_term_after_a_long_gap_is_not_dropped():
    assert hwt.resum([1] + [0] * 200 + [1] + [0] * 500, 1).value == 2
    assert hwt.resum(lambda n: int(n in (0, 200)), 1).value == 2
    with pytest.raises(hwt.ComputationError, match="takes 4 coefficients"):
        hwt.resum([1] + [0] * 500 + [1], 1)


def test_a_function_is_called_no_more_than_needed():
    calls = []
    hwt.resum(lambda n: calls.append(n) or (-1) ** n * factorial(n), "1/100", digits=10)
    assert calls == list(range(24))


@pytest.mark.parametrize(
    ("written", "digits"),
    [
        (float, 11),
        (np.float32, 4),
        ("{:.6e}".format, 4),
        (lambda a: a * (1 + 1e-7 * random.Random(a).random()), 4),
    ],
)
def test_rounding_and_noise_enter_the_error(written, digits):
    with pytest.warns(hwt.AccuracyWarning, match="of the 30 digits"):
        result = hwt.resum([written(a / 3) for a in EULER[:30]], 1)
    assert_covers(result, euler(1) / 3, digits)


@pytest.mark.slow
def test_slow_and_gapped_series_give_no_false_digits():
    assert_covers(hwt.resum([Fraction(1, n * n) for n in range(1, 101)], 1), mpmath.zeta(2), 3)
    gapped = [int(n & (n - 1) == 0) for n in range(100)]
    assert_covers(hwt.resum(gapped, 0.9), 1 + sum(mpmath.mpf(0.9) ** 2**k for k in range(20)), 1)


@pytest.mark.parametrize(
    ("coefficients", "z", "message"),
    [
        ([1, 2, 3], 1, "takes 4 coefficients"),
        ([Fraction(1, n) for n in range(1, 100)], 1, "does not settle"),
        ([n**-0.9 for n in range(1, 100)], 1, "does not settle"),
        ([Fraction(1, factorial(n)) for n in range(20)], 30, "does not settle"),
        ([(-2) ** (n * n) for n in range(40)], 1, "grow faster"),
    ],
)
def test_refusals(coefficients, z, message):
    with pytest.raises(hwt.ComputationError, match=message):
        hwt.resum(coefficients, z)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("123", 1), {}, "list of numbers"),
        (([1, math.nan], 1), {}, "coefficient 1"),
        ((EULER, "x"), {}, "z: "),
        ((EULER, 1), {"side": "up"}, "unknown side"),
        ((EULER, 1), {"method": "hwt"}, "needs the adjacent"),
        ((EULER, 1), {"adjacent": [EULER]}, "hwt.Adjacent"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(hwt.InputError, match=message):
        hwt.resum(*arguments, **options)


@pytest.mark.seeds(2, 30, slow=6)
def test_the_hwt_of_a_differential_equation(seed):
    rng = random.Random(seed)
    a, b = (complex(rng.randint(-20, 40), rng.randint(-9, 9) * (seed % 2)) / 16 + 1 / 64 for _ in "ab")
    z, side = (0.125, 0.125 + 0.0625j, -0.25)[seed % 3], rng.choice(["above", "below"])
    (own, total), (other, _) = series_2f0(a, b, 50), series_2f0(1 - a, 1 - b, 50, -1)
    result = hwt.resum(own, z, method="hwt", side=side, adjacent=hwt.Adjacent(other, 1, a + b - 1))
    with ctx.workprec(BITS):
        assert_covers(result, to_mpc(total(acb(z) + acb(0, 1e-70 if side == "above" else -1e-70))), 6)
    assert result.on_stokes_line == (z == 0.125)


def test_the_hwt_with_two_adjacent_series():
    (first, f), (second, g) = series_2f0(0.25, 0.5, 60), series_2f0(1.25, 1.75, 60, -1)
    adjacent = [
        hwt.Adjacent(series_2f0(0.75, 0.5, 60, -1)[0], 1, -0.25),
        hwt.Adjacent(series_2f0(-0.25, -0.75, 60)[0], -1, 2),
    ]
    result = hwt.resum(
        list(map(sum, zip(first, second, strict=True))), 1 / 16, method="hwt", side="above", adjacent=adjacent
    )
    with ctx.workprec(BITS):
        assert_covers(result, to_mpc(f(acb(1 / 16, 1e-70)) + g(acb(1 / 16))), 13)


def test_a_wrong_adjacent_series_is_noticed():
    with pytest.raises(hwt.ComputationError, match="do not follow"):
        hwt.resum(series_2f0(0.3, 0.2, 60)[0], 0.2, method="hwt", adjacent=hwt.Adjacent([1] * 60, 1, -0.5))


@pytest.mark.seeds(0, 20, slow=3)
def test_late_terms_of_2f0(seed):
    rng = random.Random(seed)
    a, b = (mpmath.mpc(rng.uniform(-1, 2), rng.uniform(-1, 1)) for _ in "ab")
    coefficients, _ = series_2f0(complex(a), complex(b), 100)
    constant = 2j * mpmath.pi / mpmath.gamma(a) / mpmath.gamma(b)
    for given, digits in ((coefficients, 20), (list(map(complex, coefficients)), 2)):
        found = hwt.late_terms(given).singulants[0]
        assert abs(found.value - 1) <= found.error
        assert abs(found.exponent - (a + b - 1)) <= found.exponent_error
        assert (
            abs(found.stokes_constant - constant)
            <= found.stokes_constant_error
            < 10.0**-digits * abs(constant)
        )


@pytest.mark.slow
def test_late_terms_of_an_odd_series_come_in_pairs(tmp_path):
    """Stirling's coefficients are (-1)^m 2 (n - 1)! zeta(n + 1) / (2 pi)^(n + 1), with n = 2m + 1."""
    found = hwt.late_terms([mpmath.bernoulli(n + 1) / (n * (n + 1)) if n % 2 else 0 for n in range(60)])
    for singulant, sign in zip(found.singulants, (-1, 1), strict=False):
        assert abs(singulant.value - sign * 2j * mpmath.pi) <= singulant.error < 1e-10
        assert abs(singulant.stokes_constant + sign) <= singulant.stokes_constant_error < 1e-6
    assert len(found.plot(tmp_path / "plane.png").axes[0].lines[-1].get_xdata()) == len(found.singulants)


def test_a_convergent_series_has_no_late_terms():
    with pytest.raises(hwt.ComputationError, match="no singulant"):
        hwt.late_terms([1] * 30)


@pytest.mark.seeds(3, 30)
def test_the_staircase_is_pades(seed):
    rng = random.Random(seed)
    terms = [rng.choice([-1, 1]) * rng.randint(100, 999) for _ in range(13)]
    above, below = mpmath.pade(list(map(mpmath.mpf, terms)), 6, 6)
    with ctx.workprec(300):
        value = to_mpc(Staircase(list(map(acb, terms))).of(13)(acb(0.25)))
    assert (
        abs(value * sum(c / 4**n for n, c in enumerate(below)) - sum(c / 4**n for n, c in enumerate(above)))
        < 1e-50
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1\n-1/2\n# a note\n3e2\n", ["1", "-1/2", "3e2"]),
        ("pi\n2\n", ["pi", "2"]),
        ("\ufeffn;a\r\n2;1,5\r\n0;1\r\n", ["1", "0", "1.5"]),
        ("N,A\n0.0,5\n1.0,6\n", ["5", "6"]),
        ("real,imag\n1,-2\n", ["(1) + (-2)*i"]),
        ("Energies\ncoefficient\n1\n2\n", ["1", "2"]),
    ],
)
def test_files_of_coefficients(tmp_path, text, expected):
    (tmp_path / "a.csv").write_bytes(text.encode())
    assert read_coefficients(tmp_path / "a.csv") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1\n1,2\n", "need a header"),
        ("0 1\n1 -2\n", "need a header"),
        ("a,b\n1,2\n", "--column"),
        ("n,a\n1,2\n1,3\n", "different whole numbers"),
        ("a\n1\nNaN\n", "not a number"),
    ],
)
def test_bad_files(tmp_path, capsys, text, message):
    (tmp_path / "a.csv").write_text(text)
    assert main(["resum", str(tmp_path / "a.csv"), "--at", "1"]) == 2
    assert message in capsys.readouterr().err


def test_an_empty_line_that_may_stand_for_a_zero_is_named(tmp_path, capsys):
    (tmp_path / "a.txt").write_text("1\n\n2\n\n")
    assert read_coefficients(tmp_path / "a.txt") == ["1", "2"]
    assert "empty line 2" in capsys.readouterr().err


def test_the_command(capsys):
    example = REPOSITORY / "config/examples/oscillator.csv"
    assert list(map(Fraction, read_coefficients(example))) == oscillator(100)
    assert main(["resum", str(example), "--at", "-1/10", "--side", "above", "--digits", "8", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["on_stokes_line"] and float(result["imag"]) > 0
