"""Give a run its server for as long as Snakemake lives."""

import atexit
import os
import secrets
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from hwt.workflow.jobs.client import PARENT_VARIABLE, RUN_VARIABLE, address
from hwt.workflow.jobs.process import NO_LOCKS, ONE_THREAD, process_setup

# At most one server, with the workflow that it is for.
_running: list[tuple[object, subprocess.Popen[bytes]]] = []


def start_server(workflow: Any) -> None:
    """Start a server, which loads nothing until its first job. Without one, each job imports for itself."""
    if any(owner is workflow for owner, _ in _running):
        return
    # Code may have changed since an earlier run in this process.
    stop_server()
    # macOS's own libraries do not survive a fork.
    if sys.platform != "linux" or os.environ.get("HWT_SERVER") == "off":
        return
    run = secrets.token_hex(8)
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        # A job cannot be compared with the server without this.
        process_setup()
        listener.bind(address(run, os.getpid()))
        listener.listen(socket.SOMAXCONN)
        ours, theirs = socket.socketpair()
        threading.Thread(target=_tell_if_wanted, args=(ours, workflow), daemon=True).start()
        with theirs:
            descriptors = listener.fileno(), theirs.fileno()
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", "hwt.workflow.jobs.server", *map(str, descriptors)],
                stdin=subprocess.PIPE,
                pass_fds=descriptors,
                env=NO_LOCKS | dict(os.environ) | ONE_THREAD,
            )
        _running.append((workflow, server))
        os.environ[RUN_VARIABLE] = run


def _tell_if_wanted(server: socket.socket, workflow: Any) -> None:
    """Answer the server's one question. `benchmark:` measures a shell's descendants, and a fork is none."""
    with server, suppress(OSError):
        question = server.recv(1)
        if question:
            measured = (rule.shellcmd or "" for rule in workflow.rules if rule.benchmark)
            server.sendall(b"n" if any(PARENT_VARIABLE in command for command in measured) else b"y")


@atexit.register
def stop_server() -> None:
    """Wait for the server too, which books its jobs' CPU time to this process."""
    os.environ.pop(RUN_VARIABLE, None)
    while _running:
        _, server = _running.pop()
        server.communicate(b"stop")
