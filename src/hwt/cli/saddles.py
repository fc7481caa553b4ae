"""`hwt saddles`."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from flint import ctx

from hwt.cli.options import integral_of
from hwt.cli.trails import print_trails, text_of
from hwt.errors import ComputationError
from hwt.integral.definition import Integral
from hwt.topology.network import Topology, find_topology


def run(options: Namespace) -> None:
    integral = integral_of(options)
    if isinstance(integral, Integral):
        _show_network(integral, options)
        return
    print_trails(integral.problem, options.digits, options.json)
    if options.plot is not None:
        from hwt.plots.picture import picture

        picture(integral.problem, options.digits, options.plot)


def _show_network(integral: Integral, options: Namespace) -> None:
    try:
        topology = find_topology(integral)
    except ComputationError as error:
        raise ComputationError(f"{error}; `hwt eval --plot FILE` draws their path") from None
    with ctx.workprec(topology.bits):
        saddles = [_described(topology, n) for n in range(len(topology.saddles))]
    if options.json:
        print(json.dumps({"saddles": saddles}, indent=2))
    else:
        for saddle in saddles:
            print("s{saddle} = {position}\n  k f = {value}\n  weight {weight}, {role}".format(**saddle))
            for link in saddle["adjacent"]:
                mark = ", on the Stokes line" * link["on_stokes_line"]
                print("  adjacent to s{saddle}: k F = {singulant}, gamma = {gamma}".format(**link) + mark)
    if options.plot is not None:
        _plot(integral, topology, Path(options.plot))


def _described(topology: Topology, n: int) -> dict[str, Any]:
    role = "plain delta sums it" if topology.delta_suffices(n) else "needs the H-WT"
    return {
        "saddle": n + 1,
        "position": text_of(topology.saddles[n].position),
        "value": text_of(topology.saddles[n].value),
        "tangent": text_of(topology.saddles[n].tangent),
        "weight": str(topology.weights[n]),
        "role": role if topology.weights[n] else "does not contribute",
        "adjacent": [
            {
                "saddle": m + 1,
                "singulant": text_of(topology.singulant(n, m)),
                "gamma": int(topology.signs[n, m] < 0),
                "on_stokes_line": (n, m) in topology.on_stokes_line,
            }
            for m in topology.adjacent(n)
        ],
    }


def _plot(integral: Integral, topology: Topology, path: Path) -> None:
    from hwt.datasets.columns import stack
    from hwt.datasets.paths import LAYOUT, paths_record
    from hwt.datasets.topology import BALLS, numbered
    from hwt.plots import network, style

    dataset = numbered(stack([paths_record(integral, topology)], LAYOUT, BALLS))
    style.save(network.networks([dataset.isel(point=0)], [""]), [path])
