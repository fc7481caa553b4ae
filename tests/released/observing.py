"""Describe what the hwt on the path offers and does, as plain data.

tests/data/released/record.py runs these functions on a release, and the tests run them on today's source.
So they import hwt late, and only by names that all releases have.
"""

import argparse
import contextlib
import hashlib
import inspect
import io
import json
import math
import subprocess
import sys
import warnings
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import mpmath
import numpy as np
import yaml

DATA = Path(__file__).parents[1] / "data"
RELEASES = ("6d9ea2f", "98a997f")
# Beyond the digits of any recorded call.
DIGITS = 60
_OPERATORS = {
    f"__{name}__"
    for stem in ("abs", "add", "call", "complex", "float", "mul", "neg", "pow", "sub", "truediv")
    for name in (stem, f"r{stem}")
}
_SCHEMA_TERMS = ("type", "required", "minimum", "maximum", "minItems", "maxItems")


def folder_of(release):
    return DATA / "released" / release


def recorded(release, topic):
    return json.loads((folder_of(release) / f"{topic}.json").read_text())


def cases(topic):
    """Return (release, key, what the release did) for all entries of a topic."""
    return [(release, *entry) for release in RELEASES for entry in recorded(release, topic).items()]


def evaluated(source, **names):
    """Run one of the expressions that record.py lists."""
    names |= {"np": np, "mpmath": mpmath, "Fraction": Fraction, "factorial": math.factorial, "DATA": DATA}
    names |= {module: import_module(module) for module in ("hwt", "sympy", "xarray") if module in source}
    if "hwt.workflow" in source:
        import_module("hwt.workflow")
    return eval(source, names)


def parameters_of(function):
    """Return the name, kind and default of each parameter, in their order."""
    return [
        f"{each.name} {each.kind.name}" + f" = {each.default!r}" * (each.default is not each.empty)
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_")
    ]


def interface_of(thing):
    """Return what a program can rely on without calling anything."""
    if inspect.ismodule(thing):
        return {"all": sorted(thing.__all__)}
    if isinstance(thing, type) and issubclass(thing, BaseException):
        return {"bases": _lineage(thing)}
    if isinstance(thing, type) or inspect.isfunction(thing):
        return {"signatures": {"": parameters_of(thing)}}
    if isinstance(thing, str):
        return {"bases": ["str"]}
    names = [name for name in dir(thing) if not name.startswith("_") or name in _OPERATORS]
    methods = [name for name in names if inspect.ismethod(getattr(thing, name))]
    return {
        "attributes": names,
        "signatures": {
            name: parameters_of(getattr(thing, name))
            for name in methods
            if name == "__call__" or name not in _OPERATORS
        },
    }


def outcome_of(source, **names):
    """Return the refusal of an expression, or its value and warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            value = evaluated(source, **names)
        except import_module("hwt").HwtError as error:
            return {"raises": _lineage(type(error))}
    warned = sorted({each.category.__name__ for each in caught})
    return described(value) | ({"warns": warned} if warned else {})


def described(value):
    """Return the `numbers` in a value, each as real part, imaginary part and error; or else its `repr`."""
    if hasattr(value, "requested_digits"):
        return {"numbers": [_number(value.value, value.error)], "digits": value.digits}
    if hasattr(value, "treatment"):
        return {"numbers": [_number(value.value, value.error), _number(value.saddle)]}
    if hasattr(value, "singulants"):
        near = value.singulants[0]
        pairs = (
            (near.value, near.error),
            (near.exponent, near.exponent_error),
            (near.stokes_constant, near.stokes_constant_error),
            (value.power, 0),
        )
        return {"numbers": [_number(*pair) for pair in pairs]}
    if isinstance(value, mpmath.mpf | mpmath.mpc):
        return {"numbers": [_number(value)], "type": type(value).__name__}
    if isinstance(value, tuple) and hasattr(value[0], "dtype"):
        pairs = zip(*(np.ravel(part).tolist() for part in value), strict=True)
        return described(value[0]) | {"numbers": [_number(*pair) for pair in pairs]}
    if hasattr(value, "dtype"):
        numbers = np.ravel(value).tolist()
        error = 1e-12 * max(map(abs, numbers))
        kind = f"{type(value).__name__} {value.dtype} {value.shape}"
        return {"numbers": [_number(number, error) for number in numbers], "type": kind}
    return {"repr": repr(value)}


def _number(value, error=None):
    """A bare mpmath number has the 30 digits that are the default everywhere."""
    with mpmath.workdps(DIGITS):
        value = mpmath.mpc(value)
        error = abs(value) / 10**30 if error is None else mpmath.mpf(error)
        # The 1% covers the rounding of the three texts.
        shown = DIGITS if not error else 5 + max(0, int(mpmath.log10(abs(value) / error + 1)))
        parts = (mpmath.nstr(part, min(shown, DIGITS)) for part in (value.real, value.imag))
        return " ".join([*parts, mpmath.nstr(error * 1.01, 3)])


def _lineage(kind):
    return [base.__name__ for base in kind.__mro__ if base not in (Exception, BaseException, object)]


def command_arguments():
    """Return the arguments of `hwt` and of each subcommand: flags by name, the others by position."""
    top = import_module("hwt.cli.main")._parser()
    commands = next(action for action in top._actions if isinstance(action, argparse._SubParsersAction))
    found = {}
    for command, parser in {"hwt": top, **commands.choices}.items():
        places = [action for action in parser._actions if not action.option_strings]
        flags = {flag: action for action in parser._actions for flag in action.option_strings}
        found[command] = {
            str(name): [action.nargs, action.default, action.required, list(action.choices or ())]
            for name, action in (*enumerate(places), *flags.items())
        }
    return found


def command_outcome(words):
    """Run the command in the current folder. Return its status, the keys of its JSON and its new files."""
    before, printed = set(Path().iterdir()), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        try:
            status = import_module("hwt.cli.main").main(words)
        except SystemExit as stop:
            status = stop.code
    keys = set(_keys(json.loads(printed.getvalue()))) if "--json" in words and not status else ()
    files = sorted(path.name for path in set(Path().iterdir()) - before)
    return {"status": status, "keys": sorted(keys), "files": files}


def _keys(content, path=""):
    if isinstance(content, dict):
        for key, value in content.items():
            yield from _keys(value, f"{path}.{key}")
    elif isinstance(content, list) and content:
        for item in content:
            yield from _keys(item, f"{path}[]")
    else:
        yield f"{path} {type(content).__name__}"


def schema_keys(root):
    """Return what the schema demands of each key, by its path. A * stands for a name of the user's."""
    schema = yaml.safe_load((root / "workflow/schemas/config.schema.yaml").read_text())

    def walk(node, path):
        node = node.get("else", node)
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        yield path, {term: node[term] for term in _SCHEMA_TERMS if term in node}
        inner = node.get("properties", {}) | {"*": node.get("additionalProperties"), "[]": node.get("items")}
        for key, child in inner.items():
            if isinstance(child, dict):
                yield from walk(child, f"{path}/{key}")

    return dict(walk(schema, ""))


def experiments_in(package, root, default, example=None):
    """Describe the experiments of a default config, or the studies of an example that is laid over it."""
    files, assignments = ([default, example], ["experiments=null"]) if example else ([default], [])
    schema = root / "workflow/schemas/config.schema.yaml"
    config = import_module(f"{package}.loading").load_config(schema, files, assignments)
    found = {}
    for experiment in import_module(f"{package}.experiments").read_experiments(config):
        points = sorted(list(point) for batch in experiment.batches.values() for point in batch)
        entry = {
            "names": list(experiment.names),
            "points": len(points),
            "digest of the points": _digest(points),
            "digest of the integral": _digest([experiment.integral, experiment.closed_form]),
            "digest of the settings": _digest([experiment.settings, experiment.methods]),
        }
        if fine := getattr(experiment, "map", None):
            entry["map"] = [[list(axis) for axis in fine.plane], fine.tolerance, fine.has_curves]
        found[experiment.folder + experiment.name] = entry
    return found


def _digest(content):
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]


def rules_of(root, scratch):
    command = [sys.executable, "-m", "snakemake", "--list-rules", "-s", root / "Snakefile", "-d", scratch]
    listed = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert listed.returncode == 0, listed.stderr
    return sorted(line.split()[0] for line in listed.stdout.splitlines() if line[:1].strip())
