"""Seeded arguments of hyperterminants."""

import random

SIDE_NAMES = {1: "above", -1: "below"}
SHAPES = ("generic", "pole on the path", "in line", "returning", "closed loop", "large z", "uneven")


def random_chain(seed, level):
    """Dyadic numbers, so that the special cases hold exactly in floats."""
    rng, shape = random.Random(seed), SHAPES[seed % len(SHAPES)]

    def number():
        return complex(*(rng.choice((-1, 1)) * rng.randint(3, 16) / 8 for _ in range(2)))

    singulants, z = [number() for _ in range(level)], number()
    if shape in ("pole on the path", "in line"):
        z = -singulants[0].conjugate()
    if shape == "in line":
        singulants = [singulants[0] * rng.randint(2, 12) / 4 for _ in range(level)]
    if shape == "returning":
        singulants = [singulants[0] * (-1) ** j for j in range(level)]
    if shape == "closed loop":
        singulants[-1] = -sum(singulants[:-1]) or 1
    if shape == "large z":
        z *= 256
    if shape == "uneven":
        singulants[rng.randrange(level)] *= rng.choice((2**-9, 2**7))
    return (
        [rng.randint(1, 5) for _ in range(level)],
        singulants,
        z,
        [rng.choice((1, -1)) for _ in range(level)],
    )
