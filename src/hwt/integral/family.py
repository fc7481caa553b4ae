"""An integral of the config, at one point of a sweep."""

from collections.abc import Mapping, Sequence
from typing import Any

from hwt.integral.definition import Integral


def integral_at(definition: Mapping[str, Any], values: Mapping[str, Any]) -> Integral:
    """Swept values replace the definition's own, k among them."""
    parameters = {"k": definition.get("k", 1), **definition.get("parameters", {}), **values}
    return Integral(
        definition["phase"],
        definition.get("amplitude", "1"),
        1,
        definition.get("contour", "real"),
        parameters,
    )


def point_name(names: Sequence[str], texts: Sequence[str]) -> str:
    return ", ".join(f"{name} = {text}" for name, text in zip(names, texts, strict=True))
