"""The paths of steepest descent at one point of a batch."""

from hwt.datasets.batch import Batch
from hwt.datasets.paths import LAYOUT, paths_record
from hwt.datasets.storage import open_dataset, save_dataset
from hwt.datasets.topology import BALLS, TopologyReader, numbered
from hwt.stages.job import Job


def run(job: Job) -> None:
    source = open_dataset(job.inputs[0])
    source = source.isel(point=[source["text"].values.tolist().index(job.settings["point"])])
    batch, topology = Batch.of(source), TopologyReader(source)
    dataset = batch.compute(lambda index: paths_record(batch.integral(index), topology[index]), LAYOUT, BALLS)
    save_dataset(numbered(dataset), job.outputs[0], "paths")
