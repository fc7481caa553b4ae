"""Hand a job to the run's server, and stand in for it until it ends. Every job imports this anew."""

import marshal
import os
import socket
import sys

from hwt.workflow.jobs.process import process_setup

# Set by the Snakemake that has a server, and by the shell of each job to the id of its parent.
RUN_VARIABLE, PARENT_VARIABLE = "HWT_RUN", "HWT_PARENT"
DECLINED = b"declined"
# The status of a job that Ctrl-C has stopped.
INTERRUPTED = 130


def address(run: str, process: int | str) -> str:
    """Name a socket that has no file. Only the shells that `process` starts itself can tell the name.

    A job that a cluster runs on the same machine thus keeps to its own allocation.
    """
    return f"\0hwt-{run}-{process}"


def is_same_user(connection: socket.socket) -> bool:
    """A socket without a file has no permissions, so both ends ask this."""
    _, user, _ = memoryview(connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)).cast("I")
    return user == os.geteuid()


def status_from_server(arguments: list[str]) -> int | None:
    """Return the job's exit status, or None if no server takes it."""
    run, parent = os.environ.get(RUN_VARIABLE), os.environ.get(PARENT_VARIABLE)
    if not run or not parent:
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address(run, parent))
            if not is_same_user(connection):
                return None
            request = marshal.dumps((process_setup(), arguments, os.getcwd(), dict(os.environ)))  # noqa: PTH109
            socket.send_fds(connection, [len(request).to_bytes(8)], [1, 2])
            connection.sendall(request)
        except OSError:
            return None
        try:
            reply = connection.recv(len(DECLINED))
        except ConnectionError:
            reply = b""
        except KeyboardInterrupt:
            return INTERRUPTED
    return None if reply == DECLINED else _status(reply)


def _status(reply: bytes) -> int:
    if not reply:
        print("hwt: the process that starts the jobs has ended; run snakemake again", file=sys.stderr)
        return 1
    status = int(reply)
    if status < 0:
        print(f"hwt: the job was killed by signal {-status}", file=sys.stderr)
        return 128 - status
    return status
