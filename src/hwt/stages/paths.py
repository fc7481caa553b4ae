"""The paths of steepest descent at one point of a batch."""

from hwt.datasets.batch import Batch
from hwt.datasets.paths import LAYOUT, paths_record
from hwt.datasets.sources import source
from hwt.datasets.storage import save_dataset
from hwt.datasets.topology import BALLS, TopologyReader, numbered
from hwt.stages.job import Job


def run(job: Job) -> None:
    point = source(job.settings["source"], keep_point=True)
    batch, topology = Batch.of(point), TopologyReader(point)
    dataset = batch.compute(lambda index: paths_record(batch.integral(index), topology[index]), LAYOUT, BALLS)
    save_dataset(numbered(dataset), job.outputs[0], "paths")
