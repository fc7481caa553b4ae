"""Write a study's values and optima as CSV, each value with only the digits that it has."""

from flint import ctx

from hwt.datasets.columns import BallReader
from hwt.datasets.storage import open_dataset
from hwt.datasets.sweep import as_points
from hwt.digits import write
from hwt.files import write_csv
from hwt.stages.job import Job

_TRUNCATIONS = ("level1_N", "level2_N", "level2_M")
_ERRORS = ("level1_error", "level2_error")


def run(job: Job) -> None:
    sweep = as_points(open_dataset(job.inputs[0]))
    names, exact = sweep.attrs["swept"].split(), BallReader(sweep, "exact")
    columns = {name: sweep[f"{name}_text"].values.tolist() for name in names}
    known, digits = sweep["precision"].values > 0, int(sweep.attrs["digits"])
    written = []
    for index in range(sweep.sizes["point"]):
        with ctx.workprec(64):
            value = exact.one(index) if known[index] else None
            written.append(("", "", "") if value is None else write(value, value.rad(), digits))
    results = {name: [str(cut or "") for cut in sweep[name].values.tolist()] for name in _TRUNCATIONS}
    results |= {
        name: [f"{e:.2e}".replace("nan", "") for e in sweep[name].values.tolist()] for name in _ERRORS
    }
    rows = zip(
        zip(*columns.values(), strict=True),
        written,
        zip(*results.values(), strict=True),
        sweep["failure"].values,
        strict=True,
    )
    header = [*names, "real", "imag", "error", *results, "failure"]
    write_csv(
        job.outputs[0], [header, *([*point, *value, *best, failure] for point, value, best, failure in rows)]
    )
