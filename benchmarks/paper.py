"""A cold run of the whole paper, beside that of release 1.0.0 with the same libraries."""

import os
import tempfile
from pathlib import Path

from runs import REPOSITORY, cold_run, job_costs, release_in
from timing import finish, target


def figures(folder):
    return {path.name: path.read_bytes() for path in (folder / "figures").iterdir()}


if __name__ == "__main__":
    # macOS cannot confine a process to two cores.
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as scratch:
        then, now = Path(scratch, "then"), Path(scratch, "now")
        released, _ = cold_run(release_in(Path(scratch, "release")), then)
        cpu, clock = cold_run(REPOSITORY, now)
        costs = job_costs(now)
        changed = sorted(name for name, _ in figures(then).items() - figures(now).items())
    for stage, (seconds, memory) in costs.items():
        print(f"{stage:16} {seconds:5.1f} s {memory:5.0f} MB")
    peak = max(memory for _, memory in costs.values())
    target(
        "at most 0.7 of the release's CPU time",
        f"{cpu:.0f} s against {released:.0f} s, {cpu / released:.2f} of it",
        cpu <= 0.7 * released,
    )
    target("the release's figures, to the byte", ", ".join(changed) or "all the same", not changed)
    target("a cold run in at most 75 s on two cores", f"{clock:.0f} s", clock <= 75)
    target("at most 500 MB per job", f"{peak:.0f} MB", peak <= 500)
    finish()
