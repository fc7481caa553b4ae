"""Level 1 in closed form, on either side of its cut."""

import math

from flint import acb, arb, ctx

from hwt.core.balls import until_accurate, widened


def logarithms(argument: acb, side: int | None) -> list[acb]:
    """Return the logarithms whose results are to be averaged."""
    if side is None:
        return [argument.log()]
    return [(-argument).log() + acb(0, sign * arb.pi()) for sign in ((side,) if side else (1, -1))]


def scaled_expint(order: acb, log: acb) -> acb:
    """Return e^w E_M(w) at w = exp(log), for the order M, continued across the cut as far as Im log says.

    Crossing it in the direction m = +1 or -1 adds 2 pi i m e^(i pi m M) w^(M - 1) / Gamma(M) to E_M.
    """
    goal = ctx.prec
    if not log.is_finite() or log.imag.rad() > 1:
        return acb("nan")
    w = log.exp()
    # On a ball that meets the cut Arb would mix the two sides, so it is given midpoints.
    centre, middle = w.mid(), order.mid()
    sheet = round((float(log.imag) - float(centre.arg())) / math.tau)

    def compute() -> acb:
        value = centre.expint(middle)
        if sheet:
            turn = acb(0, 2 * sheet * arb.pi()) * (sheet * middle).exp_pi_i()
            value += turn * centre ** (middle - 1) * middle.rgamma()
        return centre.exp() * value

    found = until_accurate(compute, acb.rel_accuracy_bits, goal - 16, goal, "the exponential integral")
    # The function obeys w y' = (w + M - 1) y - 1. Its slope in M is estimated from the logarithms it brings.
    slope = abs((centre + middle - 1) * found - 1) / abs(centre)
    order_slope = (abs(found) + 1 / (abs(centre) + abs(middle) + 1)) * (abs(log) + abs(middle) + 8)
    return widened(found, 2 * slope * w.rad() + 16 * order_slope * order.rad())
