"""Continue the Laplace transforms of the seeds along a path, by Taylor steps.

The transforms L_j(y) of the seeds of a chain's prefixes solve

    ((y - tau_j) L_j)' = sum over i < j of a_ij L_i,        L_0 = 1/y.

On the sheets used here they are singular at y = 0 only. The points tau_j just look singular, and a step
near one divides from the top coefficient down, which stays stable even on the point itself.
That is how singulants that sum to zero need no case of their own.

The steps run on midpoints, since boxes around complex numbers would swell at every product.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import acb, acb_poly, arb, ctx

from hwt.balls import ZERO, leading, log2_size

# A step's length over its distance from the origin.
STRIDE = 1 / 3


@dataclass(frozen=True)
class System:
    sums: Sequence[acb]
    # residues[j][i] is a_ij.
    residues: Sequence[Sequence[acb]]

    def taylor(self, point: acb, step: acb, values: Sequence[acb]) -> list[acb_poly]:
        """Return each L_j(point + step x) as a series in x, good for |x| <= 1."""
        ratio = -step / point
        # The next sheet's singularities may be a little nearer than the origin.
        count = math.ceil(ctx.prec / (-log2_size(ratio) - 0.21)) + 2
        reciprocal = [1 / point]
        for _ in range(count - 1):
            reciprocal.append(reciprocal[-1] * ratio)
        series = [acb_poly(reciprocal)]
        for j in range(1, len(values)):
            source = sum((series[i] * self.residues[j][i] for i in range(j)), acb_poly())
            gap = (point - self.sums[j]).mid()
            if log2_size(gap) >= log2_size(step):
                factor, last = (-step / gap).mid(), values[j]
                terms = [last]
                for term in leading(source.integral() * -factor, count)[1:]:
                    last = term + factor * last
                    terms.append(last)
            else:
                factor, last, terms = (-gap / step).mid(), ZERO, []
                for term in reversed(leading(source.integral(), count + 1)[1:]):
                    last = term + factor * last
                    terms.append(last)
                terms.reverse()
            series.append(acb_poly(terms))
        return series

    def march(
        self, start: acb, heading: acb, length: arb, values: Sequence[acb]
    ) -> Iterator[tuple[acb, acb, list[acb_poly]]]:
        """Yield point, step and series along the segment from `start` to start + length * heading."""
        point, end = start.mid(), (start + length * heading).mid()
        while True:
            left = (end - point).mid()
            reach = (abs(point) * STRIDE).mid()
            last = not abs(left).mid() > reach
            step = left if last else (heading * reach).mid()
            if step.is_zero():
                return
            series = self.taylor(point, step, values)
            yield point, step, series
            if last:
                return
            point = (point + step).mid()
            values = [polynomial(1).mid() for polynomial in series]


def damped_integral(series: acb_poly, rate: acb) -> acb:
    """Return the integral of exp(-rate x) times the series over 0 < x < 1."""
    count = max(1, series.length())
    rate = rate.mid()
    # The upward recurrence for the moments magnifies rounding by count! / rate^count.
    loss = max(0.0, count * (math.log2(count) - log2_size(rate)))
    with ctx.workprec(ctx.prec + math.ceil(loss) + 16):
        edge, inverse = (-rate).exp(), 1 / rate
        moments = [(1 - edge) * inverse]
        for power in range(1, count):
            moments.append(((power * moments[-1] - edge) * inverse).mid())
    return sum((term * moment for term, moment in zip(series.coeffs(), moments, strict=False)), ZERO).mid()
