"""A block of a map as a dataset."""

import json
from collections.abc import Mapping
from typing import Any

import xarray as xr

from hwt.api.maps.blocks import Block


def block_dataset(block: Block, definition: Mapping[str, Any]) -> xr.Dataset:
    found = block.evaluation
    dimensions = [axis.dimension for axis in block.plane]
    variables = {
        "real": (found.values.real, "real part of the integral"),
        "imag": (found.values.imag, "imaginary part of the integral"),
        "error": (found.errors, "bound on the absolute error"),
    }
    coordinates = {
        axis.dimension: (axis.dimension, axis.values()[span.start : span.stop], {"long_name": axis.argument})
        for axis, span in zip(block.plane, block.spans, strict=True)
    }
    attributes = {
        "integral": json.dumps(definition, sort_keys=True, ensure_ascii=False),
        "swept": " ".join(dimensions),
        "precision": 53,
        "tolerance": block.tolerance,
        "checked_points": len(block.checks),
        "checked_share_of_error": round(max(block.checks, default=0.0), 3),
        "warnings": "\n".join(block.warnings()),
    }
    return xr.Dataset(
        {name: (dimensions, values, {"long_name": text}) for name, (values, text) in variables.items()},
        coordinates,
        attributes,
    )
