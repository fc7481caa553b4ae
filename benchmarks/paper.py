"""A cold run of the whole paper."""

import os
import tempfile

from runs import job_costs, snakemake
from timing import finish, target

if __name__ == "__main__":
    # macOS cannot confine a process to two cores.
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as folder:
        cold, warm = snakemake(folder, 8), snakemake(folder, 8)
        costs = job_costs(folder)
    for stage, (cpu, memory) in costs.items():
        print(f"{stage:16} {cpu:5.1f} s {memory:5.0f} MB")
    peak = max(memory for _, memory in costs.values())
    target(
        "a cold run in at most 75 s on two cores",
        f"{cold:.0f} s ({cold / warm:.0f} times a run with nothing to do)",
        cold <= 75,
    )
    target("at most 500 MB per job", f"{peak:.0f} MB", peak <= 500)
    finish()
