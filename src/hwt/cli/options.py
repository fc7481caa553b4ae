"""The integral that a command line describes."""

import sys
from argparse import Namespace

from hwt.errors import InputError, excerpt
from hwt.integral.catalogue import CATALOGUE
from hwt.integral.definition import Integral


def integral_of(options: Namespace) -> Integral:
    if (options.name is None) == (options.phase is None):
        raise InputError(f"give either --phase=EXPR or one of the names {', '.join(CATALOGUE)}")
    if options.name is not None and options.name.lower() not in CATALOGUE:
        raise InputError(
            f"unknown name {excerpt(options.name)}; choose from {', '.join(CATALOGUE)}, or give --phase"
        )
    parameters: dict[str, str] = {}
    for assignment in options.set:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, not {excerpt(assignment)}")
        if name in parameters:
            raise InputError(f"--set gives {excerpt(name)} twice")
        parameters[name] = value
    angles = [angle.strip() for angle in options.contour or ["real"]]
    contour = angles[0] if len(angles) == 1 else angles
    phase = options.name or options.phase.strip()
    integral = Integral(phase, options.amplitude.strip(), options.k.strip(), contour, parameters)
    if unused := sorted(parameters.keys() - integral.used_names()):
        raise InputError(f"--set gives {unused[0]!r}, but the integrand does not depend on it")
    for doubt in integral.doubts:
        print(f"hwt: warning: {doubt}", file=sys.stderr)
    return integral
