"""Time the real workflow in a scratch folder, and read its jobs' costs from their logs."""

import compileall
import io
import os
import re
import subprocess
import sys
import time
import zipfile
from collections import defaultdict
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
RELEASE = "6d9ea2f"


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


def release_in(folder):
    archive = subprocess.run(["git", "archive", "--format=zip", RELEASE], cwd=REPOSITORY, capture_output=True)
    if archive.returncode:
        sys.exit(f"this benchmark needs a git clone whose history has the commit {RELEASE}")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
    return folder


def cold_run(checkout, folder):
    """Return the CPU seconds of Snakemake and all its descendants, and the seconds on the clock."""
    # As after an installation. Compiling in each job would count against the release.
    compileall.compile_dir(checkout / "src", quiet=1)
    started = time.perf_counter()
    return cpu_seconds(lambda: snakemake(folder, 8, checkout=checkout)), time.perf_counter() - started


def job_costs(folder):
    """Return, for each stage, the most CPU seconds and the most megabytes that one of its jobs took."""
    costs = defaultdict(lambda: (0.0, 0.0))
    for log in Path(folder).rglob("logs/**/*.log"):
        text = log.read_text(encoding="utf-8")
        stage = text.partition("@")[0]
        spent = map(float, re.search(r"with (\S+) s of CPU and (\d+) MB", text).groups())
        costs[stage] = tuple(map(max, costs[stage], spent))
    return dict(sorted(costs.items()))
