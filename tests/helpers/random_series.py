"""Seeded divergent series with known sums, and the series of the quartic oscillator."""

import cmath
import math
import random
from fractions import Fraction

from flint import acb, arb, ctx, fmpq

from hwt.asymptotics.coefficients.table import coefficient_table
from hwt.asymptotics.topology.network import find_topology
from hwt.asymptotics.topology.paths import Tracer
from hwt.core.conversion import to_mpc
from hwt.quadrature.enclosure import enclosure_of

from helpers.views import polynomial_view

BITS = 900
KINDS = ("2F0", "Stirling", "product", "sum", "saddle")


def oscillator(count):
    """The ground state of -y'' + (x^2 + g x^4) y in powers of g, by the recursion of Bender and Wu (1969)."""
    energies, waves = [fmpq(1)], [[fmpq(1)]]
    for n in range(1, count):
        wave = [fmpq(0)] * (2 * n + 2)
        for j in range(2 * n, 0, -1):
            total = (2 * j + 2) * (2 * j + 1) * wave[j + 1] - (
                waves[-1][j - 2] if 2 <= j < len(waves[-1]) + 2 else 0
            )
            total += sum(energies[m] * waves[n - m][j] for m in range(1, n) if j < len(waves[n - m]))
            wave[j] = total / (4 * j)
        energies.append(-2 * wave[1])
        waves.append(wave)
    return [Fraction(int(energy.p), int(energy.q)) for energy in energies]


def hypergeometric(a, b, rate, count):
    """Return the coefficients of 2F0(a, b; rate z), and its sum."""
    terms = [acb(1)]
    for n in range(count - 1):
        terms.append(terms[-1] * (a + n) * (b + n) / (n + 1) * rate)
    return terms, lambda z: (-1 / (rate * z)) ** a * (-1 / (rate * z)).hypgeom_u(a, 1 + a - b)


def stirling(rate, count):
    terms = [arb.bernoulli(n + 1) / (n * (n + 1)) * rate**n if n % 2 else acb(0) for n in range(count)]

    def total(z):
        x = 1 / (rate * z)
        x, sign = (x, 1) if x.real > 0 else (-x, -1)
        return sign * (x.lgamma() - (x - 0.5) * x.log() + x - (2 * arb.pi()).log() / 2)

    return terms, total


class Draw:
    """One in three is on a Stokes line, and one in three has floats. The nearest singulant is 1 or -1."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.kind, self.on_line, self.floats = KINDS[seed % 5], seed % 3 == 0, seed // 3 % 3 == 0
        self.count, self.side = rng.randint(30, 80), rng.choice(["above", "below", "mean"])
        self.is_real = rng.random() < 0.4
        angle = 0 if self.on_line else rng.choice([math.pi, rng.uniform(0.15, 2 * math.pi - 0.15)])
        self.z = cmath.rect(round(10 ** rng.uniform(-1.3, 0.3), 3), angle)
        self.z = self.z.real if angle in (0, math.pi) else self.z
        two_sided = self.kind == "Stirling" or (self.is_real and self.kind in ("product", "sum"))
        self.on_line |= two_sided and angle == math.pi
        with ctx.workprec(BITS):
            terms, total = self._series()
            above, below = (total(acb(self.z) + acb(0, sign) * arb(2) ** -250) for sign in (1, -1))
            self.truth = to_mpc({"above": above, "below": below, "mean": (above + below) / 2}[self.side])
            tidy = (acb(t.real) if t.imag.contains(0) else t for t in terms)
            self.coefficients = [complex(t) if self.floats else to_mpc(t) for t in tidy]

    def _number(self, low, high):
        return acb(self.rng.uniform(low, high), 0 if self.is_real else self.rng.uniform(-1, 1))

    def _simple(self, rate):
        return hypergeometric(self._number(0.1, 2), self._number(-0.9, 2), rate, self.count)

    def _series(self):
        if self.kind == "2F0":
            return self._simple(acb(1))
        if self.kind == "Stirling":
            return stirling(acb(0, 2 * arb.pi()), self.count)
        if self.kind == "saddle":
            return self._saddle()
        turn = acb(-1) if self.is_real else acb(0, self.rng.uniform(0.5, 2 * math.pi - 0.5)).exp()
        (first, f), (second, g) = self._simple(acb(1)), self._simple(turn * self.rng.uniform(0.3, 1))
        if self.kind == "sum":
            return [a + b for a, b in zip(first, second, strict=True)], lambda z: f(z) + g(z)
        terms = [sum(first[m] * second[n - m] for m in range(n + 1)) for n in range(self.count)]
        return terms, lambda z: f(z) * g(z)

    def _saddle(self):
        """The series in z = 1/k of the saddle at 0 of a quartic, and the quadrature along its path."""
        p, q = (complex(self._number(0.6, 1.5)) * sign for sign in (1, -1))
        r = min(p, q, key=lambda x: abs(x**3 * (2 * (p + q) - 3 * x)))
        phase = "z^-1*(s^4/4 - (p + q)*s^3/3 + p*q*s^2/2)/(r^4/4 - (p + q)*r^3/3 + p*q*r^2/2)"

        def integral_at(z, angles=None):
            lead = cmath.phase(z * r**3 * (2 * (p + q) - 3 * r))
            contour = [f"{angle:.3f}" for angle in angles or (lead / 4, lead / 4 + math.pi)]
            return polynomial_view(phase, contour=contour, parameters={"p": p, "q": q, "r": r, "z": z})

        def origin(z):
            topology = find_topology(integral := integral_at(z))
            return integral, topology, [s.position.contains(0) for s in topology.saddles].index(True)

        def total(z):
            integral, topology, n = origin(self.z)
            tracer = Tracer(
                topology.saddles, integral.valleys, 1e-3 * float(z.imag.sgn()) * self.on_line, 0.1
            )
            path = integral_at(self.z, [integral.valleys.centre(end.valley) for end in tracer.branches(n)])
            return (
                enclosure_of(path.whole, 250)[0] / coefficient_table(integral, topology, {n: 1}, BITS)[n][0]
            )

        integral, topology, n = origin(1)
        terms = coefficient_table(integral, topology, {n: self.count}, BITS)[n]
        return [term / terms[0] for term in terms], total
