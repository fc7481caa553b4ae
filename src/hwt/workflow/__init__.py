"""The Snakemake workflow's Python side. The rule files import only the names in `__all__`.

Folders laid out by any release import these names, so the names and their signatures never change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hwt.workflow.preparation import SNAKEFILE, prepare, stopping_plainly

__all__ = ["SNAKEFILE", "prepare", "stopping_plainly"]


def __getattr__(name: str) -> object:
    """Load on first use, so that a job or a reader of datasets does not import Snakemake."""
    if name not in __all__:
        raise AttributeError(f"module 'hwt.workflow' has no attribute {name!r}")
    return getattr(import_module("hwt.workflow.preparation"), name)
