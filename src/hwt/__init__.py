"""Saddle-point integrals by hyperasymptotics and the Weniger transformation."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from hwt.core.errors import AccuracyWarning, ComputationError, HwtError, InputError, InputWarning
from hwt.released import MovedModules
from hwt.version import __version__

if TYPE_CHECKING:
    from hwt import special
    from hwt.api.delta import weniger_delta
    from hwt.api.hyperterminants import hyperterminant, hyperterminant1, hyperterminant2
    from hwt.api.integrals import integrate, quad
    from hwt.api.late_terms import late_terms
    from hwt.api.result import Result
    from hwt.api.series import resum
    from hwt.api.vectorized import vectorize
    from hwt.asymptotics.resummation.adjacent import Adjacent
    from hwt.workflow.datasets.storage import open_dataset

# Loaded on first use, so that the command and each workflow job import only what they need.
_MODULES = {
    "Adjacent": "hwt.asymptotics.resummation.adjacent",
    "Result": "hwt.api.result",
    "hyperterminant": "hwt.api.hyperterminants",
    "hyperterminant1": "hwt.api.hyperterminants",
    "hyperterminant2": "hwt.api.hyperterminants",
    "integrate": "hwt.api.integrals",
    "late_terms": "hwt.api.late_terms",
    "open_dataset": "hwt.workflow.datasets.storage",
    "quad": "hwt.api.integrals",
    "resum": "hwt.api.series",
    "vectorize": "hwt.api.vectorized",
    "weniger_delta": "hwt.api.delta",
}

__all__ = [
    "AccuracyWarning",
    "Adjacent",
    "ComputationError",
    "HwtError",
    "InputError",
    "InputWarning",
    "Result",
    "__version__",
    "hyperterminant",
    "hyperterminant1",
    "hyperterminant2",
    "integrate",
    "late_terms",
    "open_dataset",
    "quad",
    "resum",
    "special",
    "vectorize",
    "weniger_delta",
]

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    if name == "special":
        return import_module("hwt.special")
    if name not in _MODULES:
        raise AttributeError(f"module 'hwt' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_MODULES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
