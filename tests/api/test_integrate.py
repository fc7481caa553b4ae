import random
import re

import mpmath
import pytest
from flint import acb, arb, ctx

import hwt
from hwt.core.digits import write

from helpers.oracles import along_two_rays, as_mpc, polygon_integral, relative_error
from helpers.random_integrals import random_integral
from helpers.views import polynomial_view


@pytest.fixture(autouse=True)
def eighty_digits():
    with mpmath.workdps(80):
        yield


def assert_right(result, truth, digits=30):
    assert abs(result.value - truth) <= result.error <= mpmath.mpf(10) ** -digits * abs(truth)
    assert result.complete


def second_opinion(arguments, method):
    """Straight rays where little cancels on them; else whichever proved method was not used."""
    integral = polynomial_view(**arguments)
    integrand = integral.integrand()
    vertices, loss = along_two_rays(integrand.exponent, integrand.amplitude, arguments["contour"], 200)
    if loss < 150:
        with ctx.workprec(260 + loss):
            integrand = integral.integrand()
            ball = polygon_integral(integrand.exponent, integrand.amplitude, vertices)
        if ball.rel_accuracy_bits() > 190 and abs(ball) > 1e-30:
            return as_mpc(ball)
    if method == "quadrature":
        try:
            return hwt.integrate(**arguments, digits=60, method="series").value
        except hwt.ComputationError:
            # Too large for the series. Another precision at least takes another route.
            pass
    return hwt.integrate(**arguments, digits=60, method="quadrature").value


@pytest.mark.filterwarnings("ignore:the contour:hwt.InputWarning")
@pytest.mark.seeds(18, 300, slow=48)
def test_auto_gives_30_right_digits(seed):
    arguments = random_integral(seed)
    result = hwt.integrate(**arguments)
    assert_right(result, second_opinion(arguments, result.method))


def test_published_values_of_the_pearcey_integral():
    """The first is from Kirk, Connor and Hobbs."""
    phase = "-i*(s^4 + x*s^2 + y*s)"
    near, far = (hwt.integrate(phase, parameters={"x": x, "y": y}) for x, y in ((-8, 0), (-40, 10)))
    assert (round(float(near.value.real), 5), round(float(near.value.imag), 5)) == (-0.33744, -0.87636)
    assert (round(float(far.value.real), 9), round(float(far.value.imag), 8)) == (0.022279118, 0.10282115)


@pytest.mark.parametrize("method", ["auto", "quadrature"])
@pytest.mark.parametrize("x", ["0", "1e-40", "-2", "7+3j", "-1000", "500", "-5000+8660j", "-1e9"])
def test_airy(x, method):
    result = hwt.integrate("airy", parameters={"x": x}, method=method, digits=40)
    assert_right(result, mpmath.airyai(mpmath.mpmathify(x)), 40)


def test_near_a_zero_of_the_integral():
    x = mpmath.nstr(mpmath.airyaizero(30), 45)
    with mpmath.workdps(150):
        assert_right(hwt.integrate("airy", parameters={"x": x}), mpmath.airyai(x))


@pytest.mark.parametrize("k", ["1e-30", "0.1", "1000", "1e30", "3+4j", "1j", "1e400"])
@pytest.mark.parametrize("degree", [2, 4, 8, pytest.param(32, marks=pytest.mark.slow)])
@pytest.mark.slow
def test_degenerate_saddles(degree, k):
    truth = 2 * mpmath.gamma(1 + mpmath.mpf(1) / degree) * mpmath.mpmathify(k) ** (-mpmath.mpf(1) / degree)
    for method in ("auto", "quadrature"):
        assert_right(hwt.integrate(f"(s - 1/3)^{degree}", k=k, method=method), truth)


@pytest.mark.parametrize("k", ["0.5", "40", "3000"])
def test_instanton(k):
    half = mpmath.mpf(k) / 2
    truth = (
        mpmath.pi
        * mpmath.sqrt(half / 2)
        * mpmath.exp(-half)
        * sum(mpmath.besseli(v, half) for v in (-0.25, 0.25))
    )
    assert_right(hwt.integrate("instanton", k=k), truth)


@pytest.mark.slow
def test_a_thousand_digits():
    with mpmath.workdps(1100):
        assert_right(hwt.integrate("airy", parameters={"x": -5}, digits=1000), mpmath.airyai(-5), 1000)


@pytest.mark.parametrize(
    "arguments",
    [
        {"phase": "s^4 - s^2", "amplitude": "s^3"},
        {"phase": "s^4 + s", "amplitude": "0"},
        {"phase": "s^4 + s", "contour": (0, "0.1")},
        {"phase": "s^4 + s/3", "amplitude": "s*(4s^3 + 1/3) - 1"},
        {"phase": "(s - 1/3)^2", "amplitude": "(s - 1/3)^3"},
    ],
)
def test_zeros_that_can_be_proved(arguments):
    result = hwt.integrate(**arguments)
    assert (result.value, result.error, result.proved, str(result)) == (0, 0, True, "0 +/- 0")


def test_a_zero_that_cannot_be_proved_is_an_error():
    with pytest.raises(hwt.ComputationError, match="zero to within"):
        hwt.integrate("(s - pi)^4", amplitude="s - pi")


def test_a_callers_precision_changes_nothing():
    arguments = {"phase": "pearcey", "parameters": {"x": -4, "y": 1}, "k": 100}
    with mpmath.workdps(5), ctx.workprec(10):
        coarse = hwt.integrate(**arguments)
        text = str(coarse)
    assert (coarse.value, text) == (hwt.integrate(**arguments).value, str(hwt.integrate(**arguments)))


def test_shares_add_up():
    result = hwt.integrate("pearcey", parameters={"x": -4, "y": 1}, k=100)
    assert (result.method, result.proved, len(result.shares)) == ("asymptotic", False, 3)
    assert relative_error(sum(share.value for share in result.shares), result.value) < 1e-35


@pytest.mark.seeds(100, 2000)
def test_written_digits_are_covered_by_the_written_error(seed):
    rng = random.Random(seed)
    with ctx.workprec(300):
        scale = arb(10) ** rng.choice((0, 0, 3, -7, 400, -9000))
        value = acb(arb(rng.uniform(-10, 10)) / 3, arb(rng.uniform(-1, 1)) ** rng.choice((1, 99))) * scale
        error = (scale * rng.uniform(1, 10) / 10 ** rng.randint(0, 40)).mid()
        written = write(value, error, 30)
        assert abs(acb(arb(written.real), arb(written.imag)) - value) + error <= arb(written.error) * 1.000001
        if written.real != "0":
            figures, _, exponent = written.real.partition("e")
            unit = arb(10) ** (int(exponent or 0) - len(figures.partition(".")[2]))
            assert unit >= 1.999 * error
            assert len(re.sub(r"\D", "", figures).lstrip("0")) <= 31
