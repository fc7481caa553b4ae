"""Single hyperterminants of high order, against the recurrences and against mpmath."""

import random

import mpmath
import pytest

import hwt
from hwt.asymptotics.hyperterminants import single

from helpers.oracles import relative_error


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.seeds(6, 200)
def test_a_single_value_matches_the_recurrences(seed, whole, monkeypatch):
    rng = random.Random(seed)
    level = 1 + (seed % 4 > 0)
    orders = [
        rng.randint(8, 60) if whole else f"{rng.randint(24, 180)}/3 + {rng.randint(-1, 1)}*i"
        for _ in range(level)
    ]

    def number(size):
        return f"{rng.uniform(0.2, size):.2f}*({rng.choice(('1', '-1', '-1', 'i', '-1+i/50', '-2-i'))})"

    arguments = orders, [number(2) for _ in orders], number(60), 20
    sides = [rng.choice(("above", "below", "mean")) for _ in orders]
    expected = hwt.hyperterminant(*arguments, side=sides)
    monkeypatch.setattr(single, "is_cheaper", lambda *_: True)
    assert relative_error(hwt.hyperterminant(*arguments, side=sides), expected) < 1e-20


def test_an_order_of_thousands():
    with mpmath.workdps(45):
        n = mpmath.mpf(3200)
        weight = mpmath.quad(
            lambda v: mpmath.exp(n - v) * (v / n) ** (n - 1) / (v + n), mpmath.linspace(2400, 4200, 10)
        )
        assert relative_error(hwt.hyperterminant1(3200, 3200), weight * mpmath.exp(-n)) < 1e-30


def test_high_orders_obey_the_identity_that_moves_a_power():
    """K2_n,m+1 + K2_n+1,m is a product of two single integrals."""
    n, m = 950, 950
    with mpmath.workdps(40):
        both = hwt.hyperterminant2(n, m + 1, 1900, "1.7") + hwt.hyperterminant2(n + 1, m, 1900, "1.7")
        product = hwt.hyperterminant1(m + 1, 1900) * mpmath.gamma(n) / mpmath.mpf(3230) ** n
    assert relative_error(both, product) < 1e-29


def test_limits_follow_the_cost():
    with pytest.raises(hwt.InputError, match="at most 10000"):
        hwt.hyperterminant2(9000, 9000, 1, 1)
    with pytest.raises(hwt.InputError, match="at most 2000"):
        hwt.hyperterminant([1000] * 3, [1] * 3, 1)
