"""Whole tables of hyperterminants from their seeds.

Write G(p_0, p_1, ...) for the hyperterminant whose integrand is the seed's times the t_j^p_j, and C for
the same integral without its first denominator. Whatever the shifts, the identity
t_j / (t_j-1 - t_j) = t_j-1 / (t_j-1 - t_j) - 1 moves one power up the chain:

    G(..., p, q + 1, ...) = G(..., p + 1, q, ...) - G(..., p) C(q, ...)

At the top the power becomes a factor z. So all that is needed are the seeds and C(q, 0, ..., 0) for each
part of the chain, and scaling gives those a first-order recurrence. The recurrences cancel digits: the
balls show how many, and callers raise the precision.
"""

import math
from collections.abc import Sequence

from flint import acb, acb_poly, ctx

from hwt.asymptotics.hyperterminants.seeds import Links, Seeds, detached
from hwt.core.balls import ZERO, leading, log2_size

# Below this ratio of a chain's sum to its first singulant, the constants are found from the top down.
_SMALL_SUM_BITS = 12
# Bounds the memory that a long search over truncations takes.
_MOST_KEPT_ENTRIES = 400_000


def starting_bits(goal: int, size: int, level: int, singulants: Sequence[acb]) -> int:
    """Guess the precision that leaves `goal` bits in a table of `size` powers at z = 1. Empirical."""
    largest = max((log2_size(singulant) for singulant in singulants), default=0.0)
    # Upward steps lose singulant^p / p! at worst.
    worst = min(size, 2.0 ** min(largest, 20))
    upward = worst * largest - math.lgamma(worst + 1) / math.log(2)
    return goal + 32 * level + 16 + math.ceil(max(0.0, upward) * min(level, 2) + 0.75 * size * level)


class Tables:
    """Hyperterminants at z whose powers sum to less than `size`, at the precision in force."""

    def __init__(self, z: acb, size: int) -> None:
        self.z = z
        self.size = size
        self.seeds = Seeds()
        self._constants: dict[Links, list[acb]] = {}
        self._rows: dict[tuple[Links, tuple[int, ...]], acb_poly] = {}

    def row(self, chain: Links, powers: tuple[int, ...]) -> list[acb]:
        """Return G(*powers, q, 0, ..., 0) for q = 0, 1, ..."""
        return leading(self._row(chain, powers), self.size - sum(powers))

    def triangle(self, chain: Links) -> list[list[acb]]:
        """Return G(p, q, 0, ..., 0) as table[p][q]. Faster than row by row."""
        first = self.row(chain, ())
        parents = self.row(chain[:1], ())
        constants = acb_poly(self.constants(chain[1:], self.size))
        row = acb_poly()
        table = []
        for power in range(self.size - 1, -1, -1):
            length = self.size - power
            row = (row - constants.truncate(length - 1) * parents[power]).left_shift(1) + first[power]
            table.append(leading(row, length))
        return table[::-1]

    def constants(self, chain: Links, count: int) -> list[acb]:
        """Return C(q, 0, ..., 0) for q below `count`.

        With S and rho the sums of the singulants and shifts, S C(q + 1) = -(q + 1 + rho) C(q) + source(q).
        """
        chain = detached(chain)
        if len(self._constants.get(chain, ())) < count:
            total, rho = self.seeds.total(chain), self.seeds.shift(chain)
            first: acb | int = 1 if rho.is_zero() else 1 + rho
            smallness = log2_size(self.seeds.total(chain[:1])) - log2_size(total)
            if smallness > _SMALL_SUM_BITS:
                sources = self._sources(chain, count + math.ceil(ctx.prec / smallness))
                last, values = ZERO, []
                for power in range(len(sources) - 1, -1, -1):
                    last = (sources[power] - total * last) / (first + power)
                    values.append(last)
                values = values[::-1][:count]
            else:
                inverse = 1 / total
                values = [self.seeds.moment(chain)]
                for power, source in enumerate(self._sources(chain, count - 1)):
                    values.append((source - values[-1] * (first + power)) * inverse)
            self._constants[chain] = values
        return self._constants[chain][:count]

    def _sources(self, chain: Links, count: int) -> list[acb]:
        parts = (
            acb_poly(self.constants(chain[:cut], count)) * self.seeds.residue(chain[cut:])
            for cut in range(1, len(chain) if count else 0)
        )
        return leading(sum(parts, acb_poly()), count)

    def _row(self, chain: Links, powers: tuple[int, ...]) -> acb_poly:
        if (chain, powers) not in self._rows:
            if powers:
                length = self.size - sum(powers)
                fixed = len(powers)
                moved = self._row(chain, powers[:-1]).right_shift(powers[-1])
                parents = self._row(chain[:fixed], powers[:-1]).right_shift(powers[-1])
                constants = acb_poly(self.constants(chain[fixed:], self.size)[:length])
                row = (moved - (parents * constants).left_shift(1)).truncate(length)
            else:
                # At z = 0 the seed is infinite, but it only enters times a power of z.
                values = [ZERO if self.z.is_zero() else self.seeds.value(chain, self.z)]
                for constant in self.constants(chain, self.size)[:-1]:
                    values.append(values[-1] * self.z - constant)
                row = acb_poly(values)
            if len(self._rows) * self.size > _MOST_KEPT_ENTRIES:
                self._rows = {key: kept for key, kept in self._rows.items() if not key[1]}
            self._rows[chain, powers] = row
        return self._rows[chain, powers]
