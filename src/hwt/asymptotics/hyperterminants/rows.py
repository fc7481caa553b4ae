"""The hyperterminants that a saddle network calls for."""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Protocol

from flint import acb

from hwt.asymptotics.hyperterminants.recurrences import Tables, starting_bits
from hwt.asymptotics.hyperterminants.seeds import Links
from hwt.asymptotics.topology.network import Path, Topology
from hwt.asymptotics.topology.rotation import Pair
from hwt.core.balls import accuracy, until_accurate
from hwt.expressions.integrals.polynomial_view import PolynomialView

# Given a chain of saddles and all powers but the last, return the hyperterminants for each last power.
Rows = Callable[[Path, tuple[int, ...]], Sequence[acb]]
# For chains of one link, a single row. For chains of two, a row for each first power.
Cache = dict[Path, list[list[acb]]]


class Network(Protocol):
    """Series and the links between them: a `Topology`, or what a user knows of their own series."""

    @property
    def links(self) -> Collection[Pair]: ...
    def adjacent(self, n: int) -> list[int]: ...
    def contributing(self) -> list[int]: ...
    def prefactor(self, n: int) -> acb: ...
    def singulant(self, n: int, m: int) -> acb: ...
    def shift(self, n: int, m: int) -> Fraction | acb: ...
    def stokes_constant(self, n: int, m: int) -> acb: ...
    def sides_along(self, path: Path) -> list[int | None]: ...


def chain_along(tables: Tables, topology: Network, path: Path) -> Links:
    """With k absorbed in f, z is 1 and sigma_j is minus the singulant."""
    sides = topology.sides_along(path)
    shifts = [topology.shift(n, m) for n, m in pairwise(path)]
    return tables.seeds.chain([-topology.singulant(n, m) for n, m in pairwise(path)], sides, shifts)


def working_bits(topology: Topology, goal: int, size: int, level: int) -> int:
    singulants = [topology.singulant(n, m) for n, m in topology.links]
    return max(topology.bits, starting_bits(goal, size, level, singulants))


def live_rows(topology: Network, size: int) -> Rows:
    """Return rows of any level, each computed on first use at the precision in force."""
    tables = Tables(acb(1), size)
    chains: dict[Path, Links] = {}

    def row(path: Path, powers: tuple[int, ...]) -> Sequence[acb]:
        if path not in chains:
            chains[path] = chain_along(tables, topology, path)
        return tables.row(chains[path], powers)

    return row


def cached_rows(cache: Cache) -> Rows:
    return lambda path, powers: cache[path][powers[0] if powers else 0]


def build_cache(integral: PolynomialView, topology: Topology, size: int, bits: int, level: int = 2) -> Cache:
    """Tabulate, to `bits` bits, what the H-WT needs at levels up to `level` (1 or 2) for N up to `size`."""
    paths = [path for links in range(1, level + 1) for path in topology.chains(topology.resummed(), links)]

    def compute() -> tuple[dict[Path, Links], dict[Links, list[list[acb]]]]:
        refined = topology.refined(integral)
        tables = Tables(acb(1), size)
        chains = {path: chain_along(tables, refined, path) for path in paths}
        return chains, {
            chain: [tables.row(chain, ())] if len(chain) == 1 else tables.triangle(chain)
            for chain in dict.fromkeys(chains.values())
        }

    chains, distinct = until_accurate(
        compute,
        lambda result: accuracy(entry for table in result[1].values() for row in table for entry in row),
        bits,
        working_bits(topology, bits, size, level),
        "the hyperterminants",
    )
    return {path: distinct[chain] for path, chain in chains.items()}
