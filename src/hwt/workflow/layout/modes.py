"""Write a file with the permissions of the one that it replaces or copies."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from hwt.core.errors import FileError
from hwt.core.files import atomically, write_bytes


def write_like(path: Path, content: bytes, model: Path) -> None:
    """Give `path` the mode of `model` if that exists, and its owner and group as far as the system allows."""
    if not model.exists():
        write_bytes(path, content)
        return
    before = model.stat()
    mode = stat.S_IMODE(before.st_mode)
    with atomically(path) as scratch:
        scratch.touch(0o600)
        scratch.write_bytes(content)
        if hasattr(os, "chown"):
            # Only root may give a file away, but any member of a group may keep that.
            with suppress(OSError):
                os.chown(scratch, -1, before.st_gid)
                os.chown(scratch, before.st_uid, -1)
        # The scratch file is opened once more, to flush it.
        scratch.chmod(mode | stat.S_IWUSR)
    if not mode & stat.S_IWUSR:
        try:
            path.chmod(mode)
        except OSError as error:
            raise FileError(f"cannot make {path} read-only again: {error.strerror}") from None
