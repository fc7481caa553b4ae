"""Compare a computed saddle network with a printed one, up to labels and the choice of roots."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Any

from hwt.asymptotics.topology.network import Topology
from hwt.workflow.report.verdicts import Claim, holds, same


def our_indices(topology: Topology, positions: Mapping[int, complex]) -> dict[int, int]:
    """Give each of the paper's labels the computed saddle that is nearest to its printed position."""
    ours = [complex(saddle.position) for saddle in topology.saddles]
    return {
        label: min(range(len(ours)), key=lambda n: abs(ours[n] - place)) for label, place in positions.items()
    }


def network_claims(
    topic: str, topology: Topology, index: Mapping[int, int], printed: Mapping[str, Any]
) -> Iterator[Claim]:
    label = {ours: theirs for theirs, ours in index.items()}

    def named(saddles: Iterable[int]) -> str:
        return _set(label.get(n, 0) for n in saddles)

    for n, adjacent in printed["adjacent"].items():
        yield same(
            topic, f"Saddles adjacent to s{n}", _set(adjacent), named(topology.adjacent(index[int(n)]))
        )
    gammas = {(int(pair[0]), int(pair[1])): gamma for pair, gamma in printed["gamma"].items()}

    def with_roots(roots: tuple[int, ...]) -> dict[tuple[int, int], int]:
        signs = {
            (n, m): topology.signs.get((index[n], index[m]), 0) * roots[n - 1] * roots[m - 1]
            for n, m in gammas
        }
        return {pair: {1: 0, -1: 1}.get(sign, -1) for pair, sign in signs.items()}

    choices = map(with_roots, product((1, -1), repeat=len(index)))
    best = max(choices, key=lambda ours: len(ours.items() & gammas.items()))
    yield holds(
        topic, "Orientations gamma_nm, up to the roots in T_0", _gammas(gammas), _gammas(best), best == gammas
    )
    yield same(
        topic, "Saddles that contribute", _set(printed["contributing"]), named(topology.contributing())
    )
    hard = (n for n in topology.contributing() if not topology.delta_suffices(n))
    yield same(topic, "Saddles that need the H-WT", _set(printed["resummed"]), named(hard))


def _set(labels: Iterable[int]) -> str:
    return "{" + ", ".join(map(str, sorted(labels))) + "}"


def _gammas(gammas: Mapping[tuple[int, int], int]) -> str:
    return ", ".join(f"{n}{m}: {gamma}" for (n, m), gamma in gammas.items())
