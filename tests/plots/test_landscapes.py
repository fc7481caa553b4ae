"""The pictures of paths, and what `hwt saddles` says that a path rests on."""

import dataclasses
import io
import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import mpmath
import numpy as np
import pytest
from flint import ctx

import hwt
from hwt.cli.trails import print_trails
from hwt.expressions.integrals.written import read_integral
from hwt.plots.landscape.grids import MOST_TERMS, landscape_views
from hwt.plots.landscape.sketch import Sketch

from helpers.styles import FOREIGN

LINE = ["-inf", "inf"]


def views(integrand, limits):
    return landscape_views(read_integral(integrand, limits), 30)


def points(view, name):
    return view[f"{name}_real"].values + 1j * view[f"{name}_imag"].values


def marks(view, kind):
    found = points(view, "mark")[view["mark_kind"].values == kind]
    return sorted(found.round(9).tolist(), key=lambda z: (z.real, z.imag))


def described(capsys, integrand, limits):
    print_trails(read_integral(integrand, limits), 30, as_json=True)
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("integrand", "limits", "expected"),
    [
        ("exp(1e9*i*x^2)", [-1, 2], [("limit", None), ("saddle", 2), ("limit", None)]),
        ("exp(i*x^2)", [-1, 2], [("limit", None), ("saddle", 2), ("limit", None)]),
        ("exp(1e4*i*(x - sin(x)))", [0, 3], [("saddle", 3), ("limit", None)]),
        ("exp(-100*(x - 1/3)^6)", [-1, 2], [("limit", None), ("saddle", 6), ("limit", None)]),
        ("exp(500*i*x)/(1 + x^2)^3", LINE, [("infinity", None), ("pole", 3), ("infinity", None)]),
        ("log(x)*exp(-1e3*x)", [0, "inf"], [("branch point", None), ("infinity", None)]),
        ("exp(1e3*i*log(1 + x)/x)", [0, 1], [("limit", None), ("limit", None)]),
    ],
)
def test_what_a_path_rests_on(capsys, integrand, limits, expected):
    (term,) = described(capsys, integrand, limits)["terms"]
    (path,) = term["paths"]
    assert [(point["kind"], point.get("order")) for point in path] == expected


@pytest.mark.parametrize("k", ["50", "1e12"])
def test_a_saddle_has_only_right_digits(capsys, k):
    (term,) = described(capsys, f"exp({k}*i*(x^2/2 - sin(x)))", [-1, 2])["terms"]
    saddle = term["paths"][0][1]
    with mpmath.workdps(30):
        root = mpmath.findroot(lambda x: x - mpmath.cos(x), 0.7)
        exponent = mpmath.mpf(k) * (mpmath.sin(root) - root**2 / 2)
    assert saddle["position"] == mpmath.nstr(root, 12)
    assert float(saddle["exponent"].removeprefix("0 - ")[:-1]) == float(mpmath.nstr(exponent, 12))


def test_the_saddle_behind_ends_that_cancel_is_found(capsys):
    answer = described(capsys, "cos(400*x - 200*sin(x))", [0, "pi"])
    found = {point["position"] for term in answer["terms"] for path in term["paths"] for point in path}
    assert answer["mirrored"]
    assert {f"0 {sign} {mpmath.nstr(mpmath.acosh(2), 12)}i" for sign in "+-"} <= found


@pytest.mark.parametrize(
    "integrand",
    [
        "-exp(-60.3*i*x/pi)/(2*pi*sqrt(1 + x^2))",
        "(1 - i)*x^(-1/3)*(2 - x/7)^(2*i)/(x + i/3)^2",
        "atan(x/1e6) - 3/(4*x) + (x + 1)^3*cosh(x)^2",
        "2^x*gamma(x + sqrt(2))/log(3 + x)",
    ],
)
def test_a_name_reads_back_as_its_term(integrand):
    (term,) = Sketch(read_integral(integrand, [1, "9/8"]), 10).terms
    assert (
        abs(hwt.quad(term.name, [1, "9/8"], digits=10) / hwt.quad(integrand, [1, "9/8"], digits=10) - 1)
        < 1e-5
    )


@pytest.mark.slow
def test_the_landscape_and_its_marks():
    ((view,),) = views("exp(i*x^2)*sqrt(x - 1 - i)/(x + 1 + i/2)*sin(x - 1)/(x - 1)", [-2, 2])[:1]
    assert (marks(view, "pole"), marks(view, "branch point")) == ([-1 - 0.5j], [1 + 1j])
    assert (marks(view, "saddle"), marks(view, "limit")) == ([0], [-2, 2])
    x = view["real"].values + 1j * view["imag"].values[:, None]
    modulus = np.abs(np.exp(1j * x**2) * np.sqrt(x - 1 - 1j) / (x + 1 + 0.5j) * np.sin(x - 1) / (x - 1))
    assert np.ptp(view["height"].values - np.log10(modulus)) < 1e-4
    (sides,) = view["cut_side"].values
    cut = x[:-1][sides[:-1] * sides[1:] < 0]
    assert cut.real.max() == pytest.approx(1, abs=0.1) and cut.imag == pytest.approx(1, abs=0.1)


def test_a_large_whole_power_has_no_cut():
    ((view,),) = views("x^200*exp(-x)", [0, "inf"])
    assert (view.sizes["cut"], marks(view, "branch point"), marks(view, "saddle")) == (0, [], [200])


def test_the_path_drawn_has_the_integral():
    ((view,),) = views("exp(30*i*x^2)/(x - 0.3 - 0.1*i)", [-1, 1])
    path = points(view, "path")[1:-1]
    nodes, weights = np.polynomial.legendre.leggauss(30)
    halves = np.diff(path)[:, None] / 2
    x = path[:-1, None] + halves * (1 + nodes)
    total = (np.exp(30j * x**2) / (x - 0.3 - 0.1j) * halves * weights).sum()
    assert total == pytest.approx(complex(hwt.quad("exp(30*i*x^2)/(x - 0.3 - 0.1*i)", [-1, 1])))
    assert np.abs(path.imag).max() > 0.05


def test_close_ups_resolve_what_floats_cannot():
    ((whole, *close_ups),) = views("exp(1e18*i*x^2)", [-1, 2])
    assert whole["real"].min() < -1 and whole["real"].max() > 2
    assert [view.attrs["title"] for view in close_ups] == ["x = -1", "x = 0", "x = 2"]
    for view in close_ups:
        assert 3 < -view["height"].min() < 100
        assert len(np.unique(view["real"])) == view.sizes["real"]


def test_a_result_draws_itself(tmp_path):
    result = pickle.loads(pickle.dumps(hwt.quad("exp(40*i*x_1^2)/(1 + x_1^2)", [-1, 2])))
    # Read as a plain dict, since reading the backend would choose one.
    before = list(dict.items(matplotlib.rcParams))
    figure = result.plot(tmp_path / "path.PDF")
    assert (tmp_path / "path.PDF").read_bytes().startswith(b"%PDF")
    assert figure.axes[0].get_title("left") == "exp(40*i*x_1^2)/(x_1^2 + 1)"
    assert {"path given", "path used", "pole", "saddle passed"} <= {
        t.get_text() for t in figure.legends[0].texts
    }
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert list(dict.items(matplotlib.rcParams)) == before


def test_what_cannot_be_drawn_is_refused():
    result = hwt.quad("x", [0, 1])
    for file in ("path.doc", 3):
        with pytest.raises(hwt.InputError, match="must end in"):
            result.plot(file)
    with pytest.raises(hwt.InputError, match="evaluate it again"):
        dataclasses.replace(result, _integral=None).plot()


@pytest.mark.slow
def test_threads_and_settings_change_no_pixel():
    result = hwt.quad("exp(100*i*x)/sqrt(1 - x^2)", [-1, 1])
    alone = result.plot()._repr_png_()
    with matplotlib.rc_context(FOREIGN), ctx.workprec(20), ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: result.plot()._repr_png_(), range(3))) == [alone] * 3


@pytest.mark.slow
def test_only_the_largest_terms_are_drawn():
    terms = views("cos(30*x)^8", [0, 1])
    assert (len(terms), terms[0][0].attrs["terms"]) == (MOST_TERMS, 9)
    assert not any("240" in term[0].attrs["title"] for term in terms)


@pytest.mark.slow
@pytest.mark.filterwarnings("error", "ignore::hwt.AccuracyWarning", "ignore::hwt.InputWarning")
@pytest.mark.parametrize(
    ("evaluate", "has_path"),
    [
        (lambda: hwt.integrate("s^4"), True),
        (lambda: hwt.integrate("pearcey", parameters={"x": -6, "y": 8}, k=1e6), True),
        (lambda: hwt.integrate("instanton", k=3, contour=("-pi/2", 0), method="hwt2"), True),
        (lambda: hwt.integrate("swallowtail", parameters={"x": 0, "y": 3, "z": {"stokes_near": 0.9}}), True),
        (lambda: hwt.integrate("s^3/3 - s", contour=(2.1, 0.1), k=5), True),
        (lambda: hwt.integrate("hyperbolic_umbilic", parameters={"x": -2, "y": 1, "z": 3}), True),
        (lambda: hwt.integrate("s^2", amplitude="0"), False),
        (lambda: hwt.integrate("s^2", contour=(0, "pi/8")), False),
        (lambda: hwt.quad("x", [1, 1]), False),
        (lambda: hwt.quad("2", [0, 1], digits=1), True),
        (lambda: hwt.quad("sin(x)/x", [0, "inf"], digits=100), True),
        (lambda: hwt.quad("sqrt(x)", [-1 + 1j, -1 - 1j]), True),
        (lambda: hwt.quad("exp(z)/z^3", [1, "i", -1, "-i", 1]), True),
        (lambda: hwt.quad("gamma(x)*2^(-x)", ["1 - inf*i", "1 + inf*i"]), True),
        (lambda: hwt.quad("exp(-1e30*(t - pi)^2)", LINE), True),
        (lambda: hwt.quad("besselk(0, x)", [0, "inf"], digits=10), True),
    ],
)
def test_every_result_has_a_picture(evaluate, has_path):
    figure = evaluate().plot()
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    assert ("path used" in {text.get_text() for key in figure.legends for text in key.texts}) == has_path
