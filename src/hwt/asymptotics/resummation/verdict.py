"""Weigh the votes of a jury, to one value and its error.

A member's doubt is its last step plus a share of the step before. The value is the mean with the weights
1 / doubt^2. The error is the mean, with the flatter weights 1 / doubt, of each member's distance from that
value and of the step that it would take next, times a factor that grows if the coefficients are irregular.
"""

from collections.abc import Sequence
from statistics import median

from flint import acb, arb

from hwt.asymptotics.resummation.growth import SHORT
from hwt.asymptotics.resummation.jury import Vote
from hwt.asymptotics.resummation.ratios import irregularity, shrinkage
from hwt.core.balls import ZERO, log2_size, two_to

# All empirical, and set on the sample TUNING of tests/helpers/short_series.py.
# The share of the earlier step, which guards against a last step that is small by chance.
_EARLIER_SHARE = 0.1
# No doubt is below this share of the median, so that one lucky member cannot silence the others.
_LEAST_DOUBT = 0.01
# How much more a member counts if it knows the singulant.
_HINTED_WEIGHT = 16
# The share of the next step, which guards against members that agree by chance.
_STEP_SHARE = 0.3
# The factor on the sum of all steps to come, if they fall geometrically.
_CREEP_SAFETY = 3
# The factor on the error, times the number of coefficients: for smooth ratios, and for erratic ones.
_REGULAR_SAFETY, _IRREGULAR_SAFETY = 18, 72


def verdict(votes: Sequence[Vote], terms: Sequence[acb]) -> tuple[acb, arb]:
    kept = [term for term in terms if not term.is_zero()]
    # Steps shrink no faster than the terms.
    shrink = shrinkage(terms)
    doubts = [vote.last_step + _EARLIER_SHARE * shrink * vote.earlier_step for vote in votes]
    least = _LEAST_DOUBT * two_to(median(map(log2_size, doubts))) + two_to(min(map(log2_size, kept)) - 40)
    doubts = [doubt.max(least).mid() for doubt in doubts]

    def weights(power: int) -> list[arb]:
        raw = [
            (_HINTED_WEIGHT if vote.member.is_hinted else 1) / doubt**power
            for vote, doubt in zip(votes, doubts, strict=True)
        ]
        return [weight / sum(raw, arb(0)) for weight in raw]

    value = sum((weight * vote.value for weight, vote in zip(weights(2), votes, strict=True)), ZERO).mid()
    spread, last, earlier = arb(0), arb(0), arb(0)
    for weight, vote, doubt in zip(weights(1), votes, doubts, strict=True):
        spread += weight * (abs(vote.value - value) + _STEP_SHARE * shrink * doubt)
        last += weight * vote.last_step
        earlier += weight * vote.earlier_step
    # Steps that hardly shrink add up to many times the last.
    ratio = (last / (earlier + least)).min(2 * shrink).min(arb(1 - 1 / len(kept)))
    creep = _CREEP_SAFETY * last * ratio / (1 - ratio)
    safety = _REGULAR_SAFETY + (_IRREGULAR_SAFETY - _REGULAR_SAFETY) * irregularity(terms)
    return value, creep.max(spread * safety / min(len(kept), SHORT)).abs_upper()
