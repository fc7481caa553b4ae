"""Let the Python of a conda environment import this hwt, and nothing else of Snakemake's environment."""

import hashlib
import os
import shlex
from contextlib import suppress
from pathlib import Path

from hwt.core.errors import FileError, InputError
from hwt.core.files import atomically
from hwt.workflow.jobs.sources import PACKAGE


def conda_python() -> str:
    """Return a command that runs the active environment's `python`, with a link to hwt on its path.

    Snakemake takes PYTHONPATH away from such a job, and the folder around hwt may hold libraries that were
    built for another Python.
    """
    installation = hashlib.sha256(os.fsencode(PACKAGE)).hexdigest()[:16]
    folder = Path(".snakemake/hwt", installation).absolute()
    if os.pathsep in str(folder):
        raise InputError(f"with `--sdm conda`, the working directory's path cannot contain {os.pathsep!r}")
    command = folder / "python"
    script = os.fsencode(f'#!/bin/sh\nPYTHONPATH={shlex.quote(str(folder))} exec python "$@"\n')
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            (folder / "hwt").symlink_to(PACKAGE)
        is_current = command.exists() and command.read_bytes() == script
    except OSError as error:
        raise FileError(f"cannot write {folder}: {error.strerror}") from None
    if not is_current:
        with atomically(command) as scratch:
            scratch.write_bytes(script)
            scratch.chmod(0o755)
    return str(command)
