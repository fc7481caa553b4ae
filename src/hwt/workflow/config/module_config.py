"""Read the `config:` of a Snakemake module, which arrives as Python values rather than as text."""

import json
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import yaml

from hwt.core.errors import InputError, excerpt
from hwt.core.text import read_text
from hwt.workflow.config.command_line import CommandLine
from hwt.workflow.config.exact_yaml import parse_yaml
from hwt.workflow.config.loading import Layer, anchored, file_layer

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,9})?")


def module_layers(config: Any, outer: CommandLine) -> list[Layer]:
    """Return the file that the key `include` names, if any, and then the other keys."""
    if not isinstance(config, Mapping):
        raise InputError(f"the module's config must hold keys and values, not {excerpt(config)}")
    layer = _as_written(config, _altered_numbers(outer))
    included = layer.pop("include", None)
    return [*([file_layer(outer.find(str(included)))] if included else []), anchored(layer, outer.find)]


def _as_written(value: Any, altered: Mapping[float, str]) -> Any:
    """Return what `parse_yaml` would have made of the value. A float stands for its shortest decimal."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Mapping):
        return {str(key): _as_written(item, altered) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_as_written(item, altered) for item in value]
    if isinstance(value, int | float) and value in altered:
        raise InputError(
            f"Snakemake has read {excerpt(altered[value])} as {value}; put that number in quotes, "
            'or give the module its file as config: {"include": FILE}'
        )
    text = str(value)
    return parse_yaml(text, "the module's config") if re.fullmatch(r"-?[0-9]+", text) else text


def _altered_numbers(outer: CommandLine) -> dict[float, str]:
    """Return the text of each number that lost its value when Snakemake read the outer config.

    Long decimals are rounded to doubles, 1.0e-600 becomes 0, and 010 is taken for octal.
    """
    texts = [assignment.partition("=")[2] for assignment in outer.assignments]
    numbers = [(float(text), text) for text in texts if _NUMBER.fullmatch(text)]
    for file in outer.files:
        # A `workdir:` may have come after the `configfile:`.
        numbers += _numbers_in(read_text(file if file.exists() else outer.find(str(file))))
    return {read: text for read, text in numbers if Decimal(str(read)) != Decimal(text)}


def _numbers_in(document: str) -> list[tuple[Any, str]]:
    """Return each unquoted number as Snakemake reads it, and its text. Snakemake tries JSON before YAML."""
    texts: list[str] = []
    try:
        json.loads(document, parse_float=texts.append)
    except ValueError:
        scalars = (token for token in yaml.scan(document) if isinstance(token, yaml.ScalarToken))
        unquoted = {scalar.value for scalar in scalars if scalar.plain}
        return [(yaml.safe_load(text), text) for text in unquoted if _NUMBER.fullmatch(text)]
    return [(float(text), text) for text in texts]
