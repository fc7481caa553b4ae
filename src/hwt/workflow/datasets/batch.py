"""A batch of points of one integral: what every numerical dataset has in common."""

import json
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from flint import ctx

from hwt.core.errors import ComputationError, FileError, HwtError
from hwt.core.exact import ball
from hwt.expressions.evaluation import constant
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.definitions import read_definition, view_for_hwt
from hwt.expressions.integrals.polynomial_view import PolynomialView
from hwt.workflow.datasets.columns import Layout, Record, stack
from hwt.workflow.point_names import point_name

_LOG = logging.getLogger("hwt")


@dataclass(frozen=True)
class Batch:
    definition: Mapping[str, Any]
    names: Sequence[str]
    points: Sequence[Sequence[str]]
    # Why each point could not be computed at an earlier stage; empty if it could.
    failures: Sequence[str]

    @classmethod
    def planned(cls, settings: Mapping[str, Any]) -> "Batch":
        """Read the batch that the first job on it is given."""
        return cls(
            settings["integral"], settings["names"], settings["points"], [""] * len(settings["points"])
        )

    @classmethod
    def of(cls, *datasets: xr.Dataset) -> "Batch":
        """Read the batch that `datasets` share."""
        first = datasets[0]
        for other in datasets[1:]:
            if other.attrs["integral"] != first.attrs["integral"] or not other["text"].equals(first["text"]):
                raise FileError(
                    f"the {first.attrs['stage']} and {other.attrs['stage']} datasets hold different points; "
                    "rebuild them by adding `--forcerun topology` to your snakemake command"
                )
        causes = zip(*(dataset["failure"].values.tolist() for dataset in datasets), strict=True)
        return cls(
            json.loads(first.attrs["integral"]),
            first["parameter"].values.tolist(),
            first["text"].values.tolist(),
            [next(filter(None, listed), "") for listed in causes],
        )

    def integral(self, index: int) -> Integral:
        values = dict(zip(self.names, self.points[index], strict=True))
        return Integral(read_definition(self.definition, values))

    def polynomial(self, index: int) -> PolynomialView:
        view = view_for_hwt(self.integral(index))
        if view is None:
            raise ComputationError("the H-WT needs a polynomial phase and amplitude")
        return view

    def compute(
        self,
        record_of: Callable[[int], Record],
        layout: Layout,
        balls: Sequence[str] = (),
        settings: Mapping[str, Any] | None = None,
    ) -> xr.Dataset:
        """Run `record_of` on each point that has not failed. A new failure is named and costs only itself."""
        records, failures = [], list(self.failures)
        for index, point in enumerate(self.points):
            record: Record = {"precision": 0}
            if not failures[index]:
                try:
                    record = record_of(index)
                except Exception as error:
                    deliberate = isinstance(error, HwtError)
                    failures[index] = str(error) if deliberate else f"internal error, {error!r}"
                    name = point_name(self.names, point)
                    _LOG.warning("cannot compute %s: %s", name, failures[index], exc_info=not deliberate)
            records.append(record)
        layout = {"precision": ((), "bits to which the point's numbers are stored"), **layout}
        with ctx.workprec(64):
            values = np.array([[complex(ball(constant(text))) for text in point] for point in self.points])
        both = ("point", "parameter")
        dataset = stack(records, layout, balls).assign(
            failure=("point", np.array(failures), {"long_name": "why the point has no results, if so"})
        )
        dataset = dataset.assign_coords(
            parameter=list(self.names),
            text=(both, np.array(self.points), {"long_name": "exact value of each swept parameter"}),
            swept=(both, values.real, {"long_name": "real part of each swept parameter"}),
            swept_imag=(both, values.imag, {"long_name": "imaginary part of each swept parameter"}),
        )
        definition = json.dumps(self.definition, sort_keys=True, ensure_ascii=False)
        return dataset.assign_attrs(integral=definition, **(settings or {}))
