"""Typeset the report on how far the paper holds."""

from typing import Any

import numpy as np
import xarray as xr

from hwt.asymptotics.estimates.selection import safety
from hwt.workflow.datasets.sources import source
from hwt.workflow.report.paper_tables import paper_tables
from hwt.workflow.report.premises import require_methods, require_papers_integrals
from hwt.workflow.report.remarks import reading_facts, remarks
from hwt.workflow.report.typesetting import typeset
from hwt.workflow.report.verdicts import from_dataset, scientific
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    claims = source(job.settings["claims"])
    judged = from_dataset(claims)
    require_papers_integrals(judged)
    estimates, reference = (source(reference, keep_point=True) for reference in job.settings["tables"])
    sweeps = {topic: source(reference) for topic, reference in job.settings["sweeps"].items()}
    facts = {
        "captions": job.settings["captions"],
        "claims": [claim._asdict() for claim in judged],
        "remarks": remarks(judged),
        "tables": [
            {"heading": table.heading, "rows": table.cells()} for table in paper_tables(estimates, reference)
        ],
        "airy_error_at_three": scientific(float(claims["airy_error_at_three"])),
        "readings": reading_facts(claims["swallowtail_readings"]),
        "automatic": [_automatic(list(sweeps.values()), level) for level in (1, 2)],
        "rational": [
            _rational(topic, sweep, source(job.settings["comparisons"][topic]))
            for topic, sweep in sweeps.items()
        ],
    }
    typeset(job.inputs, facts, job.outputs[0])


def _automatic(sweeps: list[xr.Dataset], level: int) -> dict[str, Any]:
    best, chosen, judged = (
        np.concatenate([sweep[f"level{level}_{name}"].values for sweep in sweeps])
        for name in ("error", "auto_error", "auto_error_estimate")
    )
    lost = np.log10(chosen / best)
    return {
        "points": int(np.isfinite(lost).sum()),
        "safety": safety(level),
        "median": f"{np.nanmedian(lost):.2f}",
        "worst": f"{np.nanmax(lost):.2f}",
        "covered": int((judged >= chosen).sum()),
        "margin": f"{np.nanmedian(judged / chosen):.0f}",
    }


def _rational(topic: str, sweep: xr.Dataset, comparison: xr.Dataset) -> dict[str, Any]:
    require_methods(comparison, {"rational": ()}, topic)
    name = sweep.attrs["swept"]
    best, result = sweep.isel({name: 0}), comparison.sel(algorithm="rational").isel({name: 0})
    errors = [float(e) for e in (best["level1_error"], best["level2_error"], result["error"])]
    history = result["history_error"].values[result["history_terms"].values > 0]
    return {
        "name": f"{topic}, {name} = {float(best[name]):g}",
        "cells": [*map(scientific, [*errors, float(result["error_estimate"])]), str(int(result["terms"]))],
        "passes_floors": errors[2] < min(errors[:2]),
        "keeps_falling": bool((np.diff(history) < 0).all()),
    }
