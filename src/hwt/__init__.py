"""Saddle-point integrals by hyperasymptotics and the Weniger transformation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hwt.errors import AccuracyWarning, ComputationError, HwtError, InputError, InputWarning
from hwt.version import __version__

if TYPE_CHECKING:
    from hwt import special
    from hwt.arrays.function import vectorize
    from hwt.datasets.storage import open_dataset
    from hwt.estimates.functions import weniger_delta
    from hwt.hyperterminants.functions import hyperterminant, hyperterminant1, hyperterminant2
    from hwt.methods.integrate import integrate, quad
    from hwt.methods.result import Result
    from hwt.resummation.adjacent import Adjacent
    from hwt.resummation.functions import resum
    from hwt.resummation.late_terms import late_terms

# Loaded on first use, so that the command and each workflow job import only what they need.
_MODULES = {
    "Adjacent": "hwt.resummation.adjacent",
    "Result": "hwt.methods.result",
    "hyperterminant": "hwt.hyperterminants.functions",
    "hyperterminant1": "hwt.hyperterminants.functions",
    "hyperterminant2": "hwt.hyperterminants.functions",
    "integrate": "hwt.methods.integrate",
    "late_terms": "hwt.resummation.late_terms",
    "open_dataset": "hwt.datasets.storage",
    "quad": "hwt.methods.integrate",
    "resum": "hwt.resummation.functions",
    "vectorize": "hwt.arrays.function",
    "weniger_delta": "hwt.estimates.functions",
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


def __getattr__(name: str) -> Any:
    if name == "special":
        return import_module("hwt.special")
    if name not in _MODULES:
        raise AttributeError(f"module 'hwt' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_MODULES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
