"""`hwt.resum`."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

from flint import acb, arb, ctx

from hwt import limits
from hwt.balls import ZERO, bits_for, log2_size
from hwt.errors import AccuracyWarning, ComputationError, InputError, excerpt
from hwt.inputs import Coefficients, Number, Side
from hwt.integral.evaluation import constant, looks_zero
from hwt.integral.exact import ball
from hwt.integral.tree import blaming
from hwt.methods.names import RESUM_METHODS, SIDES
from hwt.methods.outcome import Outcome
from hwt.methods.result import Result, result_of
from hwt.resummation.adjacent import Adjacent, by_hwt
from hwt.resummation.given import Given, listed
from hwt.resummation.judging import Sum
from hwt.resummation.summation import Summation, working_bits
from hwt.threads import taking_turns

# How many coefficients that are not 0 are tried in turn, until the digits hold.
_COUNTS = (24, 48, 100, 170, 260, limits.SERIES_TERMS)
_MOST_CALLS = 4 * limits.SERIES_TERMS
_GUARD_DIGITS = 2


def resum(
    coefficients: Coefficients,
    z: Number,
    *,
    digits: int = 30,
    method: str = "auto",
    side: Side = "mean",
    adjacent: Adjacent | Sequence[Adjacent] = (),
) -> Result:
    """Sum the series of a_n z^n, divergent or not, and estimate the error.

    Args:
        coefficients: a_0, a_1, ...; or a function of n, which is called for as many as `digits` needs.
            The rounding of floats, mpmath numbers and decimal texts enters the error.
        z: any complex number.
        digits: the significant digits wanted. If the coefficients give fewer, an `AccuracyWarning` says so.
        method: "auto", "delta", "borel-pade", "conformal", or with `adjacent`, "hwt".
        side: on a Stokes line, the limit from "above" (larger Im z) or "below", or their "mean".
            On the imaginary axis, above is the side of larger arg z.
        adjacent: the series that govern the late terms, if they are known.

    Raises:
        InputError: the input is malformed.
        ComputationError: the series has too few terms, or no method converges on it.

    >>> from math import factorial
    >>> print(resum(lambda n: (-1) ** n * factorial(n), 1, digits=20))
    0.59634736232319407434 +/- 1.1e-21
    """
    result = resummed(coefficients, z, digits, method, side, adjacent)
    if not result.complete:
        warnings.warn(result.shortfall(), AccuracyWarning, stacklevel=2)
    return result


def resummed(
    coefficients: Coefficients,
    z: Number,
    digits: int,
    method: str,
    side: str,
    adjacent: Adjacent | Sequence[Adjacent] = (),
) -> Result:
    digits = limits.whole_number(digits, "digits", 1, limits.DIGITS)
    for name, choice, choices in (("method", method, RESUM_METHODS), ("side", side, SIDES)):
        if not isinstance(choice, str) or choice not in choices:
            raise InputError(f"unknown {name} {excerpt(choice)}; choose from {', '.join(choices)}")
    others = [adjacent] if isinstance(adjacent, Adjacent) else adjacent
    if not isinstance(others, Sequence) or not all(isinstance(other, Adjacent) for other in others):
        raise InputError("adjacent must be an hwt.Adjacent, or a list of them")
    if bool(others) != (method == "hwt") and not (others and method == "auto"):
        raise InputError("the method 'hwt' needs the adjacent series, and only it and 'auto' take them")
    # A user's function may wait for another thread, so it runs while this one does not have its turn.
    own, theirs = _Supply(coefficients), [_Supply(other.coefficients) for other in others]
    found: Sum | None = None
    for count in _COUNTS:
        sources = own.first(count)
        is_last = count == _COUNTS[-1] or own.is_spent(len(sources))
        known = [
            replace(other, coefficients=more.first(count)) for other, more in zip(others, theirs, strict=True)
        ]
        # A list may hold a surprise at its end, and its last terms cost little.
        if own.function is None and not is_last and count < _COUNTS[2]:
            continue
        found, enough = _attempt(sources, z, digits, method, side, known, found, is_last)
        if enough or is_last:
            break
    assert found is not None
    return _result(found, digits)


class _Supply:
    def __init__(self, coefficients: Coefficients) -> None:
        self.function: Callable[[int], Number] | None = coefficients if callable(coefficients) else None
        self._sources = [] if callable(coefficients) else listed(coefficients)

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
            if place == len(self._sources):
                break
            filled, place = filled + (self._sources[place] not in (0, "0")), place + 1
        return self._sources[:place]

    def is_spent(self, count: int) -> bool:
        return self.function is None and count == len(self._sources)


@taking_turns
def _attempt(
    sources: Sequence[Number],
    z: Number,
    digits: int,
    method: str,
    side: str,
    adjacent: Sequence[Adjacent],
    earlier: Sum | None,
    is_last: bool,
) -> tuple[Sum | None, bool]:
    """Return the best sum so far, and whether more coefficients would be of no use."""
    bits = bits_for(digits + _GUARD_DIGITS)
    with ctx.workprec(128):
        given = Given(sources)
        precision = working_bits(bits, given.zeros.count(False))
    with ctx.workprec(precision):
        with blaming("z"):
            point = ZERO if looks_zero(z) else +ball(constant(z))
        if point.is_zero() or _terminates(given.zeros):
            return _polynomial(given, point), True
        turn = SIDES[side] * (-1 if point.real < 0 else 1)
        try:
            found = _by_method(given, point, turn, bits, method, adjacent)
        except ComputationError:
            if is_last and earlier is None:
                raise
            return earlier, False
        stalled = earlier is not None and any(given.bits) and not found.error < earlier.error / 4
        found = earlier if earlier and earlier.error < found.error else found
        return found, stalled or log2_size(found.error) < log2_size(found.value) - bits_for(digits) - 1


def _by_method(given: Given, z: acb, turn: int, bits: int, method: str, adjacent: Sequence[Adjacent]) -> Sum:
    if method == "hwt":
        return by_hwt(given, adjacent, z, turn, bits)
    summation = Summation(given, z, turn, bits)
    if method != "auto":
        return summation.by_delta() if method == "delta" else summation.by_borel(method == "conformal")
    return summation.by_best([by_hwt(given, adjacent, z, turn, bits)] if adjacent else [])


def _terminates(zeros: Sequence[bool]) -> bool:
    """A run of zeros at the end, of at least three and over twice as long as any before, ends a series."""
    runs = "".join("0" if zero else " " for zero in zeros).split(" ")
    return len(runs) == 1 or len(runs[-1]) > max(2, 2 * max(map(len, runs[1:-1]), default=0))


def _polynomial(given: Given, z: acb) -> Sum:
    values = given.values(1 if z.is_zero() else None)
    value, error = ZERO, arb(0)
    for coefficient, rounding in list(zip(values, given.roundings(values), strict=True))[::-1]:
        value, error = value * z + coefficient, error * abs(z) + rounding
    return Sum(value, error.abs_upper(), "sum", (len(values),))


@taking_turns
def _result(found: Sum, digits: int) -> Result:
    if not (found.value.is_finite() and found.error.is_finite()):
        raise ComputationError(
            "the sum does not settle as coefficients are added: it diverges, or takes more of them"
        )
    level = len(found.truncations) if found.method == "hwt" else None
    outcome = Outcome(found.method, found.value, found.error, False, level, found.truncations)
    return replace(result_of(outcome, digits, None), on_stokes_line=found.on_stokes_line)
