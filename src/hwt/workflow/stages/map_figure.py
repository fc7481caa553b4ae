"""Draw a study's fine map."""

import logging
import warnings

from hwt.api.maps.plane import Plane
from hwt.plots import style
from hwt.plots.map import DPI, fine_map
from hwt.workflow.datasets.overview import overview
from hwt.workflow.datasets.storage import open_dataset
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    blocks = list(job.inputs)
    boundaries = open_dataset(blocks.pop()) if job.settings["has_curves"] else None
    values = overview(map(open_dataset, blocks), Plane.of(job.settings["plane"]))
    # Such as a letter of the title that the font lacks.
    with warnings.catch_warnings(record=True) as caught:
        style.save(fine_map(values, boundaries, job.settings["title"]), job.outputs, DPI)
    for warning in caught:
        logging.getLogger("hwt").info("%s", warning.message)
