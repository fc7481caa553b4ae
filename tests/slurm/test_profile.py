import json
import re
import subprocess

import pytest

import hwt

from helpers.folders import REPOSITORY
from helpers.workflows import results, snakemake, study_folder

pytestmark = pytest.mark.slurm
# The test cluster keeps no accounts, and its file system has no latency.
PROFILE = (
    *("--profile", REPOSITORY / "workflow/profiles/slurm", "--slurm-status-command", "squeue"),
    *(
        "--slurm-init-seconds-before-status-checks",
        2,
        "--seconds-between-status-checks",
        2,
        "--latency-wait",
        2,
    ),
)


def submissions():
    """Return the state, memory in MB and time limit of every job that Slurm has seen."""
    listing = subprocess.run(
        ["squeue", "--noheader", "--states=all", "--sort=i", "--noconvert", "--format=%T %m %l"],
        capture_output=True,
        text=True,
        check=True,
    )
    return [
        (state, int(memory.rstrip("M")), limit)
        for state, memory, limit in map(str.split, listing.stdout.splitlines())
    ]


def test_slurm_gives_the_same_bytes_in_few_submissions(tmp_path):
    here, config = study_folder(tmp_path, "local")
    snakemake(here, *config)
    there, config = study_folder(tmp_path, "sur la $grappe é")
    before = len(submissions())
    snakemake(there, *config, *PROFILE)
    assert results(there) == results(here) != {}
    logs = [path for path in there.glob("studies/*/logs/**/*.log") if "done in" in path.read_text()]
    sent = submissions()[before:]
    assert {state for state, _, _ in sent} == {"COMPLETED"}
    assert len(logs) == 16
    assert len(sent) <= 3
    assert "Nothing to be done" in snakemake(there, *config, *PROFILE)

    # A job that keeps failing is given more each time.
    (optima,) = there.glob("studies/*/data/optima/*.nc")
    optima.write_bytes(optima.read_bytes()[:999])
    before = len(submissions())
    snakemake(
        there, next(there.glob("studies/*/values.csv")).relative_to(there), *config, *PROFILE, succeeds=False
    )
    _, memory, limits = zip(*submissions()[before:], strict=True)
    assert memory == (600, 1200, 1800)
    assert [int(re.match(r"\d+", limit)[0]) for limit in limits] == [2, 8, 18]


@pytest.mark.parametrize("with_profile", [True, False])
def test_config_text_and_long_batches_reach_the_jobs_whole(tmp_path, with_profile):
    (tmp_path / "a.yaml").write_text(
        "studies: {tiny: {integral: {phase: s^2 + x*s, parameters: {idle: 1}},"
        " sweep: {x: {from: 1e-600, to: 2, count: 250}}}}"
    )
    title = """$5, $HOME, `date`, it's "quoted" \\ é"""
    config = ("--config", "include=a.yaml", f"studies={{tiny: {{title: {json.dumps(title)}}}}}")
    folder = tmp_path / "work"
    (tmp_path / "Snakefile").write_text(f"""
include: {str(REPOSITORY / "Snakefile")!r}
rule title:
    input: "studies/tiny/data/topology/tiny/b.nc"
    output: "title.txt"
    params: title=config["studies"]["tiny"]["title"]
    shell: "printf %s {{params.title:q}} > {{output}}"
""")
    executor = PROFILE if with_profile else ("--executor", "slurm", "--jobs", 2, *PROFILE[2:])
    before = len(submissions())
    output = snakemake(tmp_path, "title", *config, "--directory", folder, *executor)
    assert output.count("hwt: warning") == 1
    assert not [log for log in folder.glob("logs/slurm/**/*.log") if "hwt: warning" in log.read_text()]
    assert len(submissions()) == before + 2
    assert (folder / "title.txt").read_text(encoding="utf-8") == title
    assert hwt.open_dataset(folder / "studies/tiny/data/topology/tiny/b.nc").sizes["point"] == 250


def test_a_fine_map_has_the_same_bytes_as_in_a_local_run(tmp_path):
    ranges = "x: {from: -5, to: 2, count: 300}, y: {from: -4, to: 4, count: 200}"
    study = f"studies: {{cusp: {{integral: {{phase: pearcey}}, map: {{{ranges}}}, map_block: 200}}}}"
    here, config = study_folder(tmp_path, "local", study)
    snakemake(here, *config)
    there, config = study_folder(tmp_path, "cluster", study)
    snakemake(there, *config, *PROFILE)
    assert results(there) == results(here)
    assert len(results(here)) == 5
