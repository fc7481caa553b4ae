"""Seeded integrals with exact coefficients, some of them on or near Stokes sets and caustics."""

import cmath
import math
import random

from flint import fmpq, fmpq_poly

KINDS = ("generic", "generic", "stokes", "generic", "generic", "caustic")


class Gaussian:
    """A polynomial with complex rational coefficients."""

    def __init__(self, real, imag=0):
        self.real, self.imag = fmpq_poly(real), fmpq_poly(imag)

    def __mul__(self, other):
        return Gaussian(
            self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real
        )

    def at(self, point):
        real = imag = fmpq(0)
        for power in range(max(self.real.degree(), self.imag.degree()), -1, -1):
            real, imag = (
                real * point[0] - imag * point[1] + self.real[power],
                real * point[1] + imag * point[0] + self.imag[power],
            )
        return real, imag

    def texts(self):
        degree = max(self.real.degree(), self.imag.degree())
        return [f"({self.real[power]}) + ({self.imag[power]})*i" for power in range(degree + 1)]


def random_integral(seed, kind=None, degrees=(2, 8), sizes=(0.1, 1000), hair=True):
    """Return arguments for `hwt.integrate`. The kinds are generic, stokes, caustic and line."""
    rng = random.Random(seed)
    kind = kind or KINDS[seed % len(KINDS)]
    degree = rng.randint(degrees[0] if kind == "generic" else max(3, degrees[0]), degrees[1])

    def number():
        return fmpq(rng.randint(-1200, 1200), 1000)

    nudge = fmpq(rng.choice((-1, 1)), 10 ** rng.choice((1, 2, 4, 8, 15, 30, 60))) * int(
        hair and rng.random() < 0.6
    )
    saddles = [(number(), number() * int(kind != "line")) for _ in range(degree - 1)]
    if kind == "caustic":
        for index in range(1, rng.choice((2, 2, 3, degree - 1))):
            saddles[index % len(saddles)] = (saddles[0][0] + index * nudge, saddles[0][1])
    slope = Gaussian([1])
    for real, imag in saddles:
        slope = slope * Gaussian([-real, 1], [-imag])
    phase = Gaussian(slope.real.integral(), slope.imag.integral())
    k = (number(), number())
    if kind == "line":
        k = rng.choice(((fmpq(1), fmpq(0)), (fmpq(0), fmpq(1))))
    if kind == "stokes":
        first = saddles[0]
        nearest = min(saddles[1:], key=lambda other: (other[0] - first[0]) ** 2 + (other[1] - first[1]) ** 2)
        real, imag = (b - a for a, b in zip(phase.at(first), phase.at(nearest), strict=True))
        k = (real + nudge * imag, nudge * real - imag)
    modulus = math.exp(rng.uniform(*map(math.log, sizes)))
    scale = fmpq(*(modulus / math.hypot(*map(float, k))).as_integer_ratio())
    lead = cmath.phase(complex(*map(float, k)))
    return {
        "phase": phase.texts(),
        "amplitude": ["1"]
        if rng.random() < 0.5
        else [f"{number()} + ({number()})*i" for _ in range(rng.randint(1, 4))],
        "k": f"{k[0] * scale} + ({k[1] * scale})*i",
        "contour": [(math.tau * valley - lead) / degree for valley in rng.sample(range(degree), 2)],
    }
