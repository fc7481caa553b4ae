"""One block of a study's fine map, with a sample of it checked in balls."""

import logging

from hwt.api.maps.blocks import compute_block
from hwt.api.maps.over_plane import integral_over
from hwt.api.maps.plane import Plane
from hwt.workflow.datasets.map import block_dataset
from hwt.workflow.datasets.storage import save_dataset
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    definition, plane = job.settings["integral"], Plane.of(job.settings["plane"])
    spans = tuple(range(*ends) for ends in job.settings["spans"])
    block = compute_block(integral_over(definition, plane), plane, spans, job.settings["tolerance"])
    log = logging.getLogger("hwt")
    log.info(
        "%d points took ball arithmetic, and %d were checked", block.evaluation.in_balls, len(block.checks)
    )
    for note in block.warnings():
        log.warning("%s: %s", job.outputs[0], note)
    save_dataset(block_dataset(block, definition), job.outputs[0], "map")
