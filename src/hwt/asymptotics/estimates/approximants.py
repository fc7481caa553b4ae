"""Rational functions that stand in for a divergent series, and their integrals along a ray.

These run on midpoints: their error is read from the change with the order, and rounding shows there too.
"""

import math
from collections.abc import Callable, Sequence

from flint import acb, acb_poly, arb

from hwt.asymptotics.estimates.pade import Rational, Staircase
from hwt.asymptotics.estimates.weniger import Estimate, delta_weights
from hwt.core.balls import ZERO, log2_size, two_to
from hwt.core.errors import ComputationError

Function = Callable[[acb], acb]
# Empirical: the angle between the rays that are tried. It is no simple fraction of pi, which keeps the rays
# off the Stokes lines of symmetric integrals.
TILT_STEP = 0.0997
# Empirical: halving the step doubles the good bits of the trapezoidal rule. So much of the gain is trusted.
_TRUSTED_GAIN = 0.7


def delta_function(terms: Sequence[acb]) -> Function:
    """Return delta of the series sum terms[r] t^-r, as a function of t."""
    kept = [r for r, term in enumerate(terms) if not term.is_zero()]
    series = acb_poly(list(terms))
    if len(kept) < 3:
        return lambda t: series(1 / t).mid()
    weights = dict(zip(kept[1:], delta_weights(len(kept) - 2), strict=True))
    below = acb_poly([weights[r] / terms[r] if r in weights else 0 for r in range(1, len(terms))])
    above = (below * acb_poly(list(terms[::-1]))).right_shift(len(terms) - 1)
    return Rational(above, below)


def pade_function(terms: Sequence[acb]) -> Function:
    """Return the diagonal Pade approximant of sum terms[r] x^r, as a function of x."""
    kept = [r for r, term in enumerate(terms) if not term.is_zero()]
    if len(kept) < 3:
        series = acb_poly(list(terms))
        return lambda x: series(x).mid()
    # A series in a power of x would make the system singular.
    first = kept[0]
    stride = math.gcd(*(r - kept[0] for r in kept))
    dense = terms[first::stride]
    # A diagonal approximant takes an odd number of terms.
    quotient = Staircase(dense).of(len(dense) - 1 + len(dense) % 2)
    return lambda x: x**first * quotient(x**stride)


def ray_integral(
    integrand: Function,
    knee: acb,
    peak: float,
    floor: float,
    bits: float = math.inf,
    is_grazing: bool = False,
) -> Estimate:
    """Integrate integrand(t) dt/t from 0 through `knee` to infinity, to about 2**floor or to `bits` bits.

    This is the trapezoidal rule in x, with t = knee * exp(x - exp(-x)). The integrand must fall off on both
    sides of x = `peak`, and have no singularity much nearer to 0 than the knee. A ray that `is_grazing`
    may pass a faint singular point, whose part converges slowly and takes over only after the rest is done.
    """

    def comb(start: float, step: float) -> tuple[acb, float]:
        total = ZERO
        largest = -math.inf
        for first, stride in ((start, step), (start - step, -step)):
            x = arb(first)
            small = 0
            while small < 3:
                bend = (-x).exp()
                term = (integrand((knee * (x - bend).exp()).mid()) * (1 + bend)).mid()
                size = log2_size(term)
                if math.isinf(size) and size > 0:
                    raise ComputationError("a rational approximant has a pole on the path")
                total = total + term
                largest = max(largest, size)
                small = small + 1 if size < max(floor - 4, largest - bits - 30) else 0
                x += stride
        return total * step, largest

    centre = float(round(peak))
    step = 0.25
    value, largest = comb(centre, step)
    for halving in range(9):
        finer = (value + comb(centre + step / 2, step)[0]) / 2
        change = log2_size((finer - value).mid())
        value = finer
        step = step / 2
        error = change
        if halving and change > -math.inf and not is_grazing:
            error += _TRUSTED_GAIN * min(0.0, change - largest)
        if error < floor or change < log2_size(value.mid()) - bits:
            break
    return Estimate(value.mid(), two_to(max(error, floor)))
