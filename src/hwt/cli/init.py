"""`hwt init`."""

import shlex
import sys
from argparse import Namespace
from pathlib import Path

from hwt.core.errors import FileError, InputError
from hwt.core.files import write_bytes
from hwt.workflow.layout.origin import ORIGIN, read_origin, write_origin
from hwt.workflow.layout.template import template_files
from hwt.workflow.layout.upgrade import upgrade


def run(options: Namespace) -> None:
    folder = Path(options.directory)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder")
    (_upgrade if options.upgrade else _lay_out)(folder)


def _lay_out(folder: Path) -> None:
    files = template_files()
    clashes = [folder / name for name, content in files.items() if _holds_other(folder / name, content)]
    if not clashes and (folder / ORIGIN).exists() and read_origin(folder / ORIGIN) != files:
        clashes.append(folder / ORIGIN)
    if clashes:
        others = f" (and {len(clashes) - 1} more)" if len(clashes) > 1 else ""
        is_ours = (folder / "workflow/artifacts.yaml").exists()
        advice = "; `hwt init --upgrade` updates such a folder and keeps your edits" if is_ours else ""
        raise InputError(f"{clashes[0]}{others} exists with other content; nothing was written{advice}")
    # In a checkout, a record would become part of the template.
    if not (folder / "src/hwt").is_dir():
        write_origin(folder, files)
    for name, content in files.items():
        if not (folder / name).exists():
            write_bytes(folder / name, content)
    _show(f"To reproduce the paper:\n  cd {shlex.quote(str(folder))} && snakemake --cores 8")


def _upgrade(folder: Path) -> None:
    done = upgrade(folder)
    for name, outcome in done.outcomes.items():
        _show(f"{name}: {outcome}")
    if done.backup:
        _show(f"Your versions of the merged files are in {done.backup}.")
    if done.conflicts:
        raise FileError(
            f"you and the release changed the same lines of {', '.join(map(str, done.conflicts))}; "
            "both stand between <<<<<<< and >>>>>>>, so keep the right ones and delete the marks"
        )
    _show(f"{folder} is up to date.")


def _holds_other(path: Path, content: bytes) -> bool:
    try:
        return path.exists() and path.read_bytes() != content
    except OSError:
        return True


def _show(text: str) -> None:
    """Print even a folder's name that the console's encoding cannot write."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
