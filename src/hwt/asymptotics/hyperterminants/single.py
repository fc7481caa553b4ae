"""One hyperterminant of level 1 or 2, where the orders are too high for the recurrences to pay.

They would cancel several bits for each unit of order. Level 1 is an exponential integral,

    F(z; M; sigma) = (-1)^M sigma^(1-M) Gamma(M) e^w E_M(w),        w = sigma z,

and level 2 is one integral over level 1. With gamma = -sigma_1 / sigma_0 and w = sigma_0 z,

    F = (-1)^(M_0 + M_1) sigma_0^(1-M_0) sigma_1^(1-M_1) Gamma(M_1)
        * integral of e^-u u^(M_0 - 1) e^(gamma u) E_M_1(gamma u) / (u + w) over u > 0.

For an order that is not whole, the signs and the powers of sigma take only its whole part, 1 + power.
"""

import math
from collections.abc import Callable, Sequence

from flint import acb, arb, ctx

from hwt.asymptotics.hyperterminants.expint import logarithms, scaled_expint
from hwt.core import caps
from hwt.core.balls import ZERO, log2_size, power_of_two, widened

# Empirical. The quadrature's nodes grow with the digits, and the tables' precision with the orders.
_MOST_QUADRATURE_BITS = 700
_ORDERS_PER_BIT = 4
_MOST_HALVINGS = 10


def can_take(powers: Sequence[int], shifts: Sequence[acb], bits: int) -> bool:
    if len(powers) != 2:
        return len(powers) == 1
    # The sum in log u needs an integrand that falls off fast towards u = 0, and that hardly oscillates.
    falls = powers[0] >= 2 or shifts[0].is_zero()
    return bits <= _MOST_QUADRATURE_BITS and falls and all(abs(float(shift.imag)) <= 1 for shift in shifts)


def is_cheaper(powers: Sequence[int], bits: int) -> bool:
    return sum(powers) >= min(_ORDERS_PER_BIT * max(bits, 100), caps.TOTAL_ORDER - 1)


def value(
    powers: Sequence[int],
    shifts: Sequence[acb],
    singulants: Sequence[acb],
    z: acb,
    sides: Sequence[int | None],
) -> acb:
    """Return the hyperterminant of orders 1 + powers + shifts, with the shifts and sides of `seeds.Link`."""
    w = singulants[0] * z
    orders = [1 + power + shift for power, shift in zip(powers, shifts, strict=True)]
    factor = orders[-1].gamma()
    for power, singulant in zip(powers, singulants, strict=True):
        factor *= -((-singulant) ** -power)
    poles = [] if w.is_zero() else logarithms(w, sides[0])
    if len(powers) == 1:
        parts = [scaled_expint(orders[0], log) for log in poles] or [1 / (orders[0] - 1)]
    else:
        logs = logarithms(-singulants[1] / singulants[0], sides[1])
        parts = [_level_two(orders[0], orders[1], w, poles, log) for log in logs]
    return factor * sum(parts, ZERO) / len(parts)


def _level_two(outer: acb, inner: acb, w: acb, poles: list[acb], log_gamma: acb) -> acb:
    """Apply the trapezoidal rule in x = log u, and halve its step until that changes nothing.

    A pole x_0 with the residue R adds pi R (cot(pi x_0 / h) + i) to the sum at the step h if it is above
    the path, and the same with -i if it is below. Like that of the seeds, the truncation is estimated.
    """

    def numerator(x: acb) -> acb:
        return (outer * x - x.exp()).exp() * scaled_expint(inner, x + log_gamma)

    def integrand(x: arb) -> acb:
        return numerator(acb(x)) / (x.exp() + w)

    goal = ctx.prec - 56
    first_order = float(outer.real)
    total_order = float((outer + inner).real)
    # Where gamma is nearly negative, the jump of E has a peak of its own, at a smaller u.
    decay = max(0.0, -math.cos(float(log_gamma.imag))) * math.exp(min(float(log_gamma.real), 600))
    peaks = [math.log(first_order)]
    if decay > 0:
        peaks.append(math.log(total_order / (1 + decay)))
    step = power_of_two(-math.log2(first_order) / 2 - 1)
    # The nodes are moved off a pole that is on the path.
    origin = (poles[0].real + step / 3).mid() if poles and abs(poles[0].real) < 50 else arb(1) / 1024
    known: dict[arb, acb] = {}
    previous = acb("nan")
    for _ in range(_MOST_HALVINGS):
        total = step * _outwards(integrand, known, origin, step, peaks, goal + 16)
        for log in poles:
            above = log.imag < 0
            pole = log + acb(0, arb.pi() if above else -arb.pi())
            if abs(pole.imag) < min(1.0, math.pi / (float(step) * total_order)):
                turn = ((pole - origin) / step).cot_pi() + acb(0, 1 if above else -1)
                total -= arb.pi() * numerator(pole) / w * turn / len(poles)
        change = log2_size((total - previous).mid())
        if change < max(log2_size(total) - goal, log2_size(total.rad())) or not total.is_finite():
            return widened(total, power_of_two(change))
        previous = total
        step = step / 2
    return acb("nan")


def _outwards(
    integrand: Callable[[arb], acb],
    known: dict[arb, acb],
    origin: arb,
    step: arb,
    peaks: list[float],
    bits: int,
) -> acb:
    """Sum the integrand on origin + j step, from each peak until it has fallen `bits` below the largest."""
    values: dict[int, acb] = {}
    largest = -math.inf
    for peak in peaks:
        for direction in (1, -1):
            index = round((peak - float(origin)) / float(step))
            while True:
                offset = step * index
                if offset not in known:
                    known[offset] = integrand(origin + offset)
                values[index] = known[offset]
                size = log2_size(values[index])
                largest = max(largest, size)
                if size < largest - bits or size == math.inf:
                    break
                index += direction
    return sum(values.values(), ZERO)
