"""An integral of the config, at one point of a sweep."""

from collections.abc import Mapping
from typing import Any

from flint import ctx

from hwt.core.errors import ComputationError
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.choice import AnyIntegral, integral_of_phase, polynomial_form, simplest
from hwt.expressions.integrals.polynomial_view import PolynomialView
from hwt.expressions.integrals.written import read_problem

# A fixed precision, so that the form of an integral does not depend on who asks.
_CHOOSING_BITS = 128


def integral_at(definition: Mapping[str, Any], values: Mapping[str, Any]) -> AnyIntegral:
    """Return the integral as it was written. Swept values replace the definition's own, k among them."""
    parameters = {**definition.get("parameters", {}), **values}
    limits, variable = definition.get("limits"), definition.get("variable")
    if "integrand" in definition:
        return Integral(read_problem(definition["integrand"], limits, variable, parameters))
    return integral_of_phase(
        definition["phase"],
        definition.get("amplitude", "1"),
        1,
        definition.get("contour", "real"),
        {"k": definition.get("k", 1), **parameters},
        limits,
        variable,
    )


def simplest_form(integral: AnyIntegral) -> AnyIntegral:
    with ctx.workprec(_CHOOSING_BITS):
        return simplest(integral)


def series_form(definition: Mapping[str, Any], integral: AnyIntegral) -> PolynomialView | None:
    """Return the form that the H-WT needs. Between finite limits it takes an integral with a `phase`."""
    with ctx.workprec(_CHOOSING_BITS):
        form = simplest(integral) if "integrand" in definition else polynomial_form(integral)
    return form if isinstance(form, PolynomialView) else None


def polynomial_at(definition: Mapping[str, Any], values: Mapping[str, Any]) -> PolynomialView:
    if not (integral := series_form(definition, integral_at(definition, values))):
        raise ComputationError("the H-WT needs a polynomial phase and amplitude")
    return integral
