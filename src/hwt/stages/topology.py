"""Saddles, adjacency, orientation and weights of each point of a batch."""

from hwt.balls import bits_for
from hwt.datasets.batch import Batch
from hwt.datasets.storage import save_dataset
from hwt.datasets.topology import BALLS, LAYOUT, numbered, topology_record
from hwt.stages.job import Job
from hwt.topology.network import find_topology


def run(job: Job) -> None:
    batch, digits = Batch.planned(job.settings), job.settings["digits"]
    dataset = batch.compute(
        lambda index: topology_record(find_topology(batch.integral(index), bits_for(digits) + 96)),
        LAYOUT,
        BALLS,
        {"digits": digits},
    )
    save_dataset(numbered(dataset), job.outputs[0], "topology")
