"""Coefficient tables as datasets, and back."""

import xarray as xr

from hwt.asymptotics.coefficients.table import Coefficients
from hwt.workflow.datasets.columns import BallReader, Layout, Record, ball_record

LAYOUT: Layout = {"term": (("saddle", "r"), "k^(-r-part/order) T_r; part/order is 1/2 at a simple saddle")}
BALLS = ("term",)


def coefficients_record(coefficients: Coefficients, bits: int) -> Record:
    return {"precision": bits} | ball_record("term", [coefficients[n] for n in sorted(coefficients)], bits)


class CoefficientsReader:
    def __init__(self, dataset: xr.Dataset) -> None:
        self.terms = BallReader(dataset, "term")
        self.saddles = dataset.sizes["saddle"]

    def __getitem__(self, index: int) -> Coefficients:
        return {n: row for n in range(self.saddles) if (row := self.terms.row(index, n))}
