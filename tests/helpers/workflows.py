"""Run the real workflow in a scratch folder."""

import csv
import hashlib
import os
import re
import subprocess
import sys

import pytest

from helpers.folders import REPOSITORY

SMALL_STUDY = """\
studies:
  double well é:
    title: "Costs $5 & {more} <b>"
    integral:
      phase: (s^2 - 1)^2 + tilt*s
      parameters: {tilt: 0.33333333333333333333333333333333333333333333333334}
    sweep:
      k: [1, 1.5, 2, 2.5, 3]
    max_N: 8
    batch_size: 4
    methods: [{method: hyperasymptotic, level: 1}]
"""


def command(folder, *arguments, cores=2):
    home = (
        []
        if (folder / "Snakefile").exists()
        else ["--snakefile", REPOSITORY / "Snakefile", "--directory", folder]
    )
    return [sys.executable, "-m", "snakemake", *map(str, [*arguments, *home, "--cores", cores])]


def snakemake(folder, *arguments, cores=2, succeeds=True, env=None, started_in=None):
    """Return all that Snakemake and its jobs printed."""
    done = subprocess.run(
        command(folder, *arguments, cores=cores),
        cwd=started_in or folder,
        env=os.environ | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
    return done.stdout


def scheduled(folder, *arguments, env=None):
    """Return the rule and the first output of each job that a run would start."""
    output = snakemake(folder, *arguments, "--dry-run", env=env)
    jobs = set(re.findall(r"rule (draw|\w+)\w*:\n(?: +input: .*\n)? +output: ([^,\n]+)", output))
    # Snakemake's own count, which includes the target, shows that no job was overlooked.
    total = 1 if "Nothing to be done" in output else int(re.search(r"^total +(\d+)", output, re.MULTILINE)[1])
    assert len(jobs) == total - 1
    return jobs


def study_folder(parent, name="my études", config=SMALL_STUDY):
    folder = parent / name
    folder.mkdir()
    (folder / "study.yaml").write_text(config, encoding="utf-8")
    return folder, ("--configfile", folder / "study.yaml")


def results(folder):
    """Return the hash of every result, and of any scratch file left among them."""
    files = (path for top in ("data", "figures", "paper", "studies") for path in (folder / top).rglob("*"))
    return {
        str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in files
        if path.is_file() and path.suffix not in (".log", ".typ") and "published" not in path.parts
    }


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def assert_tables_are_the_printed_ones(folder):
    ours = {(str(n), row["row"]): row for n in (1, 2) for row in rows(folder / f"paper/tables/table{n}.csv")}
    printed = {(row["table"], row["row"]): row for row in rows(REPOSITORY / "data/published/tables.csv")}
    assert ours.keys() == printed.keys()
    for key, row in printed.items():
        for part in ("real", "imag"):
            assert len(ours[key][part].partition(".")[2]) >= 12
            assert float(ours[key][part]) == pytest.approx(float(row[part]), abs=1e-10, rel=0)
