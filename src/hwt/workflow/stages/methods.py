"""Evaluate each point by the methods that the config lists, and measure their errors."""

import logging
import math

import numpy as np
from flint import acb, ctx

from hwt.api.dispatch import run_method
from hwt.asymptotics.methods.descents import enclosure_at_any_scale
from hwt.asymptotics.methods.outcome import Outcome
from hwt.core.balls import bits_for
from hwt.core.errors import HwtError
from hwt.workflow.datasets.batch import Batch
from hwt.workflow.datasets.columns import BallReader, Layout, Record, ball_record, padded
from hwt.workflow.datasets.storage import open_dataset, save_dataset
from hwt.workflow.point_names import point_name
from hwt.workflow.stages.job import Job

_LOG = logging.getLogger("hwt")
LAYOUT: Layout = {
    "estimate": (("algorithm",), "the method's value"),
    "error": (
        ("algorithm",),
        "its relative error; an upper bound where that is below the reference's accuracy",
    ),
    "error_estimate": (("algorithm",), "the relative error that the method itself gives"),
    "terms": (("algorithm",), "coefficients used for each saddle"),
    "truncations": (("algorithm", "place"), "the method's truncations, padded with 0"),
    "history_terms": (("algorithm", "step"), "coefficients per saddle at each order tried, padded with 0"),
    "history_error": (("algorithm", "step"), "relative error at each order tried"),
    "method_failure": (("algorithm",), "why the method gave no value, if so"),
}


def run(job: Job) -> None:
    reference = open_dataset(job.inputs[0])
    batch, references = Batch.of(reference), BallReader(reference, "exact")
    methods = job.settings["methods"]
    bits = bits_for(max(method["digits"] for method in methods)) + 96

    def record_of(index: int) -> Record:
        integral, exact = batch.polynomial(index), references.one(index)
        if exact.rel_accuracy_bits() < bits - 32:
            exact, _ = enclosure_at_any_scale(integral.whole, bits)
        outcomes, failures = [], []
        for method in methods:
            try:
                outcomes.append(
                    run_method(integral.whole, method["method"], method["level"], method["digits"])
                )
                failures.append("")
            except HwtError as error:
                outcomes.append(Outcome(method["method"], acb("nan")))
                failures.append(str(error))
                _LOG.warning(
                    "%s at %s: %s", method["label"], point_name(batch.names, batch.points[index]), error
                )

        def relative(size: acb) -> float:
            return float((size / exact).abs_upper()) if (size / exact).is_finite() else math.nan

        with ctx.workprec(bits):
            histories = [outcome.history or [(0, outcome.value)] for outcome in outcomes]
            return ball_record("estimate", [outcome.value for outcome in outcomes], bits) | {
                "precision": bits,
                "error": [relative(outcome.value - exact) for outcome in outcomes],
                "error_estimate": [relative(acb(outcome.total_error())) for outcome in outcomes],
                "terms": [history[-1][0] for history in histories],
                "truncations": padded([outcome.truncations or (0,) for outcome in outcomes]),
                "history_terms": padded([[terms for terms, _ in history] for history in histories]),
                "history_error": padded([[relative(value - exact) for _, value in h] for h in histories]),
                "method_failure": np.array(failures),
            }

    dataset = batch.compute(record_of, LAYOUT, ["estimate"])
    if dataset.sizes["algorithm"] < len(methods):
        # Every point failed, which leaves one column of padding.
        dataset = dataset.isel(algorithm=[0] * len(methods))
    dataset = dataset.assign_coords(
        algorithm=[method["label"] for method in methods],
        family=("algorithm", [method["method"] for method in methods]),
        level=("algorithm", [-1 if method["level"] is None else method["level"] for method in methods]),
        requested_digits=("algorithm", [method["digits"] for method in methods]),
    )
    save_dataset(dataset, job.outputs[0], "methods")
