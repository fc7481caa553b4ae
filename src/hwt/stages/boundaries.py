"""The caustic and the Stokes set in the plane of a sweep over two real parameters."""

import json

import numpy as np
import xarray as xr

from hwt.datasets.storage import save_dataset
from hwt.integral.definition import Integral
from hwt.integral.family import polynomial_at
from hwt.stages.job import Job
from hwt.topology.boundaries import boundary_segments


def run(job: Job) -> None:
    names, (low, high) = job.settings["names"], np.array(job.settings["corners"])

    def place(point: complex) -> np.ndarray:
        return low + (high - low) * (point.real, point.imag)

    def integral(point: complex) -> Integral:
        return polynomial_at(job.settings["integral"], dict(zip(names, place(point).tolist(), strict=True)))

    segments = boundary_segments(integral)
    ends = np.array([[place(segment.start), place(segment.end)] for segment in segments]).reshape(-1, 2, 2)
    kinds = np.array([segment.is_caustic for segment in segments], np.int8)
    dataset = xr.Dataset(
        {
            "ends": (("segment", "end", "parameter"), ends, {"long_name": "ends of a piece of a curve"}),
            "is_caustic": ("segment", kinds, {"long_name": "1 on the caustic, 0 on the Stokes set"}),
        },
        {"parameter": names},
        {
            "integral": json.dumps(job.settings["integral"], sort_keys=True, ensure_ascii=False),
            "precision": 53,
        },
    )
    save_dataset(dataset, job.outputs[0], "boundaries")
