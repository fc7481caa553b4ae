"""The integral as a convergent series in the phase's lower coefficients, with a proved bound.

In a variable t that makes k f = t^d + q(t) + constant, expand g exp(-q) = sum b_n t^n and integrate:

    integral = sum of b_n Gamma((n + 1)/d) (w_end^(n+1) - w_start^(n+1)) / d,

with w the roots of unity that point into the two valleys. It knows no saddles, so coalescence does it no
harm. Its length and its cancellation grow with k.
"""

import math
from dataclasses import dataclass

from flint import acb, acb_poly, acb_series, arb, ctx, fmpq

from hwt.core import caps
from hwt.core.balls import ZERO, log2_size, series_length, widened
from hwt.expressions.integrals.polynomial_view import PolynomialView

# The part of t^d that the tail bound gives up to dominate q.
_CONCEDED = 0.9


@dataclass(frozen=True)
class SeriesPlan:
    terms: int
    # log2 of the largest term over the first: what may cancel.
    cancellation: float
    # The tail bound's free parameters, as logarithms.
    radius: float = 0.0
    stretch: float = 0.0

    def working_bits(self, bits: int) -> int:
        """Boxes around complex numbers overstate the cancellation. The factor is empirical."""
        return bits + math.ceil(2.3 * self.cancellation) + 32


def _in_scaled_variable(integral: PolynomialView) -> tuple[acb_poly, acb_poly, acb]:
    """Return -q, g as a polynomial in t, and the factor that the change of variable leaves."""
    integrand, degree = integral.integrand(), integral.valleys.degree
    exponent = integrand.exponent
    unit = integral.valleys.unit(exponent)
    change = acb_poly([-exponent[degree - 1] / (degree * exponent[degree]), unit])
    constant, *lower = exponent(change).coeffs()[: degree - 1]
    return -acb_poly([0, *lower]), integrand.amplitude(change), unit * (-constant).exp()


def plan_series(integral: PolynomialView, bits: float) -> SeriesPlan | None:
    """Plan a sum whose tail is `bits` below the expected value. None if the terms would be countless."""
    lower, amplitude, _ = _in_scaled_variable(integral)
    degree = integral.valleys.degree
    sizes = [(power, log2_size(c) * math.log(2)) for power, c in enumerate(lower.coeffs()) if not c.is_zero()]
    if not sizes:
        return SeriesPlan(amplitude.length() + 1, 0.0)
    # Beyond this radius t^d outweighs each term of q.
    balance = max((size + math.log(power / degree)) / (degree - power) for power, size in sizes)
    if balance * degree > 16:
        return None

    def majorant(radius: float) -> tuple[float, float]:
        """Return Q(x) and x Q'(x) / d at x = exp(radius), where Q has the moduli of q's coefficients."""
        total = slope = 0.0
        for power, size in sizes:
            term = math.exp(size + power * radius)
            total += term
            slope += power * term
        return total, slope / degree

    peak = balance
    for _ in range(6):
        peak = math.log(majorant(peak)[1] + 1e-300) / degree
    cancellation = max(0.0, majorant(peak)[0] - math.exp(degree * peak))
    # The value may be as far below the integrand's scale as the terms are above it.
    wanted = bits * math.log(2) + cancellation + 3
    # The best radius makes the largest term of Q comparable with what the tail must be below.
    top = min((math.log(wanted + cancellation) - size) / power for power, size in sizes)
    best = None
    for step in range(-2, 40):
        radius = top + step / degree
        total, slope = majorant(radius)
        stretch = radius - math.log(slope / _CONCEDED) / degree
        if stretch > 0:
            terms = math.ceil((wanted + total - slope) / stretch) + amplitude.length() + 1
            if best and terms > best.terms:
                break
            best = SeriesPlan(terms, cancellation / math.log(2), radius, stretch)
    return best


def sum_series(integral: PolynomialView, plan: SeriesPlan) -> acb:
    """Return a ball around the integral, at the precision in force."""
    lower, amplitude, factor = _in_scaled_variable(integral)
    degree = integral.valleys.degree
    caps.check_magnitude(log2_size(factor.mid()))
    with series_length(plan.terms):
        series = acb_series(lower.coeffs()).exp() * acb_series(amplitude.coeffs())
    coefficients = series.coeffs()
    total = ZERO
    for residue in range(degree):
        start, end = (label * (residue + 1) % degree for label in (integral.start, integral.end))
        if start == end:
            continue
        # Horner's rule, since Gamma steps by (n + 1)/d within a residue class.
        part, chosen = ZERO, coefficients[residue::degree]
        rise, step = arb(fmpq(residue + 1, degree) + len(chosen)), arb(1)
        for coefficient in reversed(chosen):
            rise -= step
            part = part * rise + coefficient
        roots = integral.valleys.rotation(end) - integral.valleys.rotation(start)
        total += part * roots * arb.gamma_fmpq(fmpq(residue + 1, degree))
    return factor * widened(total / degree, _tail(lower, amplitude, degree, plan))


def _tail(lower: acb_poly, amplitude: acb_poly, degree: int, plan: SeriesPlan) -> arb:
    """Bound the omitted terms by stretch^-terms times the integral of the stretched majorant.

    The inequality of the means gives Q(stretch r) <= offset + slope r^d, which makes that a Gamma integral.
    """
    if lower.length() == 0:
        return arb(0)
    with ctx.workprec(64):
        radius, stretch = arb(plan.radius).exp(), arb(plan.stretch).exp()
        offset = slope = arb(0)
        for power, coefficient in enumerate(lower.coeffs()):
            term = coefficient.abs_upper() * radius**power / degree
            offset += term * (degree - power)
            slope += term * power
        width = stretch / (1 - slope * (stretch / radius) ** degree).root(degree)
        moments = arb(0)
        for power, coefficient in enumerate(amplitude.coeffs()):
            moments += coefficient.abs_upper() * width ** (power + 1) * (arb(power + 1) / degree).gamma()
        return 2 * offset.exp() * moments / (degree * stretch ** (plan.terms + 1))
