"""Bring a folder's workflow to the installed release, and keep the user's edits."""

import itertools
from dataclasses import dataclass, field
from pathlib import Path

from hwt.core.errors import FileError, InputError
from hwt.core.text import read_text
from hwt.workflow.layout.merging import merge
from hwt.workflow.layout.modes import write_like
from hwt.workflow.layout.origin import (
    FIRST_RELEASE,
    FIRST_VERSION,
    ORIGIN,
    conflict_line,
    read_label,
    read_origin,
    write_origin,
)
from hwt.workflow.layout.template import Files, template_files

_BACKUP = "before-upgrade"


@dataclass
class Upgrade:
    # What became of each file that the release changes.
    outcomes: dict[str, str] = field(default_factory=dict)
    # The files that now hold lines between which the user must choose.
    conflicts: list[Path] = field(default_factory=list)
    # The folder with the user's files as they were, if any of them was changed.
    backup: Path | None = None


def upgrade(folder: Path) -> Upgrade:
    """Work out every file before writing any, and write the record last, so that a rerun finishes the job."""
    old, new = _origin(folder), template_files()
    done = Upgrade()
    contents: dict[str, bytes | None] = {}
    edited: Files = {}
    for name in sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name)):
        present = _content(folder / name)
        if present == new.get(name):
            continue
        if present == old.get(name):
            contents[name] = new.get(name)
            done.outcomes[name] = "added" if name not in old else "updated" if name in new else "removed"
        elif present is None:
            done.outcomes[name] = "stays deleted"
        elif name not in new:
            done.outcomes[name] = "kept for your edits, but the release no longer uses it"
        elif not _is_merged(folder, name, old, new):
            edited[name] = present
            contents[name] = _merged(folder / name, name, old, new)
            done.outcomes[name] = "merged with your edits"

    if edited:
        done.backup = _unused(folder / _BACKUP)
        for name, content in edited.items():
            write_like(done.backup / name, content, folder / name)
    if contents:
        version = read_label(folder / ORIGIN).version if (folder / ORIGIN).exists() else FIRST_VERSION
        write_origin(folder, old, version, is_upgrading=True)
    for name, replacement in contents.items():
        _replace(folder / name, replacement)
    write_origin(folder, new)
    done.conflicts = [folder / name for name in new if conflict_line(folder / name)]
    return done


def _merged(edited: Path, name: str, old: Files, new: Files) -> bytes:
    return merge(_text(old.get(name, b"")), read_text(edited), _text(new[name])).encode()


def _is_merged(folder: Path, name: str, old: Files, new: Files) -> bool:
    """Tell whether an interrupted upgrade has merged this file. A second merge could clash with the first."""
    backups = (backup / name for backup in folder.glob(f"{_BACKUP}*"))
    return any(
        path.is_file() and _merged(path, name, old, new) == _content(folder / name) for path in backups
    )


def _origin(folder: Path) -> Files:
    if (folder / ORIGIN).exists():
        return read_origin(folder / ORIGIN)
    if (folder / "src/hwt").is_dir():
        raise InputError(f"{folder} is a checkout of hwt; update it with git")
    if b"hwt.config." in (_content(folder / "workflow/rules/common.smk") or b""):
        return read_origin(FIRST_RELEASE)
    raise InputError(f"{folder} has no {ORIGIN}, so it is not a folder that `hwt init` laid out")


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror}") from None


def _text(content: bytes) -> str:
    return content.decode(errors="replace").replace("\r\n", "\n")


def _unused(path: Path) -> Path:
    numbered = (path.with_name(f"{path.name}-{number}") for number in itertools.count(2))
    return next(candidate for candidate in itertools.chain([path], numbered) if not candidate.exists())


def _replace(path: Path, content: bytes | None) -> None:
    if content is not None:
        # A link stays a link.
        write_like(path.resolve() if path.is_symlink() else path, content, path)
        return
    try:
        path.unlink()
    except OSError as error:
        raise FileError(f"cannot remove {path}: {error.strerror}") from None
