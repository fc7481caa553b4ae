"""Balls as arrays, and the arrays of many points as one padded dataset."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from flint import acb, arb, ctx

from hwt.core.balls import BITS_PER_DIGIT, log2_size, power_of_two, widened

# One point's data: for each variable, its array.
Record = dict[str, Any]
# For each variable or ball: its dimensions after `point`, and what it means.
Layout = Mapping[str, tuple[tuple[str, ...], str]]
_BALL_PARTS = {
    "real": "real part",
    "imag": "imaginary part",
    "log10": "log10 of the modulus",
    "real_text": "real part, all digits",
    "imag_text": "imaginary part, all digits",
    "log10_radius": "log10 of the bound on the error of either text",
}
_FILLS: dict[str, Any] = {"f": np.nan, "i": 0, "S": b"", "U": ""}


def padded(arrays: Sequence[Any]) -> Any:
    """Stack arrays of one rank and kind, padding each to the largest shape."""
    arrays = [np.asarray(array) for array in arrays]
    kind = np.result_type(*arrays)
    shape = tuple(map(max, zip(*(array.shape for array in arrays), strict=True)))
    stacked = np.full((len(arrays), *shape), _FILLS[kind.kind], kind)
    for index, array in enumerate(arrays):
        stacked[index, ...][tuple(slice(size) for size in array.shape)] = array
    return stacked


def ball_record(name: str, balls: Any, bits: int) -> Record:
    """Turn a ball, or nested lists of balls, into the six variables that hold it to `bits` bits."""
    if isinstance(balls, acb):
        return {key: array[0] for key, array in ball_record(name, [balls], bits).items()}
    if balls and not isinstance(balls[0], acb):
        records = [ball_record(name, inner, bits) for inner in balls]
        return {key: padded([record[key] for record in records]) for key in records[0]}
    digits = math.ceil(bits / BITS_PER_DIGIT) + 2
    rows = [_ball_fields(ball, bits, digits) for ball in balls]
    kinds = (float, float, float, bytes, bytes, float)
    return {
        f"{name}_{part}": np.array([row[place] for row in rows], kinds[place])
        for place, part in enumerate(_BALL_PARTS)
    }


def _ball_fields(ball: acb, bits: int, digits: int) -> tuple[float, float, float, str, str, float]:
    if not ball.is_finite():
        return math.nan, math.nan, math.nan, "nan", "nan", math.inf
    middle = ball.mid()
    size = log2_size(middle)
    radius = max(log2_size(ball.rad()), size - bits) + 1
    # A part that is all rounding noise has no digits to keep.
    real, imag = (arb(0) if part.contains(0) else part.mid() for part in (ball.real, ball.imag))
    texts = (part.str(digits, radius=False, more=True) for part in (real, imag))
    return float(real), float(imag), size / BITS_PER_DIGIT, next(texts), next(texts), radius / BITS_PER_DIGIT


class BallReader:
    """Reads the balls of one variable back. Padding is left out."""

    def __init__(self, dataset: xr.Dataset, name: str) -> None:
        self.arrays = [
            dataset[f"{name}_{part}"].values for part in ("real_text", "imag_text", "log10_radius")
        ]
        self.bits = dataset["precision"].values

    def one(self, *index: int) -> acb:
        with ctx.workprec(int(self.bits[index[0]]) + 16):
            return _ball(*(array[index] for array in self.arrays))

    def row(self, *index: int) -> list[acb]:
        with ctx.workprec(int(self.bits[index[0]]) + 16):
            fields = zip(*(array[index].tolist() for array in self.arrays), strict=True)
            return [_ball(real, imag, radius) for real, imag, radius in fields if real]


def _ball(real: bytes, imag: bytes, log10_radius: float) -> acb:
    ball = acb(arb(real.decode()), arb(imag.decode()))
    return widened(ball, power_of_two(log10_radius * BITS_PER_DIGIT))


def stack(records: Sequence[Record], layout: Layout, balls: Sequence[str] = ()) -> xr.Dataset:
    """Join the points' records. What a record lacks, as a failed point's does, is padding."""
    variables = {}
    for name, (dimensions, meaning) in layout.items():
        parts = _BALL_PARTS if name in balls else {"": ""}
        for part, detail in parts.items():
            key = f"{name}_{part}" if part else name
            present = [np.asarray(record[key]) for record in records if np.size(record.get(key, ()))]
            kind = present[0].dtype if present else np.dtype("S1" if part.endswith("text") else float)
            # NetCDF takes a dimension of length 0 for an unlimited one.
            blank = np.full((1,) * len(dimensions), _FILLS[kind.kind], kind)
            arrays = [record[key] if np.size(record.get(key, ())) else blank for record in records]
            attributes = {"long_name": f"{meaning}: {detail}" if part else meaning}
            variables[key] = xr.Variable(("point", *dimensions), padded(arrays), attributes)
    return xr.Dataset(_aligned(variables))


def _aligned(variables: dict[str, xr.Variable]) -> dict[str, xr.Variable]:
    sizes: dict[Any, int] = {}
    for variable in variables.values():
        sizes |= {name: max(size, sizes.get(name, 0)) for name, size in variable.sizes.items()}
    for key, variable in variables.items():
        shape = tuple(sizes[name] for name in variable.dims)
        if shape != variable.shape:
            grown = padded([variable.values, np.zeros(shape, variable.dtype)])[0]
            variables[key] = xr.Variable(variable.dims, grown, variable.attrs)
    return variables
