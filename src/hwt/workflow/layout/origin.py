"""A folder's record of the files that it was given, before any edits.

The record shows whether the folder fits the installed hwt, and lets an upgrade tell the user's changes from
the release's. It is compared by content, so there is no number to raise when the workflow changes.
"""

import io
import re
import shlex
import zipfile
import zlib
from pathlib import Path

from hwt.core.errors import FileError, InputError
from hwt.core.files import write_bytes
from hwt.workflow.layout.template import Files, template_files

ORIGIN = "workflow/origin.zip"
# Release 1.0.0 left no record. This is the one that it would have left, and it never changes.
FIRST_RELEASE = Path(__file__).with_name("origin-1.0.0.zip")
CONFLICT_START = "<<<<<<< yours"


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


def write_origin(folder: Path, files: Files) -> None:
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as opened:
        for name, content in sorted(files.items()):
            # A ZipInfo has a fixed date, so equal files give an equal record.
            opened.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    write_bytes(folder / ORIGIN, archive.getvalue())


def outdated(folder: Path) -> str:
    return (
        "this workflow is from another release of hwt; "
        f"run `hwt init --upgrade {shlex.quote(str(folder))}`, which keeps your edits"
    )


def check_origin(folder: Path) -> None:
    """Refuse a folder from another release, or half upgraded. One without a record is a checkout."""
    if not (folder / ORIGIN).exists():
        return
    given = _essential(read_origin(folder / ORIGIN))
    if given != _essential(template_files()):
        raise InputError(outdated(folder))
    for name in given:
        if line := conflict_line(folder / name):
            raise InputError(
                f"{folder / name}, line {line}: an upgrade left your lines and the release's side by side; "
                "keep the right ones and delete the marks"
            )


def conflict_line(path: Path) -> int | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    found = re.search(b"^" + CONFLICT_START.encode(), content, re.MULTILINE)
    return content.count(b"\n", 0, found.start()) + 1 if found else None


def _essential(files: Files) -> Files:
    """Leave out the examples and the manual, on which no run depends."""
    return {
        name: content
        for name, content in files.items()
        if name == "config/config.yaml" or not (name.startswith("config/") or name.endswith(".md"))
    }
