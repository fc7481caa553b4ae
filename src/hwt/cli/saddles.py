"""`hwt saddles`."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from flint import ctx

from hwt.asymptotics.topology.network import Topology, find_topology, points_of
from hwt.asymptotics.topology.saddles import kind_of_point
from hwt.cli.options import integral_of
from hwt.cli.trails import print_trails, text_of
from hwt.core.errors import ComputationError
from hwt.expressions.integrals.polynomial_view import PolynomialView


def run(options: Namespace) -> None:
    integral = integral_of(options)
    if integral.polynomial:
        _show_network(integral.polynomial, options)
        return
    print_trails(integral.written, options.digits, options.json)
    if options.plot is not None:
        from hwt.plots.landscape.picture import picture

        picture(integral.written, options.digits, options.plot)


def _show_network(integral: PolynomialView, options: Namespace) -> None:
    try:
        topology = find_topology(integral)
    except ComputationError as error:
        raise ComputationError(f"{error}; `hwt eval --plot FILE` draws their path") from None
    with ctx.workprec(topology.bits):
        saddles = [_described(topology, n) for n, saddle in enumerate(topology.saddles) if saddle.part == 1]
    if options.json:
        print(json.dumps({"saddles": saddles}, indent=2))
    else:
        for saddle in saddles:
            kind = kind_of_point(saddle["order"], saddle["endpoint"])
            remark = "" if kind == "saddle" else f" ({kind})"
            print("s{saddle} = {position}".format(**saddle) + remark)
            print("  k f = {value}\n  weight {weight}, {role}".format(**saddle))
            for link in saddle["adjacent"]:
                marks = "" if link["gamma"] is None else f", gamma = {link['gamma']}"
                if link["on_stokes_line"]:
                    marks += ", on the Stokes line"
                print("  adjacent to s{saddle}: k F = {singulant}".format(**link) + marks)
    if options.plot is not None:
        _plot(integral, topology, Path(options.plot))


def _described(topology: Topology, n: int) -> dict[str, Any]:
    role = "plain delta sums it" if topology.delta_suffices(n) else "needs the H-WT"
    point, owners = topology.saddles[n], points_of(topology.saddles)
    weight = max(weight for weight, owner in zip(topology.weights, owners, strict=True) if owner == n)
    return {
        "saddle": n + 1,
        "order": point.order,
        "endpoint": bool(point.limit),
        "position": text_of(topology.saddles[n].position),
        "value": text_of(topology.saddles[n].value),
        "tangent": text_of(topology.saddles[n].tangent),
        "weight": str(weight),
        "role": role if weight else "does not contribute",
        "adjacent": [
            {
                "saddle": m + 1,
                "singulant": text_of(topology.singulant(n, m)),
                "gamma": int(topology.signs[n, m] < 0)
                if point.is_simple and topology.saddles[m].is_simple
                else None,
                "on_stokes_line": (n, m) in topology.on_stokes_line,
            }
            for m in topology.adjacent(n)
            if owners[m] == m
        ],
    }


def _plot(integral: PolynomialView, topology: Topology, path: Path) -> None:
    from hwt.plots import style
    from hwt.workflow.datasets.columns import stack
    from hwt.workflow.datasets.paths import LAYOUT, paths_record
    from hwt.workflow.datasets.topology import BALLS, numbered
    from hwt.workflow.figures import steepest_paths

    dataset = numbered(stack([paths_record(integral, topology)], LAYOUT, BALLS))
    style.save(steepest_paths.networks([dataset.isel(point=0)], [""]), [path])
