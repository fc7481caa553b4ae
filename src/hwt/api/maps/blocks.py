"""The values on a block of a map, of which a sample is checked against ball arithmetic."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from flint import acb, ctx

from hwt.api.maps.plane import Plane
from hwt.api.vectorized import Vectorized
from hwt.core.balls import bits_for
from hwt.core.errors import ComputationError, HwtError
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.written import WrittenIntegral
from hwt.expressions.parsing.syntax import expression
from hwt.quadrature.arrays.filling import Evaluation
from hwt.quadrature.enclosure import enclosure_of

_RANDOM_CHECKS = 7
# Enough for the balls' own radii not to matter.
_CHECKING_DIGITS = 21


@dataclass(frozen=True)
class Block:
    plane: Plane
    # The points across and up, counted from the plane's lower left corner.
    spans: tuple[range, ...]
    tolerance: float
    evaluation: Evaluation
    # For each point that was checked, its true error as a share of the stated one.
    checks: list[float]

    def warnings(self) -> list[str]:
        notes = [note.replace("see with_error", "see the errors") for note in self.evaluation.warnings()]
        if not self.checks and np.isfinite(self.evaluation.values).any():
            notes.append("no point could be checked, since ball arithmetic failed at all that were tried")
        return notes


def compute_block(
    written: WrittenIntegral,
    plane: Plane,
    spans: tuple[range, ...],
    tolerance: float,
    progress: Callable[[int], None] | None = None,
) -> Block:
    """Raise a `ComputationError` if a checked value is further from the true one than its error says."""
    sides = {
        axis.argument: np.array(axis.values()[span.start : span.stop])
        for axis, span in zip(plane, spans, strict=True)
    }
    # The arguments are (across, 1) and (1, up), so the values and errors are (across, up).
    grid = dict(zip(sides, np.ix_(*sides.values()), strict=True))
    found = Vectorized(written, list(sides), tolerance).evaluation(grid, progress)
    checks = []
    for place in _sample(found, seed=repr(spans)):
        point = {name: float(values[n]) for (name, values), n in zip(sides.items(), place, strict=True)}
        share = _checked(written, point, complex(found.values[place]), float(found.errors[place]))
        if share is not None:
            checks.append(share)
    return Block(plane, spans, tolerance, found, checks)


def _sample(found: Evaluation, seed: str) -> list[tuple[int, ...]]:
    """Choose among the finite values: some at random, and the one with the largest relative error."""
    finite = np.flatnonzero(np.isfinite(found.values))
    if not len(finite):
        return []
    with np.errstate(all="ignore"):
        relative = found.errors / abs(found.values)
    # A value without a digit may be a true zero, on which the balls would work long in vain.
    worst = finite[np.where(relative < 1, relative, 0).ravel()[finite].argmax()]
    drawn = random.Random(seed).sample(range(len(finite)), min(_RANDOM_CHECKS, len(finite)))
    return [divmod(int(flat), found.values.shape[1]) for flat in dict.fromkeys([worst, *finite[drawn]])]


def _checked(
    written: WrittenIntegral, point: Mapping[str, float], value: complex, error: float
) -> float | None:
    """Return the true error over the stated one, or None if there is no ball to compare with."""
    try:
        integral = Integral(written.with_values({name: expression(x) for name, x in point.items()}))
        ball, _ = enclosure_of(integral, bits_for(_CHECKING_DIGITS))
    except HwtError:
        return None
    with ctx.workprec(128):
        distance = float((ball - acb(value)).abs_lower())
    if not distance <= error:
        where = ", ".join(f"{name} = {x!r}" for name, x in point.items())
        raise ComputationError(
            f"the map fails its check at {where}: it has {value} with an error of {error:.1e}, "
            f"but ball arithmetic gives {complex(ball)}"
        )
    return distance / error if 0 < error < math.inf else 0.0
