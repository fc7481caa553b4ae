"""Seeded polynomial integrals with endpoints and multiple saddles."""

import math
import random

import numpy as np
import sympy
from sympy import I, Rational

S = sympy.Symbol("s")
KINDS = ("half line", "interval", "caustic", "end on a saddle", "caustic and ends")


def random_network(seed, nearest=(2, 10)):
    """Return the arguments of `hwt.integrate`. The smallest singulant lies in the range `nearest`.

    Every third has real or imaginary coefficients, which puts it on Stokes sets with saddles in line.
    """
    rng, kind, symmetric = random.Random(seed), KINDS[seed % len(KINDS)], seed % 3 == 0

    def point():
        return Rational(rng.randint(-12, 12), 8) + I * Rational(rng.randint(-12, 12), 8) * int(not symmetric)

    while True:
        counts = [1] * rng.choice([1, 2, 2, 2, 3, 3])
        if "caustic" in kind or (kind == "end on a saddle" and rng.random() < 0.4):
            counts = [rng.choice([2, 2, 3]), *counts[1:]]
        saddles = [point() for _ in counts]
        ends = [point() for _ in range({"half line": 1, "caustic": 0}.get(kind, rng.choice([1, 2])))]
        if kind == "interval":
            ends = [point(), point()]
        if kind == "end on a saddle":
            ends[0] = saddles[0]
        turn = rng.choice([1, -1, I] if symmetric else [1, I, 1 + 2 * I, -3 + I, 2 - I])
        slope = turn * sympy.prod(
            (S - saddle) ** count for saddle, count in zip(saddles, counts, strict=True)
        )
        phase = sympy.Poly(slope, S).integrate()
        places = [*saddles, *ends[kind == "end on a saddle" :]]
        values = [complex(phase.eval(place)) for place in places]
        gaps = [abs(a - b) for n, a in enumerate(values) for b in values[:n]]
        if gaps and min(gaps) > max(1e-9, max(gaps) / 10):
            break
    degree = phase.degree()
    valleys = [(math.tau * n - np.angle(complex(turn))) / degree for n in rng.sample(range(degree), 2)]
    rays = [f"inf*exp({angle:.3f}*i)" for angle in valleys]
    limits = [str(end) for end in ends] + rays[len(ends) :]
    return {
        "phase": str(phase.as_expr()),
        "amplitude": rng.choice(["1", "1", f"s - ({point()})", f"1 + ({point()})*s^2"]),
        "k": f"{rng.uniform(*nearest) / min(gaps):.4g}",
        "limits": limits[:: rng.choice([1, -1])],
    }
