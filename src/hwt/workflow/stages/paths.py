"""The paths of steepest descent at one point of a batch."""

from hwt.workflow.datasets.batch import Batch
from hwt.workflow.datasets.paths import LAYOUT, paths_record
from hwt.workflow.datasets.sources import source
from hwt.workflow.datasets.storage import save_dataset
from hwt.workflow.datasets.topology import BALLS, TopologyReader, numbered
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    point = source(job.settings["source"], keep_point=True)
    batch, topology = Batch.of(point), TopologyReader(point)
    dataset = batch.compute(
        lambda index: paths_record(batch.polynomial(index), topology[index]), LAYOUT, BALLS
    )
    save_dataset(numbered(dataset), job.outputs[0], "paths")
