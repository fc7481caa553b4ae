"""Keep the given path where it is level and the saddles of a tile's points lie on it.

A path through the centre's saddles serves only tiles whose width falls like the root of the frequency.
The level path serves any tile, with more nodes. In a matrix product those are cheap.
"""

import math

from flint import acb

from hwt.expressions.formulas.constants import Constants
from hwt.expressions.formulas.program import Program, Region
from hwt.quadrature.path.chain import Chain
from hwt.quadrature.path.route import TermPath, laid
from hwt.quadrature.path.strands import Strand
from hwt.quadrature.path.vertex import Vertex

# Empirical: no piece is cut below this share of the path, which bounds the work of locating the saddles.
_FINEST = 1 / 200
# Empirical: a piece whose phase turns through fewer radians costs too few nodes to be worth cutting.
_SMALL_TURN = 30.0
# Empirical: held pieces whose heights differ by more than this, in log, would cancel too much.
_STEEPEST = 4.0


def held_path(strand: Strand, guide: Constants, bounds: Constants) -> TermPath | None:
    """Return the given path with each segment held that may have a saddle. None if those are not level."""
    path = laid(strand, guide, bounds)
    phase = Program([strand.term.phase], bounds)
    chain = path.chain
    shortest = _FINEST * max(abs(chain.first.to(vertex)) for vertex in chain)

    def is_stationary(vertex: Vertex) -> bool:
        return phase.series(Region(vertex.z, acb(1)), 2, vertex.sheet)[0][1].contains(0)

    a = chain.first
    heights = []
    while a.after:
        b = a.after
        if not a.reaches(b):
            chain.divide(a, 0.5)
            continue
        ((value, slope),) = phase.series(Region((a.z + b.z) / 2, (b.z - a.z) / 2), 2, a.sheet, wide=True)
        turn = 2 * float(slope.abs_upper())
        if slope.contains(0):
            if turn > _SMALL_TURN and abs(a.to(b)) > shortest and not (is_stationary(a) and is_stationary(b)):
                chain.divide(a, 0.5)
                continue
            a.held = turn + 1
            a.pinned = b.pinned = True
            heights += [float(value.real.lower()), float(value.real.upper())]
        a = b
    return path if not heights or max(heights) - min(heights) < _STEEPEST else None


def held_turn(chain: Chain) -> float:
    """Return at most how many radians the held segments turn through."""
    return math.fsum(vertex.held for vertex in chain)
