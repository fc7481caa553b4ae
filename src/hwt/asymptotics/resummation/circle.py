"""A convergent series at or near a singular point, where its terms fall like a power of n, or not at all.

There the orders of every approximant creep, or agree on a wrong value. So the rest of the series is summed
from power laws that are fitted to its last coefficients, in `tail`. If none fits, their size bounds it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb

from hwt.asymptotics.resummation.ratios import irregularity, is_diving, last_ratios
from hwt.asymptotics.resummation.singulants import Pole, Singularity
from hwt.core.balls import ZERO, angle_of, log2_size
from hwt.core.errors import ComputationError

# A singular point within this relative distance of z counts as near.
NEAR = 0.15
# Empirical: the first pole of a Pade approximant of N terms lies up to this over N^2 behind a branch point.
_POLE_LAG = 100
# Empirical: terms must fall like 1/(n log(n)^this) for their size to bound the rest. The sum ends at 1.
_SLOWEST_LOG = 1.7
# Terms count as of one sign if their sum is this share of the sum of their sizes.
_ONE_SIGNED = 0.7
# Terms that turn by less than this angle over their whole length add up as if they did not turn.
_STRAIGHT = 0.5
# Empirical: up to this irregularity the last ratios show the trend of the terms.
_EVEN = 0.05


class DivergenceError(ComputationError):
    """The series is at a singular point where its sum is infinite, or too near one to tell."""

    is_certain = False


class PoleError(DivergenceError):
    """At the precision in force, z cannot be told from a pole of a rational function."""


class Rest(NamedTuple):
    """The sum of the terms after those given."""

    value: acb
    error: arb
    on_cut: bool = False
    # Whether another law fits the terms as well, and has another sum.
    is_indicative: bool = False


def distance_to_singularity(w: acb, known: Sequence[Singularity], poles: Sequence[Pole]) -> float:
    """Return the least relative distance from w at which a singular point may lie."""
    distances = [max(0.0, float(abs(w / s.place - 1)) - s.relative_error) for s in known]
    ahead = [pole.place / w for pole in poles if abs(angle_of(pole.place / w)) < NEAR]
    if ahead and not any(abs(angle_of(s.place / w)) < NEAR and abs(s.place / w) < 1 + NEAR for s in known):
        first = min(ahead, key=log2_size)
        lag = _POLE_LAG / (2 * len(poles)) ** 2
        distances.append(max(0.0, float(abs(first - 1)) - lag) if abs(first) > 1 else float(abs(first - 1)))
    return min(distances, default=math.inf)


def fall_of(terms: Sequence[acb], parts: int = 8) -> float:
    """Return the p for which the terms fall like n^-p, between the last two of so many parts."""
    count = len(terms)
    run = max(2, len(terms) // parts)
    earlier, later = (_size_of(block) for block in (terms[-2 * run : -run], terms[-run:]))
    return (earlier - later) / math.log2((count - run / 2 + 0.5) / (count - 1.5 * run + 0.5))


def last_falls(terms: Sequence[acb]) -> list[float]:
    """Return the p in n^-p for each of the last three steps, or nothing if the terms turn."""
    count = len(terms)
    ratios = last_ratios(terms, 3)
    if len(ratios) < 3 or not all(abs(angle_of(ratio)) < _STRAIGHT / count for ratio in ratios):
        return []
    return [-float(abs(ratio).log()) / math.log(1 + 1 / n) for n, ratio in enumerate(ratios, count - 3)]


def final_fall(terms: Sequence[acb]) -> float | None:
    """If the terms fall like n^-p with a p that shrinks, return its limit, were it to go like 1/n."""
    falls = last_falls(terms)
    if not (falls and falls[0] > falls[1] > falls[2] > 0):
        return None
    return falls[2] - (len(terms) - 1.5) * (falls[1] - falls[2])


def is_one_signed(terms: Sequence[acb]) -> bool:
    """Tell whether the last terms add up, rather than cancel."""
    last = terms[-max(4, len(terms) // 4) :]
    return log2_size(sum(last, ZERO)) > _size_of(last) + math.log2(_ONE_SIGNED)


def _size_of(terms: Sequence[acb]) -> float:
    return log2_size(sum(map(abs, terms), arb(0)))


def rest_by_size(terms: Sequence[acb]) -> Rest:
    """Bound the rest as if the terms fell like 1/(n log(n)^b), which is slower than any summable power.

    Then the rest is the sum over N/2 < n <= N, divided by (log N / log(N/2))^(b - 1) - 1.
    """
    count = len(terms)
    quarter, half = count // 4, count // 2
    # Rounding down to whole places leaves the two blocks of unequal length in log n.
    lengths = math.log2(math.log(count / half) / math.log(half / quarter))
    fall = _size_of(terms[quarter:half]) - _size_of(terms[half:]) + lengths
    # A part that dies quickly may flatter the earlier terms. The last ones alone may be uneven.
    log_power = min(fall, 2 * max(fall_of(terms, 4) - 1, fall / 4)) * math.log(count / 2)
    falls = last_falls(terms)
    if falls and irregularity(terms) < _EVEN:
        # A logarithm slackens the fall too, and is already allowed for. So go only half way to its limit.
        later = (falls[-1] + (final_fall(terms) or falls[-1])) / 2
        log_power = min(log_power, (later - 1) * math.log(count))
    if not log_power > _SLOWEST_LOG or (is_diving(terms) and irregularity(terms[:-3]) < 2 * _EVEN):
        return Rest(ZERO, arb.pos_inf())
    share = 1 / (arb(math.log(count) / math.log(count / 2)) ** (min(log_power, 1e6) - 1) - 1)
    block = terms[count // 2 :]
    value = sum(block, ZERO) * share
    size = sum(map(abs, block), arb(0)) * share
    return Rest(value.mid(), size) if abs(value) > 0.99 * size else Rest(ZERO, 2 * size)
