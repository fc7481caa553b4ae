"""Run one job: python -m hwt.stages STAGE --input ... --output ... --settings JSON --log FILE.

With `-` as the only argument, the arguments come from standard input, each ended by a NUL. The system
limits the length of a command, and a batch's points or a sweep's files can exceed it.
"""

import argparse
import gc
import json
import logging
import os
import resource
import sys
import time
from importlib import import_module
from pathlib import Path

from hwt.errors import HwtError
from hwt.stages.job import Job


class _OneLine(logging.Formatter):
    """Tracebacks go to the log file only."""

    def format(self, record: logging.LogRecord) -> str:
        return f"hwt: {record.getMessage()}"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m hwt.stages")
    parser.add_argument("stage", help="a module of hwt.stages, with or without @ and the hash of its code")
    parser.add_argument("--input", nargs="*", type=Path, default=[])
    parser.add_argument("--output", nargs="+", type=Path, required=True)
    parser.add_argument("--settings", type=json.loads, default={})
    parser.add_argument("--log", type=Path, required=True)
    options = parser.parse_args(_arguments())
    # A job is one core's work, and idle BLAS threads would spin on the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    log = logging.getLogger("hwt")
    log.setLevel(logging.INFO)
    logging.raiseExceptions = False
    console = logging.StreamHandler()
    console.setLevel(logging.WARNING)
    console.setFormatter(_OneLine())
    log.addHandler(console)
    started = time.perf_counter()
    try:
        log.addHandler(logging.FileHandler(options.log, "w", encoding="utf-8"))
        log.info("%s", options.stage)
        import_module(f"hwt.stages.{options.stage.partition('@')[0]}").run(
            Job(options.input, options.output, options.settings)
        )
    except (HwtError, OSError) as error:
        log.error("%s", error)
        return 1
    except KeyboardInterrupt:
        return 130
    costs = time.perf_counter() - started, time.process_time(), _peak_megabytes()
    log.info("done in %.2f s with %.2f s of CPU and %.0f MB", *costs)
    return 0


def _arguments() -> list[str]:
    if sys.argv[1:] != ["-"]:
        return sys.argv[1:]
    return os.fsdecode(sys.stdin.buffer.read()).split("\0")[:-1]


def _peak_megabytes() -> float:
    # Linux's ru_maxrss would include the memory of the process that forked this one.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__":
    # Collecting garbage during the imports and taking modules apart at exit would slow every small job.
    gc.set_threshold(200_000, 20, 100)
    status = main()
    logging.shutdown()
    os._exit(status)
