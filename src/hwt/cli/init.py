"""`hwt init`."""

import shlex
from argparse import Namespace
from pathlib import Path

from hwt.errors import FileError, InputError
from hwt.files import atomically

# A wheel carries these under hwt/template (see pyproject.toml); an editable install, in the checkout.
_PARTS = ("Snakefile", "workflow/**/*", "config/**/*", "data/published/*", "paper/*.typ")


def run(options: Namespace) -> None:
    package = Path(__file__).parent.parent
    template = package / "template" if (package / "template").is_dir() else package.parent.parent
    target = Path(options.directory)
    if target.exists() and not target.is_dir():
        raise InputError(f"{target} is a file, not a folder")
    sources = sorted(path for part in _PARTS for path in template.glob(part) if path.is_file())
    copies = {target / path.relative_to(template): path.read_bytes() for path in sources}
    if target / "Snakefile" not in copies:
        raise FileError("this installation of hwt lacks its workflow files; reinstall it")
    clashes = [path for path, content in copies.items() if path.exists() and not _holds(path, content)]
    if clashes:
        others = f" (and {len(clashes) - 1} more)" * (len(clashes) > 1)
        raise InputError(f"{clashes[0]}{others} exists with other content; nothing was written")
    for path, content in copies.items():
        if not path.exists():
            with atomically(path) as scratch:
                scratch.write_bytes(content)
    print(f"To reproduce the paper:\n  cd {shlex.quote(str(target))} && snakemake --cores 8")


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False
