"""Join the batches of the listed methods' results."""

from hwt.workflow.datasets.storage import open_dataset, save_dataset
from hwt.workflow.datasets.sweep import along_parameters, joined
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    save_dataset(
        along_parameters(joined([open_dataset(path) for path in job.inputs])), job.outputs[0], "comparison"
    )
