"""A caustic and a Stokes set as a dataset."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from hwt.api.maps.boundaries import CAUSTIC
from hwt.api.maps.curves import Segment
from hwt.api.maps.plane import Plane


def boundaries_dataset(
    segments: Sequence[Segment], definition: Mapping[str, Any], plane: Plane
) -> xr.Dataset:
    ends = np.array([segment[:2] for segment in segments], np.complex128).view(float).reshape(-1, 2, 2)
    kinds = np.array([segment.kind == CAUSTIC for segment in segments], np.int8)
    return xr.Dataset(
        {
            "ends": (("segment", "end", "parameter"), ends, {"long_name": "ends of a piece of a curve"}),
            "is_caustic": ("segment", kinds, {"long_name": "1 on the caustic, 0 on the Stokes set"}),
        },
        {"parameter": [axis.dimension for axis in plane]},
        {"integral": json.dumps(definition, sort_keys=True, ensure_ascii=False), "precision": 53},
    )
