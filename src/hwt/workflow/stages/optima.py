"""Reduce a sweep's grids to the best truncations: by exhaustive search, and without the exact value."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from hwt.workflow.datasets.reference import shortcomings, with_marks
from hwt.workflow.datasets.storage import open_dataset, save_dataset
from hwt.workflow.datasets.sweep import along_parameters, joined, with_batch_name
from hwt.workflow.stages.job import Job

_LOG = logging.getLogger("hwt")
_MEANINGS = {
    "N": "N of the smallest error; 0 if there is none",
    "M": "M of the smallest error; 0 if there is none",
    "error": "smallest relative error",
    "edge": "where the optimum lies in the range of N: -1 at its start, 1 at its last two, else 0",
    "auto_N": "N chosen from the estimates alone",
    "auto_M": "M chosen from the estimates alone",
    "auto_error": "relative error at that choice",
    "auto_error_estimate": "that error, as judged from the estimates alone",
}


def run(job: Job) -> None:
    half = len(job.inputs) // 2
    # One batch's grids are in memory at a time.
    dataset = joined([_reduced(*pair) for pair in zip(job.inputs[:half], job.inputs[half:], strict=True)])
    name = job.outputs[0].stem
    at_end = int(((dataset["level1_edge"] == 1) | (dataset["level2_edge"] == 1)).sum())
    if at_end:
        _LOG.warning("%s: at %d points the best N is at the end of its range, see max_N", name, at_end)
    unresolved = int(((dataset["resolved"] == 0) & (dataset["level1_N"] > 0)).sum())
    if unresolved:
        _LOG.warning(
            "%s: at %d points the errors are not resolved; see the variable `resolved`", name, unresolved
        )
    for shortcoming in shortcomings(dataset):
        _LOG.warning("%s: %s", name, shortcoming)
    save_dataset(along_parameters(dataset), job.outputs[0], "optima")


def _reduced(estimates_file: Path, reference_file: Path) -> xr.Dataset:
    estimates, reference = open_dataset(estimates_file), with_marks(open_dataset(reference_file))
    exact = [name for name in reference.data_vars if str(name).startswith("exact_")]
    reduced = estimates[["failure", "text"]].assign(
        resolved=estimates["resolved"].fillna(0).astype(np.int8), precision=reference["precision"]
    )
    reduced = reduced.assign({name: reference[name] for name in exact})
    # Why a point has no value matters more than why it has no H-WT.
    causes = zip(reference["failure"].values, estimates["failure"].values, strict=True)
    reduced["failure"] = reduced["failure"].copy(data=[first or second for first, second in causes])
    reduced = with_batch_name(reduced, estimates_file.stem)
    for level in (1, 2):
        for name, values in _best(estimates, level).items():
            reduced[f"level{level}_{name}"] = (
                "point",
                values,
                {"long_name": f"level {level}: {_MEANINGS[name]}"},
            )
    return reduced


def _best(estimates: xr.Dataset, level: int) -> dict[str, Any]:
    errors, judged = (estimates[f"level{level}_{name}"].values for name in ("error", "error_estimate"))
    count, shape = len(errors), errors.shape[1:]
    errors, judged = errors.reshape(count, -1), judged.reshape(count, -1)
    columns = {}
    for prefix, criterion in (("", errors), ("auto_", judged)):
        found = np.isfinite(criterion).any(axis=1)
        best = np.where(np.isnan(criterion), np.inf, criterion).argmin(axis=1)
        for axis, places in zip("NM", np.unravel_index(best, shape), strict=False):
            columns[prefix + axis] = np.where(found, estimates[axis].values[places], 0)
        columns[f"{prefix}error"] = np.where(found, errors[np.arange(count), best], np.nan)
    columns["auto_error_estimate"] = np.where(found, judged[np.arange(count), best], np.nan)
    first, last = int(estimates["N"][0]), int(estimates.attrs["max_N"])
    columns["edge"] = np.select([columns["N"] == first, columns["N"] >= last - 1], [-1, 1]).astype(np.int8)
    return columns
