"""Hash the code that a stage runs, so that Snakemake reruns it exactly when that code changes."""

import ast
import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


@cache
def fingerprint(stage: str) -> str:
    """Hash the syntax of the stage's module and of all of hwt that it imports, directly or not.

    Comments, docstrings, layout and time stamps do not count. Nor does the version number.
    """
    modules, pending = set(), [f"hwt.stages.{stage}"]
    while pending:
        module = pending.pop()
        if module not in modules and module != "hwt.version" and _file(module).is_file():
            modules.add(module)
            pending += _summary(module)[1]
    return hashlib.sha256("".join(_summary(module)[0] for module in sorted(modules)).encode()).hexdigest()[
        :16
    ]


def _file(module: str) -> Path:
    return _PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")


@cache
def _summary(module: str) -> tuple[str, list[str]]:
    """Return the module's code as text, and the names that it imports from hwt."""
    tree = ast.parse(_file(module).read_bytes())
    imports = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module:
            imports += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            del node.body[0]
    return ast.dump(tree), [name for name in imports if name.startswith("hwt.")]
