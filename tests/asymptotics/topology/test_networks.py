"""Endpoints and multiple saddles: their series, their links and their weights."""

import json
import math
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb, ctx

import hwt
from hwt.asymptotics.coefficients.reversion import part_terms, reverted
from hwt.asymptotics.coefficients.table import coefficient_table
from hwt.asymptotics.topology.network import find_topology
from hwt.asymptotics.topology.paths import Tracer, clearest_tilt
from hwt.cli.main import main
from hwt.quadrature.enclosure import enclosure_of
from hwt.workflow.datasets.columns import stack
from hwt.workflow.datasets.topology import BALLS, LAYOUT, TopologyReader, topology_record

from helpers.oracles import polygon_integral
from helpers.random_integrals import random_integral
from helpers.random_networks import random_network
from helpers.views import polynomial_view

pytestmark = pytest.mark.filterwarnings("ignore::hwt.AccuracyWarning")
HALF_LINE = {"phase": "-i*(s^3/3 + s)", "limits": [0, "inf"], "k": 12}
CAUSTIC = {"phase": "pearcey", "parameters": {"x": -6, "y": 8}, "k": "1/3"}
METHODS = [
    ("hyperasymptotic", 0),
    ("hwt", 1),
    ("rational", None),
    ("hyperasymptotic", 1),
    ("borel-pade", None),
    ("hyperasymptotic", 2),
    ("hwt", 2),
]


@pytest.fixture(autouse=True)
def eighty_digits():
    with mpmath.workdps(80):
        yield


def network(**arguments):
    integral = polynomial_view(**arguments)
    return integral, find_topology(integral)


def miss(arguments, **options):
    """Return the true error over the value, after checking that the stated one covers it."""
    result, truth = hwt.integrate(**arguments, **options), hwt.integrate(**arguments, digits=50)
    assert abs(result.value - truth.value) <= result.error
    return abs(result.value / truth.value - 1)


@pytest.mark.seeds(5, 200, slow=30)
def test_late_terms_confirm_the_links(seed):
    """Term q is the sum of K/(2 pi i) Gamma(q - r + shift) F^(r - q) times the adjacent terms r."""
    integral, topology = network(**random_network(seed))
    late, everyone = 70, range(len(topology.saddles))
    terms = coefficient_table(integral, topology, dict.fromkeys(everyone, late + 1), 150)
    with ctx.workprec(topology.bits):
        for n in everyone:
            total, doubt, largest = acb(0), arb(0), arb(0)
            for m in topology.adjacent(n):
                shift = arb(topology.shift(n, m).numerator) / topology.shift(n, m).denominator
                factor = topology.stokes_constant(n, m) / acb(0, 2 * arb.pi())
                series = [
                    factor * term * (late - r + shift).gamma() * topology.singulant(n, m) ** (r - late)
                    for r, term in enumerate(terms[m][:60])
                ]
                least = min(range(4, 58), key=lambda r, series=series: sum(map(abs, series[r : r + 2])).mid())
                total += sum(series[:least])
                doubt += 30 * sum(map(abs, series[least : least + 2]))
                largest = largest.max(sum(map(abs, series[:4])))
            # A link beyond the nearest ones hides in their series' remainder, as do the chains of two.
            assert not abs(terms[n][late] - total) > doubt + 1e-15 * largest or not topology.adjacent(n)
            assert topology.adjacent(n) or terms[n][late].is_zero()


@pytest.mark.seeds(5, 200, slow=30)
def test_the_branches_add_up_to_the_contour(seed):
    integral, topology = network(**random_network(seed, nearest=(0.1, 0.5)))
    with ctx.workprec(topology.bits):
        tilts = [clearest_tilt(topology.saddles, *ends) for ends in ((0, 1e-4), (-1e-4, 0))]
        tracers = [Tracer(topology.saddles, integral.valleys, tilt, turn=0.1) for tilt in tilts]
    with ctx.workprec(64):
        # The oracle's tolerance is absolute.
        integrand, total, level = integral.integrand(), acb(0), topology.saddles[0].value.mid()
        for tracer in tracers:
            for n, point in enumerate(saddle for saddle in topology.saddles if saddle.part == 1):
                for branch, multiple in zip(tracer.branches(n), topology.multiples[n], strict=True):
                    corners = [point.position.mid() + tracer.scale * acb(x) for x in branch.offsets[::8]]
                    corners.append(200 * acb(0, integral.valleys.centre(branch.valley)).exp())
                    if multiple:
                        part = polygon_integral(integrand.exponent - level, integrand.amplitude, corners)
                        total += part * multiple.numerator / (2 * multiple.denominator)
        assert abs(total * (-level).exp() / enclosure_of(integral.whole, 60)[0] - 1) < 1e-9


@pytest.mark.seeds(3, 30)
def test_reversion_agrees_with_the_recurrence(seed):
    integral, topology = network(**random_integral(seed, "generic", (3, 6)))
    expected = coefficient_table(integral, topology, {0: 25}, 100)[0]
    with ctx.workprec(400):
        saddle = topology.refined(integral).saddles[0]
        found = part_terms(reverted(integral.integrand(), saddle, 25), saddle, 25, 0, 0)
        assert all(abs(a - b) <= 1e-28 * abs(b) + 1e-90 for (a, _), b in zip(found, expected, strict=True))


@pytest.mark.seeds(6, 210, slow=35)
def test_stated_errors_cover_the_true_ones(seed):
    """Seeds below 1000 were used in development."""
    method, level = METHODS[seed % len(METHODS)]
    assert miss(random_network(1000 + seed), method=method, level=level, digits=20) < 1


@pytest.mark.parametrize("level", range(4))
def test_each_classical_level_gains_what_the_singulants_promise(level):
    options = {"method": "hyperasymptotic", "level": level}
    assert miss(HALF_LINE, **options) < 100 * math.exp(-8 - 16 * level)
    assert miss(CAUSTIC, **options) < 100 * math.exp(-9 * (level + 1))


@pytest.mark.parametrize("arguments", [HALF_LINE, CAUSTIC])
def test_rational_has_no_floor(arguments):
    assert miss(arguments, method="rational", digits=25) < 1e-25


@pytest.mark.parametrize(
    "arguments",
    [
        {"phase": "i*s", "amplitude": "s^3", "limits": [0, 1]},
        {"phase": "s^2", "limits": [0, "inf"]},
        {"phase": "s^2", "limits": [3, "inf"]},
        {"phase": "-i*s^2", "limits": [-3, "1+i", 4]},
        {"phase": "s^6", "amplitude": "1 + s^2"},
        {"phase": "(s - 1/3)^5", "amplitude": "s", "limits": ["1/3", "inf"]},
        {"phase": "s^3 - 3*s", "k": 3, "limits": [-1, 1]},
        {"phase": "s^3 - 3*s", "k": 3, "limits": [-2, 2]},
        {"phase": "s^3 + s", "amplitude": "3*s^2 + 1", "k": 9, "limits": [1, 2]},
        {"phase": "(s^2 - 1)^3", "k": 9},
        {"phase": "s^4 - s^2", "k": 40, "limits": ["-inf", "i", "inf"]},
        {"phase": "pearcey", "parameters": {"x": -5, "y": "sqrt(-8*x^3/27)"}},
        {"phase": "pearcey", "parameters": {"x": -6, "y": "8 + 1e-200"}},
        {"phase": "pearcey", "parameters": {"x": -6, "y": 8}, "k": "1e30"},
        {"phase": "swallowtail", "parameters": {"x": -6, "y": 8, "z": -3}, "k": 2},
    ],
    ids=str,
)
@pytest.mark.slow
def test_special_networks(arguments):
    assert miss(arguments, method="hwt1", digits=15) < 1e-5
    assert miss(arguments, method="hyperasymptotic", level=1, digits=15) < 1e-4
    assert miss(arguments, method="rational", digits=15) < 1e-15


@pytest.mark.parametrize(
    "arguments",
    [
        {"phase": "pearcey", "parameters": {"x": -6, "y": "8 + 1e-20"}},
        {"phase": "s^2", "limits": ["1e-20", 1]},
    ],
)
def test_points_that_nearly_coalesce_are_refused(arguments):
    with pytest.raises(hwt.ComputationError, match="nearly coalesce"):
        hwt.integrate(**arguments, method="hwt1")


def test_a_closed_path_gives_zero():
    assert hwt.integrate("s^3", limits=[1, "i", 1], method="hwt1").value == 0


def test_shares_name_their_points():
    described = [
        (share.order, share.endpoint, share.weight, str(share).partition(" at ")[0])
        for arguments in (HALF_LINE, CAUSTIC, {"phase": "s^3", "limits": [0, "inf"]})
        for share in hwt.integrate(**arguments, method="hyperasymptotic", level=0).shares
    ]
    assert described == [
        (2, False, Fraction(1, 2), "saddle"),
        (1, True, 1, "endpoint"),
        (2, False, 1, "saddle"),
        (3, False, 1, "saddle of order 3"),
        (3, True, 1, "endpoint on a saddle of order 3"),
    ]


@pytest.mark.slow
def test_the_command_lists_each_point_once(capsys, tmp_path):
    picture = tmp_path / "network.png"
    assert (
        main(["saddles", "--phase=i*(s^4-s^3)", "--limits", "0", "1.5", "--json", f"--plot={picture}"]) == 0
    )
    points = json.loads(capsys.readouterr().out)["saddles"]
    assert [(point["order"], point["endpoint"]) for point in points] == [(3, True), (2, False), (1, True)]
    assert [[link["saddle"] for link in point["adjacent"]] for point in points] == [[2], [1], [2]]
    assert picture.stat().st_size > 10_000


def test_topologies_come_back_from_their_dataset():
    topologies = [network(**random_network(seed))[1] for seed in range(5)]
    reader = TopologyReader(
        stack(list(map(topology_record, topologies)), {"precision": ((), ""), **LAYOUT}, BALLS)
    )
    for index, topology in enumerate(topologies):
        read = reader[index]
        assert (read.multiples, read.sides) == (topology.multiples, topology.sides)
        assert read.links.keys() == topology.links.keys()
        with ctx.workprec(100):
            assert all(read.stokes_constant(*p).overlaps(topology.stokes_constant(*p)) for p in read.links)
