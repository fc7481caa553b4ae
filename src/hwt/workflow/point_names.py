"""How messages name a point of a sweep."""

from collections.abc import Sequence


def point_name(names: Sequence[str], texts: Sequence[str]) -> str:
    return ", ".join(f"{name} = {text}" for name, text in zip(names, texts, strict=True))
