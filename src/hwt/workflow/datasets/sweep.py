"""Join the batches of a sweep, and pick points out of it."""

import math
import unicodedata
from collections.abc import Sequence

import numpy as np
import xarray as xr

from hwt.workflow.datasets.columns import padded


def with_batch_name(batch: xr.Dataset, name: str) -> xr.Dataset:
    names = np.full(batch.sizes["point"], name)
    return batch.assign(batch=("point", names, {"long_name": "name of the batch files that hold the point"}))


def joined(batches: Sequence[xr.Dataset]) -> xr.Dataset:
    """Concatenate along `point`, in the order of the swept values. The widest batch labels the other axes."""
    first = batches[0]
    variables = {}
    for name, variable in first.variables.items():
        if "point" in variable.dims:
            arrays = [batch.variables[name].values for batch in batches]
            # A batch whose points all failed has floats in place of other kinds.
            kind = next((array.dtype for array in arrays if array.dtype.kind != "f"), arrays[0].dtype)
            arrays = [a if a.dtype.kind == kind.kind else np.zeros(a.shape, kind) for a in arrays]
            rows = [row for array in arrays for row in (array.astype(str) if kind.kind == "O" else array)]
            variables[name] = xr.Variable(variable.dims, padded(rows), variable.attrs)
        else:
            variables[name] = max((batch.variables[name] for batch in batches), key=lambda axis: axis.size)
    attributes = {name: value for name, value in first.attrs.items() if name != "checksum"}
    dataset = xr.Dataset(variables, attrs=attributes).set_coords(list(first.coords))
    keys = np.concatenate([dataset["swept"].values, dataset["swept_imag"].values], axis=1)
    return dataset.isel(point=np.lexsort((*dataset["text"].values.T, *keys.T[::-1])))


def along_parameters(dataset: xr.Dataset) -> xr.Dataset:
    """Make the swept parameters the dimensions, if the points are real and fill their grid."""
    typed = dataset["parameter"].values.tolist()
    # NetCDF would store a name in this form anyway, and then not find it.
    names = [unicodedata.normalize("NFC", name) for name in typed]
    values, imaginary = dataset["swept"].values, dataset["swept_imag"].values
    texts = dataset["text"].values
    dataset = dataset.drop_vars(["parameter", "text", "swept", "swept_imag"])
    for place, name in enumerate(names):
        dataset = dataset.assign({f"{name}_text": ("point", texts[:, place], {"long_name": f"exact {name}"})})
        dataset = dataset.assign_coords({name: ("point", values[:, place])})
        if imaginary[:, place].any():
            dataset = dataset.assign_coords({f"{name}_imag": ("point", imaginary[:, place])})
    dataset.attrs["swept"] = " ".join(names)
    if names != typed:
        dataset.attrs["swept_as_typed"] = " ".join(typed)
    axes = {name: np.unique(dataset[name]) for name in names}
    shape = tuple(axis.size for axis in axes.values())
    if imaginary.any() or not math.prod(shape) == len(np.unique(values, axis=0)) == len(values):
        return dataset
    variables = {
        key: ((*names, *array.dims[1:]), array.values.reshape(shape + array.shape[1:]), array.attrs)
        for key, array in dataset.data_vars.items()
    }
    others = {key: axis for key, axis in dataset.coords.items() if "point" not in axis.dims}
    return xr.Dataset(variables, axes | others, dataset.attrs)


def swept_names(dataset: xr.Dataset) -> dict[str, str]:
    """Map each swept parameter's name in a result of `along_parameters` to its spelling in the config."""
    names = dataset.attrs["swept"]
    return dict(zip(names.split(), dataset.attrs.get("swept_as_typed", names).split(), strict=True))


def as_points(dataset: xr.Dataset) -> xr.Dataset:
    """Undo the grid of `along_parameters`: one dimension `point`, with the parameters as coordinates."""
    if "point" in dataset.dims:
        return dataset
    return dataset.stack(point=dataset.attrs["swept"].split()).reset_index("point").transpose("point", ...)
