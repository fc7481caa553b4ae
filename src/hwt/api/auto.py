"""Choose the cheapest method that delivers the digits. The cost models are empirical, in microseconds."""

import math

from hwt.asymptotics.methods.descents import enclosure_at_any_scale
from hwt.asymptotics.methods.hyperasymptotic import by_asymptotic_series
from hwt.asymptotics.methods.outcome import Outcome
from hwt.core.errors import ComputationError
from hwt.expressions.integrals.polynomial_view import PolynomialView
from hwt.quadrature.convergent_series import SeriesPlan
from hwt.quadrature.enclosure import by_series, first_plan


def by_cheapest(integral: PolynomialView, bits: int) -> Outcome:
    degree = integral.valleys.degree
    plan = first_plan(integral, bits)
    series_cost = _series_cost(plan, integral, bits) if plan else math.inf
    # Trying the asymptotic series in vain should add no more than a third to the convergent one.
    if series_cost > 130 * degree**2 + degree * bits * _product_cost(bits):
        try:
            outcome = by_asymptotic_series(integral, bits)
        except ComputationError:
            outcome = None
        if outcome:
            return outcome
    if series_cost < _quadrature_cost(degree, bits):
        return Outcome("series", by_series(integral, bits, plan), proved=True)
    return by_quadrature(integral, bits)


def by_quadrature(integral: PolynomialView, bits: int) -> Outcome:
    value, proved = enclosure_at_any_scale(integral.whole, bits)
    return Outcome("quadrature", value, proved=proved)


def _product_cost(bits: float) -> float:
    """Return the cost of one product of complex balls inside FLINT."""
    return 0.1 + 0.9 * (bits / 1000) ** 1.7


def _series_cost(plan: SeriesPlan, integral: PolynomialView, bits: int) -> float:
    products = integral.valleys.degree + len(integral.amplitude_terms)
    return plan.terms * (1 + products / 2 * _product_cost(plan.working_bits(bits)))


def _quadrature_cost(degree: int, bits: int) -> float:
    return (degree - 1) * (300 + 5 * bits * (1.5 + (degree + 12) * _product_cost(bits)))
