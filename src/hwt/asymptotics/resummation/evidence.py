"""Whether a few terms give positive evidence for their sum. Without it, the error is only indicative."""

import math
from collections.abc import Sequence

from flint import acb, arb

from hwt.asymptotics.resummation.circle import NEAR, is_one_signed
from hwt.asymptotics.resummation.hidden import hidden_share
from hwt.asymptotics.resummation.judging import Sum
from hwt.asymptotics.resummation.ratios import apparent_power, irregularity, last_ratios, ratio_law
from hwt.asymptotics.resummation.summation import Summation
from hwt.core.balls import ZERO, log2_size

# Up to so many terms that are not 0 need evidence. More of them let the methods judge themselves.
_FEW = 36
# Empirical: up to this irregularity the last ratios show a trend, and not a wave or a second part.
_SMOOTH = 0.1
# Empirical: the largest ratio of terms that fall fast, if smooth and if uneven. They guard against a power
# of n, whose first ratios are small too.
_FAST_RATIO, _FAST_UNEVEN_RATIO = 0.75, 0.5
# Empirical: uneven coefficients must be so many, and their rate of growth must rise like this power of n.
# That guards against a convergent series whose first coefficients fall steeply.
_FEWEST_UNEVEN, _LEAST_POWER = 6, 0.6
# Empirical: from so many coefficients on, smooth last ratios must themselves rise like that power.
_FEWEST_LEVEL = 10
# Empirical: the most by which an approximant may miss the last terms, as a share of them and of the sum.
# The second guards against a farther singular point, which is faint in the terms but not at z.
_MISS_OF_TERMS, _MISS_OF_SUM = 1e-4, 1e-3
# Empirical: singular points off the axis, this near to z relative to it, make a slow wave in the terms.
_SLOW_WAVE = 0.5
# Empirical: a ratio is rational if it leaves room for no more than this share of another part.
_EXACT = 1e-8


def with_evidence_weighed(summation: Summation, found: Sum) -> Sum:
    if found.is_indicative or not found.error.is_finite():
        return found
    if summation.given.zeros.count(False) > _FEW:
        return found._replace(is_indicative=_has_slow_wave_on_circle(summation))
    if summation.hinted or _grows_like_factorial(summation):
        return found
    is_supported = not _is_below_partial_sum(summation, found) and (
        _falls_fast(summation.terms) or _rests_on_law(summation, found)
    )
    return found._replace(is_indicative=not is_supported)


def _has_slow_wave_on_circle(summation: Summation) -> bool:
    """Terms of one sign have a singular point on the positive axis (Pringsheim), which a wave may hide."""
    terms = summation.terms
    if summation.shape.power or not summation.symmetric or not is_one_signed(terms) or not summation.known:
        return False
    places = [one.place / summation.w for one in summation.known]
    is_on_circle = abs(min(float(abs(place)) for place in places) - 1) < NEAR
    has_wave = any(not place.imag.contains(0) and abs(place - 1) < _SLOW_WAVE for place in places)
    return is_on_circle and has_wave


def _crests(terms: Sequence[acb], blocks: int) -> list[tuple[int, float]]:
    """Return the place and log2 of the size of the largest term in each block, from the first block on."""
    logs = [(m, log2_size(term)) for m, term in enumerate(terms) if not term.is_zero()]
    # Without the trend, the largest of a block is on a crest and not just at its end.
    trend = (logs[-1][1] - logs[0][1]) / logs[-1][0]
    parts = (logs[len(logs) * k // blocks : len(logs) * (k + 1) // blocks] for k in range(blocks))
    return [max(part, key=lambda one: one[1] - trend * one[0]) for part in parts]


def _slope(first: tuple[int, float], second: tuple[int, float]) -> float:
    return (second[1] - first[1]) / (second[0] - first[0])


def _grows_like_factorial(summation: Summation) -> bool:
    if not (summation.shape.power and summation.shapes[0].power):
        return False
    dense = summation.dense
    may_converge = not all(shape.power for shape in summation.shapes)
    if may_converge and not summation.is_short and not summation.known:
        # So many coefficients of a divergent series would show its singulant.
        return False
    is_level = irregularity(dense) < _SMOOTH and apparent_power(dense) < _LEAST_POWER * summation.shape.power
    if is_level and len(dense) >= _FEWEST_LEVEL:
        return False
    if not may_converge and irregularity(dense) < _SMOOTH:
        # Ratios that have just come through 0 rise for a while, whatever their limit.
        ratios = last_ratios(dense, len(dense) * 2 // 3)
        return bool(summation.known) or all((ratio / ratios[-1]).real > 0 for ratio in ratios)
    if not summation.known and hidden_share(dense, 1, summation.given.fewest_bits()) < _EXACT:
        # A rational ratio that is uneven has just passed a zero or a pole, and shows no growth yet.
        return False
    if summation.given.zeros.count(False) < _FEWEST_UNEVEN:
        return not may_converge
    first, middle, last = _crests(summation.dense, 3)
    span = math.log2((middle[0] + last[0] + 1) / (first[0] + middle[0] + 1))
    return _slope(middle, last) - _slope(first, middle) > _LEAST_POWER * span


def _falls_fast(terms: Sequence[acb]) -> bool:
    """Tell whether the terms fall geometrically or faster, and show no sign of ceasing to."""
    laws = [ratio_law(terms, free) for free in (1, 2, 3)]
    limit = max(float(abs(1 / law.place)) if law else math.inf for law in laws)
    if irregularity(terms) < _SMOOTH:
        return limit < _FAST_RATIO
    sizes = [abs(ratio) for ratio in last_ratios(terms, 3)]
    if any(size > _FAST_RATIO for size in sizes[-2:]):
        # The crests may only have fallen into a change of sign.
        return False
    if len(sizes) == 3 and sizes[0] < sizes[1] < sizes[2] and limit > _FAST_RATIO:
        return False
    *_, third, second, last = _crests(terms, 4)
    return max(_slope(third, second), _slope(second, last)) < math.log2(_FAST_UNEVEN_RATIO)


def _rests_on_law(summation: Summation, found: Sum) -> bool:
    terms = summation.terms
    size = summation.scaled_error(max(abs(term).mid() for term in terms[-2:]))
    if found.method == "tail":
        # The fit of the rest allows for the singular point at z, and its error shows how well it predicts.
        return bool(found.error < _MISS_OF_TERMS * size.min(abs(found.value)))
    if summation.shape.power:
        return False
    if _has_settled_ratio(summation):
        return True
    places = [s.place for s in summation.known] + [pole.place for pole in summation.poles]
    if any(_is_near_the_way(place / summation.w) for place in places):
        return False
    miss = summation.scaled_error(_miss_of_pade(summation))
    return bool(miss < _MISS_OF_TERMS * size and miss < _MISS_OF_SUM * abs(found.value))


def _is_near_the_way(place: acb) -> bool:
    """Tell whether a point, in units of z, is near the segment from 0 to z."""
    point = complex(place.mid())
    return abs(point - min(1.0, max(0.0, point.real))) < NEAR * min(1.0, abs(point))


def _has_settled_ratio(summation: Summation) -> bool:
    """A rational ratio leaves one singular point. Ratios that do not yet settle may have a peak ahead."""
    terms = summation.terms
    ratios, law = last_ratios(terms, 3), ratio_law(terms, 3)
    if len(ratios) < 3 or law is None or _is_near_the_way(law.place):
        return False
    earlier, later = abs(ratios[1] - ratios[0]), abs(ratios[2] - ratios[1])
    if later > earlier * (1 - 1 / len(terms)) + _EXACT * abs(ratios[2]):
        return False
    return hidden_share(terms, 1, summation.given.fewest_bits()) < _EXACT


def _miss_of_pade(summation: Summation) -> arb:
    """Return by how much the approximant of all but the last two terms misses those."""
    dense, count = summation.dense, len(summation.dense)
    below = summation.plain.staircase.of(count - 2).below.coeffs()
    misses = (
        sum((factor * dense[m - back] for back, factor in enumerate(below[: m + 1])), ZERO) * summation.w**m
        for m in (count - 2, count - 1)
    )
    return sum((abs(miss / below[0]) for miss in misses), arb(0)).mid()


def _is_below_partial_sum(summation: Summation, found: Sum) -> bool:
    """Within its circle, a series of one sign cannot sum to less than its first terms."""
    shares = [term / summation.terms[0] for term in summation.terms]
    if not summation.symmetric or any(share.real < 0 for share in shares):
        return False
    partial = summation.scaled(sum(summation.terms, ZERO), summation.rounding_of_terms(), "sum", 1)
    unit = (summation.terms[0] * summation.z**summation.shape.first).sgn()
    return bool(((partial.value - found.value) / unit).real > found.error + partial.error)
