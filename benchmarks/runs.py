"""Time the real workflow in a scratch folder, and read its jobs' costs from their logs."""

import os
import re
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent


def snakemake(folder, cores, *arguments, checkout=REPOSITORY):
    """Return the seconds that the run took, with the code of `checkout` and this environment's libraries."""
    started = time.perf_counter()
    options = ["--snakefile", checkout / "Snakefile", "--directory", folder, "--cores", cores]
    subprocess.run(
        [sys.executable, "-m", "snakemake", *map(str, [*arguments, *options])],
        env=os.environ | {"PYTHONPATH": str(checkout / "src")},
        check=True,
        capture_output=True,
    )
    return time.perf_counter() - started


def cpu_seconds(function):
    """Return the CPU time of all the processes that the function runs."""
    before = os.times()
    function()
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def job_costs(folder):
    """Return, for each stage, the most CPU seconds and the most megabytes that one of its jobs took."""
    costs = defaultdict(lambda: (0.0, 0.0))
    for log in Path(folder).rglob("logs/**/*.log"):
        text = log.read_text(encoding="utf-8")
        stage = text.partition("@")[0]
        spent = map(float, re.search(r"with (\S+) s of CPU and (\d+) MB", text).groups())
        costs[stage] = tuple(map(max, costs[stage], spent))
    return dict(sorted(costs.items()))
