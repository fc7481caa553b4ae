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
import traceback
from contextlib import suppress
from importlib import import_module
from typing import NamedTuple, NoReturn

from hwt.workflow.jobs.client import DECLINED, INTERRUPTED, interpreter_setup, is_same_user
from hwt.workflow.jobs.execution import collect_garbage_rarely, run_and_exit, stage_module

# What each library imports only when it is first used, which would be anew in every job.
_LATE_IMPORTS = {
    "xarray": ("netCDF4", "numpy.ma"),
    "matplotlib": ("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "fontTools.subset"),
}


class _Request(NamedTuple):
    setup: list[str]
    arguments: list[str]
    folder: str
    environment: dict[str, str]


class Server:
    def __init__(self, listener: socket.socket) -> None:
        self._listener = listener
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
            while 0 not in (ready := self._wait()):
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

    def _admit(self, client: socket.socket) -> None:
        streams: list[int] = []
        try:
            if is_same_user(client):
                size, streams, _, _ = socket.recv_fds(client, 8, 2)
                with client.makefile("rb") as incoming:
                    request = _Request(*marshal.loads(incoming.read(int.from_bytes(size))))
                if request.setup == interpreter_setup() and len(streams) == 2:
                    _load(request.arguments[0])
                    job = os.fork() or self._become_job(request, streams, client)
                    self._clients[job] = client
                    return
        except Exception:
            # The client then runs the job itself, and reports whatever is wrong with it.
            pass
        finally:
            for stream in streams:
                os.close(stream)
        _answer(client, DECLINED)

    def _become_job(self, request: _Request, streams: list[int], client: socket.socket) -> NoReturn:
        """`client` stays open, so that it outwaits the job even if the server is killed."""
        try:
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            signal.signal(signal.SIGINT, signal.default_int_handler)
            for inherited in (self._listener, self._signals, self._alarm, *self._clients.values()):
                inherited.close()
            for target, stream in enumerate([os.open(os.devnull, os.O_RDONLY), *streams]):
                os.dup2(stream, target)
            os.chdir(request.folder)
            os.environ.update(request.environment)
            run_and_exit(request.arguments)
        except KeyboardInterrupt:
            os._exit(INTERRUPTED)
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(1)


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
    Server(socket.socket(fileno=int(sys.argv[1]))).serve()
    os._exit(0)
