"""The value of each point, and how far it can be trusted."""

import math

import numpy as np
import xarray as xr
from flint import acb

from hwt.core.balls import BITS_PER_DIGIT
from hwt.workflow.datasets.columns import Layout, Record, ball_record

MARKS: Layout = {
    "exact_proved": ((), "1 if the radius of the integral is a proved bound, 0 if it is an estimate"),
    "exact_digits": ((), "significant digits that the integral has, up to the setting `digits`"),
}
LAYOUT: Layout = {
    "exact": ((), "the integral"),
    **MARKS,
    "closed_form_log10_difference": ((), "log10 of a bound on the relative distance from the closed form"),
}
BALLS = ["exact"]


def value_record(value: acb, proved: bool, digits: int, bits: int) -> Record:
    good = max(0, min(digits, math.floor(value.rel_accuracy_bits() / BITS_PER_DIGIT)))
    marks = {"exact_proved": int(proved), "exact_digits": good}
    return {"precision": bits} | ball_record("exact", value, bits) | marks


def with_marks(dataset: xr.Dataset) -> xr.Dataset:
    """Return a dataset that holds `exact`, with its marks as integers.

    A file of release 1.0.0 has none: its values count as proved, and have all their digits.
    """
    known = dataset["precision"] > 0
    unmarked = {"exact_proved": known, "exact_digits": known * dataset.attrs["digits"]}
    marks = {name: dataset.get(name, unmarked[name]).fillna(0).astype(np.int16) for name in MARKS}
    return dataset.assign(
        {name: (mark.dims, mark.values, {"long_name": MARKS[name][1]}) for name, mark in marks.items()}
    )


def shortcomings(sweep: xr.Dataset) -> list[str]:
    """Count the points of a joined sweep that lack results, a proof or digits."""
    known = sweep["precision"] > 0
    digits = int(sweep.attrs["digits"])
    flaws = {
        "lack results; see `failure`": sweep["failure"] != "",
        "have an error that is estimated, not proved; see `exact_proved`": known
        & ~(sweep["exact_proved"] > 0),
        f"have fewer than {digits} digits; see `exact_digits`": known & (sweep["exact_digits"] < digits),
    }
    return [
        f"{int(flawed.sum())} of {flawed.size} points {flaw}"
        for flaw, flawed in flaws.items()
        if flawed.any()
    ]
