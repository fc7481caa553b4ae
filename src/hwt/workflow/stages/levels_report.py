"""Typeset the report's section on higher levels."""

from collections.abc import Mapping
from typing import Any

from hwt.core.errors import InputError
from hwt.workflow.datasets.sources import source
from hwt.workflow.report import level_facts
from hwt.workflow.report.ends_and_caustics import case_facts
from hwt.workflow.report.paper_point import PaperPoint
from hwt.workflow.report.typesetting import typeset
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    typeset(job.inputs, _facts(job.settings), job.outputs[0])


def _facts(settings: Mapping[str, Any]) -> dict[str, Any]:
    for pair in settings["pairs"]:
        if not level_facts.have_equal_singulants(*(PaperPoint(references).topology for references in pair)):
            raise InputError("the conjecture needs equal singulants in airy_points and instanton_points")
    points = map(PaperPoint, settings["points"])
    return {
        "captions": settings["captions"],
        "points": [
            level_facts.point_facts(name, point.datasets["comparison"].isel(point=0), point.topology)
            for name, point in zip(settings["names"], points, strict=True)
        ],
        "conjecture": level_facts.conjecture_facts(source(settings["conjecture"])),
        "cases": [
            case_facts(
                case["name"], case["feature"], [PaperPoint(references) for references in case["points"]]
            )
            for case in settings["cases"]
        ],
    }
