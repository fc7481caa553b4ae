"""What a rule file does first: check the folder, read the config and plan the jobs.

The rule files of earlier releases use what `prepare` returns, unless `layout.fit` stops their folders.
"""

import functools
import io
import os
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
from hwt.workflow.jobs.conda import conda_python
from hwt.workflow.jobs.fingerprint import Code
from hwt.workflow.jobs.hosting import start_server
from hwt.workflow.jobs.sources import Sources
from hwt.workflow.layout.fit import check_fit
from hwt.workflow.layout.stopping import stop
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
    shipped: Callable[[str], str | Callable[[object], str]]
    fingerprint: Callable[[str], str]
    # The command with which a job starts Python.
    python: str


def stopping_plainly(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """End with the message alone, where Snakemake would add a traceback."""

    @functools.wraps(function)
    def guarded(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        try:
            return function(*arguments, **keywords)
        except HwtError as error:
            stop(str(error))

    return guarded


@stopping_plainly
def prepare(workflow: Any, config: dict[str, Any]) -> Run:
    """Check the folder, read the config and plan the jobs. The arguments are a rule file's globals."""
    home = _home(workflow)
    uses_conda = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
    faults = check_fit(home, uses_conda)
    is_module = not workflow.modifier.is_main_snakefile()

    def shipped(name: str) -> str:
        # --directory needs no copy but may have one. Around a module, a file of that name is someone else's.
        return name if not is_module and Path(name).exists() else str(home / name)

    def shipped_input(name: str) -> str | Callable[[object], str]:
        # Snakemake calls an input function only if the run needs its rule.
        return (lambda wildcards: stop(faults[name])) if name in faults else shipped(name)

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
    plan = JobPlan(experiments, parse_yaml(read_text(artifacts), str(artifacts)), locate)
    fingerprint = functools.partial(_fingerprint, Code(Sources()), workflow.is_main_process)
    return Run(plan, shipped_input, fingerprint, conda_python() if uses_conda else sys.executable)


@stopping_plainly
def _fingerprint(code: Code, is_main_process: bool, stage: str) -> str:
    """Return the hash that the run began with, also in the Snakemake that a cluster's job starts later."""
    variable = f"HWT_CODE_{stage}"
    if not is_main_process:
        return os.environ.get(variable) or code.fingerprint(stage)
    os.environ[variable] = code.fingerprint(stage)
    code.store_summaries()
    return os.environ[variable]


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
