"""The terms at an endpoint or a saddle of any order w, by reverting the phase.

With k f - value = v^w and G' = g, a branch's integral is that of exp(-v^w) dG. So if G = sum of G_r v^r,
term q of part a is w G_r Gamma(1 + r/w), with r = a + w q.
"""

from flint import acb, acb_poly, acb_series, arb, fmpq

from hwt.asymptotics.topology.saddles import Saddle
from hwt.core.balls import leading, log2_size, series_length
from hwt.expressions.integrals.polynomial_view import Integrand


def reverted(integrand: Integrand, saddle: Saddle, count: int) -> list[acb]:
    """Return G_r for enough r to give `count` terms of every part."""
    order = saddle.order
    local = acb_poly([saddle.position, saddle.tangent])
    shape = [acb(1), *integrand.exponent(local).coeffs()[order + 1 :]]
    slope = [coefficient * (order + n) for n, coefficient in enumerate(shape)]
    length = order * count + 1
    known = 1
    ratio = [acb(1)]
    # Newton's method for y(v) in y^w Q(v y) = 1, where Q has the coefficients `shape`.
    while known < length:
        longer = min(2 * known, length)
        with series_length(longer):
            y, x = acb_series(ratio, prec=longer), acb_series([0, *ratio], prec=longer)
            power = y ** (order - 1) if order > 1 else acb_series([1], prec=longer)
            miss = leading(power * y * _composed(shape, x), longer)[known:]
            step = acb_series(miss, prec=longer - known) / (power * _composed(slope, x))
            ratio += [-coefficient for coefficient in leading(step, longer - known)]
        known = longer
    with series_length(length):
        primitive = (integrand.amplitude(local) * saddle.tangent).integral()
        return leading(_composed(primitive.coeffs(), acb_series([0, *ratio], prec=length)), length)


def _composed(coefficients: list[acb], x: acb_series) -> acb_series:
    total = acb_series(coefficients[-1:], prec=x.prec)
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def part_terms(
    primitive: list[acb], saddle: Saddle, count: int, amplitude_size: float, radius: float
) -> list[tuple[acb, float]]:
    """Return each term, with log2 of its size if nothing cancelled. `radius` is log2 of the least |F|."""
    exponent = fmpq(saddle.part, saddle.order)
    factor = saddle.order * arb.gamma_fmpq(exponent)
    terms = []
    for q in range(count):
        factor *= exponent + q
        scale = amplitude_size + log2_size(saddle.tangent * factor) - q * radius
        terms.append((primitive[saddle.part + saddle.order * q] * factor, scale))
    return terms
