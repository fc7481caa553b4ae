"""What a rule hands to its stage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Job:
    inputs: Sequence[Path]
    outputs: Sequence[Path]
    settings: Mapping[str, Any]
