"""Topologies as datasets, and back. Saddles are numbered from 1."""

from fractions import Fraction

import numpy as np
import xarray as xr
from flint import ctx

from hwt.datasets.columns import BallReader, Layout, Record, ball_record
from hwt.topology.network import Topology
from hwt.topology.rotation import Hit
from hwt.topology.saddles import Saddle

LAYOUT: Layout = {
    "position": (("saddle",), "position s_n"),
    "value": (("saddle",), "k f(s_n)"),
    "tangent": (("saddle",), "sqrt(2 / (k f''(s_n))), the root that orients the saddle"),
    "weight": (("saddle",), "weight of the saddle's path in the contour"),
    "weight_text": (("saddle",), "the weight as a fraction"),
    "needs_hwt": (("saddle",), "1 if the saddle contributes and plain delta cannot sum its series"),
    "singulant": (("saddle", "other"), "k F_nm, for all pairs"),
    "sign": (("saddle", "other"), "(-1)^gamma_nm if the other saddle is adjacent, else 0"),
    "on_stokes_line": (("saddle", "other"), "1 if the path of steepest descent meets the other saddle"),
    "side": (("saddle", "other", "third"), "side of the pole for a chain in line, else 0"),
}
BALLS = ("position", "value", "tangent", "singulant")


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
    }
    for name, (rank, entries) in marks.items():
        record[name] = np.zeros((len(saddles),) * rank, np.int8)
        for index, mark in entries.items():  # type: ignore[attr-defined]
            record[name][index] = mark
    return record | {
        "weight": np.array(topology.weights, float),
        "weight_text": np.array([str(weight) for weight in topology.weights], bytes),
        "needs_hwt": np.array(needs_hwt, np.int8),
    }


class TopologyReader:
    def __init__(self, dataset: xr.Dataset) -> None:
        self.balls = [BallReader(dataset, name) for name in ("position", "value", "tangent")]
        names = ("sign", "side", "on_stokes_line", "weight_text", "precision")
        self.signs, self.sides, self.on_line, self.weights, self.bits = (dataset[n].values for n in names)

    def __getitem__(self, index: int) -> Topology:
        saddles = [
            Saddle(*fields) for fields in zip(*(reader.row(index) for reader in self.balls), strict=True)
        ]
        signs, sides = self.signs[index], self.sides[index]
        return Topology(
            saddles,
            {(n, m): Hit(int(signs[n, m] > 0), 0, 0.0) for n, m in np.argwhere(signs).tolist()},
            {(n, m, h): int(sides[n, m, h]) for n, m, h in np.argwhere(sides).tolist()},
            {(n, m) for n, m in np.argwhere(self.on_line[index]).tolist()},
            [(-w, w) for w in (Fraction(text.decode()) for text in self.weights[index][: len(saddles)])],
            int(self.bits[index]),
        )
