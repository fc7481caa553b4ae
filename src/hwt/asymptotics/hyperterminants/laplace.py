"""Continue the Laplace transforms of the seeds along a path, by Taylor steps.

The transforms L_j(y) of the seeds of a chain's prefixes solve

    ((y - tau_j) L_j)' + r_j L_j = sum over i < j of a_ij L_i,        tau_0 = 0,

where r_j is a sum of shifts, and 0 for whole orders. On the sheets used here they are singular at y = 0
only. The points tau_j just look singular, and a step near one divides from the top coefficient down, which
stays stable even on the point itself. That is how singulants that sum to zero need no case of their own.

The steps run on midpoints, since boxes around complex numbers would swell at every product.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, repeat
from operator import mul

from flint import acb, acb_poly, arb, ctx

from hwt.core.balls import ZERO, leading, log2_size

# A step's length over its distance from the origin.
STRIDE = 1 / 3
# The next sheet's singularities may be a little nearer than the origin, so a term gains so many bits less.
_NEARER_BITS = 0.21


@dataclass(frozen=True)
class TransformEquations:
    sums: Sequence[acb]
    # residues[j][i] is a_ij.
    residues: Sequence[Sequence[acb]]
    shifts: Sequence[acb]
    _weights: dict[tuple[int, int], list[acb]] = field(default_factory=dict)

    def taylor(self, point: acb, step: acb, values: Sequence[acb]) -> list[acb_poly]:
        """Return each L_j(point + step x) as a series in x, good for |x| <= 1.

        With S the integral of the right-hand side in x, and w_n = 1 + r_j / (n + 1), the coefficients obey

            c_(n+1) (point - tau_j) / step + w_n c_n = S_(n+1).
        """
        count = math.ceil(ctx.prec / (-log2_size(step / point) - _NEARER_BITS)) + 2
        series: list[acb_poly] = []
        for j, value in enumerate(values):
            source = sum((series[i] * self.residues[j][i] for i in range(j)), acb_poly()).integral()
            gap = (point - self.sums[j]).mid()
            weights = self._weights_of(j, count)
            upwards = log2_size(gap) >= log2_size(step)
            factor = (-step / gap if upwards else -gap / step).mid()
            # Arb sums wide balls at a lower precision, so radii that swell would spoil the midpoints.
            swells = bool(weights) or abs(factor.real) + abs(factor.imag) > 1
            if not upwards:
                last = ZERO
                terms = leading(source, count + 1)[1:]
                for n in range(count - 1, -1, -1):
                    last = terms[n] + factor * last
                    if swells:
                        last = (last / weights[n] if weights else last).mid()
                    terms[n] = last
            elif j or weights:
                last, terms = value, [value]
                for n, term in enumerate(leading(source * -factor, count)[1:]):
                    last = term + factor * (last * weights[n] if weights else last)
                    if swells:
                        last = last.mid()
                    terms.append(last)
            else:
                terms = list(accumulate(repeat(factor, count - 1), mul, initial=value))
            series.append(acb_poly(terms))
        return series

    def _weights_of(self, j: int, count: int) -> list[acb]:
        """Return at least `count` of the w_n, or none if all are 1."""
        if self.shifts[j].is_zero():
            return []
        weights = self._weights.setdefault((j, ctx.prec), [])
        weights += [1 + self.shifts[j] / (n + 1) for n in range(len(weights), count)]
        return weights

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
        edge = (-rate).exp()
        inverse = 1 / rate
        moments = [(1 - edge) * inverse]
        for power in range(1, count):
            moments.append(((power * moments[-1] - edge) * inverse).mid())
    return sum((term * moment for term, moment in zip(series.coeffs(), moments, strict=False)), ZERO).mid()
