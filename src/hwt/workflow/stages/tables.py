"""Write Tables 1 and 2 as LaTeX and CSV."""

from hwt.core.files import write_text
from hwt.workflow.datasets.sources import source
from hwt.workflow.report.paper_tables import as_latex, fixed, paper_tables
from hwt.workflow.report.spreadsheets import write_table
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    datasets = (source(reference, keep_point=True) for reference in job.settings["sources"])
    tables = dict(zip(("table1", "table2"), paper_tables(next(datasets), next(datasets)), strict=True))
    for path in job.outputs:
        table = tables[path.stem]
        if path.suffix == ".tex":
            write_text(path, as_latex(table))
        else:
            rows = ([row, fixed(value.real), fixed(value.imag)] for row, value in table.rows.items())
            write_table(path, [["row", "real", "imag"], *rows])
