"""Tables of K1 and K2 for every chain that the H-WT goes through, with a sample checked."""

import json
import random

import numpy as np

from hwt.asymptotics.hyperterminants.rows import build_cache
from hwt.asymptotics.hyperterminants.spot_check import Check, spot_checks
from hwt.core.balls import bits_for, delta_bits
from hwt.core.errors import ComputationError
from hwt.workflow.datasets.batch import Batch
from hwt.workflow.datasets.columns import Record
from hwt.workflow.datasets.hyperterminants import BALLS, LAYOUT, cache_record
from hwt.workflow.datasets.storage import open_dataset, save_dataset
from hwt.workflow.datasets.topology import TopologyReader, numbered
from hwt.workflow.stages.job import Job

_LARGEST_CHECKED_ORDER = 5


def run(job: Job) -> None:
    source = open_dataset(job.inputs[0])
    batch, topologies = Batch.of(source), TopologyReader(source)
    size = job.settings["max_N"]
    bits = delta_bits(bits_for(job.settings["digits"]), size)
    # The points of a batch come in the order of their hashes, so its first is a fair sample.
    sampler = random.Random(json.dumps(batch.points))
    checks: list[Check] = []

    def record_of(index: int) -> Record:
        topology = topologies[index]
        if topology.count_chains(topology.resummed(), 2) * size**2 > 2e6:
            raise ComputationError("the hyperterminant tables would not fit in memory; lower max_N")
        topology.check_apart(topology.contributing(), 2)
        cache = build_cache(batch.polynomial(index), topology, size, bits)
        if not checks:
            orders = (sampler.randint(2, min(_LARGEST_CHECKED_ORDER, size // 2)) for _ in range(2))
            checks.extend(spot_checks(topology, cache, *orders))
        return cache_record(topology, cache, bits)

    dataset = numbered(batch.compute(record_of, LAYOUT, BALLS, job.settings))
    counting = {
        name: np.arange(dataset.sizes[name]) + (0 if name == "m" else 1)
        for name in ("n", "m", "table1", "table2")
    }
    dataset = dataset.assign_coords(counting).assign_attrs(checks=json.dumps([c._asdict() for c in checks]))
    save_dataset(dataset, job.outputs[0], "hyperterminants")
