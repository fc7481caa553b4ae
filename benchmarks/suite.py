"""The cost of the quick tests against that of the paper."""

import subprocess
import tempfile

from runs import REPOSITORY, cpu_seconds, snakemake
from timing import finish, target

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        paper = cpu_seconds(lambda: snakemake(folder, 8))
    tests = cpu_seconds(lambda: subprocess.run(["make", "test"], cwd=REPOSITORY, check=True))
    target(
        "`make test` in at most twice the CPU time of a cold paper run",
        f"{tests:.0f} s against {paper:.0f} s, {tests / paper:.2f} times",
        tests <= 2 * paper,
    )
    finish()
