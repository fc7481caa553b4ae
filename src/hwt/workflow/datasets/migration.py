"""Add what a dataset of an earlier format version lacks, for the stages that read it."""

from fractions import Fraction

import numpy as np
import xarray as xr


def with_orders(dataset: xr.Dataset) -> xr.Dataset:
    """Bring a topology or its paths to version 2. Version 1 has simple saddles only."""
    if "order" in dataset:
        return dataset
    weights, signs = dataset["weight_text"], dataset["sign"]
    present = (weights != b"").values.astype(np.int8)
    backwards = [str(-Fraction(text.decode())).encode() if text else b"" for text in weights.values.flat]
    return dataset.assign(
        order=_like(weights, 2 * present, "order of the point"),
        part=_like(weights, present, "part of the point's series"),
        limit=_like(weights, 0 * present, "-1 or 1 at an end of the contour"),
        multiple_text=(
            (*weights.dims, "branch"),
            np.stack([np.reshape(backwards, weights.shape), weights.values], axis=-1),
            {"long_name": "how often the contour runs outwards along each branch"},
        ),
        link_branch=_like(signs, (signs.values > 0).astype(np.int8), "branch that meets the other saddle"),
        link_followed=_like(signs, np.int8(0), "branch of the other saddle that it follows"),
        link_tilt=_like(signs, np.nan, "not recorded, and not needed between simple saddles"),
    )


def _like(model: xr.DataArray, values: np.ndarray | np.int8 | float, meaning: str) -> xr.Variable:
    return xr.Variable(model.dims, np.full(model.shape, values), {"long_name": meaning})
