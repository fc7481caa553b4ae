"""Read a hyperterminant's orders, and split each as M = 1 + power + shift, with a whole power."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

from flint import acb, ctx

from hwt.asymptotics.hyperterminants.seeds import BITS_PER_IMAGINARY_SHIFT
from hwt.core import caps, exact
from hwt.core.balls import ZERO, log2_size
from hwt.core.errors import InputError, excerpt
from hwt.expressions.evaluation import constant
from hwt.expressions.inputs import Number
from hwt.expressions.parsing.tree import blaming

# The precision that the seeds need grows with the sum of the moduli of the orders' imaginary parts.
MOST_IMAGINARY = 200


@dataclass(frozen=True)
class Order:
    """An order as the user gave it: the value of `source`, plus `offset`."""

    source: Number
    name: str
    offset: int = 0

    def minus(self, whole: int) -> exact.Scalar:
        """Return the order less a whole number, exactly or at the precision in force."""
        with blaming(self.name):
            return exact.add(constant(self.source), exact.integer(self.offset - whole))


@dataclass(frozen=True)
class Orders:
    given: Sequence[Order]
    powers: list[int]
    # A guess at the precision that the shifts cost.
    extra_bits: int

    def shifts(self) -> list[acb]:
        return [exact.ball(shift) for shift in self._shifts()]

    def total_shift(self) -> acb:
        """Return the sum of the shifts, which is exactly 0 where rational ones cancel."""
        return exact.ball(reduce(exact.add, self._shifts()))

    def _shifts(self) -> list[exact.Scalar]:
        return [order.minus(1 + power) for order, power in zip(self.given, self.powers, strict=True)]


def split(given: Sequence[Order], at_zero: bool) -> Orders:
    """Check that the integral converges, and take as much into the powers as leaves its seed convergent.

    Where t_i, ..., t_j are small together, convergence needs Re of the sum of their M - 1 above -1.
    At z = 0 the first denominator counts too, and takes one from M_0.
    """
    spans = list(combinations(range(len(given) + 1), 2))
    powers = [1 if at_zero and j == 0 else 0 for j in range(len(given))]
    for bits in exact.JUDGING_BITS:
        with ctx.workprec(bits):
            rests = [exact.ball(order.minus(1)) for order in given]
            for order, rest in zip(given, rests, strict=True):
                _check_range(order, rest, is_last_look=bits == exact.JUDGING_BITS[-1])
            runs = {(i, j): sum(rests[i:j], ZERO).real for i, j in spans}
            divergent = [(i, j) for (i, j), run in runs.items() if not run > sum(powers[i:j]) - 1]
            failing = [(i, j) for i, j in divergent if not runs[i, j] > -1]
        if not divergent:
            break
    if failing:
        i, j = failing[0]
        names = " + ".join(order.name for order in given[i:j])
        bound = j - i - 1 - sum(order.offset for order in given[i:j])
        raise InputError(f"the integral diverges: the real part of {names} must be above {bound}")
    if divergent:
        raise InputError("z must not be 0 with these orders: the integral diverges")
    imaginary = sum(abs(float(rest.imag)) for rest in rests)
    if imaginary > MOST_IMAGINARY:
        raise InputError(f"the orders' imaginary parts must sum to at most {MOST_IMAGINARY} in modulus")
    for link in range(len(given)):
        room = min(float(runs[i, j]) - sum(powers[i:j]) for i, j in spans if i <= link < j)
        powers[link] += max(0, math.floor(room + 0.5))
    with ctx.workprec(bits):
        values = [order.minus(1) for order in given]
        nearest = max((_nearness(reduce(exact.add, values[i:j])) for i, j in spans), default=0.0)
    return Orders(given, powers, math.ceil(len(given) * nearest + BITS_PER_IMAGINARY_SHIFT * imaginary))


def _check_range(order: Order, rest: acb, is_last_look: bool) -> None:
    highest = caps.SINGLE_ORDERS[1]
    if rest.real + 1 - order.offset > highest:
        raise InputError(f"the real part of {order.name} must be at most {highest}")
    if is_last_look and not rest.real > -1:
        raise InputError(
            f"the integral diverges: {order.name} must be a whole number from {1 - order.offset}, or any "
            f"other number with a real part above {-order.offset}, not {excerpt(order.source)}"
        )


def _nearness(number: exact.Scalar) -> float:
    """Return the bits that cancel because the number is close to a whole one, without being it."""
    nearest = round(float(exact.ball(number).real))
    distance = exact.ball(exact.add(number, exact.integer(-nearest)))
    return 0.0 if distance.contains(0) else max(0.0, -log2_size(distance))
