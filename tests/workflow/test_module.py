"""The workflow as a module in someone else's."""

import json
import re
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import hwt
from hwt.workflow.config.command_line import CommandLine
from hwt.workflow.config.module_config import module_layers

from helpers.folders import REPOSITORY
from helpers.workflows import assert_tables_are_the_printed_ones, rows, snakemake

LONG = "0.10000000000000000000001"
TWO_MODULES = """
from hwt.workflow import SNAKEFILE

configfile: "config/config.yaml"

module first:
    snakefile: SNAKEFILE
    config: config["integrals"]
    prefix: "one"

module second:
    snakefile: SNAKEFILE
    config: {"include": "exact.yaml", "digits": 55}

use rule topology from first as first_topology
use rule paper from first as first_paper
use rule * from second as second_*
"""


def layers(config, *files, assignments=()):
    settings = SimpleNamespace(config_args=assignments)
    return module_layers(
        config, CommandLine(SimpleNamespace(config_settings=settings, configfiles=files, rundir="."))
    )


@pytest.mark.slow
def test_each_module_has_its_own_config(tmp_path):
    (tmp_path / "Snakefile").write_text(TWO_MODULES)
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text(
        "samples: [a, b]\nintegrals:\n  studies: {mine: {integral: airy, sweep: {F: [2.1]}}}\n"
        "  integrals: {pearcey: {parameters: {idle: 1}}}\n"
    )
    (tmp_path / "exact.yaml").write_text(f"studies: {{mine: {{integral: airy, sweep: {{F: [{LONG}]}}}}}}")
    batch = "studies/mine/data/topology/mine/b.nc"
    output = snakemake(tmp_path, f"one/{batch}", batch, "--config", "outer_key=1")
    assert output.count("hwt: warning: experiments.pearcey_levels: nothing uses the parameter 'idle'") == 1
    assert "not present in the Snakefile" not in output
    first, second = (hwt.open_dataset(tmp_path / path) for path in (f"one/{batch}", batch))
    assert (first["text"].item(), second["text"].item()) == ("2.1", LONG)
    assert first["precision"].item() < second["precision"].item()


@pytest.mark.slow
def test_the_papers_tables_under_a_prefix(tmp_path):
    (tmp_path / "Snakefile").write_text(f"""
module paper:
    snakefile: {str(REPOSITORY / "Snakefile")!r}
    config: {{"experiments": {{"airy_sweep": {{"sweep": {{"F": [2]}}}}}}}}
    prefix: "the paper"
use rule * from paper as hwt_*
""")
    snakemake(tmp_path, "hwt_tables")
    assert_tables_are_the_printed_ones(tmp_path / "the paper")
    assert {path.name for path in tmp_path.iterdir()} == {".snakemake", "Snakefile", "the paper"}
    assert "output: the paper/paper/report.pdf" in snakemake(tmp_path, "hwt_paper", "--dry-run")


@pytest.mark.slow
def test_the_manuals_example(tmp_path):
    page = (REPOSITORY / "docs/workflow.md").read_text(encoding="utf-8")
    for name, language in (("Snakefile", "python"), ("well.yaml", "yaml")):
        (tmp_path / name).write_text(re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1])
    snakemake(tmp_path, "--config", "not_for_hwt=1")
    assert len(rows(tmp_path / "integrals/studies/well/values.csv")) == 5


def test_python_values_are_read_like_text():
    given = {
        "digits": "50",
        "values": (0.1, Fraction(1, 3), *np.linspace(1, 2, 2)),
        3: range(2),
        "gone": None,
    }
    assert layers(given) == [
        {"digits": 50, "values": ["0.1", "1/3", "1.0", "2.0"], "3": [0, 1], "gone": None}
    ]


@pytest.mark.parametrize(
    ("document", "read"),
    [(f"x: {LONG}", 0.1), ("x: 1.0e-600", 0.0), ("x: 010", 8), ('{\n\t"x": 1e-600}', 0.0)],
)
def test_a_number_that_snakemake_has_altered_is_refused(tmp_path, document, read):
    (tmp_path / "outer").write_text(document)
    with pytest.raises(hwt.InputError, match=f"as {read}; put that number in quotes"):
        layers({"x": read}, tmp_path / "outer")
    assert layers({"x": 0.25}, tmp_path / "outer") == [{"x": "0.25"}]


def test_so_is_one_from_the_command_line():
    with pytest.raises(hwt.InputError, match=LONG):
        layers({"x": 0.1}, assignments=[f"x={LONG}"])


def test_a_quoted_number_keeps_its_digits(tmp_path):
    (tmp_path / "outer").write_text(f"x: {json.dumps(LONG)}\ny: 0.10")
    assert layers({"x": LONG, "y": 0.1}, tmp_path / "outer") == [{"x": LONG, "y": "0.1"}]
