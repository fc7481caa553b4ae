"""The facts behind the race of delta and classical hyperasymptotics at endpoints and on a caustic."""

import math
from collections.abc import Sequence
from typing import Any

import xarray as xr

from hwt.core.errors import InputError
from hwt.workflow.datasets.batch import Batch
from hwt.workflow.point_names import point_name
from hwt.workflow.report.equal_terms import FEWEST_TERMS, hwt_error_within
from hwt.workflow.report.level_facts import smallest_singulant
from hwt.workflow.report.paper_point import PaperPoint
from hwt.workflow.report.premises import require_methods
from hwt.workflow.report.verdicts import scientific

METHODS = {"hyperasymptotic": range(4), "hwt": range(1, 4), "rational": range(0), "borel-pade": range(0)}
_GRID_LEVELS = (1, 2)


def case_facts(name: str, feature: str, points: Sequence[PaperPoint]) -> dict[str, Any]:
    """`feature` is what the text says that the integral has: "endpoint" or "multiple saddle"."""
    definition = Batch.of(points[0].datasets["topology"]).definition
    return {
        "name": name,
        "phase": definition["phase"],
        "path": {key: definition[key] for key in ("limits", "contour") if key in definition},
        "settings": {key: definition[key] for key in ("amplitude", "k") if key in definition}
        | definition["parameters"],
        "points": [_point_facts(name, feature, point) for point in points],
    }


def _point_facts(case: str, feature: str, point: PaperPoint) -> dict[str, Any]:
    batch = Batch.of(point.datasets["topology"])
    topology = point.topology
    place = point_name(batch.names, batch.points[0])
    name = f"{case}, {place}"
    used = [topology.saddles[n] for n in topology.contributing()]
    if not any(saddle.limit if feature == "endpoint" else saddle.order > 2 for saddle in used):
        raise InputError(
            f"{name}: the text is about an integral with a contributing {feature}; this has none"
        )
    comparison = point.datasets["comparison"].isel(point=0)
    require_methods(comparison, METHODS, name)
    classical, hwt = (
        [_result(row) for row in _rows(comparison, family)] for family in ("hyperasymptotic", "hwt")
    )
    return {
        "name": name,
        "place": place,
        "singulant": smallest_singulant(topology),
        "classical": classical,
        "hwt": hwt,
        "within": [_within(name, point, level, classical[level]["terms"]) for level in _GRID_LEVELS],
        "rational": _last_within(comparison.sel(algorithm="rational"), classical[_GRID_LEVELS[-1]]["terms"]),
        "delta_suffices": all(map(topology.delta_suffices, topology.contributing())),
        "leaves_saddles": bool(topology.plain()),
        "covered": int((comparison["error_estimate"] >= comparison["error"]).sum()),
        "methods": comparison.sizes["algorithm"],
    }


def _rows(comparison: xr.Dataset, family: str) -> list[xr.Dataset]:
    labels = comparison["algorithm"].values[comparison["family"].values == family]
    return [comparison.sel(algorithm=label) for label in labels]


def _entry(error: float, terms: int) -> dict[str, Any]:
    return {"error": scientific(error), "digits": -math.log10(error), "terms": terms}


def _result(row: xr.Dataset) -> dict[str, Any]:
    satisfied = float(row["error_estimate"]) < 10.0 ** -int(row["requested_digits"])
    # Only the H-WT searches for its truncations, and so can stop early.
    return _entry(float(row["error"]), int(row["terms"])) | {
        "satisfied": satisfied and row["family"].item() == "hwt"
    }


def _within(name: str, point: PaperPoint, level: int, terms: int) -> dict[str, Any] | None:
    if terms > point.datasets["estimates"].attrs["max_N"]:
        raise InputError(f"{name}: the comparison at equal terms needs max_N of at least {terms}")
    return _entry(hwt_error_within(point, level, terms), terms) if terms >= FEWEST_TERMS else None


def _last_within(result: xr.Dataset, terms: int) -> dict[str, Any] | None:
    """Return the highest order that a convergent method tried with at most so many terms."""
    tried = zip(result["history_terms"].values, result["history_error"].values, strict=True)
    allowed = [_entry(float(error), int(count)) for count, error in tried if 0 < count <= terms]
    return allowed[-1] if allowed else None
