"""The checked experiments and studies of a config."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hwt import limits
from hwt.config.loading import SECTIONS, suggestion
from hwt.config.sweeps import Point, batches, expand
from hwt.config.swept_names import check_names, mentioned_names
from hwt.config.warning import warn
from hwt.errors import HwtError, InputError
from hwt.integral.definition import Integral
from hwt.integral.doubts import unused_parameters
from hwt.integral.evaluation import CONSTANTS
from hwt.integral.family import integral_at, point_name
from hwt.integral.syntax import expression
from hwt.integral.tree import blaming
from hwt.methods.names import check_method

_DEFINING_KEYS = ("phase", "amplitude", "k", "contour", "parameters")
# Sizes a batch so that its hyperterminant tables stay well inside a job's memory.
_TABLE_ENTRIES_PER_BATCH = 500_000
_LARGEST_BATCH = 256


@dataclass(frozen=True)
class Experiment:
    name: str
    # Where its files go: "" for the paper's experiments, "studies/NAME/" for a study.
    folder: str
    title: str
    integral: Mapping[str, Any]
    closed_form: str
    names: Sequence[str]
    batches: Mapping[str, Sequence[Point]]
    settings: Mapping[str, int]
    methods: Sequence[Mapping[str, Any]]


def read_experiments(config: Mapping[str, Any]) -> list[Experiment]:
    for name, definition in config.get("integrals", {}).items():
        with blaming(f"integrals.{name}"):
            _check_syntax(definition)
    experiments = []
    for section in SECTIONS:
        for name, entry in config.get(section, {}).items():
            with blaming(f"{section}.{name}"):
                experiments.append(
                    _experiment(name, f"studies/{name}/" * (section == "studies"), entry, config)
                )
    return experiments


def _experiment(name: str, folder: str, entry: Mapping[str, Any], config: Mapping[str, Any]) -> Experiment:
    definition, role = entry["integral"], "integral"
    if isinstance(definition, str):
        known = config.get("integrals", {})
        if definition not in known:
            raise InputError(f"there is no integral {definition!r}; {suggestion(definition, known)}")
        definition, role = known[definition], f"integrals.{definition}"
    integral = {key: definition[key] for key in _DEFINING_KEYS if key in definition}
    integral["parameters"] = {**definition.get("parameters", {}), **entry.get("parameters", {})}
    with blaming(role):
        _check_syntax({**definition, **integral})
        parameters = mentioned_names(integral) | integral["parameters"].keys()
    with blaming("sweep"):
        names, points = expand(entry["sweep"], parameters)
        check_names(names, points, parameters)
    with blaming(role):
        sample = _first_sound_integral(integral, names, points)
        unknown = expression(definition.get("closed_form", 0)).names() - {*integral["parameters"], *names}
        if unknown := unknown - {"k", *CONSTANTS}:
            raise InputError(f"closed_form: unknown name {min(unknown)!r}")
    for swept in (*names, *entry.get("parameters", {})):
        if swept not in sample.used_names():
            raise InputError(f"the integral does not depend on {swept!r}")
    # A sweep that replaces y may leave idle the parameters from which the integral computes y.
    excused = unused_parameters(mentioned_names(definition), sample.used_names())
    for doubt in sample.doubts:
        if doubt not in excused:
            warn(f"{'studies' if folder else 'experiments'}.{name}: {doubt}")
    settings = {key: entry.get(key, config[key]) for key in ("digits", "max_N", "delta_terms")}
    entries = (sample.valleys.degree - 1) ** 2 * settings["max_N"] ** 2 * max(1, settings["digits"] / 50)
    fitting = min(_LARGEST_BATCH, 2 ** max(0, math.floor(math.log2(_TABLE_ENTRIES_PER_BATCH / entries))))
    with blaming("methods"):
        methods = _methods(entry.get("methods", []))
    return Experiment(
        name,
        folder,
        str(entry.get("title", name)),
        integral,
        str(definition.get("closed_form", "")),
        names,
        batches(points, entry.get("batch_size", config.get("batch_size", fitting))),
        settings,
        methods,
    )


def _check_syntax(definition: Mapping[str, Any]) -> None:
    """Parse every expression, also of an integral that nothing uses yet."""
    texts = {key: definition[key] for key in ("phase", "amplitude", "k", "closed_form") if key in definition}
    texts |= {f"parameters.{name}": value for name, value in definition.get("parameters", {}).items()}
    for key, text in texts.items():
        if isinstance(text, str):
            with blaming(key):
                expression(text)


def _first_sound_integral(
    integral: Mapping[str, Any], names: Sequence[str], points: Sequence[Point]
) -> Integral:
    """A fault at every point is the config's. A fault at some is theirs alone, and the jobs name them."""
    first_fault = ""
    # A few hundred points from all over the sweep are enough to tell.
    for point in points[:: 1 + len(points) // 211]:
        try:
            return integral_at(integral, dict(zip(names, point, strict=True)))
        except HwtError as error:
            first_fault = first_fault or f"{error} (at {point_name(names, point)})"
    raise InputError(first_fault)


def _methods(entries: Sequence[Any]) -> list[dict[str, Any]]:
    methods = {}
    for entry in entries:
        given = entry if isinstance(entry, Mapping) else {"method": entry}
        levels = given.get("level")
        for level in levels if isinstance(levels, list) else [levels]:
            name, level = given["method"], check_method(given["method"], level)
            label = name if level is None or name[-1].isdigit() else f"{name} level {level}"
            if label in methods:
                raise InputError(f"{label} is listed twice")
            digits = limits.whole_number(given.get("digits", 30), "digits", 1, limits.DIGITS)
            methods[label] = {"label": label, "method": name, "level": level, "digits": digits}
    return list(methods.values())
