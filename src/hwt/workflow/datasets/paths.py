"""The paths of steepest descent of a topology, for drawing."""

import numpy as np
from flint import ctx

from hwt.asymptotics.topology.network import Topology, points_of
from hwt.asymptotics.topology.paths import Tracer, clearest_tilt
from hwt.asymptotics.topology.rotation import decompose
from hwt.expressions.integrals.polynomial_view import PolynomialView
from hwt.workflow.datasets import topology as topologies
from hwt.workflow.datasets.columns import Layout, Record, padded

LAYOUT: Layout = {
    **topologies.LAYOUT,
    "path_real": (("saddle", "node"), "path of steepest descent through the saddle: real part"),
    "path_imag": (("saddle", "node"), "path of steepest descent through the saddle: imaginary part"),
    "path_multiple": (("saddle",), "how often the contour runs along that path"),
    "valley_angle": (("valley",), "direction of the valley's centre"),
}
# A tilt this small takes a path past a saddle on a Stokes line without showing.
_TILT = 2e-4


def paths_record(integral: PolynomialView, topology: Topology) -> Record:
    """Trace on the side of a Stokes set where the contour takes fewer paths, as the paper draws it."""
    with ctx.workprec(topology.bits):
        sides = [_traced(integral, topology, *limits) for limits in ((0.0, _TILT), (-_TILT, 0.0))]
    paths, multiples = min(sides, key=lambda side: np.abs(side[1]).sum())
    return topologies.topology_record(topology) | {
        "path_real": padded([path.real for path in paths]),
        "path_imag": padded([path.imag for path in paths]),
        "path_multiple": multiples,
        "valley_angle": [integral.valleys.centre(label) for label in range(integral.valleys.degree)],
    }


def _traced(
    integral: PolynomialView, topology: Topology, low: float, high: float
) -> tuple[list[np.ndarray], list[int]]:
    tracer = Tracer(topology.saddles, integral.valleys, clearest_tilt(topology.saddles, low, high), turn=0.05)
    tracer.far *= 2
    points = [saddle for saddle in topology.saddles if saddle.part == 1]
    branches = [tracer.branches(n) for n in range(len(points))]
    ends = tuple(tuple(branch.valley for branch in own) for own in branches)
    found = decompose(integral.start, integral.end, ends, limits=[point.limit for point in points])
    paths = []
    multiples = []
    for saddle, n in zip(topology.saddles, points_of(topology.saddles), strict=True):
        # Each series gets a path from one branch, which the contour uses, to another; or that branch alone.
        first = next((i for i, m in enumerate(found[n]) if m and m * saddle.limit <= 0), 0)
        other = (first + saddle.part) % saddle.order
        inwards = branches[n][first].offsets[:0:-1] if other != first else []
        offsets = np.array([*inwards, *branches[n][other].offsets])
        paths.append(complex(saddle.position) + float(tracer.scale) * offsets)
        multiples.append(int(found[n][other]) if other != first else -saddle.limit)
    return paths, multiples
