"""Run one job in this process, with its log."""

import argparse
import gc
import json
import logging
import os
import resource
import time
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import NoReturn

from hwt.core.errors import HwtError, InputError
from hwt.workflow.jobs.client import INTERRUPTED
from hwt.workflow.jobs.fingerprint import Code
from hwt.workflow.jobs.sources import Sources
from hwt.workflow.stages.job import Job


class _OneLine(logging.Formatter):
    """Tracebacks go to the log file only."""

    def format(self, record: logging.LogRecord) -> str:
        return f"hwt: {record.getMessage()}"


def fix_code() -> Code:
    """From here on, this process and its forks run the code that the result hashes."""
    sources = Sources()
    sources.govern_imports()
    return Code(sources)


def run_and_exit(arguments: list[str], code: Code, is_served: bool = False) -> NoReturn:
    collect_garbage_rarely()
    status = _run(arguments, code, is_served)
    logging.shutdown()
    # Taking the modules apart would slow every small job.
    os._exit(status)


def collect_garbage_rarely() -> None:
    """The usual pace would slow the imports."""
    gc.set_threshold(200_000, 20, 100)


def stage_module(stage: str) -> ModuleType:
    name = stage.partition("@")[0]
    module = f"hwt.workflow.stages.{name}"
    if not name.isidentifier() or find_spec(module) is None:
        raise InputError(f"there is no stage {name!r}")
    return import_module(module)


def _run(arguments: list[str], code: Code, is_served: bool) -> int:
    parser = argparse.ArgumentParser(prog="python -m hwt.stages")
    parser.add_argument(
        "stage", help="a module of hwt.workflow.stages, with or without @ and the hash of its code"
    )
    parser.add_argument("--input", nargs="*", type=Path, default=[])
    parser.add_argument("--output", nargs="+", type=Path, required=True)
    parser.add_argument("--settings", type=json.loads, default={})
    parser.add_argument("--log", type=Path, required=True)
    options = parser.parse_args(arguments)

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
        if is_served:
            log.info("in a fork of the run's server")
        if not code.matches(options.stage):
            name = options.stage.partition("@")[0]
            raise InputError(f"the code of stage {name} has changed since the run began; run snakemake again")
        stage_module(options.stage).run(Job(options.input, options.output, options.settings))
    except (HwtError, OSError) as error:
        log.error("%s", error)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    costs = time.perf_counter() - started, time.process_time(), _peak_megabytes()
    log.info("done in %.2f s with %.2f s of CPU and %.0f MB", *costs)
    return 0


def _peak_megabytes() -> float:
    # Linux's ru_maxrss would include the memory of the process that forked this one.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
