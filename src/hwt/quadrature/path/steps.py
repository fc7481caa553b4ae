"""Where one vertex should go next. Each step is predicted by the local parabola, and then checked."""

import cmath

from hwt.core.work import spend
from hwt.quadrature.path.chain import Chain, Vertex

_MOST_ATTEMPTS = 8
# An infinite drop could be halved for ever.
_LARGEST_DROP = 1e300


def to_saddle(chain: Chain, vertex: Vertex, longest: float, least: float) -> Vertex | None:
    """Take Newton's step, if it drops by `least` to a saddle whose two valleys hold the neighbours."""
    if not vertex.bend:
        return None
    step = -vertex.slope / vertex.bend
    gain, axis = -(step * vertex.slope).real / 2, cmath.sqrt(-vertex.bend)
    first, second = (((vertex.to(other) - step) * axis).real for other in vertex.neighbours())
    if gain < least or abs(step) > longest or first * second >= 0:
        return None
    moved = chain.step(vertex, step)
    arrived = vertex.height - moved.height > gain / 2 and abs(moved.slope) < abs(vertex.slope) / 2
    return moved if arrived else None


def off_saddle(chain: Chain, vertex: Vertex, longest: float) -> Vertex | None:
    """Leave a saddle that the path only touches, coming from a valley and going back into the same."""
    first, second = map(vertex.to, vertex.neighbours())
    bisector = first / (abs(first) + 1e-300) + second / (abs(second) + 1e-300)
    if abs(bisector) < 1.2:
        return None
    length = min(6 * vertex.width(), longest, abs(first), abs(second))
    moved = chain.step(vertex, bisector * (length / abs(bisector)))
    return moved if moved.height < vertex.height - 1 else None


def downhill(
    chain: Chain, vertex: Vertex, drop: float, longest: float, least: float, towards: complex = 0j
) -> Vertex | None:
    """Go down the path of steepest descent, by `least` to `drop`. At a saddle, choose the side `towards`."""
    slope, bend = vertex.slope, vertex.bend
    drop = min(drop, abs(slope) * longest + abs(bend) * longest * longest / 2, _LARGEST_DROP)
    attempts, rest = 0, max(other.rest for other in (vertex, *vertex.neighbours()))
    while drop >= least and attempts < _MOST_ATTEMPTS:
        spend(1)
        root = cmath.sqrt(slope * slope - 2 * drop * bend)
        if (root * slope.conjugate()).real < 0:
            root = -root
        step = -2 * drop / (slope + root)
        if vertex.is_at_saddle() and (step * towards.conjugate()).real < 0:
            step = (-slope - root) / bend
        # The chord must not cut the corner where the path of descent passes a saddle.
        straight = abs((slope * step).imag) < 0.5 * drop + 1 and (slope * step).real > -2.05 * drop
        if not (abs(step) <= longest and straight):
            drop /= 2
            continue
        attempts += 1
        moved = chain.step(vertex, step)
        error = abs((moved.slope - slope - bend * step) * step)
        # The factors that do not shape the path may grow faster than the others fall.
        fall = vertex.height - moved.height - max(0.0, moved.rest - rest - 0.5)
        if fall > drop / 2 and error < 1.2 * drop + 1:
            return moved
        drop /= 3 if error < 30 * drop else 30
    return None
