"""The search for a path at multiple and nearly multiple saddles. Its cost is counted in operations."""

import pytest
from flint import acb, arb, ctx

from hwt.core.errors import HwtError
from hwt.core.work import budget
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.phase_form import read_phase
from hwt.expressions.integrals.written import read_integral
from hwt.quadrature.enclosure import by_lowered_path

from helpers.random_integrals import random_integral

BITS = 110
# A few times what the dearest case takes, and far below what a search that cycles does.
MOST_WORK = 400_000


def proved_value(written, bits=BITS):
    integral = Integral(written)
    with ctx.workprec(128), budget(bits) as work:
        value, proved = by_lowered_path(integral, integral.constants, bits)
    assert proved
    assert value.rel_accuracy_bits() >= bits
    assert work.spent < MOST_WORK
    return value


@pytest.mark.parametrize(
    ("seed", "sizes"), [(9, (0.1, 1000)), *((seed, (1e4, 1e12)) for seed in (1, 2, 20, 22, 37, 38, 39))]
)
def test_a_caustic_takes_little_work(seed, sizes):
    written = read_phase(**random_integral(seed, "caustic", sizes=sizes))
    assert proved_value(written).overlaps(proved_value(written, 60))


def test_jumps_to_a_cluster_of_saddles_come_to_an_end():
    proved_value(read_phase(**random_integral(249, "caustic", sizes=(1, 1e12))))


def test_a_saddle_that_is_crossed_both_ways_is_cut_out():
    proved_value(read_phase(**random_integral(121, "caustic", degrees=(9, 32), sizes=(1, 1e9))))


@pytest.mark.parametrize("order", [3, 4, 7, 12])
@pytest.mark.parametrize("k", [10**3, 10**15])
def test_a_multiple_saddle_gives_its_closed_form(order, k):
    value = proved_value(read_integral(f"exp(i*{k}*(x-1/3)^{order})", ["-inf", "inf"]))
    with ctx.workprec(200):
        half = (1 + arb(1) / order).gamma() / arb(k).root(order) * (acb(1) / (2 * order)).exp_pi_i()
        assert value.overlaps(half + (half.conjugate() if order % 2 else half))


@pytest.mark.parametrize("order", [4, 7])
def test_a_saddle_that_the_path_only_touches_is_left(order):
    proved_value(read_phase(f"i*((s-1/3)^{order}*(1+s^2/5) - s/10^8)", k=10**15))


def test_a_caustic_of_another_function_than_a_polynomial():
    # Bessel's integral at the turning point.
    value = proved_value(read_integral("exp(i*10^9*(x - sin(x)))", ["-pi", "pi"]))
    with ctx.workprec(128):
        leading = 2 * arb.pi() * (arb(2) / 10**9).root(3) * arb(0).airy_ai()
        assert abs(value / leading - 1) < 1e-12


@pytest.mark.parametrize("seed", range(3))
def test_a_modulus_out_of_range_is_refused_quickly(seed):
    integral = Integral(read_phase(**random_integral(seed, "caustic", degrees=(3, 5), sizes=(1e20, 1e40))))
    with ctx.workprec(128), budget(BITS) as work, pytest.raises(HwtError, match=r"10\^\("):
        by_lowered_path(integral, integral.constants, BITS)
    assert work.spent < MOST_WORK
