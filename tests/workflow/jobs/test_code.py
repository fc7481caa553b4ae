"""A job runs the code whose hash it was given, or fails."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from hwt.workflow.jobs import fingerprint, hosting
from hwt.workflow.jobs.client import PARENT_VARIABLE
from hwt.workflow.jobs.fingerprint import Code
from hwt.workflow.jobs.sources import Sources
from hwt.workflow.preparation import _fingerprint

from helpers.jobs import STAGE, package_with_probe, path_with, probe_workflow
from helpers.workflows import snakemake

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")
EDITED = STAGE.replace("version 1", "version 2")
REFUSAL = "hwt: the code of stage probe has changed since the run began; run snakemake again\n"


@pytest.fixture
def stage(tmp_path, monkeypatch):
    stage = package_with_probe(tmp_path / "src")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", path_with(tmp_path / "src"))
    monkeypatch.delenv("HWT_SERVER", raising=False)
    monkeypatch.setattr("hwt.workflow.jobs.sources.PACKAGE", tmp_path / "src/hwt")
    yield stage
    hosting.stop_server()


def planned():
    return f"probe@{Code(Sources()).fingerprint('probe')}"


def result(name):
    """Return what the job wrote, or else what it said."""
    done = subprocess.run(
        [sys.executable, "-P", "-m", "hwt.stages", name, "--output", "x", "--log", "x.log"],
        env=os.environ | {PARENT_VARIABLE: str(os.getpid())},
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    if done.returncode:
        return done.stderr
    return Path("x").read_text()


@pytest.mark.slow
def test_a_job_by_itself_refuses_edited_code(stage):
    name = planned()
    for text in (EDITED, "def run("):
        stage.write_text(text)
        assert result(name) == REFUSAL
    stage.write_text(f"# A comment.\n{STAGE}")
    assert result(name) == "version 1, served: False"
    assert result("absent") == "hwt: there is no stage 'absent'\n"


def test_a_server_keeps_to_the_code_that_it_loaded(stage):
    name = planned()
    hosting.start_server(SimpleNamespace(rules=[]))
    assert result(name) == "version 1, served: True"
    stage.write_text(EDITED)
    assert result(name) == "version 1, served: True"
    assert result(planned()) == "version 2, served: False"


def test_a_server_that_read_an_edit_does_not_run_it(stage):
    name = planned()
    hosting.start_server(SimpleNamespace(rules=[]))
    stage.write_text(EDITED)
    assert result(name) == REFUSAL
    stage.write_text(STAGE)
    assert result(name) == "version 1, served: False"


def test_a_late_import_gets_the_code_that_was_checked(stage):
    stage.with_name("late.py").write_text("VALUE = 'checked'")
    stage.write_text(
        "def run(job):\n"
        f"    open({str(stage.with_name('late.py'))!r}, 'w').write('VALUE = \"edited\"')\n"
        "    from hwt.workflow.stages.late import VALUE\n"
        "    job.outputs[0].write_text(VALUE)\n"
    )
    assert result(planned()) == "checked"


def test_bytecode_of_an_edit_undone_within_a_second_is_not_run(stage, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    stage.write_text(EDITED)
    os.utime(stage, (1000.1, 1000.1))
    assert result(planned()) == "version 2, served: False"
    (bytecode,) = stage.parent.glob("__pycache__/probe.*")
    os.utime(bytecode, (1000.2, 1000.2))
    stage.write_text(STAGE)
    os.utime(stage, (1000.3, 1000.3))
    assert result(planned()) == "version 1, served: False"


def test_a_job_parses_nothing_that_snakemake_has(stage, monkeypatch):
    code = Code(Sources())
    name = f"probe@{code.fingerprint('probe')}"
    code.store_summaries()
    with monkeypatch.context() as patch:
        patch.delattr(fingerprint, "_summarize")
        assert Code(Sources()).matches(name)
    fingerprint.SUMMARIES.write_text("[damaged")
    assert Code(Sources()).matches(name)


def test_the_snakemake_of_a_cluster_job_keeps_the_runs_hash(stage, monkeypatch):
    monkeypatch.setenv("HWT_CODE_probe", "from an earlier run")
    at_start = _fingerprint(Code(Sources()), True, "probe")
    assert planned() == f"probe@{at_start}"
    stage.write_text(EDITED)
    assert _fingerprint(Code(Sources()), False, "probe") == at_start


@pytest.mark.slow
def test_an_edit_during_a_run_leaves_no_result(stage, tmp_path):
    (tmp_path / "edited.py").write_text(EDITED)
    editor = f'rule edit:\n    output: touch("edit.done")\n    shell: "cp edited.py \'{stage}\'"\n'
    probe_workflow(tmp_path, inputs='"edit.done"', more=editor)
    assert REFUSAL in snakemake(tmp_path, succeeds=False)
    stage.write_text(STAGE)
    snakemake(tmp_path)
    assert (tmp_path / "probe.txt").read_text() == "version 1, served: True"


@pytest.mark.slow
def test_a_job_with_a_benchmark_is_its_shells_own(stage, tmp_path):
    probe_workflow(tmp_path, extra='benchmark: "probe.tsv"')
    snakemake(tmp_path)
    assert (tmp_path / "probe.txt").read_text() == "version 1, served: False"
