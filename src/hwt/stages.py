"""Run one job: python -m hwt.stages STAGE --input ... --output ... --settings JSON --log FILE.

With `-` as the only argument, the arguments come from standard input, each ended by a NUL. The system
limits the length of a command, and a batch's points or a sweep's files can exceed it.

The rule files of released folders name this module, so it stays at the top of the package.
"""

import os
import sys

from hwt.workflow.jobs.client import status_from_server
from hwt.workflow.jobs.process import NO_LOCKS, ONE_THREAD

if __name__ == "__main__":
    for name, value in (ONE_THREAD | NO_LOCKS).items():
        os.environ.setdefault(name, value)
    arguments = sys.argv[1:]
    if arguments == ["-"]:
        arguments = os.fsdecode(sys.stdin.buffer.read()).split("\0")[:-1]
    status = status_from_server(arguments)
    if status is not None:
        os._exit(status)

    from hwt.workflow.jobs.execution import fix_code, run_and_exit

    run_and_exit(arguments, fix_code())
