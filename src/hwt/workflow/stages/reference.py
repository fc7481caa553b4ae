"""The value of each point by quadrature in balls, confirmed by the closed form if there is one."""

from dataclasses import replace

from flint import ctx

from hwt.asymptotics.methods.descents import enclosure_at_any_scale
from hwt.core.balls import BITS_PER_DIGIT, bits_for, log2_size
from hwt.core.errors import ComputationError
from hwt.expressions.integrals.closed_form import closed_form
from hwt.workflow.datasets.batch import Batch
from hwt.workflow.datasets.columns import Record
from hwt.workflow.datasets.reference import BALLS, LAYOUT, value_record, with_marks
from hwt.workflow.datasets.storage import open_dataset, save_dataset
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    # A study without the H-WT has no topology to take the points from.
    batch = Batch.of(open_dataset(job.inputs[0])) if job.inputs else Batch.planned(job.settings)
    # Coalescing saddles stop the asymptotics, but not the quadrature.
    batch = replace(batch, failures=[""] * len(batch.points))
    formula, digits = job.settings["closed_form"], job.settings["digits"]
    bits = bits_for(digits)

    def record_of(index: int) -> Record:
        integral = batch.integral(index)
        value, proved = enclosure_at_any_scale(integral, bits)
        record = value_record(value, proved, digits, bits + 8)
        if formula:
            other = closed_form(integral, formula, bits)
            with ctx.workprec(bits + 32):
                if not other.overlaps(value):
                    raise ComputationError(
                        f"closed_form gives {complex(other)}, the quadrature {complex(value)}"
                    )
                record["closed_form_log10_difference"] = log2_size(other / value - 1) / BITS_PER_DIGIT
        return record

    dataset = batch.compute(record_of, LAYOUT, BALLS, {"digits": digits, "closed_form": formula})
    save_dataset(with_marks(dataset), job.outputs[0], "reference")
