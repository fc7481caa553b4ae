"""Merge the config's layers and check the result against the schema."""

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jsonschema

from hwt.core.errors import InputError, excerpt
from hwt.core.text import read_text
from hwt.workflow.config.exact_yaml import parse_yaml

Layer = dict[str, Any]
# Leads from the name of a file, as a user wrote it, to the file.
Finder = Callable[[str], Path]

SECTIONS = ("experiments", "studies")
# Mixing two of these key by key would make nonsense.
_REPLACED_WHOLE = ("sweep", "map", "integral")


def load_config(schema_file: Path, files: Sequence[Path], assignments: Iterable[str] = ()) -> dict[str, Any]:
    """Merge `files` in order, then the KEY=VALUE texts of `--config`, and check the result."""
    return checked_config(schema_file, [*map(file_layer, files), *map(assignment_layer, assignments)])


def file_layer(path: Path) -> Layer:
    layer = parse_yaml(read_text(path), str(path))
    if not isinstance(layer, dict):
        raise InputError(f"{path} must hold keys and values, such as `studies:`")
    return anchored(layer, path.parent.joinpath)


def assignment_layer(assignment: str, find: Finder = Path) -> Layer:
    """Read one KEY=VALUE of `--config`. `include=FILE` stands for that file's content."""
    key, _, text = assignment.partition("=")
    if key == "include":
        return file_layer(find(text))
    return anchored({key: parse_yaml(text, f"--config {key}")}, find)


def anchored(layer: Layer, find: Finder) -> Layer:
    """Give each file of points its full path, while it is still known where the layer came from."""
    for section in SECTIONS:
        entries = layer.get(section)
        for entry in entries.values() if isinstance(entries, dict) else ():
            if isinstance(entry, dict) and isinstance(entry.get("sweep"), str):
                entry["sweep"] = str(find(entry["sweep"]).absolute())
    return layer


def checked_config(schema_file: Path, layers: Iterable[Layer]) -> dict[str, Any]:
    """Merge each layer over those before it, and check the result against the schema."""
    config: dict[str, Any] = {}
    for layer in layers:
        config = _merged(config, layer)
    validator = jsonschema.Draft202012Validator(parse_yaml(read_text(schema_file), str(schema_file)))
    errors = sorted(
        validator.iter_errors(config), key=lambda error: error.validator != "additionalProperties"
    )
    if errors:
        raise InputError(_explained(errors[0]))
    return config


def suggestion(word: str, choices: Iterable[str]) -> str:
    known = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), known, n=1)
    return f"did you mean {known[close[0]]!r}?" if close else f"known: {', '.join(known.values()) or 'none'}"


def _merged(base: Mapping[str, Any], override: Mapping[str, Any], depth: int = 0) -> dict[str, Any]:
    merged = dict(base)
    for key, value in override.items():
        if value is None and key in merged:
            del merged[key]
        elif isinstance(value, dict) and isinstance(merged.get(key), dict):
            merged[key] = (
                value if depth == 2 and key in _REPLACED_WHOLE else _merged(merged[key], value, depth + 1)
            )
        else:
            merged[key] = value
    return merged


def _explained(error: Any) -> str:
    place = ".".join(map(str, error.absolute_path))
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        key = next(key for key in error.instance if key not in known)
        return f"{place + ': ' if place else ''}unknown key {excerpt(key)}; {suggestion(key, known)}"
    if error.validator == "required":
        return f"{place or 'config'}: {error.message.replace('is a required property', 'is missing')}"
    found = "nothing" if error.instance is None else excerpt(error.instance)
    return f"{place}: expected {error.schema['description']}, found {found}"
