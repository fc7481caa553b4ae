import cmath
import csv
import itertools

import mpmath
import pytest
from flint import acb, ctx

import hwt
from hwt.asymptotics.hyperterminants import paper_formulas
from hwt.asymptotics.hyperterminants.recurrences import Tables
from hwt.asymptotics.hyperterminants.rows import build_cache
from hwt.asymptotics.hyperterminants.spot_check import spot_checks
from hwt.asymptotics.topology.network import find_topology

from helpers.folders import DATA
from helpers.oracles import hyperterminant_by_quadrature, relative_error
from helpers.paper_points import paper_point
from helpers.random_chains import SIDE_NAMES, random_chain
from helpers.views import polynomial_view


@pytest.fixture(autouse=True)
def sixty_digits():
    with mpmath.workdps(60):
        yield


def test_k2_matches_the_reference_to_25_digits():
    rows = list(csv.DictReader((DATA / "hyperterminant2.csv").read_text().splitlines()))
    assert len(rows) == 5
    for row in rows:
        value = hwt.hyperterminant2(int(row["n"]), int(row["m"]), row["beta"], row["gamma"])
        assert relative_error(value, mpmath.mpc(row["real"], row["imag"])) < 1e-25


@pytest.mark.parametrize("beta", ["2", "-2", "0.001", "-300", "1+2j", "-16+1e-15j", "-16-1e-15j", "4000j"])
@pytest.mark.parametrize("n", [1, 7, 40])
def test_k1_matches_the_closed_form(n, beta):
    with mpmath.workdps(120):
        truth = paper_formulas.k1_closed_form(n, mpmath.mpmathify(beta))
    assert relative_error(hwt.hyperterminant1(n, beta, digits=50), truth) < 1e-50


@pytest.mark.parametrize(("n", "m", "beta"), [(1, 1, 2), (25, 30, -2), (4, 9, 3 + 4j), (12, 3, -16)])
@pytest.mark.slow
def test_k2_matches_the_meijer_function(n, m, beta):
    truth = paper_formulas.k2_meijer(n, m, mpmath.mpmathify(beta))
    assert relative_error(hwt.hyperterminant2(n, m, beta, 1, digits=50), truth) < 1e-50


@pytest.mark.parametrize(("beta", "gamma"), [(2, 0.25), (-3, 1.75), (1 + 2j, -0.5 + 1j), (-1 - 1j, 2 - 3j)])
@pytest.mark.slow
def test_k2_matches_the_semi_analytical_integral(beta, gamma):
    with mpmath.workdps(20):
        truth = paper_formulas.k2_integral(4, 3, mpmath.mpmathify(beta), mpmath.mpmathify(gamma))
    assert relative_error(hwt.hyperterminant2(4, 3, beta, gamma), truth) < 1e-15


def test_a_principal_value_is_the_mean_of_both_sides():
    sides = [
        hwt.hyperterminant2(3, 2, f"-2 + {a}e-80i", f"-1.5 + {b}e-80i") for a in (1, -1) for b in (1, -1)
    ]
    assert relative_error(sum(sides) / 4, hwt.hyperterminant2(3, 2, -2, "-1.5")) < 1e-29
    assert relative_error(sides[0], sides[1]) > 0.1


def test_gamma_near_one_is_continuous():
    at_one = hwt.hyperterminant2(20, 15, 3, 1, digits=50)
    slopes = [(hwt.hyperterminant2(20, 15, 3, f"1 + 1e-{p}", digits=50) - at_one) * 10**p for p in (12, 30)]
    # Differentiating under the integral raises n.
    slope = -3 * hwt.hyperterminant2(21, 15, 3, 1)
    assert relative_error(slopes[0], slope) < 1e-10
    assert relative_error(slopes[1], slope) < 1e-18


@pytest.mark.seeds(7, 140, slow=21)
def test_level_three_matches_quadrature(seed):
    orders, singulants, z, sides = random_chain(seed, 3)
    value = hwt.hyperterminant(orders, singulants, z, side=[SIDE_NAMES[side] for side in sides])
    assert (
        relative_error(value, hyperterminant_by_quadrature(orders, singulants, z, sides, digits=22)) < 1e-18
    )


@pytest.mark.slow
def test_the_mean_on_several_poles_matches_quadrature():
    arguments = [2, 3, 2], [-1, -2, -0.5], 1.5
    sides = [
        hyperterminant_by_quadrature(*arguments, sides) for sides in itertools.product((1, -1), repeat=3)
    ]
    assert relative_error(hwt.hyperterminant(*arguments), sum(sides) / 8) < 1e-17


@pytest.mark.parametrize("level", [2, 3, 4, pytest.param(5, marks=pytest.mark.slow)])
@pytest.mark.seeds(3, 28, slow=7)
def test_the_jump_across_the_first_path_is_one_level_lower(level, seed):
    """The connection formula. Neither the seeds nor the recurrences use it."""
    orders, singulants, z, sides = random_chain(seed, level)
    z = -singulants[0].conjugate() / 2
    inner = [SIDE_NAMES[side] for side in sides[1:]]
    above, below = (
        hwt.hyperterminant(orders, singulants, z, 55, side=[name, *inner]) for name in SIDE_NAMES.values()
    )
    lower = hwt.hyperterminant(orders[1:], singulants[1:], z, side=inner)
    jump = (
        2j * mpmath.pi * mpmath.exp(mpmath.mpc(singulants[0]) * z) * mpmath.mpc(z) ** (orders[0] - 1) * lower
    )
    assert abs(above - below - jump) < 1e-28 * abs(jump) + 1e-54 * abs(above)


def test_reversing_a_chain_at_zero():
    """At z = 0 the integrand is antisymmetric under each link's reversal."""
    singulants = [cmath.rect(1 + j / 3, 1.3 * j) for j in range(5)]
    forward = hwt.hyperterminant([4, 1, 2, 3, 2], singulants, 0)
    assert relative_error(hwt.hyperterminant([3, 3, 2, 1, 3], singulants[::-1], 0), forward) < 1e-29


def test_the_relation_to_k1_and_k2():
    beta, gamma = 1 + 2j, 0.5 - 1j
    assert relative_error(-hwt.hyperterminant([5], [beta], 1), hwt.hyperterminant1(5, beta)) < 1e-29
    general = hwt.hyperterminant([4, 2], [beta, -beta * gamma], 1)
    assert relative_error(-general, hwt.hyperterminant2(2, 3, beta, gamma)) < 1e-29


def test_whole_tables_match_single_rows():
    with ctx.workprec(300):
        tables = Tables(acb(1), 12)
        chain = tables.seeds.chain([acb(2, 1), acb(-1, 3)], [None, None])
        for power, row in enumerate(tables.triangle(chain)):
            assert all(abs(a / b - 1) < 1e-50 for a, b in zip(row, tables.row(chain, (power,)), strict=True))


def test_the_spot_check_catches_a_wrong_entry():
    integral = polynomial_view(**paper_point("airy", 2))
    topology = find_topology(integral)
    cache = build_cache(integral, topology, 10, 100)
    assert [check.formula for check in spot_checks(topology, cache, 3, 2)] == ["closed form", "Meijer G"]
    cache[0, 1, 0][2][2] *= 1 + 1e-9
    with pytest.raises(hwt.ComputationError, match="Meijer"):
        spot_checks(topology, cache, 3, 2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hwt.hyperterminant1(0, 1), "whole number from 1"),
        (lambda: hwt.hyperterminant1(2, 0), "beta must not be 0"),
        (lambda: hwt.hyperterminant2(2, 2, 1, "0"), "gamma must not be 0"),
        (lambda: hwt.hyperterminant2(2, 2, "x", 1), "unknown name"),
        (lambda: hwt.hyperterminant([1, 2], [1], 1), "same length"),
        (lambda: hwt.hyperterminant([1], [1], 0), "z must not be 0"),
        (lambda: hwt.hyperterminant([1], [1], 1, side="left"), "side must be"),
        (lambda: hwt.hyperterminant([1500, 1500], [1, 1j], 1, digits=500), "sum to at most"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(hwt.InputError, match=cause):
        call()
