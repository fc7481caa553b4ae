"""Judge every checkable claim of the paper."""

import csv
from pathlib import Path

from flint import ctx

from hwt.core.errors import InputError
from hwt.core.text import read_text
from hwt.workflow.config.exact_yaml import parse_yaml
from hwt.workflow.datasets.sources import source
from hwt.workflow.datasets.storage import save_dataset
from hwt.workflow.report import claims
from hwt.workflow.report.paper_point import PaperPoint
from hwt.workflow.report.readings import LevelOne, readings
from hwt.workflow.report.spreadsheets import write_table
from hwt.workflow.report.verdicts import Claim, as_dataset, from_dataset
from hwt.workflow.stages.job import Job

_BITS = 256
# The claims read series up to this order.
_SMALLEST_MAX_N = 32


def run(job: Job) -> None:
    tables_file, claims_file = map(Path, job.inputs[:2])
    rows = list(csv.DictReader(read_text(tables_file).splitlines()))
    printed = parse_yaml(read_text(claims_file), str(claims_file))
    with ctx.workprec(_BITS):
        points = {name: PaperPoint(references) for name, references in job.settings["points"].items()}
        for name in ("airy", "instanton", "swallowtail"):
            if points[name].datasets["estimates"].attrs["max_N"] < _SMALLEST_MAX_N:
                raise InputError(f"the report needs max_N of at least {_SMALLEST_MAX_N} in {name}_sweep")
        sweeps = {topic: source(reference) for topic, reference in job.settings["sweeps"].items()}
        judged = [
            *claims.table_claims(points["airy"], rows, printed["airy"]),
            *claims.airy_claims(points["airy"], points["airy_far"], printed["airy"]),
            *claims.instanton_claims(points["instanton"], points["instanton_half"], printed["instanton"]),
            *claims.swallowtail_claims(points["swallowtail"], printed["swallowtail"]),
            *claims.general_claims(sweeps, [source(reference) for reference in job.settings["pairs"]]),
            *from_dataset(source(job.settings["formulas"])),
        ]
        topics = list(dict.fromkeys(claim.topic for claim in judged))
        judged.sort(key=lambda claim: topics.index(claim.topic))
        airy = LevelOne(points["airy"])
        dataset = as_dataset(judged).assign(
            swallowtail_readings=readings(points["swallowtail"]).assign_attrs(
                printed["swallowtail"]["level1"]
            ),
            airy_error_at_three=airy.error(airy.estimate(3)),
        )
    save_dataset(dataset.assign_attrs(precision=_BITS), job.outputs[0], "claims")
    write_table(job.outputs[1], [Claim._fields, *judged])
