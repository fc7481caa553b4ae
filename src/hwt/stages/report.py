"""Typeset the report on how far the paper holds."""

from typing import Any

import numpy as np
import xarray as xr

from hwt.datasets.sources import source
from hwt.report.tables import paper_tables
from hwt.report.typesetting import typeset
from hwt.report.verdicts import from_dataset, scientific
from hwt.stages.job import Job


def run(job: Job) -> None:
    claims = source(job.settings["claims"])
    estimates, reference = (source(reference, keep_point=True) for reference in job.settings["tables"])
    sweeps = {topic: source(reference) for topic, reference in job.settings["sweeps"].items()}
    facts = {
        "captions": job.settings["captions"],
        "claims": [claim._asdict() for claim in from_dataset(claims)],
        "tables": [
            {"heading": table.heading, "rows": table.cells()} for table in paper_tables(estimates, reference)
        ],
        "airy_error_at_three": scientific(float(claims["airy_error_at_three"])),
        "readings": _readings(claims["swallowtail_readings"]),
        "automatic": [_automatic(list(sweeps.values()), level) for level in (1, 2)],
        "rational": [
            _rational(topic, sweep, source(job.settings["comparisons"][topic]))
            for topic, sweep in sweeps.items()
        ],
    }
    typeset(job.inputs, facts, job.outputs[0])


def _readings(errors: xr.DataArray) -> dict[str, Any]:
    printed_n, printed_error = int(errors.attrs["at"]), float(errors.attrs["error"])
    rows = []
    for name in errors["reading"].values:
        own = errors.sel(reading=name)
        best = int(own.sel(N=slice(4, None)).idxmin())
        rows.append(
            {
                "name": str(name),
                "errors": [scientific(error) for error in own.values],
                "best": best,
                "same_place": best == printed_n,
                "same_error": float(f"{float(own.sel(N=printed_n)):.0e}") == printed_error,
            }
        )
    return {"orders": errors["N"].values.tolist(), "rows": rows}


def _automatic(sweeps: list[xr.Dataset], level: int) -> dict[str, Any]:
    best, chosen, judged = (
        np.concatenate([sweep[f"level{level}_{name}"].values for sweep in sweeps])
        for name in ("error", "auto_error", "auto_error_estimate")
    )
    lost = np.log10(chosen / best)
    return {
        "points": len(best),
        "median": f"{np.nanmedian(lost):.2f}",
        "worst": f"{np.nanmax(lost):.2f}",
        "covered": int((judged >= chosen).sum()),
        "margin": f"{np.nanmedian(judged / chosen):.0f}",
    }


def _rational(topic: str, sweep: xr.Dataset, comparison: xr.Dataset) -> list[str]:
    name = sweep.attrs["swept"]
    best, result = sweep.isel({name: 0}), comparison.sel(algorithm="rational").isel({name: 0})
    errors = best["level1_error"], best["level2_error"], result["error"], result["error_estimate"]
    return [
        f"{topic}, {name} = {float(best[name]):g}",
        *(scientific(float(e)) for e in errors),
        str(int(result["terms"])),
    ]
