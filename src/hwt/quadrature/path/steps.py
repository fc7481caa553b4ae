"""Where one vertex should go next. Each step is predicted by the local parabola, and then checked."""

import cmath
import math
from typing import NamedTuple

from hwt.core.work import spend
from hwt.quadrature.path.chain import Chain
from hwt.quadrature.path.vertex import TINY, Vertex

# Empirical, and for speed alone. The most points that one step downhill tries.
_MOST_ATTEMPTS = 8
# A saddle looks multiple if its estimated order is above the first, and real to within the second share.
_LEAST_ORDER, _ORDER_TOLERANCE = 1.5, 0.2
# A step has reached such a saddle if it leaves at most this share of the slope.
_FLATTENING = 0.1
# The power law of such a saddle holds where it gives slope/bend to within this share.
_POWER_TOLERANCE = 0.3
# Two unit vectors whose sum is shorter are over 106 degrees apart, which is too wide for one valley.
_LEAST_BISECTOR = 1.2
# A step of so many widths leaves a saddle for good.
_WIDTHS_OFF_SADDLE = 6
# As multiples of the drop: the most that a straight step turns, and the most that its tangent falls.
# A parabola's tangent falls by twice the drop when the step ends on the saddle.
_MOST_TURN, _MOST_TANGENT_FALL = 0.5, 2.05
# The parabola may err by this multiple of the drop. Beyond the second, the drop is cut by as much.
_TOLERATED_ERROR, _GROSS_ERROR = 1.2, 30
# The factors that do not shape the path may grow by this much, in log, before that counts against a step.
_FREE_GROWTH = 0.5
# A step into a valley must gain this much.
_LEAST_NUDGE = 0.25
# An infinite drop could be halved for ever.
_LARGEST_DROP = 1e300


def to_saddle(chain: Chain, vertex: Vertex, longest: float, least: float) -> Vertex | None:
    """Take Newton's step, if it drops by `least` to a saddle whose two valleys hold the neighbours."""
    if not vertex.bend:
        return None
    step = -vertex.slope / vertex.bend
    gain = -(step * vertex.slope).real / 2
    axis = cmath.sqrt(-vertex.bend)
    first, second = (((vertex.to(other) - step) * axis).real for other in vertex.neighbours())
    if gain < least or abs(step) > longest or first * second >= 0:
        return None
    moved = chain.step(vertex, step)
    arrived = vertex.height - moved.height > gain / 2 and abs(moved.slope) < abs(vertex.slope) / 2
    return moved if arrived else None


class Cluster(NamedTuple):
    """About `order` saddles, which look like one from afar. Around them the logarithm is a power of z - c."""

    centre: Vertex
    order: complex

    def rules(self, vertex: Vertex) -> bool:
        """Tell whether the power holds at a vertex, so that the height is monotone on the ray to it."""
        offset = self.centre.to(vertex)
        misfit = self.order * vertex.slope - offset * vertex.bend
        return abs(misfit) < _POWER_TOLERANCE * abs(offset * vertex.bend)


def to_cluster(chain: Chain, vertex: Vertex, longest: float, least: float) -> Cluster | None:
    """Take Schröder's step, if it drops by `least` to what looks like a multiple saddle from here.

    Near m saddles that lie close together at c, slope/bend is (z - c)/m. So Newton's step goes only 1/m of
    the way, and it would be needed on each hill that the path crosses. A neighbour's ratio gives m.
    """
    if not vertex.bend:
        return None
    ratio = vertex.slope / vertex.bend
    if abs(ratio * vertex.slope) < least:
        return None
    a, b = vertex.neighbours()
    nearest = a if abs(vertex.to(a)) <= abs(vertex.to(b)) else b
    if not nearest.bend:
        return None
    change = nearest.slope / nearest.bend - ratio
    if not change:
        return None
    order = vertex.to(nearest) / change
    if not (order.real > _LEAST_ORDER and abs(order.imag) < _ORDER_TOLERANCE * order.real):
        return None
    step = -order * ratio
    gain = -(step * vertex.slope / (order + 1)).real
    if not (gain >= least and abs(step) <= longest):
        return None
    moved = chain.step(vertex, step)
    arrived = abs(vertex.height - moved.height - gain) < gain / 2
    flattened = abs(moved.slope) < _FLATTENING * abs(vertex.slope)
    return Cluster(moved, order) if arrived and flattened else None


def off_saddle(chain: Chain, vertex: Vertex, a: Vertex, b: Vertex, longest: float) -> Vertex | None:
    """Leave a saddle that the path only touches, since `a` and `b` lie in the same valley."""
    first, second = vertex.to(a), vertex.to(b)
    bisector = first / (abs(first) + TINY) + second / (abs(second) + TINY)
    if abs(bisector) < _LEAST_BISECTOR:
        return None
    width = 1 / (abs(vertex.slope) + math.sqrt(abs(vertex.bend)) + TINY)
    length = min(_WIDTHS_OFF_SADDLE * width, longest, abs(first), abs(second))
    moved = chain.step(vertex, bisector * (length / abs(bisector)))
    return moved if moved.height < vertex.height - 1 else None


def into_valley(chain: Chain, vertex: Vertex, a: Vertex, b: Vertex, longest: float) -> Vertex | None:
    """Step towards the middle of `a` and `b`, if both are on one side of the nearest saddle's ridge."""
    if not vertex.bend:
        return None
    saddle = -vertex.slope / vertex.bend
    axis = cmath.sqrt(-vertex.bend)
    first, second = (((vertex.to(other) - saddle) * axis).real for other in (a, b))
    if first * second <= 0:
        return None
    step = (vertex.to(a) + vertex.to(b)) / 2
    moved = chain.step(vertex, step * min(1.0, longest / (abs(step) + TINY)))
    return moved if moved.height < vertex.height - _LEAST_NUDGE else None


def downhill(
    chain: Chain, vertex: Vertex, drop: float, longest: float, least: float, towards: complex = 0j
) -> Vertex | None:
    """Go down the path of steepest descent, by `least` to `drop`. At a saddle, choose the side `towards`."""
    slope, bend = vertex.slope, vertex.bend
    drop = min(drop, abs(slope) * longest + abs(bend) * longest * longest / 2, _LARGEST_DROP)
    attempts = 0
    rest = max(other.rest for other in (vertex, *vertex.neighbours()))
    while drop >= least and attempts < _MOST_ATTEMPTS:
        spend(1)
        root = cmath.sqrt(slope * slope - 2 * drop * bend)
        if (root * slope.conjugate()).real < 0:
            root = -root
        step = -2 * drop / (slope + root)
        if vertex.is_at_saddle() and (step * towards.conjugate()).real < 0:
            step = (-slope - root) / bend
        # The chord must not cut the corner where the path of descent passes a saddle.
        tangent = slope * step
        straight = abs(tangent.imag) < _MOST_TURN * drop + 1 and -tangent.real < _MOST_TANGENT_FALL * drop
        if not (abs(step) <= longest and straight):
            drop /= 2
            continue
        attempts += 1
        moved = chain.step(vertex, step)
        error = abs((moved.slope - slope - bend * step) * step)
        # The factors that do not shape the path may grow faster than the others fall.
        fall = vertex.height - moved.height - max(0.0, moved.rest - rest - _FREE_GROWTH)
        if fall > drop / 2 and error < _TOLERATED_ERROR * drop + 1:
            return moved
        drop /= 3 if error < _GROSS_ERROR * drop else _GROSS_ERROR
    return None
