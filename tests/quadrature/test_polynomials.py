"""The one search for a path, on polynomials, against their paths of steepest descent."""

import mpmath
import pytest

import hwt
from hwt.asymptotics.methods.descents import along_descents
from hwt.core.work import budget
from hwt.quadrature.enclosure import enclosure_of

from helpers.random_integrals import random_integral
from helpers.views import polynomial_view


@pytest.mark.parametrize("kind", ["generic", "stokes", "caustic"])
@pytest.mark.seeds(4, 100, slow=12)
def test_both_paths_enclose_the_same_value(seed, kind):
    view = polynomial_view(**random_integral(seed + 500, kind, sizes=(0.1, 1e9)))
    value, proved = enclosure_of(view.whole, 100)
    other = along_descents(view, 100)
    assert proved
    assert min(value.rel_accuracy_bits(), other.rel_accuracy_bits()) > 60
    assert value.overlaps(other)


@pytest.mark.parametrize(
    ("k", "centre", "level"),
    [
        ("1e400", "1/3", 0),
        ("1e-3000", 0, 0),
        (1, "1e200", 0),
        (1, "1e200*sqrt(2)", 0),
        ("1e30", "pi", 0),
        (1, 0, "2e12"),
        (1, 2, "1e40*i"),
    ],
)
def test_scale_place_and_level_may_be_beyond_floats(k, centre, level):
    result = hwt.integrate(f"(s - {centre})^4 + {level}", k=k, method="quadrature", digits=20)
    with mpmath.workdps(80):
        factor = mpmath.exp(-mpmath.mpmathify(str(level).replace("*i", "j")))
        truth = 2 * mpmath.gamma(1.25) * mpmath.mpf(k) ** -0.25 * factor
        assert result.proved
        assert abs(result.value - truth) <= result.error < 1e-20 * abs(truth)


@pytest.mark.parametrize(
    ("phase", "k", "contour"),
    [
        ("s^12 - 120*s^11/11 + 48*s^10 - 320*s^9/3 + 120*s^8 - 384*s^7/7", "1e4", ["4*pi/3", "5*pi/6"]),
        ("s^8 - 64*s^7/7 + 32*s^6 - 256*s^5/5 + 32*s^4", "1e4", ["-pi/4", "0"]),
        ("s^2*(s - 1e8)^4", 1, "real"),
        ("(s + 1e8*i)^2", 1, "real"),
    ],
    ids=["two multiple saddles", "a corner on a multiple saddle", "narrow peaks", "a corner out of range"],
)
def test_landscapes_that_mislead_the_search(phase, k, contour):
    view = polynomial_view(phase, k=k, contour=contour)
    value, proved = enclosure_of(view.whole, 60)
    assert proved
    assert value.overlaps(along_descents(view, 60))


@pytest.mark.parametrize(
    ("phase", "truth"),
    [
        ("s^2*(s - 1e40)^4", lambda: 2 * mpmath.gamma(1.25) * mpmath.mpf(10) ** -20),
        ("1e-1000*s^6 + s^2 + s", lambda: mpmath.sqrt(mpmath.pi) * mpmath.exp(0.25)),
        ("1e-400*s^6 + s^4", lambda: 2 * mpmath.gamma(1.25)),
        ("1e900*(s^2 - 1)^2", lambda: mpmath.sqrt(mpmath.pi) * mpmath.mpf(10) ** -450),
    ],
)
@pytest.mark.parametrize("method", ["auto", "quadrature"])
@pytest.mark.slow
def test_saddles_may_be_farther_apart_than_floats_reach(phase, truth, method):
    result = hwt.integrate(phase, method=method, digits=20)
    with mpmath.workdps(50):
        assert abs(result.value - truth()) <= result.error < 1e-20 * truth()


@pytest.mark.parametrize(
    "options",
    [
        {"phase": "-i*(s^3/3 + s^4/4)", "k": "1e60", "amplitude": "s", "contour": ["-7*pi/8", "pi/8"]},
        {"phase": "1e300*s^4 + s", "amplitude": "1 + s"},
        {"phase": "s^4 + (sqrt(2)*sqrt(3) - sqrt(6))*1e50*s^3 + s", "amplitude": "1 + s"},
    ],
    ids=["a hill beside a caustic", "a far zero of the amplitude", "a coefficient that cancels"],
)
def test_the_search_needs_little_of_its_budget(options):
    view = polynomial_view(**options)
    with budget(60, 0.1):
        value, _ = enclosure_of(view.whole, 60)
    assert value.overlaps(along_descents(view, 60))


def test_a_constant_may_cancel_by_a_hundred_digits():
    result = hwt.integrate("s^2", k="1/(1 - erf(15))", digits=15)
    with mpmath.workdps(30):
        assert abs(result.value - mpmath.sqrt(mpmath.pi * mpmath.erfc(15))) <= result.error < 1e-64


def test_a_long_amplitude_with_irrational_parts_is_seen_not_to_vanish():
    result = hwt.integrate("(s - sqrt(2))^32", amplitude="(s - sqrt(2))^100", digits=15)
    with mpmath.workdps(30):
        assert abs(result.value - mpmath.gamma(mpmath.mpf(101) / 32) / 16) <= result.error < 1e-15
