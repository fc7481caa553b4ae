"""Join the values of a study that has no optima, because the H-WT does not apply to it."""

import logging

from hwt.workflow.datasets.reference import shortcomings, with_marks
from hwt.workflow.datasets.storage import open_dataset, save_dataset
from hwt.workflow.datasets.sweep import along_parameters, joined, with_batch_name
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    dataset = joined([with_batch_name(with_marks(open_dataset(path)), path.stem) for path in job.inputs])
    for shortcoming in shortcomings(dataset):
        logging.getLogger("hwt").warning("%s: %s", job.outputs[0].stem, shortcoming)
    save_dataset(along_parameters(dataset), job.outputs[0], "sweep")
