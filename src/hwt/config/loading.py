"""Merge the config's layers and check the result against the schema."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jsonschema

from hwt.config.exact_yaml import parse_yaml
from hwt.config.text import read_text
from hwt.errors import InputError, excerpt

SECTIONS = ("experiments", "studies")
# Mixing two of these key by key would make nonsense.
_REPLACED_WHOLE = ("sweep", "integral")


def load_config(schema_file: Path, files: Sequence[Path], assignments: Iterable[str] = ()) -> dict[str, Any]:
    """Merge `files` in order, then the KEY=VALUE texts of `--config`. `include=FILE` adds one more file.

    Snakemake reads the same sources, but it rounds their decimals.
    """
    layers = [_file_layer(path) for path in files]
    for assignment in assignments:
        key, _, text = assignment.partition("=")
        if key == "include":
            layers.append(_file_layer(Path(text)))
        else:
            layers.append(_anchored({key: parse_yaml(text, f"--config {key}")}, Path()))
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


def _file_layer(path: Path) -> dict[str, Any]:
    layer = parse_yaml(read_text(path), str(path))
    if not isinstance(layer, dict):
        raise InputError(f"{path} must hold keys and values, such as `studies:`")
    return _anchored(layer, path.parent)


def _anchored(layer: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A file of points is looked for beside the config that names it."""
    for section in SECTIONS:
        entries = layer.get(section)
        for entry in entries.values() if isinstance(entries, dict) else ():
            if isinstance(entry, dict) and isinstance(entry.get("sweep"), str):
                entry["sweep"] = str((folder / entry["sweep"]).absolute())
    return layer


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
