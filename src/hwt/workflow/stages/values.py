"""Write a study's values and optima as CSV, each value with only the digits that it has."""

import sys

import numpy as np
import xarray as xr
from flint import arb, ctx

from hwt.core.digits import write
from hwt.core.exact import ball
from hwt.expressions.evaluation import constant
from hwt.workflow.datasets.columns import BallReader
from hwt.workflow.datasets.reference import MARKS, with_marks
from hwt.workflow.datasets.storage import open_dataset
from hwt.workflow.datasets.sweep import as_points, swept_names
from hwt.workflow.report.spreadsheets import write_table
from hwt.workflow.stages.job import Job

_Columns = dict[str, list[str]]
_TRUNCATIONS = ("level1_N", "level2_N", "level2_M")
_ERRORS = ("level1_error", "level2_error")
# Leaves a float's digits in a swept value whose terms nearly cancel.
_SWEPT_BITS = 512


def run(job: Job) -> None:
    sweep = as_points(with_marks(open_dataset(job.inputs[0])))
    swept = {typed: sweep[f"{name}_text"].values.tolist() for name, typed in swept_names(sweep).items()}
    columns = swept | _integral(sweep)
    columns |= _optima(sweep)
    columns["failure"] = sweep["failure"].values.tolist()
    # New columns go last, for programs that count columns.
    for name, texts in swept.items():
        columns |= _numeric(name, texts)
    columns |= _marks(sweep)
    write_table(job.outputs[0], [list(columns), *zip(*columns.values(), strict=True)])


def _integral(sweep: xr.Dataset) -> _Columns:
    exact, digits = BallReader(sweep, "exact"), int(sweep.attrs["digits"])
    written = []
    for index, known in enumerate(sweep["precision"].values > 0):
        with ctx.workprec(64):
            value = exact.one(index) if known else None
            written.append(("", "", "") if value is None else write(value, value.rad(), digits))
    return {name: [row[place] for row in written] for place, name in enumerate(("real", "imag", "error"))}


def _optima(sweep: xr.Dataset) -> _Columns:
    """A study without the H-WT has these columns too, empty, so that all tables have one layout."""
    if sweep.attrs["stage"] != "optima":
        return {name: [""] * sweep.sizes["point"] for name in (*_TRUNCATIONS, *_ERRORS)}
    cuts = {name: [str(cut or "") for cut in sweep[name].values.tolist()] for name in _TRUNCATIONS}
    return cuts | {
        name: [f"{e:.2e}".replace("nan", "") for e in sweep[name].values.tolist()] for name in _ERRORS
    }


def _marks(sweep: xr.Dataset) -> _Columns:
    known = sweep["precision"].values > 0
    return {name: np.where(known, sweep[name].values.astype(str), "").tolist() for name in MARKS}


def _numeric(name: str, texts: list[str]) -> _Columns:
    """Return a parameter as plain decimals. The point keeps the columns' names apart from any parameter's."""
    with ctx.workprec(_SWEPT_BITS):
        values = {text: ball(constant(text)) for text in set(texts)}
    real = {text: _decimal(value.real) for text, value in values.items()}
    imag = {text: _decimal(value.imag) for text, value in values.items()}
    parts = {"real": real} if set(imag.values()) == {"0"} else {"real": real, "imag": imag}
    return {f"{name}.{part}": [decimals[text] for text in texts] for part, decimals in parts.items()}


def _decimal(part: arb) -> str:
    """Write the nearest float, or as many digits where floats would overflow or vanish."""
    if part.contains(0):
        return "0"
    if sys.float_info.min <= abs(float(part)) <= sys.float_info.max:
        return repr(float(part)).removesuffix(".0")
    return part.mid().str(17, radius=False)
