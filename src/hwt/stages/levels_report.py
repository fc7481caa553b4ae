"""Typeset the report's section on higher levels."""

import math
from typing import Any

import numpy as np
import xarray as xr

from hwt.datasets.methods import error_at_equal_terms
from hwt.datasets.sources import source
from hwt.report.typesetting import typeset
from hwt.report.verdicts import scientific
from hwt.stages.job import Job


def run(job: Job) -> None:
    points = map(source, job.settings["sources"])
    conjecture = source(job.settings["conjecture"])
    facts = {
        "captions": job.settings["captions"],
        "points": [_summary(name, point) for name, point in zip(job.settings["names"], points, strict=True)],
        "conjecture": [_ratios(conjecture.sel(level=level)) for level in conjecture["level"].values],
        "gammas": _gammas(source(job.settings["gammas"])),
    }
    typeset(job.inputs, facts, job.outputs[0])


def _summary(name: str, point: xr.Dataset) -> dict[str, Any]:
    classical, hwt = (
        point.isel(algorithm=point["family"] == family) for family in ("hyperasymptotic", "hwt")
    )
    shared = classical["error"].values[np.isin(classical["level"], hwt["level"])]
    rational, borel_pade = (error_at_equal_terms(point, family) for family in ("rational", "borel-pade"))
    last = float(hwt["error"][-1])
    return {
        "name": name,
        "classical": [scientific(error) for error in classical["error"].values],
        "hwt": [scientific(error) for error in hwt["error"].values],
        "terms": [int(family["terms"][-1]) for family in (classical, hwt)],
        "rational": scientific(rational),
        "borel_pade": scientific(borel_pade),
        "hwt_gain": f"{_gain(hwt):.1f}",
        "classical_gain": f"{_gain(classical):.1f}",
        "loses_at": hwt["level"].values[hwt["error"].values > shared].tolist(),
        "worse_at": hwt["level"].values[1:][np.diff(hwt["error"].values) > 0].tolist(),
        "rational_wins": rational < last,
        "borel_pade_wins": borel_pade < last,
        "covered": int((point["error_estimate"] >= point["error"]).sum()),
        "methods": point.sizes["algorithm"],
    }


def _gain(results: xr.Dataset) -> float:
    """Return the digits gained per level, from level 2 up."""
    later = results.isel(algorithm=results["level"] >= 2)
    return math.log10(float(later["error"][0] / later["error"][-1])) / (later.sizes["algorithm"] - 1)


def _ratios(level: xr.Dataset) -> list[str]:
    quartiles = np.quantile(level["ratio"].values, [0.25, 0.5, 0.75])
    return [
        str(int(level["level"])),
        *(f"{number:.2f}" for number in (*quartiles, float(level["predicted"].mean()))),
    ]


def _gammas(topology: xr.Dataset) -> list[str]:
    """Return the distinct gamma of the two-link chains that start at a contributing saddle."""
    singulants = (topology["singulant_real"] + 1j * topology["singulant_imag"]).values
    adjacent = topology["sign"].values != 0
    gammas = {
        f"{-singulants[m, h] / singulants[n, m] + 0:.2f}".replace("j", "i").replace("-0.00i", "+0.00i")
        for n, m in np.argwhere(adjacent)
        for h in np.flatnonzero(adjacent[m])
        if topology["weight"][n]
    }
    return sorted(gamma.replace("+0.00i", "") for gamma in gammas)
