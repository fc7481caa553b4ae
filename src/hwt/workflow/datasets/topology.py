"""Topologies as datasets, and back. `saddle` counts the series from 1: see `Topology`."""

from fractions import Fraction

import numpy as np
import xarray as xr
from flint import ctx

from hwt.asymptotics.topology.network import Topology
from hwt.asymptotics.topology.rotation import Hit
from hwt.asymptotics.topology.saddles import Saddle
from hwt.workflow.datasets.columns import BallReader, Layout, Record, ball_record, padded
from hwt.workflow.datasets.migration import with_orders

LAYOUT: Layout = {
    "position": (("saddle",), "position s_n"),
    "value": (("saddle",), "k f(s_n)"),
    "tangent": (("saddle",), "(order! / (k f)^(order)(s_n))^(1/order), the root that orients the point"),
    "order": (("saddle",), "1 at an ordinary endpoint, 2 at a simple saddle, and more on a caustic"),
    "part": (("saddle",), "the series runs in the powers k^(-part/order - r)"),
    "limit": (("saddle",), "-1 where the contour starts, 1 where it ends, else 0"),
    "weight": (("saddle",), "weight of the saddle's path in the contour"),
    "weight_text": (("saddle",), "the weight as a fraction"),
    "multiple_text": (("saddle", "branch"), "how often the contour runs outwards along each branch"),
    "needs_hwt": (("saddle",), "1 if the saddle contributes and plain delta cannot sum its series"),
    "singulant": (("saddle", "other"), "k F_nm, for all pairs"),
    "sign": (("saddle", "other"), "0 unless the other saddle is adjacent; (-1)^gamma_nm if both are simple"),
    "link_branch": (("saddle", "other"), "the branch, from 0, that meets the adjacent saddle"),
    "link_followed": (("saddle", "other"), "the branch of that saddle which it follows at a smaller tilt"),
    "link_tilt": (("saddle", "other"), "the argument of k F_nm at which they meet"),
    "on_stokes_line": (("saddle", "other"), "1 if the path of steepest descent meets the other saddle"),
    "side": (("saddle", "other", "third"), "side of the pole for a chain in line, else 0"),
}
BALLS = ("position", "value", "tangent", "singulant")

_INTEGERS = ("order", "limit", "part")
_LINKS = ("link_branch", "link_followed", "link_tilt")


def numbered(dataset: xr.Dataset) -> xr.Dataset:
    """Label the dimensions that run over saddles."""
    present = [name for name in ("saddle", "other", "third") if name in dataset.dims]
    return dataset.assign_coords({name: np.arange(1, dataset.sizes[name] + 1) for name in present})


def topology_record(topology: Topology) -> Record:
    saddles = range(len(topology.saddles))
    record: Record = {"precision": topology.bits}
    with ctx.workprec(topology.bits):
        for name in ("position", "value", "tangent"):
            record |= ball_record(name, [getattr(saddle, name) for saddle in topology.saddles], topology.bits)
        singulants = [[topology.singulant(n, m) for m in saddles] for n in saddles]
        record |= ball_record("singulant", singulants, topology.bits)
        needs_hwt = [bool(topology.weights[n]) and not topology.delta_suffices(n) for n in saddles]
    marks = {
        "sign": (2, topology.signs),
        "on_stokes_line": (2, dict.fromkeys(topology.on_stokes_line, 1)),
        "side": (3, topology.sides),
        **{
            name: (2, {pair: hit[n] for pair, hit in topology.links.items()}) for n, name in enumerate(_LINKS)
        },
    }
    for name, (rank, entries) in marks.items():
        record[name] = np.zeros((len(saddles),) * rank, float if name == "link_tilt" else np.int8)
        for index, mark in entries.items():  # type: ignore[attr-defined]
            record[name][index] = mark
    for name in _INTEGERS:
        record[name] = np.array([getattr(saddle, name) for saddle in topology.saddles], np.int8)
    return record | {
        "multiple_text": padded([np.array(list(map(str, own)), bytes) for own in topology.multiples]),
        "weight": np.array(topology.weights, float),
        "weight_text": np.array([str(weight) for weight in topology.weights], bytes),
        "needs_hwt": np.array(needs_hwt, np.int8),
    }


class TopologyReader:
    def __init__(self, dataset: xr.Dataset) -> None:
        dataset = with_orders(dataset)
        self.balls = [BallReader(dataset, name) for name in ("position", "value", "tangent")]
        names = ("sign", "side", "on_stokes_line", "multiple_text", "precision", *_INTEGERS, *_LINKS)
        self.arrays = {name: dataset[name].values for name in names}

    def __getitem__(self, index: int) -> Topology:
        own = {name: array[index] for name, array in self.arrays.items()}
        columns = [*(reader.row(index) for reader in self.balls), *(own[name].tolist() for name in _INTEGERS)]
        saddles = [Saddle(*fields) for fields in zip(*columns, strict=False)]
        return Topology(
            saddles,
            {
                (n, m): Hit(*(own[name][n, m].item() for name in _LINKS))
                for n, m in np.argwhere(own["sign"]).tolist()
            },
            {(n, m, h): int(own["side"][n, m, h]) for n, m, h in np.argwhere(own["side"]).tolist()},
            {(n, m) for n, m in np.argwhere(own["on_stokes_line"]).tolist()},
            [tuple(Fraction(t.decode()) for t in row if t) for row in own["multiple_text"][: len(saddles)]],
            int(own["precision"]),
        )
