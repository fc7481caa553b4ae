"""Seeded families of integrals with closed forms, each aimed at one step of the proof."""

import random
import re

import mpmath
import pytest
from mpmath import mpf, pi

import hwt
from hwt.core.work import Exhausted, budget, spend

HALF, LINE = [0, "inf"], ["-inf", "inf"]
ORDINARY = [
    ("sin(x)/x", HALF, lambda: pi / 2),
    ("exp(-cosh(x))", LINE, lambda: 2 * mpmath.besselk(0, 1)),
    ("besselj(0, x)", HALF, lambda: 1),
    ("erfc(x)", HALF, lambda: 1 / mpmath.sqrt(pi)),
    ("1/sqrt(1 - x^2)", [-1, 1], lambda: pi),
    ("cos(x)/(1 + x^2)", LINE, lambda: pi / mpmath.e),
    ("airyai(x)", HALF, lambda: mpf(1) / 3),
    ("x/(exp(x) - 1)", HALF, lambda: pi**2 / 6),
    ("log(x)*exp(-x)", HALF, lambda: -mpmath.euler),
    ("exp(-x^2)", HALF, lambda: mpmath.sqrt(pi) / 2),
    ("sin(x^2)", HALF, lambda: mpmath.sqrt(pi / 8)),
    ("besselk(0, x)", HALF, lambda: pi / 2),
    ("exp(cos(x))", [0, "2*pi"], lambda: 2 * pi * mpmath.besseli(0, 1)),
    ("1/x", [1, "i", -1, "-i", 1], lambda: 2j * pi),
    ("1/x^2", [1, "inf"], lambda: 1),
    ("exp(x - exp(x))", LINE, lambda: 1),
]
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(150):
        yield


def assert_proved(integrand, limits, truth, **parameters):
    result = hwt.quad(integrand, limits, parameters=parameters, digits=15)
    assert abs(result.value - truth) <= result.error
    assert result.proved


def decimal(rng, lowest, highest):
    """Return a text with three digits, whose exponent lies between the two."""
    return f"{rng.randint(100, 999) / 100}e{rng.randint(lowest, highest)}"


@pytest.mark.seeds(16, 640, slow=96)
def test_scales_and_shifts_do_not_matter(seed):
    rng, (integrand, limits, truth) = random.Random(seed), ORDINARY[seed % len(ORDINARY)]
    scale, factor = decimal(rng, -100, 99), decimal(rng, -100, 99)
    shift = rng.choice(["0", decimal(rng, -100, 99), "-" + decimal(rng, 0, 99)])
    moved = [limit if "inf" in str(limit) else f"s + ({limit})/c" for limit in limits]
    text = re.sub(r"\bx\b", "(c*(x - s))", integrand)
    assert_proved(f"A*{text}", moved, mpf(factor) * truth() / mpf(scale), A=factor, c=scale, s=shift)


def test_a_refusal_names_the_place_in_the_users_variable():
    with pytest.raises(hwt.InputError, match=r"diverges at t = 3e40"):
        hwt.quad("exp(-t/1e40)/(t - 3e40)", HALF)


@pytest.mark.seeds(1, 30, slow=4)
def test_a_far_form_holds_where_the_argument_turns_late(seed):
    """The factor x keeps the origin at 0, so the argument changes its sign far out on the ray."""
    rng = random.Random(seed)
    turn = decimal(rng, 20, 26)
    if seed % 2:
        assert_proved("2*x*besselj(1, x^2 - s^2)", HALF, mpmath.besselj(0, mpf(turn) ** 2), s=turn)
    else:
        assert_proved("besselj(1, x - s)", HALF, mpmath.besselj(0, mpf(turn)), s=turn)


@pytest.mark.seeds(2, 60, slow=12)
def test_a_path_beside_a_singular_point_stays_on_its_side(seed):
    rng = random.Random(seed)
    side, direction = rng.choice([-1, 1]), rng.choice(["1", "(1 + i)", "(3 - i)/7"])
    offset = f"{side}*{decimal(rng, -140, -20)}*i"
    limits = [f"({end} + {offset})*{direction}" for end in ("-1/3", "1/3")]
    result = hwt.quad("1/x", limits, digits=15)
    assert abs(result.value + side * 1j * pi) <= result.error + 1e-18


@pytest.mark.slow
def test_a_branch_point_beside_the_path_does_not_move_it_across_a_cut():
    above, below = (
        hwt.quad("log(x^2)*sqrt(x - 5)", [f"-1 {side}", f"2 {side}"], digits=10)
        for side in ("+ 1e-130*i", "- 1e-130*i")
    )
    on_it = hwt.quad("log(x^2)*sqrt(5 - x)", [-1, 2], digits=10)
    assert abs(above.value - 1j * on_it.value) < 1e-9
    assert abs(below.value + 1j * on_it.value) < 1e-9


@pytest.mark.seeds(4, 80, slow=16)
def test_bessel_functions_of_a_root(seed):
    rng = random.Random(seed)
    size, order = mpf(rng.randint(1, 80)) / 8, rng.randint(0, 3)
    if seed % 4 == 3:
        truth = 2 * mpmath.sin(size * 8) / (size * 8)
        assert_proved("besselj(0, 8*a*sqrt(1 - x^2))", [-1, 1], truth, a=size)
    elif seed % 4 == 2:
        root = mpmath.sqrt((size + 1) ** 2 - size**2)
        assert_proved(
            "besseli(0, a*sqrt(x^2 - 1))*exp(-(a + 1)*x)", [1, "inf"], mpmath.exp(-root) / root, a=size
        )
    else:
        a = size if seed % 2 else -size
        truth = mpmath.sqrt(a) ** order * mpmath.exp(-a)
        assert_proved("exp(-x)*sqrt(x)^n*besselj(n, 2*sqrt(a*x))", HALF, truth, a=a, n=order)


@pytest.mark.seeds(1, 20, slow=4)
def test_bessel_moduli_in_a_denominator(seed):
    """With J = M cos(t) and Y = M sin(t), the Wronskian gives t' = 2/(pi x M^2). So this is a derivative."""
    order = mpf(seed % 4) / 2
    modulus = "(besselj(n, x)^2 + bessely(n, x)^2)"
    first, second = mpmath.besselj(order, 2), mpmath.bessely(order, 2)
    end = 50 + 37 * seed
    truth = mpmath.bessely(order, end) * mpmath.besselj(order, end)
    truth = truth / (mpmath.besselj(order, end) ** 2 + mpmath.bessely(order, end) ** 2)
    truth -= first * second / (first**2 + second**2)
    assert_proved(f"2/pi/x*(besselj(n, x)^2 - bessely(n, x)^2)/{modulus}^2", [2, end], truth, n=order)


@pytest.mark.seeds(1, 30, slow=4)
def test_gamma_round_the_negative_axis(seed):
    rng = random.Random(seed)
    z, height = mpf(rng.randint(1, 40)) / 8, rng.choice(["1/2", "1", "3"])
    limits = [f"-inf - i*{height}", f"1 - i*{height}", f"1 + i*{height}", f"-inf + i*{height}"]
    assert_proved("gamma(x)*z^(-x)", limits, 2j * pi * mpmath.exp(-z), z=z)


@pytest.mark.parametrize(
    ("integrand", "limits", "truth"),
    [
        ("exp(i*x*tan(a))", [0, 1], 1),
        ("exp(-x + x^2*sinh(a))", HALF, 1),
        ("besselj(0, x*erf(a))", [0, 2], 2),
        ("x^atan(a)", [0, 3], 3),
        ("x*tan(a)", HALF, 0),
        ("1/x", [1, "cosh(a)"], 0),
    ],
)
def test_constants_that_turn_out_to_be_zero(integrand, limits, truth):
    assert_proved(integrand, limits, truth, a=0)


@pytest.mark.parametrize(
    ("integrand", "limits"),
    [("1/(x*tan(0))", [0, 1]), ("log(x*tan(0))", [0, 1]), ("x", [0, "inf*(besselj(0, 0) - 1)"])],
)
def test_a_zero_that_leaves_no_integral_is_refused(integrand, limits):
    with pytest.raises(hwt.InputError):
        hwt.quad(integrand, limits)


def test_a_pole_that_is_only_assumed_is_not_said_to_diverge():
    """The poles lie 1e-450 off the path, so this converges. No precision in use can tell."""
    with pytest.raises(hwt.ComputationError):
        hwt.quad("1/(sin(x)^2 + 1e-900*exp(x) + (cos(1)^2 + sin(1)^2 - 1))", [3, 4])


def test_a_budget_inside_another_is_a_part_of_it():
    spend(1e30)
    with budget(100) as whole:
        with budget(100, 0.25) as part, pytest.raises(Exhausted):
            spend(part.allowed + 1)
        assert whole.spent == part.spent > whole.allowed / 4
        with budget(100) as rest:
            assert rest.allowed == whole.allowed - part.spent


@pytest.mark.parametrize(
    ("integrand", "limits"),
    [
        ("1/(2 + cos(x))", [0, "1e5"]),
        ("exp(-x^2)", ["-1e200", "1e200"]),
        ("1/(2 + bessely(0, x))", [1, "1e6"]),
    ],
)
def test_a_call_stops_when_its_budget_is_spent(integrand, limits):
    with budget(100, 0.01) as work, pytest.raises(Exhausted):
        hwt.quad(integrand, limits)
    assert work.spent < 1.1 * work.allowed


def test_the_work_of_a_call_does_not_depend_on_earlier_calls():
    def operations():
        with budget(100) as work:
            hwt.quad("besselj(3/7, x)*exp(-x/50)", HALF, digits=12)
        return work.spent

    assert operations() == operations() > 0


@pytest.mark.parametrize(
    ("integrand", "limits", "truth"),
    [
        ("cos(sqrt(x^2 + 1)) - cos(x)", LINE, lambda: -pi * mpmath.besselj(1, 1)),
        # x = -t^2 gives 2 t Y0(i t), and t Y0(t) is the derivative of t Y1(t), which is -2/pi at 0.
        ("bessely(0, sqrt(x))", [-1, 0], lambda: -2 * (1j * mpmath.bessely(1, 1j) + 2 / pi)),
    ],
)
@pytest.mark.slow
def test_waves_that_cancel_only_once_they_are_rewritten(integrand, limits, truth):
    assert_proved(integrand, limits, truth())


@pytest.mark.slow
def test_the_modulus_of_derivatives_of_bessel_functions_has_no_waves():
    """The integrand is the slope, less 1, of the phase of J1' + i Y1'. That phase tends to x - pi/4."""
    first, second = (f"(bessel{kind}(0, x) - bessel{kind}(1, x)/x)" for kind in "jy")
    result = hwt.quad(f"2/pi*(1 - 1/x^2)/(x*({first}^2 + {second}^2)) - 1", [2, "inf"], digits=15)
    phase = mpmath.atan2(mpmath.bessely(1, 2, 1), mpmath.besselj(1, 2, 1))
    assert abs(result.value - (2 - pi / 4 - phase)) <= result.error
