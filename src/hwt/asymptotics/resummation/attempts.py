"""Sum a series from ever more of its coefficients, until the digits hold or more are of no use."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from flint import acb, ctx

from hwt.asymptotics.resummation.adjacent import Adjacent, by_hwt
from hwt.asymptotics.resummation.choosing import by_method
from hwt.asymptotics.resummation.circle import DivergenceError, PoleError
from hwt.asymptotics.resummation.evidence import with_evidence_weighed
from hwt.asymptotics.resummation.given import Given, listed
from hwt.asymptotics.resummation.hints import DoubtfulHintError, hint_of
from hwt.asymptotics.resummation.judging import Sum
from hwt.asymptotics.resummation.summation import Summation, working_bits
from hwt.asymptotics.resummation.terminating import is_polynomial, sum_of_polynomial
from hwt.asymptotics.resummation.underflow import before_underflow
from hwt.core import caps
from hwt.core.balls import ZERO, bits_for, log2_size
from hwt.core.errors import ComputationError, HwtError
from hwt.core.exact import ball
from hwt.core.threads import taking_turns
from hwt.expressions.evaluation import constant, looks_zero
from hwt.expressions.inputs import Coefficients, Number
from hwt.expressions.parsing.tree import blaming

# How many coefficients that are not 0 are tried in turn, until the digits hold.
_COUNTS = (24, 48, 100, 170, 260, caps.SERIES_TERMS)
_MOST_CALLS = 4 * caps.SERIES_TERMS
_GUARD_DIGITS = 2
# So many more bits tell z from a pole of a rational function down to a distance of about 1e-300.
_BITS_NEAR_POLE = 2000
# So many of a function's latest values show an underflow, even if most of them are gaps.
_WATCHED = 32


@dataclass(frozen=True)
class SumRequest:
    z: Number
    digits: int
    method: str
    # 1 from above, -1 from below, and 0 for the mean.
    side: int
    singulant: Number | None
    exponent: Number | None


def best_sum(
    coefficients: Coefficients, others: Sequence[Adjacent], request: SumRequest
) -> tuple[Sum, list[Number]]:
    """Return the best sum, and the coefficients that were read for it."""
    # A user's function may wait for another thread, so it runs while this one does not have its turn.
    own = _Supply(coefficients)
    theirs = [_Supply(other.coefficients) for other in others]
    found: Sum | None = None
    for count in _COUNTS:
        sources = own.first(count)
        is_last = count == _COUNTS[-1] or own.is_spent(len(sources))
        known = [
            replace(other, coefficients=more.first(count)) for other, more in zip(others, theirs, strict=True)
        ]
        # A list may hold a surprise at its end, so it is read whole.
        if own.function is None and not is_last:
            continue
        found, enough = _attempt(sources, request, known, found, is_last)
        if enough or is_last:
            break
    assert found is not None
    return found, sources


class _Supply:
    """The coefficients of a list, or of a function that is called once for each, as they are needed."""

    def __init__(self, coefficients: Coefficients) -> None:
        self.function: Callable[[int], Number] | None = coefficients if callable(coefficients) else None
        self._sources = [] if callable(coefficients) else before_underflow(listed(coefficients))

    def first(self, count: int) -> list[Number]:
        """Return the coefficients up to `count` that are not 0, within reason."""
        place = filled = 0
        # A run of zeros passes for the series' end, so look well beyond it.
        while filled < count and (self.function is None or place < _MOST_CALLS):
            if self.function and place == len(self._sources):
                try:
                    self._sources.append(self.function(place))
                except OverflowError:
                    self.function = None
                self._stop_at_underflow()
            if place >= len(self._sources):
                break
            if not _is_zero(self._sources[place]):
                filled += 1
            place += 1
        return self._sources[:place]

    def _stop_at_underflow(self) -> None:
        latest = self._sources[-_WATCHED:]
        if len(before_underflow(latest)) < len(latest):
            self.function = None
            self._sources = before_underflow(self._sources)

    def is_spent(self, count: int) -> bool:
        return self.function is None and count == len(self._sources)


@taking_turns
def _is_zero(source: Number) -> bool:
    """A coefficient that cannot be read is blamed later, with its place."""
    with suppress(HwtError), ctx.workprec(128):
        return looks_zero(source)
    return False


@taking_turns
def _attempt(
    sources: Sequence[Number],
    request: SumRequest,
    adjacent: Sequence[Adjacent],
    earlier: Sum | None,
    is_last: bool,
    spare_bits: int = 0,
) -> tuple[Sum | None, bool]:
    """Return the best sum so far, and whether more coefficients would be of no use."""
    bits = bits_for(request.digits + _GUARD_DIGITS)
    with ctx.workprec(128):
        given = Given(sources)
        precision = working_bits(bits, given.zeros.count(False)) + spare_bits
    with ctx.workprec(precision):
        with blaming("z"):
            z = ZERO if looks_zero(request.z) else +ball(constant(request.z))
        hint = hint_of(request.singulant, request.exponent)
        # A singulant says that the series goes on, so final zeros stand for what is not known.
        if z.is_zero() or (is_polynomial(given) and not hint):
            return _with_rounded_zeros(sum_of_polynomial(given, z), given, z), True
        # Above is to the left of the ray in the right half plane, and to its right in the other.
        turn = -request.side if z.real < 0 else request.side
        try:
            rivals = [by_hwt(given, adjacent, z, turn, bits)] if adjacent else []
            if request.method == "hwt":
                found = _with_evidence(rivals[0], given, z, turn, bits)
            else:
                found = by_method(Summation(given, z, turn, bits, hint), request.method, rivals)
        except DoubtfulHintError:
            unaided = replace(request, singulant=None, exponent=None)
            plain, enough = _attempt(sources, unaided, adjacent, earlier, is_last, spare_bits)
            return plain._replace(ignores_hint=True) if plain else None, enough
        except DivergenceError as error:
            if isinstance(error, PoleError) and not spare_bits:
                return _attempt(sources, request, adjacent, earlier, is_last, _BITS_NEAR_POLE)
            # More coefficients may yet tell z from the singular point.
            if is_last or error.is_certain:
                raise
            return None, False
        except ComputationError:
            if is_last and earlier is None:
                raise
            return earlier._replace(is_indicative=True) if earlier else None, False
        found = _with_rounded_zeros(found, given, z)
        earlier = _if_upheld(earlier, found) if earlier else None
        # Beyond some order rounding undoes the gain, but the rest of a slow series shrinks with every term.
        is_stalled = (
            earlier is not None
            and any(given.bits)
            and found.error.is_finite()
            and found.method != "tail"
            and not found.error < earlier.error / 4
        )
        if earlier and earlier.error < found.error:
            found = earlier
        wanted = log2_size(found.value) - bits_for(request.digits) - 1
        return found, not found.is_indicative and (is_stalled or log2_size(found.error) < wanted)


def _with_evidence(found: Sum, given: Given, z: acb, side: int, bits: int) -> Sum:
    """The H-WT rests on a few first coefficients and the last, so the others must bear it out."""
    with suppress(ComputationError):
        return with_evidence_weighed(Summation(given, z, side, bits), found)
    return found._replace(is_indicative=True)


def _with_rounded_zeros(found: Sum, given: Given, z: acb) -> Sum:
    return found._replace(error=(found.error + given.rounding_of_zeros(z)).abs_upper())


def _if_upheld(earlier: Sum, later: Sum) -> Sum | None:
    """A sum of fewer coefficients stands only as far as that of more has evidence, and agrees with it."""
    if not later.error.is_finite():
        return earlier._replace(is_indicative=True)
    if earlier.is_indicative or later.is_indicative:
        return None
    return None if abs(earlier.value - later.value) > earlier.error + later.error else earlier
