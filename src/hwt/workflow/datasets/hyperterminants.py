"""Hyperterminant caches as datasets, and back. The files hold the paper's K1 and K2.

At z = 1, K1_n = (-1)^n G(n - 1) and K2_n,m = (-1)^m G(m, n - 1).
A link with a shift d has the further factor (F t)^d in its integrand.
Chains with equal beta, gamma and shifts share a table.
"""

import numpy as np
import xarray as xr
from flint import acb, ctx

from hwt.asymptotics.hyperterminants.rows import Cache
from hwt.asymptotics.topology.network import Path, Topology
from hwt.workflow.datasets.columns import BallReader, Layout, Record, ball_record

LAYOUT: Layout = {
    "K1_table": (("saddle", "other"), "number of the K1 table of the chain, 0 if it is not needed"),
    "K2_table": (("saddle", "other", "third"), "number of the K2 table of the chain, 0 if it is not needed"),
    "K1_beta": (("table1",), "beta = -k F_nm"),
    "K2_beta": (("table2",), "beta = -k F_nm"),
    "K2_gamma": (("table2",), "gamma = -F_mh / F_nm"),
    "K2_side": (("table2",), "for negative gamma: +1 above the cut, -1 below; else 0"),
    "K1_shift": (("table1",), "the exponent of the chain's first series less that of the second"),
    "K2_first_shift": (("table2",), "the exponent of the chain's first series less that of the second"),
    "K2_second_shift": (("table2",), "the exponent of the chain's second series less that of the third"),
    "K1": (("table1", "n"), "K1_n(beta)"),
    "K2": (("table2", "m", "n"), "K2_n,m(beta; gamma) for n + m up to max_N"),
}
BALLS = ("K1_beta", "K2_beta", "K2_gamma", "K1", "K2")


def _flipped(row: list[acb]) -> list[acb]:
    return [entry.neg(exact=True) for entry in row]


def _alternated(row: list[acb]) -> list[acb]:
    return [entry if power % 2 else entry.neg(exact=True) for power, entry in enumerate(row)]


def _converted(table: list[list[acb]], links: int) -> list[list[acb]]:
    """Turn G into K, or K into G."""
    if links == 1:
        return [_alternated(table[0])]
    return [_flipped(row) if m % 2 else row for m, row in enumerate(table)]


def cache_record(topology: Topology, cache: Cache, bits: int) -> Record:
    record: Record = {"precision": bits}
    for links in (1, 2):
        numbers = np.zeros((len(topology.saddles),) * (links + 1), np.int32)
        first_users: dict[int, Path] = {}
        for path, table in cache.items():
            if len(path) == links + 1:
                first_users.setdefault(id(table), path)
                numbers[path] = list(first_users).index(id(table)) + 1
        paths = list(first_users.values())
        tables = [_converted(cache[path], links) for path in paths]
        for link, name in enumerate(("K1_shift",) if links == 1 else ("K2_first_shift", "K2_second_shift")):
            record[name] = np.array([topology.shift(*path[link : link + 2]) for path in paths], float)
        with ctx.workprec(topology.bits):
            betas = [-topology.singulant(*path[:2]) for path in paths]
            record |= {f"K{links}_table": numbers} | ball_record(f"K{links}_beta", betas, bits)
            record |= ball_record(f"K{links}", tables if links == 2 else [table[0] for table in tables], bits)
            if links == 2:
                gammas = [
                    topology.singulant(*path[1:]) / beta for path, beta in zip(paths, betas, strict=True)
                ]
                sides = [topology.sides.get((n, m, h), 0) for n, m, h in paths]
                record |= ball_record("K2_gamma", gammas, bits) | {"K2_side": np.array(sides, np.int8)}
    return record


class CacheReader:
    def __init__(self, dataset: xr.Dataset) -> None:
        self.first, self.second = BallReader(dataset, "K1"), BallReader(dataset, "K2")
        self.numbers = {links: dataset[f"K{links}_table"].values for links in (1, 2)}
        self.size = dataset.sizes["m"]

    def __getitem__(self, index: int) -> Cache:
        cache: Cache = {}
        for links, all_numbers in self.numbers.items():
            numbers = all_numbers[index]
            for table in range(int(numbers.max())):
                if links == 1:
                    rows = [self.first.row(index, table)]
                else:
                    rows = [self.second.row(index, table, m) for m in range(self.size)]
                paths = map(tuple, np.argwhere(numbers == table + 1).tolist())
                cache |= dict.fromkeys(paths, _converted(rows, links))
        return cache
