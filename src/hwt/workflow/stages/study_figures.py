"""Draw a study's map, and its errors and truncations if the H-WT applies to it."""

import logging
import warnings

from hwt.plots import style
from hwt.workflow.datasets.storage import open_dataset
from hwt.workflow.figures import study
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    datasets = {dataset.attrs["stage"]: dataset for dataset in map(open_dataset, job.inputs)}
    sweep = datasets["optima" if "optima" in datasets else "sweep"]
    boundaries = datasets.get("boundaries")
    # Such as a letter of the title that the font lacks.
    with warnings.catch_warnings(record=True) as caught, style.applied():
        figures = {"map": study.function(sweep, boundaries)}
        if "optima" in datasets:
            figures["errors"] = study.errors(sweep, boundaries, datasets.get("comparison"))
            figures["truncations"] = study.truncations(sweep, boundaries)
        for name, figure in figures.items():
            style.entitle(figure, job.settings["title"])
            style.save(figure, [path for path in job.outputs if path.stem == name])
    for warning in caught:
        logging.getLogger("hwt").info("%s", warning.message)
