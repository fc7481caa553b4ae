"""An integral of the config, at one point of a sweep."""

from collections.abc import Mapping
from typing import Any

from flint import ctx

from hwt.errors import ComputationError
from hwt.integral.choice import AnyIntegral, integral_of_phase, simplest
from hwt.integral.definition import Integral
from hwt.integral.line import LineIntegral
from hwt.integral.problem import read_problem

# A fixed precision, so that the form of an integral does not depend on who asks.
_CHOOSING_BITS = 128


def integral_at(definition: Mapping[str, Any], values: Mapping[str, Any]) -> AnyIntegral:
    """Return the integral as it was written. Swept values replace the definition's own, k among them."""
    parameters = {**definition.get("parameters", {}), **values}
    limits, variable = definition.get("limits"), definition.get("variable")
    if "integrand" in definition:
        return LineIntegral(read_problem(definition["integrand"], limits, variable, parameters))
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


def polynomial_at(definition: Mapping[str, Any], values: Mapping[str, Any]) -> Integral:
    """Return the integral in the form that the H-WT needs."""
    integral = simplest_form(integral_at(definition, values))
    if not isinstance(integral, Integral):
        raise ComputationError("the H-WT needs a polynomial phase and amplitude between two valleys")
    return integral
