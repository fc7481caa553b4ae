"""Saddles, adjacency, orientation and weights of each point of a batch."""

from hwt.asymptotics.topology.network import find_topology
from hwt.core.balls import bits_for
from hwt.workflow.datasets.batch import Batch
from hwt.workflow.datasets.storage import save_dataset
from hwt.workflow.datasets.topology import BALLS, LAYOUT, numbered, topology_record
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    batch, digits = Batch.planned(job.settings), job.settings["digits"]
    dataset = batch.compute(
        lambda index: topology_record(find_topology(batch.polynomial(index), bits_for(digits) + 96)),
        LAYOUT,
        BALLS,
        {"digits": digits},
    )
    save_dataset(numbered(dataset), job.outputs[0], "topology")
