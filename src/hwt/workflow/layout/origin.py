"""A folder's record of the files that it was given, before any edits.

The record shows whether the folder fits the installed hwt, and lets an upgrade tell the user's changes from
the release's. The archive's comment names the version of hwt.
"""

import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from hwt.core.errors import FileError
from hwt.version import __version__
from hwt.workflow.layout.modes import write_like
from hwt.workflow.layout.template import Files

ORIGIN = "workflow/origin.zip"
# Release 1.0.0 left no record. This is the one that it would have left, and it never changes.
FIRST_RELEASE = Path(__file__).with_name("origin-1.0.0.zip")
CONFLICT_START = "<<<<<<< yours"
# The only version whose records do not name it.
FIRST_VERSION = "1.0.0"


class Label(NamedTuple):
    version: str
    # Some of the folder's files may be a later release's already.
    is_upgrading: bool = False


def read_origin(archive: Path) -> Files:
    try:
        with zipfile.ZipFile(archive) as opened:
            files = {entry.filename: opened.read(entry) for entry in opened.infolist() if not entry.is_dir()}
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        files = {}
    # An upgrade deletes files by these names, so none may lead out of the folder.
    if not files or any(Path(name).anchor or ".." in Path(name).parts for name in files):
        raise FileError(f"{archive} is damaged; restore it, or lay out a new folder with `hwt init`")
    return files


def read_label(archive: Path) -> Label:
    """Read the comment of an archive that `read_origin` has accepted."""
    with zipfile.ZipFile(archive) as opened:
        found = re.fullmatch(rb"hwt ([\w.+!-]+)( upgrading)?", opened.comment)
    return Label(found[1].decode(), bool(found[2])) if found else Label(FIRST_VERSION)


def write_origin(folder: Path, files: Files, version: str = __version__, is_upgrading: bool = False) -> None:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as opened:
        opened.comment = (f"hwt {version} upgrading" if is_upgrading else f"hwt {version}").encode()
        for name, content in sorted(files.items()):
            # A ZipInfo has a fixed date, so equal files give an equal record.
            opened.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    write_like(folder / ORIGIN, archive.getvalue(), folder / ORIGIN)


def conflict_line(path: Path) -> int | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    found = re.search(b"^" + CONFLICT_START.encode(), content, re.MULTILINE)
    return content.count(b"\n", 0, found.start()) + 1 if found else None
