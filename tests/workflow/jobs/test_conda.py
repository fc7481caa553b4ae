"""`--sdm conda`, with a stand-in for conda that installs nothing."""

import os
import shlex
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
import yaml

import hwt
from hwt.workflow.jobs.conda import conda_python

from helpers.folders import REPOSITORY
from helpers.workflows import results, snakemake, study_folder

CONDA = """#!/bin/sh
case "$1" in
    --version) echo conda 25.1.0 ;;
    info) echo '{"conda_prefix": "PREFIX", "platform": "linux-64"}' ;;
    config) echo '{"get": {"channel_priority": "strict"}}' ;;
    env) for last; do :; done; mkdir -p "$last" ;;
esac
"""
STUDY = "studies: {tiny: {integral: {phase: airy}, sweep: {x: [1]}}}"


def test_the_environment_has_the_packages_dependencies():
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]
    text = (REPOSITORY / "workflow/envs/hwt.yaml").read_text()
    python, _, from_pip = yaml.safe_load(text)["dependencies"]
    assert python == "python" + project["requires-python"].removeprefix(">")
    assert from_pip["pip"] == [name for name in project["dependencies"] if not name.startswith("snakemake")]
    assert "://" not in text


def test_a_folder_that_no_pythonpath_can_name_is_refused(tmp_path, monkeypatch):
    (tmp_path / "a:b").mkdir()
    monkeypatch.chdir(tmp_path / "a:b")
    with pytest.raises(hwt.InputError, match="cannot contain ':'"):
        conda_python()


@pytest.mark.slow
def test_a_job_finds_hwt_in_an_environment_that_lacks_it(tmp_path):
    environment, tools = tmp_path / "environment", tmp_path / "conda/bin"
    venv.create(environment, symlinks=True)
    (packages,) = environment.glob("lib/python*/site-packages")
    for library in Path(sysconfig.get_path("purelib")).iterdir():
        if "hwt" not in library.name and not library.name.startswith("snakemake"):
            (packages / library.name).symlink_to(library)
    tools.mkdir(parents=True)
    (tools / "conda").write_text(CONDA.replace("PREFIX", str(tools.parent)))
    (tools / "conda").chmod(0o755)
    (tools / "activate").write_text(f"export PATH={shlex.quote(str(environment / 'bin'))}:$PATH\n")

    folder, config = study_folder(tmp_path, config=STUDY)
    target = "studies/tiny/data/topology/tiny/b.nc"
    path = {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    assert "Activating conda environment" in snakemake(folder, target, "--sdm", "conda", *config, env=path)
    assert list(results(folder)) == [target]
    assert "server" not in (folder / "studies/tiny/logs/topology/tiny/b.log").read_text()
