"""An integral of the config as a function of a plane's two axes."""

from collections.abc import Collection, Mapping
from typing import Any

from flint import ctx

from hwt.api.maps.plane import Plane
from hwt.core.errors import HwtError
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.definitions import read_definition
from hwt.expressions.integrals.written import WrittenIntegral
from hwt.expressions.parsing.tree import Node, imaginary_unit


def integral_over(
    definition: Mapping[str, Any], plane: Plane, others: Collection[str] = ()
) -> WrittenIntegral:
    """The axes' arguments, and the `others`, are left without a value even if the definition has one."""
    written = read_definition(definition, {}, {*plane.parameters, *others})
    if not plane.across.part:
        return written
    # With its parts as two arguments, a complex plane is a grid like any other, and as quick.
    real, imag = (Node("name", name=axis.argument) for axis in plane)
    whole = Node("sum", (real, Node("product", (imaginary_unit(), imag))))
    return written.with_values({plane.across.parameter: whole})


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
        integral = Integral(read_definition(definition, values))
        if name not in integral.written.used_names():
            return 0j
        with ctx.workprec(128):
            return complex(integral.value_of(Node("name", name=name)))
    except HwtError:
        return complex("nan")
