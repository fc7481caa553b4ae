"""The series of every saddle."""

import numpy as np

from hwt.asymptotics.coefficients.demand import grid_coefficients
from hwt.workflow.datasets.batch import Batch
from hwt.workflow.datasets.coefficients import BALLS, LAYOUT, coefficients_record
from hwt.workflow.datasets.columns import Record
from hwt.workflow.datasets.storage import open_dataset, save_dataset
from hwt.workflow.datasets.topology import TopologyReader, numbered
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    source = open_dataset(job.inputs[0])
    batch, topologies = Batch.of(source), TopologyReader(source)
    sizes = [job.settings[name] for name in ("digits", "max_N", "delta_terms")]

    def record_of(index: int) -> Record:
        topology = topologies[index]
        topology.check_apart(topology.contributing(), 2)
        return coefficients_record(*grid_coefficients(batch.polynomial(index), topology, *sizes))

    dataset = batch.compute(record_of, LAYOUT, BALLS, job.settings)
    save_dataset(
        numbered(dataset).assign_coords(r=np.arange(dataset.sizes["r"])), job.outputs[0], "coefficients"
    )
