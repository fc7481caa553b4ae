"""An integral of the config as a function of a plane's two axes."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from flint import acb, ctx

from hwt.api.maps.plane import Plane
from hwt.core.errors import HwtError
from hwt.core.exact import ball
from hwt.expressions.integrals.family import integral_at
from hwt.expressions.integrals.request import Request
from hwt.expressions.integrals.written import WrittenIntegral, read_problem
from hwt.expressions.parsing.tree import Node, imaginary_unit


def problem_over(
    definition: Mapping[str, Any], plane: Plane, others: Collection[str] = ()
) -> WrittenIntegral:
    """The axes' arguments, and the `others`, are left without a value even if the definition has one."""
    free = {*plane.parameters, *others}
    given = definition.get("parameters", {})
    if "phase" in definition:
        given = {"k": definition.get("k", 1), **given}
    parameters = {name: value for name, value in given.items() if name not in free}
    limits, variable = definition.get("limits"), definition.get("variable")
    if "integrand" in definition:
        problem = read_problem(definition["integrand"], limits, variable, parameters, free)
    else:
        amplitude, contour = definition.get("amplitude", "1"), definition.get("contour", "real")
        request = Request(definition["phase"], amplitude, 1, contour, parameters, limits, variable, free)
        problem = request.problem()
    if not plane.across.part:
        return problem
    # With its parts as two arguments, a complex plane is a grid like any other, and as quick.
    real, imag = (Node("name", name=axis.argument) for axis in plane)
    whole = Node("sum", (real, Node("product", (imaginary_unit(), imag))))
    return replace(problem, definitions={**problem.definitions, plane.across.parameter: whole})


def solved_names(definition: Mapping[str, Any], plane: Plane) -> list[str]:
    """Return the parameters that are to lie on a Stokes set, and so differ from point to point."""
    given = definition.get("parameters", {})
    return [
        name for name, value in given.items() if isinstance(value, Mapping) and name not in plane.parameters
    ]


def solved_value(definition: Mapping[str, Any], plane: Plane, point: complex, name: str) -> complex:
    """Return the value of a parameter among the `solved_names`, at the point x + i y."""
    values = dict(
        zip(plane.parameters, [point] if plane.across.part else [point.real, point.imag], strict=True)
    )
    try:
        with ctx.workprec(128):
            return complex(ball(integral_at(definition, values).scope().known.get(name, {0: acb(0)})[0]))
    except HwtError:
        return complex("nan")
