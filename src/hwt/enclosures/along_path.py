"""The proved value of any integrand: lower the path, integrate along it, and add the ends."""

import math
from itertools import pairwise

from flint import acb, ctx

from hwt import limits
from hwt.balls import ZERO
from hwt.contour.chain import NeedsPrecision, Vertex
from hwt.contour.flow import profile
from hwt.contour.route import Route, TermPath
from hwt.contour.survey import unbounded_error
from hwt.enclosures.panels import Panels, Work
from hwt.ends.gate import Gate
from hwt.ends.scales import Unbounded
from hwt.errors import ComputationError
from hwt.formulas.constants import Constants
from hwt.integral.line import LineIntegral

_SPARE_BITS = 64
_MOST_DOUBLINGS = 4
# The panels between a gate and the point where its germ takes over shrink by this much in log |w|.
_PANEL_RATIO = 1.1


def find_route(integral: LineIntegral, constants: Constants, bits: int) -> tuple[Route, int]:
    """Return the route, and the precision that it took."""
    precision = bits + _SPARE_BITS
    for _ in range(_MOST_DOUBLINGS):
        try:
            with ctx.workprec(precision):
                return Route(integral, constants, bits), precision
        except NeedsPrecision:
            precision *= 2
        except (OverflowError, ZeroDivisionError):
            raise ComputationError(
                "the integrand's scales span too many orders of magnitude to find a path"
            ) from None
    raise ComputationError(
        f"the integrand cannot be evaluated along its path, even with {precision // 2} bits"
    )


def enclose(integral: LineIntegral, constants: Constants, bits: int) -> tuple[acb, bool]:
    """Return a ball that is `bits` below the integral's largest part, and whether all of it is proved."""
    route, precision = find_route(integral, constants, bits)
    size = max((path.size for path in route.paths), default=-math.inf)
    if math.isfinite(size):
        limits.check_magnitude(size)
    work = Work(bits)
    with ctx.workprec(precision):
        total = route.gaps
        for path in route.paths:
            total += _integrated(path, route, Panels(path.term, constants, size - bits - 6, bits, work))
    return total, route.proved


def _integrated(path: TermPath, route: Route, panels: Panels) -> acb:
    total = ZERO
    # What the search left out of the amplitude shifts all heights alike, roughly.
    floor = path.top + (panels.floor - path.size) * math.log(2)
    for a, b in pairwise(path.chain):
        falling = (1 if a.height >= b.height else -1) if not profile(a, b).weight() > floor + 8 else 0
        total += panels.along(a.z, b.z, a.sheet, falling)[0]
    for gate, vertex, sign in zip(path.gates, (path.chain.first, path.chain.last), (-1, 1), strict=True):
        if gate:
            try:
                total += sign * _beyond(gate, vertex, panels)
            except Unbounded:
                raise unbounded_error(gate.germs.approach, route.constants, route.variable) from None
    return total


def _beyond(gate: Gate, vertex: Vertex, panels: Panels) -> acb:
    """Integrate from the gate to the end: by panels at first, and by the germ once that is good enough."""
    goal = gate.settling_point(panels.floor)
    total, here, sheet = ZERO, vertex.z, vertex.sheet
    steps = math.ceil((goal - gate.log_radius) / _PANEL_RATIO) if gate.germs.approach.chart != "log" else 1
    start = gate.log_radius
    for step in range(1, steps + 1) if goal > start else ():
        gate.log_radius = start + (goal - start) * step / steps
        there = gate.point()
        part, sheet = panels.along(here, there, sheet, int(not gate.is_algebraic))
        total, here = total + part, there
    return total + gate.rest()
