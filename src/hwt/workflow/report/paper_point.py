"""One point of an experiment, read back from its stages' datasets."""

from collections.abc import Mapping
from typing import Any

import xarray as xr
from flint import acb

from hwt.expressions.parsing.syntax import expression
from hwt.workflow.datasets.batch import Batch
from hwt.workflow.datasets.coefficients import CoefficientsReader
from hwt.workflow.datasets.columns import BallReader
from hwt.workflow.datasets.sources import source
from hwt.workflow.datasets.topology import TopologyReader


class PaperPoint:
    """`references` maps a stage to its source, as `hwt.workflow.datasets.sources.source` takes it."""

    def __init__(self, references: Mapping[str, Mapping[str, Any]]) -> None:
        self.datasets = {stage: source(reference, keep_point=True) for stage, reference in references.items()}
        self.integral = Batch.of(self.datasets["topology"]).polynomial(0)
        self.topology = TopologyReader(self.datasets["topology"])[0]

    def exact(self) -> acb:
        return BallReader(self.datasets["reference"], "exact").one(0)

    def coefficients(self) -> dict[int, list[acb]]:
        return CoefficientsReader(self.datasets["coefficients"])[0]

    def errors(self, level: int) -> xr.DataArray:
        return self.datasets["estimates"][f"level{level}_error"].isel(point=0)

    def parameter(self, name: str) -> acb:
        return self.integral.whole.value_of(expression(name))
