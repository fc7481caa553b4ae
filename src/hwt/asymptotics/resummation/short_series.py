"""Sum a short series: take the verdict of the jury, and widen its error for what no member can see."""

from collections.abc import Sequence
from contextlib import suppress

from flint import arb

from hwt.asymptotics.resummation.hints import mismatch
from hwt.asymptotics.resummation.judging import Sum, reconciled, vouched_for
from hwt.asymptotics.resummation.jury import Jury, Vote
from hwt.asymptotics.resummation.ratios import shrinkage
from hwt.asymptotics.resummation.slow_rests import with_slow_rest, with_slowing_rest, with_uneven_rest
from hwt.asymptotics.resummation.summation import ROUNDING_SAFETY, Summation
from hwt.asymptotics.resummation.verdict import verdict
from hwt.core.balls import log2_size, two_to
from hwt.core.errors import ComputationError

# Empirical: the most of the error without the singulant that must remain.
_LEAST_GAIN = 0.5
# Empirical: the factor on the share by which the ratios' limit misses the singulant.
_MISMATCH_SAFETY = 5
# Empirical: the factor on the part that a side adds at a singular point that only a pole shows.
_JUMP_SAFETY = 3


def of_short_series(summation: Summation, method: str, rivals: Sequence[Sum]) -> Sum:
    shapes = summation.shapes if summation.is_short else [summation.shape]
    powers = [shape.power for shape in shapes]
    jury = Jury(summation.dense, summation.w, summation.side, powers, summation.hinted, summation.bits)
    votes = jury.votes()
    if not votes:
        raise ComputationError("no approximant of these coefficients has a value at z")
    reference = reconciled([_by_jury(summation, jury, votes), *rivals])
    if summation.is_rational:
        reference = reconciled([reference, summation.by_borel(conformal=False)])
    elif summation.is_lawful and summation.shape.power:
        for conformal in (True, False):
            with suppress(ComputationError):
                reference = reconciled([reference, summation.by_borel(conformal)])
    elif 0 in powers:
        reference = with_slow_rest(summation, reference)
    if not summation.hinted:
        reference = with_uneven_rest(summation, reference)
        if reference.method != "tail" and not summation.is_lawful and not summation.is_rational:
            reference = with_slowing_rest(summation, reference)
    if method in ("auto", reference.method):
        return reference
    own = [vote for vote in votes if vote.member.method == method]
    if not own:
        raise ComputationError("the coefficients show no singulant to build a conformal map from")
    value = min(own, key=lambda vote: log2_size(vote.last_step)).value
    return vouched_for(summation.scaled(value, arb(0), method, len(summation.terms)), reference)


def _by_jury(summation: Summation, jury: Jury, votes: Sequence[Vote]) -> Sum:
    value, error = verdict(votes, summation.terms)
    unaided = [vote for vote in votes if not vote.member.is_hinted]
    if summation.hinted and unaided:
        plain, plain_error = verdict(unaided, summation.terms)
        # Until the ratios tend to the singulant, knowing it may gain less than the members' agreement says.
        doubt = min(
            _LEAST_GAIN, _MISMATCH_SAFETY * mismatch(summation.hinted, summation.dense, summation.shape)
        )
        error = error.max(plain_error * doubt * shrinkage(summation.terms))
        # The singulant may be wrong. It must not move the sum farther than the other members allow.
        if abs(value - plain) > plain_error / 2:
            error = error.max(plain_error + abs(value - plain))
    error += two_to(jury.floor + 4) + _JUMP_SAFETY * jury.unseen_jump()
    nearest = min(votes, key=lambda vote: log2_size(vote.value - value))
    if any(summation.given.bits):
        moves = []
        for values in summation.given.shakes(summation.values):
            shaken = summation.shape.dense(values)
            moves.append(abs(nearest.member.summed(shaken) - nearest.value))
        # Two shakes may cancel by chance, but the rounding of the leading terms passes straight into the sum.
        error += ROUNDING_SAFETY * max(move.abs_upper() for move in moves) + summation.rounding_of_terms(2)
    method = "conformal" if summation.hinted else nearest.member.method
    # The members share their blind spots, so their agreement is no evidence.
    return summation.if_meaningful(value, error, method, jury.on_stokes_line)._replace(is_indicative=True)
