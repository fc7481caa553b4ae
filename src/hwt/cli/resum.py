"""`hwt resum`."""

import json
from argparse import Namespace
from pathlib import Path

from hwt.api.late_terms import late_terms
from hwt.api.series import resummed
from hwt.cli.messages import warn
from hwt.cli.options import check_plot
from hwt.workflow.config.coefficients_file import read_coefficients


def run(options: Namespace) -> None:
    check_plot(options)
    coefficients = read_coefficients(Path(options.file), options.column)
    result, doubt = resummed(
        coefficients,
        options.at,
        options.digits,
        options.method,
        options.side,
        singulant=options.singulant,
        exponent=options.exponent,
    )
    if options.json:
        print(json.dumps(result.as_dict() | {"on_stokes_line": result.on_stokes_line}, indent=2))
    else:
        details = f"estimated error, method {result.method}, {result.truncations[0]} coefficients"
        print(result, f"{details}, side {options.side}" if result.on_stokes_line else details, sep="\n")
    if doubt:
        warn(doubt)
    if not result.complete:
        warn(result.shortfall())
    if options.plot is not None:
        late_terms(coefficients).plot(options.plot)
