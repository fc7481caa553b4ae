"""Give a run its server for as long as Snakemake lives."""

import atexit
import os
import secrets
import socket
import subprocess
import sys
from contextlib import suppress

from hwt.workflow.jobs.client import RUN_VARIABLE, address

# At most one server, with the workflow that it is for.
_running: list[tuple[object, subprocess.Popen[bytes]]] = []


def start_server(workflow: object) -> None:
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
        listener.bind(address(run, os.getpid()))
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", "hwt.workflow.jobs.server", str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        _running.append((workflow, server))
        os.environ[RUN_VARIABLE] = run


@atexit.register
def stop_server() -> None:
    """Wait for the server too, which books its jobs' CPU time to this process."""
    os.environ.pop(RUN_VARIABLE, None)
    while _running:
        _, server = _running.pop()
        server.communicate(b"stop")
