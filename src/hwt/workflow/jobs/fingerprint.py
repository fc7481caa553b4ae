"""Hash the code that a stage runs, so that Snakemake reruns it exactly when that code changes."""

import ast
import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from hwt.core.errors import FileError, InputError
from hwt.core.files import write_text
from hwt.workflow.jobs.sources import Sources

# Parsing a stage's modules takes longer than most jobs. So Snakemake leaves its summaries here for them,
# each under a hash of the text that it is made from.
SUMMARIES = Path(".snakemake/hwt/syntax.json")
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)
# The hash of a module's syntax, and the names that it imports from hwt.
_Summary = tuple[str, list[str]]


class Code:
    """The hashes of the stages, for one view of the source."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._method = sources.text(__name__) or b""
        self._stored = _stored_summaries()
        self._used: dict[str, _Summary] = {}
        self._fingerprints: dict[str, str] = {}

    def fingerprint(self, stage: str) -> str:
        """Hash the syntax of the stage's module and of all of hwt that it imports, directly or not.

        Comments, docstrings, layout and time stamps do not count. Nor does the version number.
        """
        if stage not in self._fingerprints:
            hashes: dict[str, str] = {}
            pending = [f"hwt.workflow.stages.{stage}"]
            while pending:
                module = pending.pop()
                text = self._sources.text(module)
                if text is not None and module != "hwt.version" and module not in hashes:
                    hashes[module], imports = self._summary(module, text)
                    pending += imports
            joined = "".join(hashes[module] for module in sorted(hashes))
            self._fingerprints[stage] = hashlib.sha256(joined.encode()).hexdigest()[:16]
        return self._fingerprints[stage]

    def matches(self, stage: str) -> bool:
        """Tell whether this is the code that NAME@HASH asks for. A name alone asks for any."""
        name, _, wanted = stage.partition("@")
        try:
            return not wanted or self.fingerprint(name) == wanted
        except InputError:
            return False

    def store_summaries(self) -> None:
        if self._used.keys() <= self._stored.keys():
            return
        self._stored = dict(self._used)
        # Without the file, jobs only take longer.
        with suppress(FileError):
            write_text(SUMMARIES, json.dumps(self._stored))

    def _summary(self, module: str, text: bytes) -> _Summary:
        key = hashlib.sha256(self._method + text).hexdigest()
        if key not in self._used:
            self._used[key] = self._stored.get(key) or _summarize(module, text)
        return self._used[key]


def _stored_summaries() -> dict[str, _Summary]:
    try:
        stored = json.loads(SUMMARIES.read_bytes())
        return {key: (digest, imports) for key, (digest, imports) in stored.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _summarize(module: str, text: bytes) -> _Summary:
    """This one pass takes a third of the time of `ast.walk` and `ast.dump`.

    Empty fields are left out, since each Python adds some and a job's Python may not be Snakemake's.
    """
    try:
        pending: list[Any] = [ast.parse(text)]
    except (SyntaxError, ValueError) as error:
        raise InputError(f"the module {module} is not valid Python: {error}") from None
    words: list[object] = []
    imports: list[str] = []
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
            for field in kind._fields:
                value = getattr(item, field)
                if value is not None and value != []:
                    words.append(field)
                    pending.append(value)
        else:
            words.append(item)
    digest = hashlib.sha256(ascii(words).encode()).hexdigest()
    return digest, [name for name in imports if name.startswith("hwt.")]
