"""Jobs that the run's server forks: they behave as processes of their own, and none outlives the run."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from hwt.workflow.jobs import hosting
from hwt.workflow.jobs.client import PARENT_VARIABLE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")

# A stage of the tests' own, which says where it runs and then does as it is told.
STAGE = """
import os, sys, time
from hwt.core.errors import InputError

runs = []

def run(job):
    runs.append(job)
    print(os.getpid(), os.getppid(), len(runs), os.getcwd(), os.environ.get("COLOUR"), flush=True)
    if job.settings == "refuse":
        raise InputError("not like this")
    if job.settings == "crash":
        raise KeyError("a bug")
    if job.settings == "wait":
        time.sleep(60)
"""
ADD_STAGE = "import os, hwt.workflow.stages; hwt.workflow.stages.__path__.append(os.path.dirname(__file__))"


@pytest.fixture
def server(tmp_path, monkeypatch):
    """This process takes the place of Snakemake."""
    (tmp_path / "probe.py").write_text(STAGE)
    (tmp_path / "sitecustomize.py").write_text(ADD_STAGE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.delenv("HWT_SERVER", raising=False)
    hosting.start_server(tmp_path)
    yield hosting._running[0][1]
    hosting.stop_server()


def start_job(folder, task="", **environment):
    """Return the job's client, and the words that the stage has printed."""
    arguments = ["probe", "--output", "x", "--log", "x.log", "--settings", f'"{task}"']
    client = subprocess.Popen(
        [sys.executable, "-P", "-m", "hwt.stages", *arguments],
        cwd=folder,
        env=os.environ | {PARENT_VARIABLE: str(os.getpid()), "OPENBLAS_NUM_THREADS": "1"} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    return client, client.stdout.readline().split()


def outcome(client):
    _, errors = client.communicate(timeout=30)
    return client.returncode, errors


def test_each_job_has_its_own_process_folder_and_environment(server, tmp_path):
    for colour in ("red", "blue"):
        (folder := tmp_path / colour).mkdir()
        client, (_, *seen) = start_job(folder, COLOUR=colour)
        assert seen == [str(server.pid), "1", str(folder), colour]
        assert outcome(client) == (0, "")
        assert "done in" in (folder / "x.log").read_text()


def test_failures_reach_the_client(server, tmp_path):
    assert outcome(start_job(tmp_path, "refuse")[0]) == (1, "hwt: not like this\n")
    status, errors = outcome(start_job(tmp_path, "crash")[0])
    assert (status, errors.splitlines()[-1]) == (1, "KeyError: 'a bug'")
    client, (job, *_) = start_job(tmp_path, "wait")
    os.kill(int(job), signal.SIGKILL)
    assert outcome(client) == (137, "hwt: the job was killed by signal 9\n")


@pytest.mark.parametrize("difference", [{PARENT_VARIABLE: "1"}, {"OPENBLAS_NUM_THREADS": "2"}])
def test_a_job_that_the_server_does_not_suit_runs_by_itself(server, tmp_path, difference):
    client, (job, *_) = start_job(tmp_path, **difference)
    assert (int(job), outcome(client)) == (client.pid, (0, ""))


def test_a_job_ends_with_its_client(server, tmp_path):
    client, (job, *_) = start_job(tmp_path, "wait")
    client.kill()
    assert outcome(client)[0] == -signal.SIGKILL
    while Path("/proc", job).exists():
        time.sleep(0.01)
    assert outcome(start_job(tmp_path)[0]) == (0, "")


def test_the_server_and_its_jobs_end_with_snakemake(server, tmp_path):
    client, (job, *_) = start_job(tmp_path, "wait")
    # All that the server sees of a Snakemake that is killed.
    server.stdin.close()
    assert server.wait(timeout=30) == 0
    hosting._running.clear()
    assert not Path("/proc", job).exists()
    assert outcome(client)[0] == 137


def test_a_run_goes_on_without_its_server(server, tmp_path):
    server.kill()
    server.wait()
    client, (job, *_) = start_job(tmp_path)
    assert (int(job), outcome(client)) == (client.pid, (0, ""))
