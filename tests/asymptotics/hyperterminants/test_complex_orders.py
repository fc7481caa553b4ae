"""Hyperterminants whose orders are not whole."""

import cmath
import itertools
import json
import math
import random
from fractions import Fraction

import mpmath
import pytest
from flint import acb, acb_poly, arb, ctx

import hwt
from hwt.asymptotics.hyperterminants.recurrences import Tables

from helpers.folders import DATA
from helpers.oracles import as_mpc, relative_error
from helpers.random_chains import SIDE_NAMES, random_chain

EXPONENTS = [Fraction(text) for text in ("1", "1/2", "1/3", "2/3", "1/4", "3/4")]


@pytest.fixture(autouse=True)
def sixty_digits():
    with mpmath.workdps(60):
        yield


def turned_rays(singulants, z, sides):
    """Return arguments for the t_j that keep clear of the poles, and the angle by which they do."""
    natural = [math.pi - cmath.phase(complex(s.real, s.imag + 0.0)) for s in singulants]
    gaps = [(pole - ray) % math.tau for pole, ray in zip((cmath.phase(z), *natural), natural, strict=False)]
    gaps = [
        gap if 1e-12 < gap < math.tau - 1e-12 else math.tau * (side > 0)
        for gap, side in zip(gaps, sides, strict=True)
    ]

    def clearance(turns):
        moved = [gap + before - turn for gap, before, turn in zip(gaps, (0, *turns), turns, strict=False)]
        return min(*(min(gap, math.tau - gap) for gap in moved), math.pi / 2 - max(map(abs, turns)))

    turns = max(itertools.product([k * math.pi / 16 for k in range(-6, 7)], repeat=len(gaps)), key=clearance)
    return turns, clearance(turns)


def by_quadrature(orders, singulants, z, sides):
    """The defining integral by the trapezoidal rule in log t, which also carries the branch of each power."""
    turns, clearance = turned_rays(singulants, z, sides)
    depth, weight = 60, sum(map(abs, orders))
    spans = itertools.combinations(range(len(orders) + 1), 2)
    decay = min(1, *(1 + sum(order.real - 1 for order in orders[i:j]) for i, j in spans))
    step = 5 * clearance / (depth + 2 * weight)
    low = -(depth + 5) / decay - math.log(max(map(abs, singulants)))
    count = int((math.log(6 * (depth + 3 * weight) / min(map(abs, singulants))) - low) / step)
    with ctx.workprec(200):
        rays = [arb.pi() - acb(s).arg() + turn for s, turn in zip(singulants, turns, strict=True)]
        inner = [acb(1)] * count
        for j in reversed(range(len(orders))):
            logs = [acb(low + arb(step) * index, rays[j]) for index in range(count)]
            terms = [
                step * value * (singulants[j] * log.exp() + orders[j] * log).exp()
                for value, log in zip(inner, logs, strict=True)
            ]
            if j == 0:
                return as_mpc(sum(term / (z - log.exp()) for term, log in zip(terms, logs, strict=True)))
            # 1 / (t' - t) is 1 / t times a function of log t' - log t, so the sum is a convolution.
            floor = max(abs(term).mid() for term in terms) * 1e-60
            kept = [
                t * (-log).exp() if abs(t) > floor else acb(0) for t, log in zip(terms, logs, strict=True)
            ]
            gaps = [acb(arb(step) * k, rays[j - 1] - rays[j]) for k in range(1 - count, count)]
            product = acb_poly([t.mid() for t in kept]) * acb_poly([(1 / gap.expm1()).mid() for gap in gaps])
            inner = [product[count - 1 + index].mid() for index in range(count)]


def random_orders(seed, level):
    """Dyadic orders with real parts from 1. Halves and quarters often sum to whole numbers."""
    rng = random.Random(f"orders {seed}")
    steps, height = rng.choice(((2, 0), (4, 0), (4, 1), (16, 12)))
    return [
        complex(rng.randint(steps, 5 * steps) / steps, rng.randint(-height, height) / 4) for _ in range(level)
    ]


def names(sides):
    return [SIDE_NAMES[side] for side in sides]


def test_the_reference_is_met_to_25_digits():
    rows = json.loads((DATA / "complex_orders.json").read_text())
    assert len(rows) == 3
    for row in rows:
        value = hwt.hyperterminant(row["orders"], row["singulants"], row["z"])
        assert relative_error(value, mpmath.mpc(row["real"], row["imag"])) < 1e-25


@pytest.mark.parametrize("level", [1, 2, 3])
@pytest.mark.seeds(7, 140, slow=21)
def test_complex_orders_match_quadrature(level, seed):
    _, singulants, z, sides = random_chain(seed, level)
    orders = random_orders(seed, level)
    value = hwt.hyperterminant(orders, singulants, z, side=names(sides))
    truth = by_quadrature(orders, singulants, z, sides)
    assert relative_error(value, truth) < 1e-17


@pytest.mark.parametrize(
    "orders", [(0.5,), (0.5, 1), (0.75, 0.75), (0.5, 2.5, 0.5), (0.5, 1.75 + 1j, 0.75 - 1j), (1.5, 1.5, 0.5)]
)
@pytest.mark.slow
def test_orders_below_one_match_quadrature(orders):
    singulants, z = [1 + 0.5j, -1 - 0.5j, -2 - 1j][: len(orders)], -1 + 0.5j
    value = hwt.hyperterminant(orders, singulants, z, side="below")
    truth = by_quadrature(orders, singulants, z, [-1] * len(orders))
    assert relative_error(value, truth) < 1e-16


@pytest.mark.parametrize("level", [2, 3, 4, pytest.param(5, marks=pytest.mark.slow)])
@pytest.mark.seeds(7, 56)
@pytest.mark.slow
def test_the_jump_across_the_first_path_is_one_level_lower(level, seed):
    _, singulants, _, sides = random_chain(seed, level)
    orders, z, inner = random_orders(seed, level), -singulants[0].conjugate() / 2, names(sides[1:])
    above, below = (
        hwt.hyperterminant(orders, singulants, z, 55, side=[name, *inner]) for name in SIDE_NAMES.values()
    )
    sigma = mpmath.mpc(singulants[0])
    log_z = mpmath.log(abs(mpmath.mpc(z))) + 1j * (mpmath.pi - mpmath.arg(sigma))
    lower = hwt.hyperterminant(orders[1:], singulants[1:], z, side=inner)
    jump = 2j * mpmath.pi * mpmath.exp(sigma * z + (orders[0] - 1) * log_z) * lower
    assert abs(above - below - jump) < 1e-28 * abs(jump) + 1e-54 * abs(above)


def test_reversing_a_chain_at_zero():
    """The two directions split the orders differently, and one has shifts that sum to 1."""
    singulants = [cmath.rect(1 + j / 3, 1.3 * j) for j in range(4)]
    forward = hwt.hyperterminant(["5/4", "7/4", "9/4", "1/4 + i"], singulants, 0)
    backward = hwt.hyperterminant(["5/4 + i", "9/4", "7/4", "1/4"], singulants[::-1], 0)
    assert relative_error(-backward, forward) < 1e-29


@pytest.mark.parametrize("distance", [12, 40, 150])
@pytest.mark.parametrize("orders", [("3", "2", "4"), ("5/2", "3/2", "7/3")])
@pytest.mark.slow
def test_orders_near_a_resonance_are_smooth(orders, distance):
    def at(step):
        moved = [f"{order} + {rate}*{step}" for order, rate in zip(orders, ("1", "2", "i"), strict=True)]
        return hwt.hyperterminant(moved, [1, -1, 1], "2.5", digits=distance + 25)

    with mpmath.workdps(distance + 40):
        centre = at("0")
        slope = (at("1e-10") - at("(-1e-10)")) * 10**10 / 2
        assert relative_error((at(f"1e-{distance}") - centre) * 10**distance, slope) < 1e-10


def test_an_order_may_be_whole_without_looking_it():
    expected = hwt.hyperterminant([3, 2], [-1, -2], 1)
    assert relative_error(hwt.hyperterminant(["sqrt(3)^2", 2.0], [-1, -2], 1), expected) < 1e-29


def test_a_negative_singulant_has_the_argument_pi():
    values = [hwt.hyperterminant(["4/3"], [sigma], "i") for sigma in (-1, "exp(i*pi)", "-1 + 1e-200i")]
    assert max(relative_error(value, values[0]) for value in values[1:]) < 1e-29
    below = hwt.hyperterminant(["4/3"], ["-1 - 1e-200i"], "i")
    assert relative_error(below, values[0] * mpmath.expjpi(mpmath.mpf(2) / 3)) < 1e-29


@pytest.mark.parametrize("beta", [2, 0.001, -3, 1 + 2j, -300 - 1j, 40000j])
@pytest.mark.parametrize("n", [2**-20, 0.5, 7.25 - 3j, 1 + 150j, 40.5, 2500.25])
def test_k1_matches_the_incomplete_gamma_function(n, beta):
    n, beta = mpmath.mpmathify(n), mpmath.mpmathify(beta)
    truth = mpmath.gamma(n) * mpmath.exp(beta) * mpmath.gammainc(1 - n, beta)
    if beta == -3:
        # mpmath gives the upper side, which has half a residue more than the principal value.
        truth += 1j * mpmath.pi * mpmath.exp(beta) * mpmath.expjpi(1 - n)
    assert relative_error(hwt.hyperterminant1(n, beta), truth) < 1e-29


@pytest.mark.parametrize(
    ("n", "m", "beta", "gamma"), [(2.5, -0.25, 2, 1), (1.25 + 1j, 1.5, -1 - 1j, -1 + 2j), (0.5, 2, 3j, 0.25)]
)
@pytest.mark.slow
def test_k2_matches_the_semi_analytical_integral(n, m, beta, gamma):
    with mpmath.workdps(20):
        n, m, beta, gamma = map(mpmath.mpmathify, (n, m, beta, gamma))

        def integrand(root):
            u = root**4
            inner = mpmath.exp(gamma * u) * mpmath.gammainc(1 - n, gamma * u)
            return 4 * mpmath.exp(-u) * u ** (m + n) / root * inner / (u + beta)

        truth = beta ** (1 - n - m) * mpmath.gamma(n) * mpmath.quad(integrand, [0, 1, 1.5, 2, 3])
    assert relative_error(hwt.hyperterminant2(n, m, beta, gamma), truth) < 1e-15


def test_k2_on_the_cut_in_gamma_is_the_mean_of_both_sides():
    sides = [hwt.hyperterminant2("7/3", "1/2", 2, f"-1.5 + {sign}e-80i") for sign in (1, -1)]
    value = hwt.hyperterminant2("7/3", "1/2", 2, "-1.5")
    assert isinstance(value, mpmath.mpf)
    assert relative_error(value, sum(sides) / 2) < 1e-29
    assert relative_error(sides[0], sides[1]) > 0.1


@pytest.mark.slow
def test_the_mean_on_several_poles_matches_quadrature():
    arguments = [2.5, 1.5, 2.25], [-1, -2, -0.5], 1.5
    sides = [by_quadrature(*arguments, each) for each in itertools.product((1, -1), repeat=3)]
    value = hwt.hyperterminant(*arguments)
    assert isinstance(value, mpmath.mpf)
    assert relative_error(value, sum(sides) / 8) < 1e-17


def shifted_entry(bits, singulants, z, sides, shifts, powers):
    with ctx.workprec(bits):
        tables = Tables(acb(z), sum(powers) + 1)
        chain = tables.seeds.chain([acb(singulant) for singulant in singulants], sides, shifts)
        return tables.row(chain, tuple(powers[:-1]))[powers[-1]]


@pytest.mark.seeds(13, 420, slow=35)
@pytest.mark.slow
def test_the_radius_covers_the_error(seed):
    """The seeds' truncation is only estimated, so compare each ball with one of twice the precision."""
    rng, level = random.Random(seed), 2 + seed % 3
    orders, singulants, z, sides = random_chain(seed, level)
    z *= rng.choice((2**-7, 1, 1, 16))
    poles = [z, *(-singulant.conjugate() for singulant in singulants)]
    products = [singulant * pole for singulant, pole in zip(singulants, poles, strict=False)]
    sides = [side if w.real < 0 and not w.imag else None for side, w in zip(sides, products, strict=True)]
    exponents = [rng.choice(EXPONENTS) for _ in range(level + 1)]
    if seed % 5 == 1:
        exponents = [mu - Fraction(rng.randint(0, 3), 10**6) for mu in exponents]
    shifts = [a - b for a, b in itertools.pairwise(exponents)]
    if seed % 5 == 2:
        shifts = [acb(rng.randint(0, 6) / 4, rng.choice((0, 0, 1, -1, -6))) for _ in shifts]
    arguments = singulants, z, sides, shifts, [order - 1 for order in orders]
    rough, fine = shifted_entry(500, *arguments), shifted_entry(1000, *arguments)
    assert rough.contains(fine.mid())
    assert fine.rel_accuracy_bits() > 200


@pytest.mark.slow
def test_steps_that_pass_close_to_a_sum_of_singulants_keep_their_digits():
    singulants = [-1.5 - 1j, 1.875 + 1.75j, 1.75 + 1.375j, 1.125 + 0.625j]
    shifts = [Fraction(text) for text in ("-1/4", "1/6", "-1/3", "1/3")]
    rough, fine = (
        shifted_entry(bits, singulants, 0, [None] * 4, shifts, [1, 0, 0, 0]) for bits in (500, 700)
    )
    assert rough.contains(fine.mid())


def test_shifts_that_sum_to_whole_numbers_equal_powers():
    singulants, z, half = [2 + 1j, -2 - 1j, 0.5j], 1.5, Fraction(1, 2)
    moved = shifted_entry(400, singulants, z, [None] * 3, [3 * half, half, Fraction(1)], [0, 0, 0])
    plain = shifted_entry(400, singulants, z, [None] * 3, [half, -half, Fraction(0)], [1, 1, 1])
    product = -singulants[0] * singulants[1] * singulants[2]
    assert relative_error(as_mpc(moved), as_mpc(plain) * product) < 1e-55


def test_whole_tables_match_single_rows():
    with ctx.workprec(300):
        tables = Tables(acb(1), 12)
        chain = tables.seeds.chain([acb(2, 1), acb(-1, 3)], [None, None], [Fraction(1, 2), Fraction(-1, 6)])
        for power, row in enumerate(tables.triangle(chain)):
            assert all(abs(a / b - 1) < 1e-50 for a, b in zip(row, tables.row(chain, (power,)), strict=True))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hwt.hyperterminant1("2i", 1), "diverges: n must"),
        (lambda: hwt.hyperterminant1("-1e400", 1), "diverges: n must"),
        (lambda: hwt.hyperterminant1("1e400", 1), "at most 100000"),
        (lambda: hwt.hyperterminant1("x", 1), "n: unknown name"),
        (lambda: hwt.hyperterminant1(True, 1), "expected a number"),
        (lambda: hwt.hyperterminant2(2, -1, 1, 1), "diverges: m must"),
        (lambda: hwt.hyperterminant2("1/3", "-1/3", 1, 1), r"m \+ n must be above 0"),
        (lambda: hwt.hyperterminant([3, "1/2", 1, "1/2"], [1] * 4, 1), r"M_1 \+ M_2 \+ M_3 must be above 2"),
        (lambda: hwt.hyperterminant(["3/2", "1/2"], [1, 1], 0), "z must not be 0"),
        (lambda: hwt.hyperterminant(["1 + 1e400i"], [1], 1), "imaginary parts"),
    ],
)
def test_bad_orders(call, cause):
    with pytest.raises(hwt.InputError, match=cause):
        call()
