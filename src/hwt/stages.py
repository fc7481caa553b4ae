"""Run one job: python -m hwt.stages STAGE --input ... --output ... --settings JSON --log FILE.

With `-` as the only argument, the arguments come from standard input, each ended by a NUL. The system
limits the length of a command, and a batch's points or a sweep's files can exceed it.

The rule files of released folders name this module, so it stays at the top of the package.
"""

import os
import sys

from hwt.workflow.jobs.client import status_from_server

if __name__ == "__main__":
    # A job is one core's work, and idle BLAS threads would spin on the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = sys.argv[1:]
    if arguments == ["-"]:
        arguments = os.fsdecode(sys.stdin.buffer.read()).split("\0")[:-1]
    status = status_from_server(arguments)
    if status is not None:
        os._exit(status)

    from hwt.workflow.jobs.execution import run_and_exit

    run_and_exit(arguments)
