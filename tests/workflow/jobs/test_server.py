"""Jobs that the run's server forks: they behave as processes of their own, and none outlives the run."""

import os
import resource
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from hwt.workflow.jobs import client as client_module
from hwt.workflow.jobs import hosting
from hwt.workflow.jobs.client import DECLINED, PARENT_VARIABLE, RUN_VARIABLE, is_same_user
from hwt.workflow.jobs.process import ONE_THREAD
from hwt.workflow.jobs.server import Server

from helpers.jobs import path_with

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
    monkeypatch.setenv("PYTHONPATH", path_with(tmp_path))
    monkeypatch.setenv("COLOUR", "grey")
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    monkeypatch.delenv("HWT_SERVER", raising=False)
    hosting.start_server(SimpleNamespace(rules=[]))
    yield hosting._running[0][1]
    hosting.stop_server()


def start_job(folder, task="", setup=None, stage="probe", **environment):
    """Return the job's client, and the words that the stage has printed."""
    arguments = [stage, "--output", "x", "--log", "x.log", "--settings", f'"{task}"']
    variables = os.environ | {PARENT_VARIABLE: str(os.getpid())} | ONE_THREAD | environment
    client = subprocess.Popen(
        [sys.executable, "-P", "-m", "hwt.stages", *arguments],
        cwd=folder,
        env={name: value for name, value in variables.items() if value is not None},
        preexec_fn=setup,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    return client, client.stdout.readline().split()


def outcome(client):
    _, errors = client.communicate(timeout=30)
    return client.returncode, errors


def test_each_job_has_its_own_process_folder_and_environment(server, tmp_path):
    for colour in ("red", None):
        folder = tmp_path / str(colour)
        folder.mkdir()
        client, (_, *seen) = start_job(folder, COLOUR=colour)
        assert seen == [str(server.pid), "1", str(folder), str(colour)]
        assert outcome(client) == (0, "")
        assert "done in" in (folder / "x.log").read_text()


def test_failures_reach_the_client(server, tmp_path):
    assert outcome(start_job(tmp_path, "refuse")[0]) == (1, "hwt: not like this\n")
    status, errors = outcome(start_job(tmp_path, "crash")[0])
    assert (status, errors.splitlines()[-1]) == (1, "KeyError: 'a bug'")
    client, (job, *_) = start_job(tmp_path, "wait")
    os.kill(int(job), signal.SIGKILL)
    assert outcome(client) == (137, "hwt: the job was killed by signal 9\n")


@pytest.mark.parametrize(
    "difference",
    [
        {PARENT_VARIABLE: "1"},
        {"OPENBLAS_NUM_THREADS": "2"},
        {"OMP_NUM_THREADS": "2"},
        {"PYTHONHASHSEED": "7"},
        {"setup": lambda: os.umask(0o057)},
        {"setup": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (99, 99))},
        {"setup": lambda: signal.signal(signal.SIGUSR1, signal.SIG_IGN)},
        {"setup": lambda: signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])},
    ],
)
def test_a_job_that_the_server_does_not_suit_runs_by_itself(server, tmp_path, difference):
    client, (job, *_) = start_job(tmp_path, **difference)
    assert (int(job), outcome(client)) == (client.pid, (0, ""))


def test_a_job_keeps_its_niceness_and_its_processors(server, tmp_path):
    processors = os.sched_getaffinity(0)
    if len(processors) == 1 or os.nice(0) == 19:
        pytest.skip("this process is as restricted as can be")
    for setup in (lambda: os.nice(1), lambda: os.sched_setaffinity(0, [min(processors)])):
        client, (job, *_) = start_job(tmp_path, setup=setup)
        assert (int(job), outcome(client)) == (client.pid, (0, ""))


def test_the_server_has_one_thread_and_no_locks(server):
    variables = Path(f"/proc/{server.pid}/environ").read_text().split("\0")
    libraries = "OMP_NUM", "GOTO_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM", "NUMEXPR_NUM"
    assert {"HDF5_USE_FILE_LOCKING=FALSE", *(f"{name}_THREADS=1" for name in libraries)} <= set(variables)


def test_the_server_says_why_it_cannot_load_a_stage(capfd, request, tmp_path):
    request.getfixturevalue("server")
    (tmp_path / "broken.py").write_text("raise KeyError('a bug')")
    status, errors = outcome(start_job(tmp_path, stage="broken")[0])
    assert (status, errors.splitlines()[-1]) == (1, "KeyError: 'a bug'")
    assert "the job server cannot load broken (KeyError('a bug'))" in capfd.readouterr().err


def test_the_server_declines_another_user_unheard(monkeypatch):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        assert is_same_user(ours)
        other = os.geteuid() + 1
        monkeypatch.setattr(os, "geteuid", lambda: other)
        monkeypatch.setattr(socket, "recv_fds", lambda *_: pytest.fail("the request was read"))
        Server(ours, ours)._admit(ours)
        assert theirs.recv(100) == DECLINED


def test_a_client_tells_another_users_server_nothing(monkeypatch):
    monkeypatch.setenv(RUN_VARIABLE, "test")
    monkeypatch.setenv(PARENT_VARIABLE, str(os.getpid()))
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(client_module.address("test", os.getpid()))
        listener.listen()
        other = os.geteuid() + 1
        monkeypatch.setattr(os, "geteuid", lambda: other)
        monkeypatch.setattr(socket, "send_fds", lambda *_: pytest.fail("the request was sent"))
        assert client_module.status_from_server(["probe"]) is None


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
