"""The integral that a command line describes."""

from argparse import Namespace
from collections.abc import Collection

from hwt.cli.messages import warn
from hwt.errors import InputError, excerpt
from hwt.integral.catalogue import CATALOGUE
from hwt.integral.choice import AnyIntegral, integral_of_phase
from hwt.integral.line import LineIntegral
from hwt.integral.problem import read_problem
from hwt.plots.formats import SUFFIXES, is_picture_file


def integral_of(options: Namespace) -> AnyIntegral:
    """Check the options, print their warnings, and return their integral."""
    if options.plot is not None and not is_picture_file(options.plot):
        raise InputError(f"--plot takes a file name that ends in {SUFFIXES}")
    parameters = _parameters(options.set)
    integral = (_of_integrand if options.command == "quad" else _of_phase)(options, parameters)
    if unused := sorted(parameters.keys() - integral.used_names()):
        raise InputError(f"--set gives {unused[0]!r}, but the integrand does not depend on it")
    for doubt in integral.doubts:
        warn(doubt)
    return integral


def _parameters(assignments: Collection[str]) -> dict[str, str]:
    parameters: dict[str, str] = {}
    for assignment in assignments:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, not {excerpt(assignment)}")
        if name in parameters:
            raise InputError(f"--set gives {excerpt(name)} twice")
        parameters[name] = value
    return parameters


def _of_integrand(options: Namespace, parameters: dict[str, str]) -> LineIntegral:
    return LineIntegral(
        read_problem(options.integrand, _limits(options.limits), options.variable, parameters)
    )


def _of_phase(options: Namespace, parameters: dict[str, str]) -> AnyIntegral:
    if (options.name is None) == (options.phase is None):
        raise InputError(f"give either --phase=EXPR or one of the names {', '.join(CATALOGUE)}")
    if options.name is not None and options.name.strip().lower() not in CATALOGUE:
        raise InputError(
            f"unknown name {excerpt(options.name)}; choose from {', '.join(CATALOGUE)}, "
            "give --phase, or give a whole integrand to `hwt quad`"
        )
    if options.contour and options.limits:
        raise InputError("give either --contour or --limits, not both")
    angles = [angle.strip() for angle in options.contour or ["real"]]
    return integral_of_phase(
        options.name or options.phase,
        options.amplitude,
        options.k,
        angles[0] if len(angles) == 1 else angles,
        parameters,
        options.limits and _limits(options.limits),
        options.variable,
    )


def _limits(words: list[str]) -> list[str]:
    if len(words) < 2:
        raise InputError(f"the limits are two or more points, such as 0 inf, not only {excerpt(words[0])}")
    return words
