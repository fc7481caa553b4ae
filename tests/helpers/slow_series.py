"""Convergent series whose terms fall like a power at the edge of their circle, with their functions.

Each function is singular at 1. `at_one` is its limit there, or None if that is infinite.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import comb
from typing import NamedTuple

import mpmath
from flint import acb, ctx
from mpmath import log, mpf, pi, sqrt, zeta

from hwt.core.conversion import from_mpmath, to_mpc


class Slow(NamedTuple):
    coefficient: Callable
    function: Callable | None
    at_one: Callable | None


def polylog(order, z):
    with ctx.workprec(600):
        return to_mpc(from_mpmath(mpmath.mpc(z)).polylog(acb(order)))


@cache
def harmonic(n):
    return sum(Fraction(1, k) for k in range(1, n + 1))


def power(order):
    def coefficient(n):
        return Fraction(n + 1) ** -order if isinstance(order, int) else mpf(n + 1) ** -order

    return Slow(coefficient, lambda z: polylog(order, z) / z, (lambda: zeta(order)) if order > 1 else None)


def gauss(a, b, c):
    return Slow(
        lambda n: mpmath.rf(a, n) * mpmath.rf(b, n) / mpmath.rf(c, n) / mpmath.factorial(n),
        lambda z: mpmath.hyp2f1(a, b, c, z),
        (lambda: mpmath.hyp2f1(a, b, c, 1)) if c > a + b else None,
    )


def combined(first, second, rate=1):
    """Add the second series, taken at rate * z."""

    def at_one():
        return first.at_one() + (second.at_one() if rate == 1 else second.function(mpmath.mpc(rate)))

    return Slow(
        lambda n: first.coefficient(n) + second.coefficient(n) * rate**n,
        lambda z: first.function(z) + second.function(rate * z),
        at_one if first.at_one and (second.at_one or rate != 1) else None,
    )


def inverse_logarithm(order):
    """1/(n log(n)^order) from n = 2, by the formula of Euler and Maclaurin."""

    def term(n):
        return 1 / (n * log(n) ** order)

    def at_one():
        rest = log(500) ** (1 - order) / (order - 1) + term(500) / 2 - mpmath.diff(term, 500) / 12
        return mpmath.fsum(map(term, range(2, 500))) + rest

    return Slow(lambda n: term(n + 2), None, at_one if order > 1 else None)


def harmonic_over_square(z):
    rest = 1 - z
    return (
        polylog(3, z)
        - polylog(3, rest)
        + log(rest) * polylog(2, rest)
        + log(z) * log(rest) ** 2 / 2
        + zeta(3)
    ) / z


SLOW = {
    "n^-1.5": power(1.5),
    "n^-1.125": power(1.125),
    "n^-2": power(2),
    "n^-3.5": power(3.5),
    "n^-1": power(1),
    "n^-0.5": power(0.5),
    "1": power(0),
    "n^2": power(-2),
    "Catalan": Slow(
        lambda n: Fraction(comb(2 * n, n), 4**n * (n + 1)), lambda z: 2 / (1 + sqrt(1 - z)), lambda: 2
    ),
    "central binomial": Slow(lambda n: Fraction(comb(2 * n, n), 4**n), lambda z: 1 / sqrt(1 - z), None),
    "2F1": gauss(0.25, 1.5, 2.125),
    "elliptic K": gauss(0.5, 0.5, 1),
    "elliptic E": gauss(-0.5, 0.5, 1),
    "arcsin": Slow(
        lambda n: Fraction(comb(n - 1, n // 2), 2 ** (n - 1) * n) if n % 2 else 0, mpmath.asin, lambda: pi / 2
    ),
    "H_n/n^2": Slow(lambda n: harmonic(n + 1) / (n + 1) ** 2, harmonic_over_square, lambda: 2 * zeta(3)),
    "H_n/n": Slow(
        lambda n: harmonic(n + 1) / (n + 1), lambda z: (polylog(2, z) + log(1 - z) ** 2 / 2) / z, None
    ),
    "H_n^2/n^2": Slow(lambda n: (harmonic(n + 1) / (n + 1)) ** 2, None, lambda: 17 * zeta(4) / 4),
    "log n/n^2": Slow(lambda n: log(n + 1) / (n + 1) ** 2, None, lambda: -zeta(2, 1, 1)),
    "1/(n log^2 n)": inverse_logarithm(2),
    "1/(n log n)": inverse_logarithm(1),
    "two powers": combined(power(1.5), power(2.25)),
    "both ends": combined(power(1.5), power(2), -1),
    "stronger at -1": combined(power(2.5), power(0.5), -1),
    "a farther point": combined(power(1.75), power(1), Fraction(1, 2)),
}


def held_out(rng):
    """Return a series of a kind that set no factor, as a function of n, and its sum at 1 or None."""
    a, b = mpf(rng.randint(2, 90)) / 16, mpf(rng.randint(2, 40)) / 16
    order = mpf(rng.choice([10, 14, 16, 19, 22, 24, 29, 32, 40, 55])) / 16
    finite = order > 1
    kind = rng.randrange(5)
    if kind == 0:
        return lambda n: (n + a) ** -order, zeta(order, a) if finite else None
    if kind == 1:
        return lambda n: log(n + a + 1) * (n + a + 1) ** -order, -zeta(order, a + 1, 1) if finite else None
    if kind == 2:
        return lambda n: mpmath.beta(n + a, order), mpmath.beta(a, order - 1) if finite else None
    if kind == 3:
        total = (zeta(order, a / 2) + b * zeta(order, (a + 1) / 2)) / 2**order if finite else None
        return lambda n: (b if n % 2 else 1) * (n + a) ** -order, total
    total = zeta(order) + polylog(order, mpmath.expj(b)).real / 2 if finite else None
    return lambda n: (1 + mpmath.cos(b * (n + 1)) / 2) * mpf(n + 1) ** -order, total
