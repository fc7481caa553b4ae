"""Give a process one view of hwt's source, so that the code that it hashes is the code that it runs."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import cache_from_source
from pathlib import Path
from types import CodeType

PACKAGE = Path(__file__).parents[2]


class Sources:
    """Each module's text as it was when first asked for. Later edits do not show."""

    def __init__(self) -> None:
        self._texts: dict[str, bytes | None] = {}

    def text(self, module: str) -> bytes | None:
        """Return None for a name that is a package, or no module at all."""
        if module not in self._texts:
            try:
                self._texts[module] = PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py").read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                self._texts[module] = None
        return self._texts[module]

    def govern_imports(self) -> None:
        """Import hwt's modules from these texts from now on."""
        for module in list(sys.modules):
            if module.startswith("hwt."):
                self.text(module)
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if not name.startswith("hwt."):
            return None
        spec, text = PathFinder.find_spec(name, path), self.text(name)
        if spec is None or spec.origin is None or text is None:
            return None
        spec.loader = _Loader(name, spec.origin, text)
        return spec


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, text: bytes) -> None:
        super().__init__(name, path)
        self._text = text

    def get_code(self, fullname: str) -> CodeType | None:
        """Use Python's cached bytecode only if the file holds the text, and has not changed meanwhile."""
        file = Path(self.path)
        with suppress(OSError, SyntaxError):
            changed = file.stat().st_mtime_ns
            _drop_older_bytecode(file, changed)
            code = super().get_code(fullname)
            if file.read_bytes() == self._text and file.stat().st_mtime_ns == changed:
                return code
        return compile(self._text, self.path, "exec", dont_inherit=True)


def _drop_older_bytecode(file: Path, changed: int) -> None:
    """Python compares sizes and whole seconds, and so misses an edit that is undone within a second."""
    bytecode = Path(cache_from_source(str(file)))
    with suppress(OSError):
        if bytecode.stat().st_mtime_ns < changed:
            bytecode.unlink()
