"""Compile a typst source to PDF, the same bytes each time."""

import json
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import typst

from hwt.core.errors import FileError
from hwt.core.files import atomically


def typeset(inputs: Sequence[Path], facts: Mapping[str, Any], target: Path) -> None:
    """Compile the first input, with the other sources and figures beside it.

    `facts` arrive as JSON, so typst shows their texts and never runs them.
    """
    with tempfile.TemporaryDirectory() as folder:
        for path in inputs:
            if path.suffix in (".typ", ".pdf"):
                shutil.copyfile(path, Path(folder, path.name))
        main = str(Path(folder, inputs[0].name))
        try:
            pdf = typst.compile(
                main, sys_inputs={"facts": json.dumps(facts)}, ignore_system_fonts=True, timestamp=0
            )
        except typst.TypstError as error:
            cause = " ".join(str(error).split())
            raise FileError(
                f"cannot typeset {inputs[0].name}: {cause}; if a figure is damaged, delete it and run again"
            ) from None
    with atomically(target) as scratch:
        scratch.write_bytes(pdf)
