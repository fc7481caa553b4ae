"""The workflow's files as this installation ships them."""

from pathlib import Path

from hwt.core.errors import FileError

# The content of each file, by its path within the folder.
Files = dict[str, bytes]

_PACKAGE = Path(__file__).parents[2]
# A wheel carries the files under hwt/template (see pyproject.toml); an editable install, in the checkout.
TEMPLATE = _PACKAGE / "template" if (_PACKAGE / "template").is_dir() else _PACKAGE.parent.parent
_PARTS = ("Snakefile", "workflow/**/*", "profiles/**/*", "config/**/*", "data/published/*", "paper/*.typ")


def template_files() -> Files:
    paths = sorted(path for part in _PARTS for path in TEMPLATE.glob(part) if path.is_file())
    files = {
        path.relative_to(TEMPLATE).as_posix(): path.read_bytes()
        for path in paths
        # In a checkout, editors and file managers leave such files.
        if not path.name.startswith(".") and not path.name.endswith("~")
    }
    if "Snakefile" not in files:
        raise FileError("this installation of hwt lacks its workflow files; reinstall it")
    return files
