"""The value of each point by Arb's quadrature, confirmed by the closed form if there is one."""

from dataclasses import replace

from flint import acb, ctx

from hwt.balls import BITS_PER_DIGIT, bits_for, log2_size
from hwt.datasets.batch import Batch
from hwt.datasets.columns import Layout, Record, ball_record
from hwt.datasets.storage import open_dataset, save_dataset
from hwt.enclosures.enclosure import by_quadrature, vanishes
from hwt.errors import ComputationError
from hwt.integral.closed_form import closed_form
from hwt.stages.job import Job

LAYOUT: Layout = {
    "exact": ((), "the integral"),
    "closed_form_log10_difference": ((), "log10 of a bound on the relative distance from the closed form"),
}


def run(job: Job) -> None:
    batch = Batch.of(open_dataset(job.inputs[0]))
    # Coalescing saddles stop the asymptotics, but not the quadrature.
    batch = replace(batch, failures=[""] * len(batch.points))
    formula, digits = job.settings["closed_form"], job.settings["digits"]
    bits = bits_for(digits)

    def record_of(index: int) -> Record:
        integral = batch.integral(index)
        value = acb(0) if vanishes(integral) else by_quadrature(integral, bits)
        record = {"precision": bits + 8} | ball_record("exact", value, bits + 8)
        if formula:
            other = closed_form(integral, formula, bits)
            with ctx.workprec(bits + 32):
                if not other.overlaps(value):
                    raise ComputationError(
                        f"closed_form gives {complex(other)}, the quadrature {complex(value)}"
                    )
                record["closed_form_log10_difference"] = log2_size(other / value - 1) / BITS_PER_DIGIT
        return record

    dataset = batch.compute(record_of, LAYOUT, ["exact"], {"digits": digits, "closed_form": formula})
    save_dataset(dataset, job.outputs[0], "reference")
