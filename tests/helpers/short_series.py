"""Seeded short series with known sums, in two samples that share no formula.

The factors of the jury were set on `TUNING`. `HELD_OUT` only tests them.
"""

import cmath
import random
from typing import NamedTuple

import mpmath
from flint import acb, acb_series, arb, ctx

from hwt.core.balls import leading, series_length
from hwt.core.conversion import to_mpc

from helpers.random_series import hypergeometric, stirling

TERMS = 30


class Known(NamedTuple):
    terms: list
    total: object
    # The nearest singulant, or for a convergent series the nearest singular point.
    place: complex
    # None for a convergent series.
    exponent: float | None = None


def taylor(function, place):
    with series_length(TERMS):
        return Known(leading(function(acb_series([0, 1], prec=TERMS)), TERMS), function, place)


def mapped(function, terms, total):
    with series_length(TERMS):
        return leading(function(acb_series(terms, prec=TERMS)), TERMS), lambda z: function(total(z))


def two_f_zero(rng, rate=-1):
    a, b = rng.uniform(0.1, 2.5), rng.uniform(-0.9, 2)
    return Known(*hypergeometric(acb(a), acb(b), acb(rate), TERMS), 1 / rate, a + b - 1)


def two_singulants(rng):
    first, second = two_f_zero(rng), two_f_zero(rng, rng.choice([-1, 1]) * rng.uniform(0.2, 0.6))
    weight = rng.uniform(-1, 1)
    terms = [a + weight * b for a, b in zip(first.terms, second.terms, strict=True)]
    return first._replace(terms=terms, total=lambda z: first.total(z) + weight * second.total(z))


def logarithm_of_quartic_integral(rng):
    """The free energy of the O(N) model in no dimensions."""
    components = rng.choice([1, 2, 3, 4])
    a = acb(components) / 4
    terms, total = mapped(lambda f: f.log(), *hypergeometric(a, a + 0.5, acb(-1), TERMS))
    return Known(terms, total, -1, components / 2 - 0.5)


def stirlings(rng):
    return Known(*stirling(acb(1), TERMS), 2j * cmath.pi, 0)


def conjugate_pair(rng):
    one = two_f_zero(rng, cmath.exp(1j * rng.uniform(1, 2.8)))
    return one._replace(
        terms=[acb(t.real) for t in one.terms],
        total=lambda z: (one.total(z) + one.total(z.conjugate()).conjugate()) / 2,
    )


def changed_start(rng):
    one, shifts = two_f_zero(rng), [rng.uniform(-1, 1), rng.uniform(-1, 1)]
    terms = [one.terms[0] + shifts[0], one.terms[1] + shifts[1], *one.terms[2:]]
    return one._replace(terms=terms, total=lambda z: one.total(z) + shifts[0] + shifts[1] * z)


def gauss(rng):
    a, b, c = (acb(rng.uniform(0.2, 2.5)) for _ in "abc")
    terms = [a.rising(n) * b.rising(n) / c.rising(n) / arb.fac_ui(n) for n in range(TERMS)]
    return Known(terms, lambda z: z.hypgeom_2f1(a, b, c), 1)


def two_branch_points(rng):
    a, b, rate = acb(rng.uniform(-2, 0.9)), acb(rng.uniform(-1, 1)), rng.uniform(-0.7, 0.7)
    return taylor(lambda z: (a * (1 - z).log() + b * (1 - rate * z).log()).exp(), 1)


def root_times_exponential(rng):
    rate = rng.uniform(-1, 1)
    return taylor(lambda z: (rate * z).exp() / (1 - z).sqrt(), 1)


def laplace_of(transform, terms, power=1):
    """Return the series and the sum whose Borel transform in u is transform(z u^power)."""

    def total(z):
        z = to_mpc(z)
        turn = mpmath.expj(0.4 if z.imag > 0 else -0.4) if z.real > 0 else 1
        with mpmath.workdps(25):
            value = mpmath.quad(
                lambda u: turn * mpmath.exp(-u * turn) * transform(z * (u * turn) ** power), [0, 1, 4, 15, 80]
            )
        return acb(value.real, value.imag)

    return [term * arb.fac_ui(power * n) for n, term in enumerate(terms)], total


def borel_logarithm(rng):
    shift = rng.uniform(0, 1)
    terms = taylor(lambda x: (1 - x).log() / (1 + shift * x / 3 - x / 2) + 1, 1).terms
    return Known(*laplace_of(lambda x: mpmath.log(1 - x) / (1 + shift * x / 3 - x / 2) + 1, terms), 1, 0)


def renormalon(rng):
    rate, power = rng.uniform(-0.5, 1), rng.uniform(0.3, 2.5)
    terms = taylor(lambda x: (-rate * x - power * (1 - x).log()).exp(), 1).terms
    return Known(*laplace_of(lambda x: mpmath.exp(-rate * x) * (1 - x) ** -power, terms), 1, power)


def double_factorial(rng):
    power = rng.uniform(0.3, 1.5)
    terms = taylor(lambda x: (-power * (1 - x).log()).exp(), 1).terms
    return Known(*laplace_of(lambda x: (1 - x) ** -power, terms, 2), 1)


def bessel_ratio(rng):
    order = rng.uniform(0, 0.45)
    (above, f), (below, g) = (
        hypergeometric(acb(0.5) + nu, acb(0.5) - nu, acb(-0.5), TERMS) for nu in (acb(order) + 1, acb(order))
    )
    with series_length(TERMS):
        terms = leading(acb_series(above, prec=TERMS) / acb_series(below, prec=TERMS), TERMS)
    return Known(terms, lambda z: f(z) / g(z), -2, 0)


def trigamma(rng):
    def total(z):
        x = 1 / z if z.real > 0 else -1 / z
        return x * acb(2).zeta(x) - 1 / (2 * x)

    return Known([acb(arb.bernoulli(n)) if n != 1 else acb(0) for n in range(TERMS)], total, 2j * cmath.pi, 1)


def polylogarithm(rng):
    order = acb(rng.uniform(-1.5, 3.5))
    return Known([acb(n + 1) ** -order for n in range(TERMS)], lambda z: z.polylog(order) / z, 1)


def virial(rng):
    """The equation of state of Carnahan and Starling, and the logarithm of it."""
    if rng.random() < 0.5:
        return taylor(lambda z: (1 + z + z * z - z * z * z) / ((1 - z) * (1 - z) * (1 - z)), 1)
    return taylor(lambda z: (1 + z + z * z).log() - 3 * (1 - z).log(), 1)


def elementary(rng):
    return rng.choice(
        [
            taylor(lambda z: z.atan(), 1j),
            taylor(lambda z: z.tan(), 1.57),
            taylor(lambda z: z.exp(), 3),
            taylor(lambda z: (1 + (1 - z).sqrt()).log(), 1),
            taylor(lambda z: (1 - z).log() * (1 - z).log(), 1),
        ]
    )


TUNING = (
    two_f_zero,
    two_singulants,
    logarithm_of_quartic_integral,
    stirlings,
    conjugate_pair,
    changed_start,
    gauss,
    two_branch_points,
    root_times_exponential,
)
HELD_OUT = (
    borel_logarithm,
    renormalon,
    double_factorial,
    bessel_ratio,
    trigamma,
    polylogarithm,
    virial,
    elementary,
)


class Short:
    """4 to 10 coefficients that are not 0. The held-out ones are scaled, and one in four is rounded."""

    def __init__(self, sample, seed):
        rng = random.Random(seed)
        kind = sample[seed % len(sample)]
        self.kind, self.count = kind.__name__, rng.choice([4, 5, 5, 6, 6, 7, 8, 10])
        self.side = rng.choice(["above", "below", "mean"])
        scale = 2.0 ** rng.randint(-12, 12) if sample is HELD_OUT else 1
        with ctx.workprec(400), mpmath.workdps(100):
            known = kind(rng)
            direction = rng.choice([1, 1, -1, -1, cmath.exp(1j * rng.uniform(-1.3, 1.3))])
            z = direction * abs(known.place) * 10 ** rng.uniform(-1.5, 0.2)
            above, below = (to_mpc(known.total(acb(z) + acb(0, sign * 1e-40))) for sign in (1, -1))
            self.truth = {"above": above, "below": below, "mean": (above + below) / 2}[self.side]
            terms = [
                0 if abs(t) < 1e-90 else to_mpc(t).real * mpmath.mpf(scale) ** n
                for n, t in enumerate(known.terms)
            ]
            self.coefficients = terms[: [n for n, t in enumerate(terms) if t][self.count - 1] + 1]
            if sample is HELD_OUT and rng.random() < 0.25:
                self.coefficients = [f"{float(t):.5e}" for t in self.coefficients]
        self.z, self.hints = z / scale, {}
        if known.exponent is not None:
            self.hints = {"singulant": known.place / scale, "exponent": known.exponent}
