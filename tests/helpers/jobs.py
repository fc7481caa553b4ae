"""A stage of the tests' own, and small workflows that use hwt's rule helpers."""

import os
import shutil
from pathlib import Path

import hwt

from helpers.folders import REPOSITORY

# Writes its version, and whether the server has forked it.
STAGE = """
import os
from pathlib import Path

def run(job):
    is_served = "jobs.server" in Path(f"/proc/{os.getppid()}/cmdline").read_text()
    job.outputs[0].write_text(f"version 1, served: {is_served}")
"""
RULE = """
rule probe:
    input: {inputs}
    output: "probe.txt"
    log: "probe.log"
    params: stage=stage("probe"), settings="0"
    {extra}
    shell: JOB
"""


def path_with(folder):
    """Return a PYTHONPATH that starts with `folder`."""
    return os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))


def package_with_probe(folder, text=STAGE):
    """Copy hwt into `folder`, so that a test can edit it. Return the file of the stage `probe`."""
    shutil.copytree(Path(hwt.__file__).parent, folder / "hwt")
    stage = folder / "hwt/workflow/stages/probe.py"
    stage.write_text(text)
    return stage


def probe_workflow(folder, inputs="[]", extra="", more=""):
    rules = f"include: {str(REPOSITORY / 'workflow/rules/common.smk')!r}\n"
    (folder / "Snakefile").write_text(rules + RULE.format(inputs=inputs, extra=extra) + more)
