"""`hwt.vectorize` and `hwt.special` against the ball arithmetic, closed forms and SciPy."""

import pickle
import tracemalloc

import numpy as np
import pytest
import scipy.special
import xarray as xr
from flint import acb, ctx

import hwt
from hwt import special

from helpers.random_grids import FAMILIES, LINE, RAY, Grid

pytestmark = pytest.mark.filterwarnings("error")
GAUSSIAN = hwt.vectorize("exp(-a*t^2)", LINE, arguments=["a"])


def assert_within_errors(function, points, closed_form):
    values, errors = function.with_error(points)
    with ctx.workprec(2500):
        misses = [
            float(abs(closed_form(acb(complex(z))) - acb(v))) for z, v in zip(points, values, strict=True)
        ]
    assert (misses <= errors).all()
    assert np.median(errors / abs(values)) < 1e-12


@pytest.mark.seeds(len(FAMILIES), 50 * len(FAMILIES), slow=3 * len(FAMILIES))
def test_random_grids_against_quad(seed):
    grid = Grid(1200 + seed)
    values, errors = grid.evaluated()
    assert max(grid.true_over_stated(values, errors, 4)) <= 1
    assert np.median(errors / abs(values)) < 1e-10


@pytest.mark.parametrize("tolerance", [1e-3, 1e-7, 1e-14])
@pytest.mark.parametrize("seed", [0, 3, 6])
@pytest.mark.slow
def test_any_tolerance(seed, tolerance):
    grid = Grid(seed, side=5)
    values, errors = grid.evaluated(tolerance=tolerance)
    assert max(grid.true_over_stated(values, errors, 4)) <= 1
    assert np.median(errors / abs(values)) < tolerance


@pytest.mark.parametrize(
    ("integrand", "limits", "corner", "opposite", "closed_form"),
    [
        ("exp(-t^2)", [0, "a"], -3 - 3j, 3 + 3j, lambda a: a.erf() * acb.pi().sqrt() / 2),
        ("exp(-t^2)", ["a", "inf"], -5, 25, lambda a: a.erfc() * acb.pi().sqrt() / 2),
        ("t^(a-1)*exp(-t)", RAY, 0.2 - 3j, 30 + 3j, acb.gamma),
        ("exp(i*a*t)/sqrt(1-t^2)", [-1, 1], 0, 1000, lambda a: a.bessel_j(0) * acb.pi()),
        ("exp(-a*cosh(t))", RAY, 0.1, 600, lambda a: a.bessel_k(0)),
        ("besselj(0,t)*exp(-a*t)", RAY, 0.5, 5, lambda a: (1 + a * a).rsqrt()),
        ("erfc(a*t)", RAY, 0.5, 5, lambda a: 1 / a / acb.pi().sqrt()),
        ("1/(t^2+a^2)", RAY, 0.5, 5, lambda a: acb.pi() / 2 / a),
        ("cos(a*t)/(1+t^2)", RAY, 1, 60, lambda a: acb.pi() / 2 * (-a).exp()),
        ("log(a)*t", [0, 1], -2 - 1j, -1 + 1j, lambda a: a.log() / 2),
    ],
)
@pytest.mark.slow
def test_closed_forms(integrand, limits, corner, opposite, closed_form):
    across, up = np.random.default_rng(7).random((2, 300))
    span = complex(opposite - corner)
    points = corner + span.real * across + 1j * span.imag * up
    assert_within_errors(hwt.vectorize(integrand, limits, arguments="a"), points, closed_form)


@pytest.mark.slow
def test_airy_keeps_its_digits_where_it_is_small():
    x = np.linspace(0, 60, 601)
    assert_within_errors(special.airy, np.concatenate([-x, x]), acb.airy_ai)
    assert abs(special.airy(x) / scipy.special.airy(x)[0] - 1).max() < 1e-11


def test_the_tolerance_at_a_zero_is_that_of_its_surroundings():
    zeros = scipy.special.ai_zeros(20)[0]
    found = special.airy.evaluation({"x": zeros[:, None] + [-0.01, 0, 0.01]})
    # Those that have a few digits, and not half of them, are computed again.
    assert found.in_balls < len(zeros) / 2
    assert not found.warnings()
    assert found.errors.max() < 1e-12


@pytest.mark.parametrize("name", sorted(set(special.__all__) - {"cuspoid"}))
def test_special_functions_are_the_named_integrals(name):
    function = getattr(special, name)
    points = np.random.default_rng(1).uniform(-5, 5, (len(function.arguments), 3))
    for point, value, error in zip(points.T, *function.with_error(*points), strict=True):
        truth = hwt.integrate(name, parameters=dict(zip(function.arguments, point, strict=True)), digits=20)
        assert abs(truth.value - complex(value)) <= error < 1e-11


def test_cuspoids():
    """DLMF 36.2.13, 36.2.14 and 36.2.15."""
    x, scale = np.linspace(-5, 5, 11), 3 ** (-1 / 3)
    assert np.allclose(special.cuspoid(x), 2 * np.pi * scale * scipy.special.airy(scale * x)[0], 1e-11, 0)
    assert np.allclose(special.cuspoid(x, 1), special.pearcey(1, x), 1e-11, 0)
    for count in range(1, 8):
        angle = np.pi / (2 * count + 4)
        phase = np.cos(angle) if count % 2 else np.exp(1j * angle)
        value, error = special.cuspoid.with_error(*[0] * count)
        assert abs(value - 2 * scipy.special.gamma(1 + 1 / (count + 2)) * phase) < error + 2e-15


@pytest.mark.slow
def test_parts_that_cancel_do_not_loosen_the_tolerance():
    lens = hwt.vectorize("exp(i*k*((s-y)^2/2 + 2/(1+s^2)))", LINE, arguments="k y")
    values, errors = lens.with_error(np.linspace(1, 100, 40)[:, None], np.linspace(-2, 2, 60))
    assert errors.max() < 1e-12 * abs(values).max()


def test_all_layouts_agree():
    x, y = np.linspace(-8, 2, 30), np.linspace(-6, 6, 20)
    values, errors = special.pearcey.with_error(x[:, None], y)
    mesh = np.meshgrid(x, y)
    order = np.random.default_rng(0).permutation(values.size)
    scattered = special.pearcey(*(array.T.ravel()[order] for array in mesh))
    assert (values.shape, values.dtype) == ((30, 20), np.complex128)
    assert (abs(special.pearcey(y=mesh[1], x=mesh[0]).T - values) < 2 * errors).all()
    assert abs(scattered - values.ravel()[order]).max() < 1e-12


@pytest.mark.parametrize(
    "shapes",
    [
        [(), (), ()],
        [(0,), (1,), ()],
        [(2, 0), (2, 1), ()],
        [(2, 1, 1), (3, 1), (4,)],
        [(2, 1, 3), (4, 1), (3,)],
    ],
)
def test_broadcasting(shapes):
    a, b, c = (np.random.default_rng(n).uniform(1, 2, shape) for n, shape in enumerate(shapes))
    values = hwt.vectorize("c*exp(-a*t^2 + i*b*t)", LINE, arguments="a b c")(a, b, c)
    truth = c * np.sqrt(np.pi / a) * np.exp(-b * b / (4 * a))
    assert np.shape(values) == np.shape(truth)
    assert np.allclose(values, truth, 1e-12, 0)


def test_a_pole_that_crosses_the_path_between_two_points():
    """No path serves both sides, however close they are."""
    poles = np.array([0.5 - 1e-9j, 0.5 + 1e-9j, 0.5 - 1j, 0.5 + 1j])
    values = hwt.vectorize("1/(t - a)", [0, 1], arguments="a")(poles)
    assert np.allclose(values, np.log(1 - poles) - np.log(-poles), 1e-12, 0)


def test_data_arrays_keep_their_coordinates():
    x = xr.DataArray([0.0, 1.0], coords={"x": ("x", [0.0, 1.0], {"units": "mm"})}, attrs={"units": "mm"})
    y = xr.DataArray([2, 3, 4], coords={"y": list("abc")})
    for result in special.pearcey.with_error(x, y):
        assert (result.dims, result.attrs, result.x.attrs) == (("x", "y"), {}, {"units": "mm"})
    assert special.pearcey(x, y).sel(x=1, y="b") == pytest.approx(special.pearcey(1, 3))
    with pytest.raises(hwt.InputError, match="do not fit together"):
        special.pearcey(x, x.assign_coords(x=[5, 6]))


def test_pickling():
    assert pickle.loads(pickle.dumps(GAUSSIAN))(4) == pytest.approx(np.sqrt(np.pi) / 2)
    assert pickle.loads(pickle.dumps(special.cuspoid))(1, 2) == special.cuspoid(1, 2)


def test_nan_gives_nan_without_a_warning():
    for points in ([1, np.nan], np.ma.array([1, 2], mask=[False, True])):
        assert np.isnan(GAUSSIAN.with_error(points)).tolist() == [[False, True]] * 2


def test_divergent_points_give_nan_and_one_warning():
    a = np.linspace(-1, 1, 9)
    with pytest.warns(hwt.AccuracyWarning, match="NaN at 5 points.*diverges") as caught:
        values = GAUSSIAN(a)
    assert len(caught) == 1
    assert np.isnan(values[:5]).all()
    assert np.allclose(values[5:], np.sqrt(np.pi / a[5:]), 1e-12, 0)


def test_overflow_and_underflow_are_said():
    with pytest.warns(hwt.AccuracyWarning, match="overflows to inf at 1 point;"):
        values, errors = hwt.vectorize("exp(a*t)", [0, 1], arguments="a").with_error([712, 720])
    assert values[0].real == pytest.approx(np.exp(712 - np.log(712)))
    assert values[1].real == errors[1] == np.inf
    with pytest.warns(hwt.AccuracyWarning, match="underflows at 2 points"):
        values, errors = special.airy.with_error([100, 105, 1000])
    assert (values[2], errors[2] > 0) == (0, True)


def test_what_doubles_cannot_deliver_goes_to_the_balls():
    found = hwt.vectorize("exp(i*k*t^2)", [0, 1], arguments="k").evaluation({"k": [1e30]})
    assert found.in_balls == 1
    assert found.values[0] == pytest.approx(np.sqrt(1j * np.pi / 1e30) / 2, rel=1e-13, abs=0)


@pytest.mark.parametrize("scattered", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_memory_stays_near_the_result(scattered):
    x, y = np.linspace(-3, 0, 500)[:, None], np.linspace(0, 3, 500)
    if scattered:
        x, y = np.random.default_rng(0).uniform(0, 1, (2, 100_000))
    tracemalloc.start()
    values, errors = special.pearcey.with_error(x, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 7 * (values.nbytes + errors.nbytes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GAUSSIAN("one"), "array of numbers"),
        (lambda: GAUSSIAN(1, 2), "takes the arguments a"),
        (lambda: GAUSSIAN(b=1), "takes the arguments a"),
        (lambda: special.pearcey([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: special.cuspoid(), "number of arguments"),
        (lambda: hwt.vectorize("a*t", [0, 1], arguments=[]), "one or more"),
        (lambda: hwt.vectorize("a*t", [0, 1], arguments="a", tolerance=0), "tolerance"),
        (lambda: hwt.vectorize("a*t", [0, 1], arguments="a", parameters={"a": 1}), "is an argument"),
        (lambda: hwt.quad("a*t", [0, 1], parameters={"a": np.arange(3)}), "hwt.vectorize"),
        (lambda: hwt.quad("t", [0, np.arange(3)]), "hwt.vectorize"),
        (lambda: hwt.integrate("airy", parameters={"x": [1, 2]}), "hwt.vectorize"),
        (lambda: hwt.integrate("airy", parameters={"x": 1}, k=np.ones(2)), "hwt.vectorize"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(hwt.InputError, match=message):
        call()
