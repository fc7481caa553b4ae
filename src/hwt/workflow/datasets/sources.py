"""Open what a figure, a table or a claim is made from."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import xarray as xr

from hwt.core.errors import ComputationError
from hwt.workflow.datasets.storage import open_dataset
from hwt.workflow.datasets.sweep import as_points
from hwt.workflow.point_names import point_name

_open = cache(open_dataset)


def source(reference: Mapping[str, Any], keep_point: bool = False) -> xr.Dataset:
    """Open {"file": ...}. With a "point", select that point, which must have been computed."""
    dataset = _open(reference["file"])
    point: Sequence[str] | None = reference.get("point")
    if point is None:
        return dataset
    if "swept" in dataset.attrs:
        dataset = as_points(dataset)
        names = dataset.attrs["swept"].split()
        texts = [list(row) for row in zip(*(dataset[f"{name}_text"].values for name in names), strict=True)]
    else:
        names, texts = dataset["parameter"].values.tolist(), dataset["text"].values.tolist()
    index = texts.index(list(point))
    failure = dataset["failure"].values[index]
    if failure:
        raise ComputationError(
            f"{reference['file']} has no results for {point_name(names, point)}: {failure}"
        )
    return dataset.isel(point=[index] if keep_point else index)
