"""Tell whether the installed hwt can run a folder's workflow.

The folder's record is compared with the installed files, so the user's edits do not count. Nor do comments,
or files that the run does not read.
"""

import hashlib
import io
import json
import re
import shlex
import tokenize
from pathlib import Path

import yaml

from hwt.core.errors import InputError
from hwt.version import __version__
from hwt.workflow.layout.origin import ORIGIN, conflict_line, read_label, read_origin
from hwt.workflow.layout.template import Files, template_files

_EVERY_RUN = (
    "Snakefile",
    "config/config.yaml",
    "workflow/artifacts.yaml",
    "workflow/rules/",
    "workflow/schemas/",
)
_CONDA_RUNS = ("workflow/envs/",)
_SINGLE_RULES = ("data/published/", "paper/")
# The digests of earlier workflows that still run as they are, but for conda. Each has a test that runs it.
_STILL_FITTING = {
    "688a96d595d2c911",  # Commit 98a997f.
}


def check_fit(folder: Path, uses_conda: bool = False) -> dict[str, str]:
    """Refuse a folder that cannot run. Return what is wrong with files that only single rules read.

    A folder without a record is a checkout.
    """
    if not (folder / ORIGIN).exists():
        return {}
    given, installed = read_origin(folder / ORIGIN), template_files()
    label = read_label(folder / ORIGIN)
    if label.is_upgrading:
        raise InputError(f"an upgrade of this workflow was interrupted; {_advice(folder)}")
    needed = _EVERY_RUN + _CONDA_RUNS if uses_conda else _EVERY_RUN
    if _differing(given, installed, needed) and (uses_conda or digest(given) not in _STILL_FITTING):
        raise InputError(outdated(folder, label.version))
    for conflict in _conflicts(folder, given, needed).values():
        raise InputError(conflict)
    stale = {name: outdated(folder, label.version) for name in _differing(given, installed, _SINGLE_RULES)}
    return _conflicts(folder, given, _SINGLE_RULES) | stale


def outdated(folder: Path, version: str) -> str:
    source = f"another build of hwt {version}" if version == __version__ else f"hwt {version}"
    return f"this workflow is from {source} and does not fit the installed {__version__}; {_advice(folder)}"


def digest(files: Files) -> str:
    """Hash what every run depends on."""
    meanings = {name: _meaning(name, files[name]) for name in files if name.startswith(_EVERY_RUN)}
    return hashlib.sha256(json.dumps(meanings, sort_keys=True).encode()).hexdigest()[:16]


def _advice(folder: Path) -> str:
    return f"run `hwt init --upgrade {shlex.quote(str(folder))}`, which keeps your edits"


def _differing(given: Files, installed: Files, parts: tuple[str, ...]) -> list[str]:
    return [
        name
        for name in given.keys() | installed.keys()
        if name.startswith(parts)
        and given.get(name) != installed.get(name)
        and _meaning(name, given.get(name, b"")) != _meaning(name, installed.get(name, b""))
    ]


def _conflicts(folder: Path, given: Files, parts: tuple[str, ...]) -> dict[str, str]:
    lines = {name: conflict_line(folder / name) for name in given if name.startswith(parts)}
    return {
        name: f"{folder / name}, line {line}: an upgrade left your lines and the release's side by side; "
        "keep the right ones and delete the marks"
        for name, line in lines.items()
        if line
    }


def _meaning(name: str, content: bytes) -> object:
    """Return a file's content without its comments."""
    text = content.decode(errors="replace").replace("\r\n", "\n")
    try:
        if name.endswith(".yaml"):
            # This loader leaves every value a text, so no digit is lost.
            return yaml.load(text, yaml.BaseLoader)
        if name.endswith(("Snakefile", ".smk")):
            return _statements(text)
    except (yaml.YAMLError, tokenize.TokenError, SyntaxError):
        return text
    if name.endswith(".typ"):
        return re.sub(r"^ *//.*\n", "", text, flags=re.MULTILINE)
    return text


def _statements(rules: str) -> list[str]:
    """Return the lines of a rule file, without comments and the rules' docstrings."""
    rules = re.sub(r'^(rule \w+:\n) +"""(?s:.*?)"""\n', r"\1", rules, flags=re.MULTILINE)
    lines = rules.split("\n")
    for token in tokenize.generate_tokens(io.StringIO(rules).readline):
        if token.type == tokenize.COMMENT:
            row, column = token.start
            lines[row - 1] = lines[row - 1][:column]
    return [line.rstrip() for line in lines if line.strip()]
