"""What a rule file does first: check the folder, read the config and plan the jobs.

What `prepare` returns may change between releases, because it first stops a folder that does not fit.
"""

import functools
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from snakemake.sourcecache import LocalSourceFile

from hwt.core.errors import HwtError, InputError
from hwt.core.text import read_text
from hwt.workflow.config.command_line import CommandLine
from hwt.workflow.config.exact_yaml import parse_yaml
from hwt.workflow.config.experiments import read_experiments
from hwt.workflow.config.loading import checked_config, file_layer
from hwt.workflow.config.module_config import module_layers
from hwt.workflow.config.plan import JobPlan
from hwt.workflow.jobs.fingerprint import fingerprint
from hwt.workflow.jobs.hosting import start_server
from hwt.workflow.layout.origin import check_origin
from hwt.workflow.layout.template import TEMPLATE

# For a `module` in a workflow of the user's own.
SNAKEFILE = str(TEMPLATE / "Snakefile")

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
# Each `use rule` from a module reads the rule files anew.
_warned: set[str] = set()


@dataclass(frozen=True)
class Run:
    plan: JobPlan
    # Leads from the name of a file that comes with the workflow to the copy that this run uses.
    shipped: Callable[[str], str]
    fingerprint = staticmethod(fingerprint)


def stopping_plainly(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """End with the message alone, where Snakemake would add a traceback."""

    @functools.wraps(function)
    def guarded(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        try:
            return function(*arguments, **keywords)
        except HwtError as error:
            sys.exit(f"hwt: {error}")

    return guarded


@stopping_plainly
def prepare(workflow: Any, config: dict[str, Any]) -> Run:
    """Check the folder, read the config and plan the jobs. The arguments are a rule file's globals."""
    home = _home(workflow)
    check_origin(home)
    is_module = not workflow.modifier.is_main_snakefile()

    def shipped(name: str) -> str:
        # --directory needs no copy but may have one. Around a module, a file of that name is someone else's.
        return name if not is_module and Path(name).exists() else str(home / name)

    command_line = CommandLine(workflow)
    # The place for warnings about the config: call `hwt.workflow.config.warning.warn` from anywhere inside.
    with _warning_once(workflow):
        defaults = file_layer(Path(shipped("config/config.yaml")))
        layers = module_layers(config, command_line) if is_module else command_line.layers()
        checked = checked_config(home / "workflow/schemas/config.schema.yaml", [defaults, *layers])
        experiments = read_experiments(checked)
    if not is_module:
        command_line.shield_from_shells()
        # For `snakemake --report`, which shows the config.
        config.update(checked)

    if workflow.is_main_process:
        start_server(workflow)
    artifacts = home / "workflow/artifacts.yaml"
    locate = workflow.modifier.path_modifier.replace_prefix
    return Run(JobPlan(experiments, parse_yaml(read_text(artifacts), str(artifacts)), locate), shipped)


def _home(workflow: Any) -> Path:
    """Return the folder of hwt's Snakefile, which is not `workflow.basedir` in a module."""
    rules = workflow.current_basedir
    if not isinstance(rules, LocalSourceFile):
        raise InputError("the module's snakefile must be a local one, such as hwt.workflow.SNAKEFILE")
    return Path(rules.get_path_or_uri(secret_free=True)).parent.parent


@contextmanager
def _warning_once(workflow: Any) -> Iterator[None]:
    """Pass on each line of standard error once, and not again in the Snakemake of each cluster job."""
    printed = io.StringIO()
    try:
        with redirect_stderr(printed):
            yield
    finally:
        for line in printed.getvalue().splitlines():
            if workflow.is_main_process and line not in _warned:
                _warned.add(line)
                print(line, file=sys.stderr)
