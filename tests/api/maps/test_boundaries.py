"""Caustics and Stokes sets, against their formulas and against the topology in ball arithmetic."""

import random

import numpy as np
import pytest
from scipy.spatial import KDTree

from hwt.api.maps.boundaries import CAUSTIC, STOKES_SET, find_boundaries
from hwt.api.maps.contributions import contributions
from hwt.api.maps.over_plane import solved_names, solved_value
from hwt.api.maps.plane import read_plane
from hwt.api.maps.rational_exponents import RationalFamily
from hwt.asymptotics.topology.network import find_topology
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.phase_form import read_phase

from helpers.views import polynomial_view

SHARES = np.linspace(-1, 1, 200_001)


def plane_of(ends, count):
    return read_plane({name: {"from": a, "to": b, "count": count} for name, (a, b) in ends.items()})


class Drawn:
    def __init__(self, definition, pixels=1000, **ranges):
        self.plane = plane_of(ranges, pixels)
        self.pixels = pixels
        self.segments = find_boundaries(definition, self.plane)

    def points(self, kind):
        ends = np.array([segment[:2] for segment in self.segments if segment.kind == kind]).reshape(-1, 2)
        shares = np.linspace(0, 1, 25)
        return (ends[:, :1] * shares + ends[:, 1:] * (1 - shares)).ravel()

    def assert_is(self, kind, *curves):
        """What is drawn lies on the curves, and covers them. Only the tip of a cusp is a little blurred."""
        drawn, true = self._in_pixels(self.points(kind)), self._in_pixels(np.concatenate(curves))
        misses = KDTree(true).query(drawn)[0]
        assert np.quantile(misses, 0.8) < 0.3
        assert misses.max() < 2
        visible = true[((true >= 0) & (true <= self.pixels)).all(axis=1)]
        assert KDTree(drawn).query(visible)[0].max() < 0.01 * self.pixels

    def _in_pixels(self, points):
        parts = zip((points.real, points.imag), self.plane, strict=True)
        return np.stack([(x - axis.low) / (axis.high - axis.low) * self.pixels for x, axis in parts], axis=1)


@pytest.mark.parametrize("pixels", [300, pytest.param(4000, marks=pytest.mark.slow)])
def test_pearcey_has_its_cusp_and_wrights_stokes_set(pixels):
    drawn, t = Drawn({"phase": "pearcey"}, pixels, x=(-12, 4), y=(-12, 12)), 3 * SHARES
    drawn.assert_is(CAUSTIC, -(t**2) + 1j * (8 / 27) ** 0.5 * t**3)
    drawn.assert_is(STOKES_SET, t**2 + 1j * (2 * (5 + 27**0.5) / 27) ** 0.5 * t**3)


@pytest.mark.slow
def test_airy_has_two_stokes_lines_of_the_three_where_its_exponents_are_real():
    drawn = Drawn({"phase": "airy"}, 200, x=("-5-4i", "3+4i"))
    drawn.assert_is(STOKES_SET, -3 * abs(SHARES) + 3j * 3**0.5 * SHARES)
    assert not len(drawn.points(CAUSTIC))


@pytest.mark.slow
def test_the_elliptic_umbilic_has_its_deltoid_and_a_threefold_stokes_set():
    z, angle = 4, np.pi * SHARES
    drawn = Drawn({"phase": "elliptic_umbilic", "parameters": {"z": z}}, x=(-30, 30), y=(-30, 30))
    # DLMF 36.4.11.
    x, y = -np.cos(2 * angle) - 2 * np.cos(angle), np.sin(2 * angle) - 2 * np.sin(angle)
    drawn.assert_is(CAUSTIC, z**2 / 3 * (x + 1j * y))
    stokes = drawn.points(STOKES_SET)
    turned = stokes[abs(stokes) < 29] * np.exp(2j * np.pi / 3)
    assert abs(stokes).min() == pytest.approx(z**2, abs=0.3)
    assert KDTree(stokes.view(float).reshape(-1, 2)).query(turned.view(float).reshape(-1, 2))[0].max() < 0.1


@pytest.mark.slow
def test_the_hyperbolic_umbilic_has_both_sheets_of_its_caustic():
    z, t = 3, 2 * SHARES
    drawn = Drawn({"phase": "hyperbolic_umbilic", "parameters": {"z": z}}, x=(-15, 8), y=(-15, 8))
    # DLMF 36.4.12.
    sheets = [
        np.exp(2 * t) + 2 * sign * np.exp(-t) + 1j * (np.exp(-2 * t) + 2 * sign * np.exp(t))
        for sign in (1, -1)
    ]
    drawn.assert_is(CAUSTIC, *(-(z**2) / 12 * sheet for sheet in sheets))


@pytest.mark.slow
def test_a_lens_has_its_caustic_and_no_curve_where_its_strength_changes_sign():
    lens = {"integrand": "exp(30i*((s - y)^2/2 + x/(1 + s^2)))", "limits": ["-inf", "inf"]}
    drawn, s = Drawn(lens, x=(-3, 3), y=(-3, 3)), 2 * SHARES
    x = (1 + s**2) ** 3 / (2 - 6 * s**2)
    drawn.assert_is(CAUSTIC, x + 1j * (s - 2 * x * s / (1 + s**2) ** 2))
    stokes = drawn.points(STOKES_SET)
    assert abs(abs(stokes[abs(stokes.real) < 0.003].imag) - 1).max() < 0.2


@pytest.mark.slow
def test_a_saddle_counts_only_between_the_limits():
    drawn = Drawn({"integrand": "exp(i*(s - y)^2)", "limits": [0, "a"]}, a=(1, 3), y=(-1, 4))
    drawn.assert_is(STOKES_SET, 2 + SHARES + 0j, (2 + SHARES) * (1 + 1j))


@pytest.mark.slow
def test_a_weight_that_only_changes_its_sign_marks_a_stokes_line():
    Drawn({"phase": "instanton"}, k=("-1-3i", "5+3i")).assert_is(STOKES_SET, 5 * abs(SHARES) + 0j)


@pytest.mark.slow
def test_saddles_that_coalesce_without_contributing_make_no_caustic():
    """The two real saddles meet at x = 0, but this contour passes far from them."""
    definition = {"integrand": "exp(i*(s^3/3 + x*s + y))", "limits": ["5 + 3i", "6 + 3i"]}
    assert Drawn(definition, x=(-1, 1), y=(0, 1)).segments == []
    Drawn(definition | {"limits": [-2, 2]}, x=(-1, 1), y=(0, 1)).assert_is(CAUSTIC, 1j * abs(SHARES))


@pytest.mark.slow
def test_a_saddle_that_stays_at_a_limit_hides_no_caustic():
    definition = {"integrand": "exp(i*(s^4 + (x - y)*s^2))", "limits": [0, "inf"]}
    Drawn(definition, 100, x=(-9, 9), y=(-5, 5)).assert_is(CAUSTIC, 5 * SHARES * (1 + 1j))


@pytest.mark.slow
def test_a_close_up_of_the_caustic():
    t = 6**0.5 + 1e-3 * SHARES
    drawn = Drawn({"phase": "pearcey"}, x=(-6.001, -5.999), y=(7.999, 8.001))
    drawn.assert_is(CAUSTIC, -(t**2) + 1j * (8 / 27) ** 0.5 * t**3)


@pytest.mark.slow
def test_poles_and_cuts_of_a_coefficient_are_not_drawn():
    drawn, t = Drawn({"phase": "-i*(s^4 + x*s^2 + s/y)"}, x=(-4, -1), y=(-1, 1)), 1.5 + 0.5 * SHARES
    drawn.assert_is(CAUSTIC, *(-(t**2) + sign * 1j * (27 / 8) ** 0.5 / t**3 for sign in (1, -1)))
    assert not len(drawn.points(STOKES_SET))
    # Across the cut, Airy's argument jumps from the negative axis to the positive one.
    airy = {"phase": "airy", "parameters": {"x": "i*sqrt(z)"}}
    assert Drawn(airy, z=("-3-i", "-1+i")).segments == []


def test_a_parameter_may_be_solved_for():
    definition = {"phase": "pearcey", "parameters": {"y": {"stokes_near": 1}}}
    plane = plane_of({"x": (1, 2), "k": (1, 2)}, 9)
    assert solved_names(definition, plane) == ["y"]
    assert solved_value(definition, plane, 1 + 2j, "y") == pytest.approx((2 * (5 + 27**0.5) / 27) ** 0.5)


@pytest.mark.parametrize(
    "integrand",
    ["exp(i*(x*sin(s) - y*s))", "cos(s^3 + x*s + y)", "sqrt(s)*exp(i*(s^3 + x*s + y))", "exp(x*s + y)"],
)
def test_other_integrands_get_no_curves(integrand):
    assert Drawn({"integrand": integrand, "limits": [0, 2]}, x=(-3, 3), y=(-3, 3)).segments == []


@pytest.mark.seeds(3, 300, slow=60)
def test_weights_agree_with_the_topology_in_balls(seed):
    draw = random.Random(seed)
    degree, unit = draw.randint(3, 9), draw.choice([1j, 1, 1 + 0.5j])
    lower = " + ".join(f"({draw.uniform(-4, 4):.3f})*s^{n}" for n in range(2, degree))
    phase = f"({unit.real} + {unit.imag}i)*(s^{degree} + {lower} + x*s)"
    contour = [(2 * np.pi * n - np.angle(unit)) / degree for n in draw.sample(range(degree), 2)]
    values = [complex(draw.uniform(-6, 6), draw.uniform(-6, 6)) for _ in range(4)]
    family = RationalFamily(Integral(read_phase(phase, contour=contour, arguments=["x"]), ["x"]))
    with np.errstate(all="ignore"):
        found = contributions(family.at({"x": np.array(values)}))
    for x, positions, weights in zip(values, found.positions, found.weights, strict=True):
        topology = find_topology(polynomial_view(phase, contour=contour, parameters={"x": x}))
        for saddle, weight in zip(topology.saddles, topology.weights, strict=True):
            own, descent = (
                weights[abs(positions - complex(saddle.position)).argmin()],
                complex(saddle.tangent),
            )
            assert own == pytest.approx(1j * float(weight) * descent / abs(descent), abs=1e-6)
