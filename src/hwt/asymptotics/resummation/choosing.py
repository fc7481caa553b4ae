"""Decide which sums of a series can be believed, and choose among them."""

import math
from collections.abc import Sequence
from contextlib import suppress

from flint import acb, arb, ctx

from hwt.asymptotics.resummation.circle import (
    NEAR,
    PoleError,
    Rest,
    distance_to_singularity,
    fall_of,
    final_fall,
    is_one_signed,
    last_falls,
    rest_by_size,
)
from hwt.asymptotics.resummation.growth import FEWEST_FOR_ORDERS
from hwt.asymptotics.resummation.hidden import with_hidden_part
from hwt.asymptotics.resummation.hints import mismatch
from hwt.asymptotics.resummation.judging import Sum, most_accurate, vouched_for
from hwt.asymptotics.resummation.panel import Panel, Vote
from hwt.asymptotics.resummation.ratios import (
    apparent_power,
    irregularity,
    is_diving,
    last_ratios,
    ratio_law,
    shrinkage,
)
from hwt.asymptotics.resummation.summation import ROUNDING_SAFETY, Summation
from hwt.asymptotics.resummation.tail import Tail
from hwt.asymptotics.resummation.verdict import verdict
from hwt.core.balls import log2_size, two_to
from hwt.core.errors import ComputationError

# Empirical: at the relative distance d from a singular point, the error of N terms falls like exp(-N d) for
# partial sums and delta, and like exp(-c N sqrt(d)) for Pade. Below these exponents the orders only creep.
_RESOLVED_BY_TERMS, _RESOLVED_BY_PADE = 8, 6
# Empirical: terms that fall faster than this power of n leave no slow rest.
_FAST_FALL = 8
# Empirical, for short series: the irregularity up to which ratios place a singular point, and the power of n
# below which the sum of terms of one sign may be infinite.
_SMOOTH, _SLOWEST_FALL = 0.5, 1.45
# Empirical: the irregularity beyond which the last terms say nothing of the trend.
_UNEVEN = 0.1
# Empirical: a residue that is smaller than the first terms by this share of their bits is only rounding.
_NOISE_SHARE = 0.6
# Empirical: the most of the error without the singulant that must remain, and the factor on its mismatch.
_LEAST_GAIN, _MISMATCH_SAFETY = 0.5, 5
# A singular point counts as a pole if its exponent is this near 0, and z is so many bits clear of its blur.
_POLE_EXPONENT, _POLE_MARGIN = 1e-4, 12
# Two sums clash if they are this many times their errors apart.
_CLASH = 10
# Empirical: an error above so many times the value, and above the first term, leaves no estimate at all.
_MEANINGLESS = 3
_MOST_FOR_PANEL = 20
# Empirical: terms that fall by a smaller ratio than this before they change sign are far inside their circle.
_SLOW_RATIO = 0.25
# Empirical: the factor on the later half of such terms, for what follows the change of sign.
_DIVE_SAFETY = 6
# Empirical: ratios that rise more slowly than this power of n, and by shrinking steps, may have a limit.
# Those that fall faster than the second power belong to an entire function.
_BOUNDED_POWER, _ENTIRE_POWER = 0.7, -0.8
# Empirical: this far from a singular point, a sum whose error is this share of the last term does not creep.
_CLEAR, _FAR_BELOW_TERMS = 0.01, 1e-6
# Empirical: the factor on the part that a side adds at a singular point that only a pole shows.
_JUMP_SAFETY = 3


def by_method(summation: Summation, method: str, rivals: Sequence[Sum]) -> Sum:
    if not summation.shape.power and _is_rational(summation):
        exact = _of_rational_function(summation)
        if method in ("auto", "borel-pade"):
            return exact
    found = _by_visible_parts(summation, method, rivals)
    return found if rivals or _is_rational(summation) else with_hidden_part(summation, found)


def _by_visible_parts(summation: Summation, method: str, rivals: Sequence[Sum]) -> Sum:
    if summation.is_short:
        return _of_short_series(summation, method, rivals)
    found = _by_orders(summation, method, rivals)
    if not summation.shape.power:
        distance = _distance_by_poles(summation)
        if distance < NEAR:
            return _near_singular_point(summation, method, found, distance)
    best = _best(found)
    is_rough = not 100 * best.error < abs(best.value)
    if is_rough and method == "auto" and summation.shape.power and len(summation.terms) <= _MOST_FOR_PANEL:
        # Without this, one more coefficient could turn a rough value into a refusal.
        best = _best([best, _of_short_series(summation, method, ())])
    if summation.shape.power and not summation.known:
        # Without a singulant, the growth may be only feigned by uneven coefficients.
        return _with_slowing_rest(summation, _with_uneven_rest(summation, best))
    if not summation.known and is_diving(summation.terms):
        return _with_slowing_rest(summation, best)
    return best


def _is_rational(summation: Summation) -> bool:
    """Tell whether the transform is rational, with enough exact coefficients to spare to be no accident."""
    return summation.plain.staircase.is_exact and not any(summation.given.bits)


def _by_orders(summation: Summation, method: str, rivals: Sequence[Sum]) -> list[Sum]:
    """Return the sums of the methods that judge themselves by their own orders."""
    if method != "auto":
        return [summation.by_delta() if method == "delta" else summation.by_borel(method == "conformal")]
    found = [*rivals, summation.by_delta()]
    if not summation.shape.power:
        found.append(summation.by_partial_sums())
    for conformal in (True, False):
        best = most_accurate(found)
        if _has_all_digits(best, summation) and not best.on_stokes_line and len(found) > 1:
            break
        with suppress(ComputationError):
            found.append(summation.by_borel(conformal))
    return found


def _has_all_digits(one: Sum, summation: Summation) -> bool:
    return log2_size(one.error) < log2_size(one.value) - summation.bits


def _best(found: Sequence[Sum]) -> Sum:
    """Take the smallest error, but no smaller than what squares it with the other methods."""
    best = most_accurate(found)
    gaps = (abs(other.value - best.value) for other in found)
    clashes = [
        gap for gap, other in zip(gaps, found, strict=True) if gap > _CLASH * (other.error + best.error)
    ]
    return best._replace(error=max([best.error, *(2 * gap.abs_upper() for gap in clashes)]))


def _distance_by_poles(summation: Summation) -> float:
    terms, w = summation.terms, summation.w
    # Rounding scatters poles with faint residues.
    least = max(map(log2_size, terms[:4])) - _NOISE_SHARE * summation.given.fewest_bits()
    poles = [pole for pole in summation.poles if log2_size(pole.residue / w) > least]
    distance = distance_to_singularity(w, summation.known, poles)
    # The last terms may show a faint singular point that the poles do not: they fall slower than the known
    # points explain, and not ever faster, as the terms of an entire function do.
    fall, earlier = fall_of(terms), fall_of(terms[: 3 * len(terms) // 4])
    nearest = min((float(abs(w / s.place - 1)) for s in summation.known), default=math.inf)
    is_slow = 0 < fall < min(_FAST_FALL, earlier + 1, len(terms) * nearest / 2)
    return 0.0 if is_slow and nearest >= NEAR and is_one_signed(terms) else distance


def _near_singular_point(summation: Summation, method: str, found: Sequence[Sum], distance: float) -> Sum:
    believed = [one for one in found if one.error.is_finite() and _resolves(one, summation, distance)]
    if believed and (method != "auto" or _has_all_digits(_best(believed), summation)):
        return _best(believed)
    rest = _tail(summation).rest(summation.side) or rest_by_size(summation.terms)
    reference = _best([*believed, _with_rest(summation, rest)])
    return reference if method == "auto" else vouched_for(found[0], reference)


def _resolves(one: Sum, summation: Summation, distance: float) -> bool:
    """Tell whether a sum has used enough terms to tell z from the singular point."""
    shape = summation.shape
    count = (one.truncations[0] - shape.first - 1) // shape.stride + 1
    terms = summation.terms
    is_entire = apparent_power(terms) < _ENTIRE_POWER and irregularity(terms) < _UNEVEN
    is_fast = min(fall_of(terms[:count]), fall_of(terms)) > (_FAST_FALL / 2 if is_entire else _FAST_FALL)
    if is_fast and not is_diving(terms):
        return True
    if one.method == "conformal" and summation.is_lawful and distance > _CLEAR:
        last = summation.scaled(acb(0), abs(terms[-1]), "sum", 1).error
        if one.error < _FAR_BELOW_TERMS * last:
            return True
    if one.method in ("sum", "delta"):
        return count * distance > _RESOLVED_BY_TERMS
    if one.method == "borel-pade" and _is_near_pole(summation, distance):
        return True
    return count * math.sqrt(distance) > _RESOLVED_BY_PADE


def _is_near_pole(summation: Summation, distance: float) -> bool:
    """Pade approximants find a pole at once, whereas a branch point takes many of their poles."""
    near = [s for s in summation.known if abs(summation.w / s.place - 1) < NEAR]
    return len(near) == 1 and (
        abs(near[0].exponent) + near[0].exponent_error < _POLE_EXPONENT
        and distance > 2.0 ** (_POLE_MARGIN - min(summation.bits, summation.given.fewest_bits()))
        and distance > near[0].relative_error
    )


def _of_rational_function(summation: Summation) -> Sum:
    below, w = summation.plain.staircase.of(len(summation.dense)).below, summation.w
    if log2_size(below(w)) < -ctx.prec / 2:
        raise PoleError(
            "the sum does not settle, but diverges: z is a pole of it, or too near one for these `digits`"
        )
    return summation.by_borel(conformal=False)


def _tail(summation: Summation) -> Tail:
    return Tail(summation.dense, summation.w, summation.known, summation.given.fewest_bits(), summation.bits)


def _with_rest(summation: Summation, rest: Rest) -> Sum:
    value, error = sum(summation.terms, rest.value), rest.error + summation.rounding_of_terms()
    return _if_meaningful(summation, value, error, "tail", rest.on_cut)


def _if_meaningful(summation: Summation, value: acb, error: arb, method: str, on_line: bool) -> Sum:
    if error > _MEANINGLESS * abs(value) and error > abs(summation.terms[0]):
        error = arb.pos_inf()
    return summation.scaled(value, error, method, len(summation.terms), on_line)


def _of_short_series(summation: Summation, method: str, rivals: Sequence[Sum]) -> Sum:
    powers = [shape.power for shape in (summation.shapes if summation.is_short else [summation.shape])]
    panel = Panel(summation.dense, summation.w, summation.side, powers, summation.hinted, summation.bits)
    votes = panel.votes()
    if not votes:
        raise ComputationError("no approximant of these coefficients has a value at z")
    reference = _best([_by_panel(summation, panel, votes), *rivals])
    if _is_rational(summation):
        reference = _best([reference, summation.by_borel(conformal=False)])
    elif summation.is_lawful and summation.shape.power:
        reference = _best([reference, *(summation.by_borel(conformal) for conformal in (True, False))])
    elif 0 in powers:
        reference = _with_slow_rest(summation, reference)
    if not summation.hinted:
        reference = _with_uneven_rest(summation, reference)
        if reference.method != "tail" and not summation.is_lawful and not _is_rational(summation):
            reference = _with_slowing_rest(summation, reference)
    if method in ("auto", reference.method):
        return reference
    own = [vote for vote in votes if vote.member.method == method]
    if not own:
        raise ComputationError("the coefficients show no singulant to build a conformal map from")
    value = min(own, key=lambda vote: log2_size(vote.last_step)).value
    return vouched_for(summation.scaled(value, arb(0), method, len(summation.terms)), reference)


def _with_slow_rest(summation: Summation, found: Sum) -> Sum:
    """A panel converges too slowly to be believed if its series may be at a singular point."""
    distance, converges = _distance_by_ratios(summation), not summation.shape.power
    if converges and distance is not None and distance < NEAR:
        rest = _tail(summation).rest(summation.side)
        if rest is not None and (rest.error.is_finite() or distance == 0):
            by_rest = _with_rest(summation, rest)
            return by_rest if distance == 0 else _best([found, by_rest])
    if converges and not _is_surely_finite(summation, found, distance):
        return found._replace(error=arb.pos_inf())
    if distance:
        return found
    terms = summation.terms
    if not is_one_signed(terms):
        return found
    fall = fall_of(terms)
    ratios = [abs(ratio) for ratio in last_ratios(terms, 3)]
    if distance is not None and ratios[0] > ratios[1] > ratios[2] and ratios[2] < 1 - NEAR:
        # Ratios that fall stay below 1.
        return found
    if converges and -_FAST_FALL / 2 < fall < max(_SLOWEST_FALL, 1 + 3 / len(terms)):
        return found._replace(error=arb.pos_inf())
    error = found.error
    if 0 < fall < _FAST_FALL:
        # Terms that fall like n^-fall leave the rest N t_N / (fall - 1). Two terms give a margin.
        rest_size = len(terms) * (abs(terms[-2]) + abs(terms[-1])) / max(fall - 1, _SLOWEST_FALL - 1)
        error = error.max(summation.scaled(acb(0), rest_size, "tail", 1).error)
    # With no sure digit, nothing shows that the sum is finite.
    may_be_infinite = abs(fall) < _FAST_FALL / 2 and 2 * error > abs(found.value)
    return found._replace(error=arb.pos_inf() if may_be_infinite else error)


def _has_pole_near(summation: Summation) -> bool:
    return not summation.shape.power and any(abs(p.place / summation.w - 1) < NEAR for p in summation.poles)


def _is_surely_finite(summation: Summation, found: Sum, distance: float | None) -> bool:
    """Near a singular point it takes some accuracy to show that, and more if the ratios cannot place it."""
    if distance is None:
        return not _has_pole_near(summation) or bool(10 * found.error < abs(found.value))
    return distance >= NEAR or bool(found.error < abs(found.value))


def _may_level_off(terms: Sequence[acb]) -> bool:
    first, second, last = (abs(ratio) for ratio in last_ratios(terms, 3))
    return bool(last - second < second - first) and apparent_power(terms) < _BOUNDED_POWER


def _with_slowing_rest(summation: Summation, found: Sum) -> Sum:
    """Terms whose fall slackens may be giving way to a faint part that is at its singular point."""
    terms = summation.terms
    if is_diving(terms) and last_falls(terms) and _SLOW_RATIO < abs(last_ratios(terms, 3)[0]) < 1:
        # Or they are about to pass through 0, where a slower part of the other sign takes over.
        rest_size = _DIVE_SAFETY * sum(map(abs, terms[len(terms) // 2 :]), arb(0))
    elif (fall := final_fall(terms)) is not None and (_may_level_off(terms) or _has_pole_near(summation)):
        rest_size = len(terms) * abs(terms[-1]) / (fall - 1) if fall > _SLOWEST_FALL else arb.pos_inf()
    else:
        return found
    return found._replace(error=found.error.max(summation.scaled(acb(0), rest_size, "tail", 1).error))


def _with_uneven_rest(summation: Summation, found: Sum) -> Sum:
    """Terms of one sign may fall like a small power of n on average, though the last few do not show it."""
    terms, half = summation.terms, len(summation.terms) // 2
    if len(terms) < FEWEST_FOR_ORDERS or not is_one_signed(terms):
        return found
    # A slow wave in the terms looks smooth for a while, so the whole later half must be.
    ends = range(max(FEWEST_FOR_ORDERS, half), len(terms) + 1)
    if max(irregularity(terms[:end]) for end in ends) < _UNEVEN:
        return found
    earlier, later = (
        sum(map(abs, part), arb(0)) / len(part) for part in (terms[half // 2 : half], terms[half:])
    )
    fall = log2_size(earlier / later)
    if not -1 < fall < _FAST_FALL / 2:
        return found
    rest_size = len(terms) * later / (fall - 1) if fall > _SLOWEST_FALL else arb.pos_inf()
    return found._replace(error=found.error.max(summation.scaled(acb(0), rest_size, "tail", 1).error))


def _by_panel(summation: Summation, panel: Panel, votes: Sequence[Vote]) -> Sum:
    value, error = verdict(votes, summation.terms)
    if summation.hinted and (unaided := [vote for vote in votes if not vote.member.is_hinted]):
        plain, plain_error = verdict(unaided, summation.terms)
        # Until the ratios tend to the singulant, knowing it may gain less than the members' agreement says.
        doubt = min(
            _LEAST_GAIN, _MISMATCH_SAFETY * mismatch(summation.hinted, summation.dense, summation.shape)
        )
        error = error.max(plain_error * doubt * shrinkage(summation.terms))
        # The singulant may be wrong. It must not move the sum farther than the other members allow.
        if abs(value - plain) > plain_error / 2:
            error = error.max(plain_error + abs(value - plain))
    error += two_to(panel.floor + 4) + _JUMP_SAFETY * panel.unseen_jump()
    nearest = min(votes, key=lambda vote: log2_size(vote.value - value))
    if any(summation.given.bits):
        moves = []
        for seed in range(2):
            shaken = summation.shape.dense(summation.given.shaken(summation.values, seed))
            moves.append(abs(nearest.member.summed(shaken) - nearest.value))
        # Two shakes may cancel by chance, but the rounding of the leading terms passes straight into the sum.
        error += ROUNDING_SAFETY * max(move.abs_upper() for move in moves) + summation.rounding_of_terms(2)
    method = "conformal" if summation.hinted else nearest.member.method
    return _if_meaningful(summation, value, error, method, panel.on_stokes_line)


def _distance_by_ratios(summation: Summation) -> float | None:
    """Return the least relative distance of a singular point that the last ratios allow, if they show one."""
    rough, fine = (ratio_law(summation.dense, free) for free in (2, 3))
    if not (rough and fine and irregularity(summation.dense) < _SMOOTH):
        return None
    doubt = 2 * float(abs(fine.place / rough.place - 1)) + 1 / len(summation.dense) ** 2
    return max(0.0, float(abs(summation.w / fine.place - 1)) - min(doubt, NEAR))
