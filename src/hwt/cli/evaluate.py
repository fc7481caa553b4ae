"""`hwt eval` and `hwt quad`."""

import json
from argparse import Namespace

from hwt.api.integrals import evaluate
from hwt.cli.messages import warn
from hwt.cli.options import integral_of


def run(options: Namespace) -> None:
    result = evaluate(integral_of(options), options.digits, options.method, options.level)
    if options.json:
        print(json.dumps(result.as_dict(), indent=2))
    else:
        details = [f"{'proved bound' if result.proved else 'estimated error'}", f"method {result.method}"]
        if result.method in ("hwt", "hyperasymptotic"):
            details.append(f"level {result.level}")
        if result.truncations:
            details.append(f"truncations {' '.join(map(str, result.truncations))}")
        print(result, ", ".join(details), sep="\n")
        for share in result.shares:
            print(f"  {share}")
    if not result.complete:
        warn(result.shortfall())
    if options.plot is not None:
        result.plot(options.plot)
