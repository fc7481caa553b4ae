"""Hash the code that a stage runs, so that Snakemake reruns it exactly when that code changes."""

import ast
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parents[2]
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)


@cache
def fingerprint(stage: str) -> str:
    """Hash the syntax of the stage's module and of all of hwt that it imports, directly or not.

    Comments, docstrings, layout and time stamps do not count. Nor does the version number.
    """
    files, pending = set(), [f"hwt.workflow.stages.{stage}"]
    while pending:
        module = pending.pop()
        if module != "hwt.version" and (path := _file(module)) and path not in files:
            files.add(path)
            pending += _summary(path)[1]
    return hashlib.sha256(b"".join(_summary(path)[0] for path in sorted(files))).hexdigest()[:16]


@cache
def _file(module: str) -> Path | None:
    path = _PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    return path if path.is_file() else None


@cache
def _summary(path: Path) -> tuple[bytes, list[str]]:
    """Return a hash of the module's syntax, and the names that it imports from hwt.

    Every start of Snakemake reads all modules, and this one pass takes a third of `ast.walk` and `ast.dump`.
    """
    words: list[object] = []
    imports: list[str] = []
    pending: list[Any] = [ast.parse(path.read_bytes())]
    while pending:
        item = pending.pop()
        kind = type(item)
        if kind is list:
            words.append(len(item))
            pending += item
        elif issubclass(kind, ast.AST):
            if kind is ast.ImportFrom:
                imports += [f"{item.module}", *(f"{item.module}.{alias.name}" for alias in item.names)]
            elif kind is ast.Import:
                imports += [alias.name for alias in item.names]
            elif kind in _DOCUMENTED and ast.get_docstring(item):
                del item.body[0]
            words.append(kind.__name__)
            pending += [getattr(item, field) for field in kind._fields]
        else:
            words.append(item)
    return hashlib.sha256(repr(words).encode()).digest(), [
        name for name in imports if name.startswith("hwt.")
    ]
