"""Write files so that a reader sees the old content or the new, never a part."""

import csv
import errno
import glob
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hwt.core.errors import FileError


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it there if the block succeeds."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # What a killed writer left behind.
        for leftover in path.parent.glob(f".{glob.escape(path.name)}.*.part"):
            leftover.unlink(missing_ok=True)
        yield scratch
        # Windows flushes only a file that is open for writing.
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except (OSError, RuntimeError) as error:
        # HDF5 reports a full disk as a nameless RuntimeError, or as a PermissionError.
        full = path.parent.is_dir() and shutil.disk_usage(path.parent).free < 2**20
        if not full and not isinstance(error, OSError) and "NetCDF" not in str(error):
            raise
        cause = os.strerror(errno.ENOSPC) if full else getattr(error, "strerror", None) or str(error)
        raise FileError(f"cannot write {path}: {cause}") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    with atomically(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    with atomically(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_csv(path: Path, rows: Iterable[Iterable[object]]) -> None:
    with atomically(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
