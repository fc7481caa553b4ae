# Read the config, and define what all rules share.

import json
import os
import re
import sys

# The rules import nothing else of hwt, so that its insides are free to change.
from hwt.workflow import prepare, stopping_plainly

RUN = prepare(workflow, config)
PLAN = RUN.plan
shipped = RUN.shipped
artifact = stopping_plainly(PLAN.artifact)
artifact_files = stopping_plainly(PLAN.artifact_files)

# The interpreter is no param: moving the environment must rerun nothing.
USES_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
os.environ.update(HWT_PYTHON=RUN.python)

# A command, not a script: scripts start slowly, and break on a space in the environment's path.
# The arguments go through a pipe, since printf is part of the shell and has no limit on their length.
# $PPID leads a job that Snakemake starts itself to the run's server, which has the libraries loaded.
JOB = (
    r"printf '%s\0' {params.stage:q} --input {input:q} --output {output:q} --settings {params.settings:q}"
    ' --log {log:q} | HWT_PARENT=$PPID "$HWT_PYTHON" -P -m hwt.stages -'
)


def stage(name):
    """Name a stage together with a hash of its code, so that a change of that code reruns it."""
    return f"{name}@{RUN.fingerprint(name)}"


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
    return lambda wildcards: artifact_files(*names)


def figure_settings(names):
    return settings_of(lambda _: {name: artifact(name) for name in names})


def document_settings(name, figures):
    return settings_of(lambda _: artifact(name) | {"captions": PLAN.captions(figures)})


def study_title(wildcards):
    return {"title": PLAN.experiment(f"studies/{wildcards.study}/", wildcards.study).title}


def figure_files(names, kinds=("pdf", "png")):
    return [f"figures/{name}.{kind}" for name in names for kind in kinds]


PAPER_FIGURES = [f"fig{number:02d}" for number in range(1, 17)]
REPORT_FIGURES = [*PAPER_FIGURES, "automatic", "rational"]
LEVELS_FIGURES = ["by_level", "by_terms", "conjecture", "ends_along", "ends_by_terms"]
FIGURE_JOBS = PLAN.artifacts["figure_jobs"]

FIGURE_FILES = figure_files(PAPER_FIGURES)
TABLE_FILES = [f"paper/tables/table{number}.{kind}" for number in (1, 2) for kind in ("tex", "csv")]
REPORT_FILES = ["paper/report.pdf", "paper/claims.csv"]
PAPER_FILES = [*FIGURE_FILES, *TABLE_FILES, *REPORT_FILES]
STUDY_RESULTS = ["values.csv", *figure_files(["map", "errors", "truncations"])]
RESULTS_WITHOUT_HWT = ["values.csv", *figure_files(["map"])]
STUDY_FILES = [
    f"{study.folder}{name}"
    for study in PLAN.studies
    if study.batches
    for name in (STUDY_RESULTS if study.has_hwt else RESULTS_WITHOUT_HWT)
]
STUDY_FILES += [
    f"{study.folder}{name}" for study in PLAN.studies if study.map for name in figure_files(["fine_map"])
]


wildcard_constraints:
    folder=r"(studies/[^/]+/)?",
    experiment=r"[^/]+",
    study=r"[^/]+",
    batch=r"b[01]*",
