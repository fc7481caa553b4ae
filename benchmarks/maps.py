"""The example of a fine map beside the cold paper run of release 1.0.0, and the memory of a large one."""

import compileall
import tempfile
from pathlib import Path

from runs import REPOSITORY, cold_run, cpu_seconds, job_costs, release_in, snakemake
from timing import finish, target

LARGE = "x: {from: -12, to: 4, count: 4000}, y: {from: -12, to: 12, count: 4000}"


def example(name, *arguments):
    """Return the CPU seconds of a cold run, and the most megabytes that a job took."""
    config = "--configfile", REPOSITORY / f"config/examples/{name}.yaml"
    with tempfile.TemporaryDirectory() as folder:
        cpu = cpu_seconds(lambda: snakemake(folder, 2, *config, *arguments))
        costs = job_costs(folder)
    print(f"{name}{', enlarged' * bool(arguments)}: {cpu:.1f} s")
    for stage, (seconds, memory) in costs.items():
        print(f"  {stage:14} {seconds:5.1f} s {memory:5.0f} MB", flush=True)
    return cpu, max(memory for _, memory in costs.values())


if __name__ == "__main__":
    compileall.compile_dir(REPOSITORY / "src", quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        released, _ = cold_run(release_in(Path(scratch, "release")), Path(scratch, "paper"))
    cpu, _ = example("pearcey_map")
    example("umbilic_map")
    _, peak = example("pearcey_map", "--config", f"studies={{pearcey_map: {{map: {{{LARGE}}}}}}}")
    target(
        "pearcey_map.yaml in at most 0.3 of the CPU time of the release's paper",
        f"{cpu:.1f} s against {released:.0f} s, {cpu / released:.2f} of it",
        cpu <= 0.3 * released,
    )
    target("a map of 4,000 by 4,000 in under 500 MB a job", f"{peak:.0f} MB", peak < 500)
    finish()
