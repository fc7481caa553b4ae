import itertools
import math

import mpmath
import pytest

import hwt

from helpers.oracles import relative_error
from helpers.paper_points import paper_point
from helpers.random_integrals import random_integral

pytestmark = pytest.mark.filterwarnings("ignore::hwt.AccuracyWarning")
EVERY_METHOD = [
    ("hwt1", None),
    ("hwt2", None),
    ("hwt", 3),
    ("hyperasymptotic", 2),
    ("rational", None),
    ("borel-pade", None),
]


def measured(arguments, method, level=None, digits=30):
    """Return the relative error of a result, which its own error must cover."""
    result = hwt.integrate(**arguments, method=method, level=level, digits=digits)
    exact = hwt.integrate(**arguments, digits=digits + 60, method="quadrature")
    with mpmath.workdps(200):
        assert abs(result.value - exact.value) <= result.error + exact.error
    return relative_error(result.value, exact.value)


@pytest.mark.parametrize(
    ("name", "value", "bound"), [("airy", 2, 1e-25), ("instanton", 0.5, 1e-20), ("swallowtail", 2, 1e-20)]
)
@pytest.mark.slow
def test_rational_has_no_floor(name, value, bound, monkeypatch):
    exact = hwt.integrate(**paper_point(name, value), digits=50)
    for module in ("dispatch", "auto"):
        for function in ("by_quadrature", "by_series"):
            monkeypatch.delattr(f"hwt.api.{module}.{function}")
    result = hwt.integrate(**paper_point(name, value), method="rational", digits=25)
    assert result.complete
    assert relative_error(result.value, exact.value) < result.error / abs(exact.value) < bound


@pytest.mark.parametrize("level", range(5))
def test_classical_levels_on_airys_stokes_line(level):
    assert measured(paper_point("airy", 16), "hyperasymptotic", level) < math.exp(-16 * (level + 1))


@pytest.mark.parametrize(
    "arguments",
    [
        {"phase": "pearcey", "parameters": {"x": -6, "y": 2}},
        {"phase": "pearcey", "parameters": {"x": 2, "y": "6+3i"}},
        {"phase": "swallowtail", "parameters": {"x": -7, "y": 1, "z": 6}},
        # A path that runs through two saddles in a row, on a Stokes set.
        {"phase": "s^5/5 - 7s^3/3 + s^2/2 + 6s", "contour": ("4*pi/5", 0)},
    ],
)
@pytest.mark.slow
def test_higher_levels_gain(arguments):
    classical = [measured(arguments, "hyperasymptotic", level) for level in range(4)]
    assert all(later < earlier / 5 for earlier, later in itertools.pairwise(classical))
    assert measured(arguments, "hwt", 3) < min(classical[3], measured(arguments, "hwt", 1) / 100)


@pytest.mark.slow
def test_levels_one_and_two_are_cases_of_the_general_method():
    for level in (1, 2):
        named, general = (
            hwt.integrate(**paper_point("swallowtail", 3), **choice)
            for choice in ({"method": f"hwt{level}"}, {"method": "hwt", "level": level})
        )
        assert (named.value, named.truncations) == (general.value, general.truncations)
        assert len(named.truncations) == level


def test_a_short_result_says_so():
    with pytest.warns(hwt.AccuracyWarning, match="of the 30 digits"):
        result = hwt.integrate(**paper_point("airy", 2), method="hwt2")
    assert not result.complete
    assert str(result).startswith("0.7015826 - 0.3518080i +/- ")
    assert sorted(str(share.weight) for share in result.shares) == ["1", "1/2"]


@pytest.mark.parametrize(("method", "level"), EVERY_METHOD)
@pytest.mark.parametrize(
    "arguments",
    [
        {"phase": "s^2 + s", "amplitude": "s^6 + 1"},
        {"phase": "s^2 + s^6", "k": 30},
        {"phase": "s^2 + s^4", "amplitude": "s^3 + s^10", "k": 60},
        {"phase": "(s^2 - 1)^2", "amplitude": "(s^3 - s)^8", "k": 30},
        {"phase": "airy", "parameters": {"x": "5*exp(i*(2*pi/3 + 1e-25))"}},
        {"phase": "pearcey", "parameters": {"x": -4, "y": 1}, "k": 10**5},
    ],
    ids=["terminating", "zero terms", "odd part", "multiple zeros", "a hair off", "large k"],
)
@pytest.mark.slow
def test_awkward_series(arguments, method, level):
    assert measured(arguments, method, level, digits=12) < 1e-6


@pytest.mark.parametrize(("method", "level"), EVERY_METHOD)
@pytest.mark.filterwarnings("ignore:the contour:hwt.InputWarning")
@pytest.mark.seeds(3, 60, slow=6)
def test_estimated_errors_cover_the_true_ones(method, level, seed):
    arguments = random_integral(seed, ("generic", "stokes", "line")[seed % 3], (3, 4), (20, 300))
    assert math.isfinite(measured(arguments, method, level, digits=10))


@pytest.mark.parametrize(("method", "level"), EVERY_METHOD)
def test_saddle_methods_refuse_a_point_a_hair_from_a_caustic(method, level):
    with pytest.raises(hwt.ComputationError, match="nearly coalesce"):
        hwt.integrate("pearcey", parameters={"x": -6, "y": "8 + 1e-20"}, method=method, level=level)
