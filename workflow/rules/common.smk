# Read the config, and define what all rules share.

import functools
import json
import os
import sys
from pathlib import Path

from hwt.config.exact_yaml import parse_yaml
from hwt.config.experiments import read_experiments
from hwt.config.fingerprint import fingerprint
from hwt.config.loading import load_config
from hwt.config.plan import Plan, files_in
from hwt.config.text import read_text
from hwt.errors import HwtError

HOME = Path(workflow.basedir)


def stopping_plainly(function):
    """End with the message alone, where Snakemake would add a traceback."""

    @functools.wraps(function)
    def guarded(*arguments):
        try:
            return function(*arguments)
        except HwtError as error:
            sys.exit(f"hwt: {error}")

    return guarded


def shipped(path):
    """Prefer the working directory's copy of a file, so that --directory needs none but may have one."""
    return path if Path(path).exists() else str(HOME / path)


@stopping_plainly
def read_plan():
    sources = workflow.config_settings
    files = [Path(shipped("config/config.yaml")), *sources.configfiles]
    checked = load_config(HOME / "workflow/schemas/config.schema.yaml", files, sources.config_args or ())
    # For `snakemake --report`, which shows the config.
    config.update(checked)
    artifacts = HOME / "workflow/artifacts.yaml"
    return Plan(read_experiments(checked), parse_yaml(read_text(artifacts), str(artifacts)))


PLAN = read_plan()
artifact = stopping_plainly(PLAN.artifact)

# The interpreter is no param: moving the environment must rerun nothing.
USES_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
os.environ.update(HWT_PYTHON="python" if USES_CONDA else sys.executable)

# A command, not a script: scripts start slowly, and break on a space in the environment's path.
JOB = (
    '"$HWT_PYTHON" -P -m hwt.stages {params.stage:q} --input {input:q} --output {output:q}'
    " --settings {params.settings:q} --log {log:q}"
)


def stage(name):
    """Name a stage together with a hash of its code, so that a change of that code reruns it."""
    return f"{name}@{fingerprint(name)}"


def as_json(settings):
    return json.dumps(settings, sort_keys=True)


def settings_of(function):
    """Hand a job the JSON of function(wildcards)."""
    return lambda wildcards: as_json(stopping_plainly(function)(wildcards))


def batch_settings(name):
    return settings_of(lambda w: PLAN.batch_settings(name, w.folder, w.experiment, w.batch))


def batch_files(*stages):
    return lambda w: stopping_plainly(PLAN.batch_files)(w.folder, w.experiment, *stages)


def sources_of(*names):
    return lambda wildcards: files_in([artifact(name) for name in names])


def figure_settings(names):
    return settings_of(lambda _: {name: PLAN.artifact(name) for name in names})


def document_settings(name, figures):
    return settings_of(lambda _: PLAN.artifact(name) | {"captions": PLAN.captions(figures)})


def figure_files(names, kinds=("pdf", "png")):
    return [f"figures/{name}.{kind}" for name in names for kind in kinds]


PAPER_FIGURES = [f"fig{number:02d}" for number in range(1, 17)]
REPORT_FIGURES = [*PAPER_FIGURES, "automatic", "rational"]
LEVELS_FIGURES = ["by_level", "by_terms", "conjecture"]
FIGURE_JOBS = PLAN.artifacts["figure_jobs"]

FIGURE_FILES = figure_files(PAPER_FIGURES)
TABLE_FILES = [f"paper/tables/table{number}.{kind}" for number in (1, 2) for kind in ("tex", "csv")]
REPORT_FILES = ["paper/report.pdf", "paper/claims.csv"]
PAPER_FILES = [*FIGURE_FILES, *TABLE_FILES, *REPORT_FILES]
STUDY_RESULTS = ["values.csv", *figure_files(["map", "errors", "truncations"])]
STUDY_FILES = [f"{study.folder}{name}" for study in PLAN.studies for name in STUDY_RESULTS]


wildcard_constraints:
    folder=r"(studies/[^/]+/)?",
    experiment=r"[^/]+",
    study=r"[^/]+",
    batch=r"b[01]*",
