"""Import each stage once for a whole run, and fork a process for each job.

Importing xarray and matplotlib takes longer than most jobs' own work. The server computes nothing itself, so
no job sees what another did. It is Snakemake's child, and it ends with its jobs when Snakemake does.
"""

import gc
import marshal
import os
import select
import signal
import socket
import sys
import tempfile
import traceback
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from typing import NamedTuple, NoReturn

from hwt.core.errors import HwtError
from hwt.workflow.jobs.client import DECLINED, INTERRUPTED, is_same_user
from hwt.workflow.jobs.execution import collect_garbage_rarely, fix_code, run_and_exit, stage_module
from hwt.workflow.jobs.fingerprint import Code
from hwt.workflow.jobs.process import process_setup

# What each library imports only when it is first used, which would be anew in every job.
_LATE_IMPORTS = {
    "xarray": ("netCDF4", "numpy.ma"),
    "matplotlib": ("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "fontTools.subset"),
}


class _Request(NamedTuple):
    setup: dict[str, object]
    arguments: list[str]
    folder: str
    environment: dict[str, str]


class Server:
    def __init__(self, listener: socket.socket, snakemake: socket.socket) -> None:
        self._listener = listener
        self._snakemake = snakemake
        # The process as it was started, which is how a job's own would be.
        self._setup = process_setup()
        self._environment = dict(os.environ)
        self._handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGCHLD)}
        self._unloadable: set[str] = set()
        # The client of each running job, by the job's process id.
        self._clients: dict[int, socket.socket] = {}
        self._signals, self._alarm = socket.socketpair()
        self._alarm.setblocking(False)

    def serve(self) -> None:
        """Run jobs until Snakemake writes to standard input, or is killed and so closes it."""
        # Ctrl-C reaches the jobs and Snakemake, which then stops the server.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        signal.set_wakeup_fd(self._alarm.fileno(), warn_on_full_buffer=False)
        try:
            while True:
                ready = self._wait()
                if sys.stdin.fileno() in ready:
                    return
                for job, client in list(self._clients.items()):
                    # A client says nothing more unless it is gone.
                    self._collect(job, kill=client.fileno() in ready)
                if self._listener.fileno() in ready:
                    self._admit(self._listener.accept()[0])
        finally:
            for job in list(self._clients):
                self._collect(job, kill=True)

    def _wait(self) -> set[int]:
        watch = select.poll()
        for source in (sys.stdin, self._listener, self._signals, *self._clients.values()):
            watch.register(source, select.POLLIN)
        ready = {descriptor for descriptor, _ in watch.poll()}
        if self._signals.fileno() in ready:
            self._signals.recv(4096)
        return ready

    def _collect(self, job: int, kill: bool) -> None:
        """Tell a job's client its status, if it has ended."""
        if kill:
            os.kill(job, signal.SIGKILL)
        ended, status = os.waitpid(job, 0 if kill else os.WNOHANG)
        if ended:
            _answer(self._clients.pop(job), b"%d" % os.waitstatus_to_exitcode(status))

    @cached_property
    def _is_wanted(self) -> bool:
        """Ask Snakemake, which knows all its rules only by the time of the first job."""
        with self._snakemake:
            self._snakemake.sendall(b"?")
            return self._snakemake.recv(1) == b"y"

    @cached_property
    def _code(self) -> Code:
        """This too waits for the first job, by which time Snakemake has stored its summaries."""
        return fix_code()

    def _admit(self, client: socket.socket) -> None:
        """Fork the client's job, or decline it. The client then runs it, and reports any fault."""
        if not is_same_user(client):
            _answer(client, DECLINED)
            return
        streams: list[int] = []
        try:
            size, streams, _, _ = socket.recv_fds(client, 8, 2)
            with client.makefile("rb") as incoming:
                request = _Request(*marshal.loads(incoming.read(int.from_bytes(size))))
            if len(streams) == 2 and self._suits(request):
                self._fork(request, streams, client)
                return
        except (EOFError, ConnectionError):
            # The client was stopped before it had asked.
            pass
        except (OSError, ValueError, TypeError) as error:
            _report("cannot start a job", error)
        finally:
            for stream in streams:
                os.close(stream)
        _answer(client, DECLINED)

    def _suits(self, request: _Request) -> bool:
        if request.setup != self._setup or not request.arguments or not self._is_wanted:
            return False
        stage = request.arguments[0]
        # Code that the server read during an edit is not what the job asks for, even once the edit is undone.
        return stage not in self._unloadable and self._code.matches(stage)

    def _fork(self, request: _Request, streams: list[int], client: socket.socket) -> None:
        stage = request.arguments[0]
        try:
            _load(stage)
        except Exception as error:
            # An import can raise anything. The job's own Python has the last word on it.
            if not isinstance(error, HwtError):
                _report(f"cannot load {stage}", error)
            self._unloadable.add(stage)
            _answer(client, DECLINED)
            return
        job = os.fork()
        if job == 0:
            self._become_job(request, streams, client)
        self._clients[job] = client

    def _become_job(self, request: _Request, streams: list[int], client: socket.socket) -> NoReturn:
        """`client` stays open, so that it outwaits the job even if the server is killed."""
        try:
            signal.set_wakeup_fd(-1)
            for number, handler in self._handlers.items():
                signal.signal(number, handler)
            for inherited in (self._listener, self._signals, self._alarm, *self._clients.values()):
                inherited.close()
            for target, stream in enumerate([os.open(os.devnull, os.O_RDONLY), *streams]):
                os.dup2(stream, target)
            os.chdir(request.folder)
            self._adopt(request.environment)
            run_and_exit(request.arguments, self._code, is_served=True)
        except KeyboardInterrupt:
            os._exit(INTERRUPTED)
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(1)

    def _adopt(self, environment: dict[str, str]) -> None:
        """Keep only those of the server's variables that its imports have set, as a job's own would."""
        imported = {name: value for name, value in os.environ.items() if name not in self._environment}
        os.environ.clear()
        os.environ.update(imported | environment)
        # Python remembers the folder that TMPDIR named.
        tempfile.tempdir = None


def _report(what: str, error: Exception) -> None:
    print(f"hwt: the job server {what} ({error!r}), so the job runs by itself", file=sys.stderr, flush=True)


def _load(stage: str) -> None:
    stage_module(stage)
    for library, modules in _LATE_IMPORTS.items():
        for module in modules if library in sys.modules else ():
            import_module(module)
    # A job's collector would otherwise touch, and so copy, every page that it shares with the server.
    gc.freeze()


def _answer(client: socket.socket, reply: bytes) -> None:
    with client, suppress(OSError):
        client.sendall(reply)


if __name__ == "__main__":
    collect_garbage_rarely()
    Server(*(socket.socket(fileno=int(descriptor)) for descriptor in sys.argv[1:])).serve()
    os._exit(0)
