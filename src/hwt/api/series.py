"""`hwt.resum`."""

import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from flint import ctx

from hwt.api.method_names import RESUM_METHODS, SIDES
from hwt.api.result import Result, result_of
from hwt.asymptotics.methods.outcome import Outcome
from hwt.asymptotics.resummation.adjacent import Adjacent, by_hwt
from hwt.asymptotics.resummation.choosing import by_method
from hwt.asymptotics.resummation.circle import DivergenceError, PoleError
from hwt.asymptotics.resummation.given import Given, listed
from hwt.asymptotics.resummation.growth import SHORT
from hwt.asymptotics.resummation.hints import hint_of
from hwt.asymptotics.resummation.judging import Sum
from hwt.asymptotics.resummation.polynomials import is_polynomial, looks_padded, sum_of_polynomial
from hwt.asymptotics.resummation.summation import Summation, working_bits
from hwt.core import caps
from hwt.core.balls import ZERO, bits_for, log2_size
from hwt.core.errors import AccuracyWarning, ComputationError, InputError, InputWarning, excerpt
from hwt.core.exact import ball
from hwt.core.threads import taking_turns
from hwt.expressions.evaluation import constant, looks_zero
from hwt.expressions.inputs import Coefficients, Number, Side
from hwt.expressions.parsing.tree import blaming

# How many coefficients that are not 0 are tried in turn, until the digits hold.
_COUNTS = (24, 48, 100, 170, 260, caps.SERIES_TERMS)
_MOST_CALLS = 4 * caps.SERIES_TERMS
_GUARD_DIGITS = 2
# So many more bits tell z from a pole of a rational function down to a distance of about 1e-300.
_BITS_NEAR_POLE = 2000
_TINY = sys.float_info.min / sys.float_info.epsilon
_INDICATIVE = (
    "z may be on or near the circle of convergence, where so few terms cannot exclude a slower part beneath "
    "them; the error is only indicative, and the sum may even be infinite"
)


def resum(
    coefficients: Coefficients,
    z: Number,
    *,
    digits: int = 30,
    method: str = "auto",
    side: Side = "mean",
    adjacent: Adjacent | Sequence[Adjacent] = (),
    singulant: Number | None = None,
    exponent: Number | None = None,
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
        singulant: the F of least modulus in a_n ~ Gamma(n + b) / F^(n + b), if it is known. Of a conjugate
            pair, or of the pair F and -F of an even or odd series, give either.
        exponent: that singulant's b, if it is known too.

    With few coefficients on or near the circle of convergence, an `AccuracyWarning` may say that the error
    is only indicative, whatever `digits` is.

    Raises:
        InputError: the input is malformed, or the coefficients contradict the singulant.
        ComputationError: the series has under 4 terms, its sum is infinite, or no method settles on it.

    >>> from math import factorial
    >>> print(resum(lambda n: (-1) ** n * factorial(n), 1, digits=20))
    0.59634736232319407434 +/- 1.1e-21
    """
    result, doubt = resummed(coefficients, z, digits, method, side, adjacent, singulant, exponent)
    if doubt:
        warnings.warn(doubt, AccuracyWarning if doubt == _INDICATIVE else InputWarning, stacklevel=2)
    if not result.complete:
        warnings.warn(result.shortfall(), AccuracyWarning, stacklevel=2)
    return result


@dataclass(frozen=True)
class _Request:
    z: Number
    digits: int
    method: str
    side: str
    singulant: Number | None
    exponent: Number | None


def resummed(
    coefficients: Coefficients,
    z: Number,
    digits: int,
    method: str,
    side: str,
    adjacent: Adjacent | Sequence[Adjacent] = (),
    singulant: Number | None = None,
    exponent: Number | None = None,
) -> tuple[Result, str | None]:
    """Return the sum, and a warning if the coefficients are probably not what was meant, or too few."""
    digits = caps.whole_number(digits, "digits", 1, caps.DIGITS)
    for name, choice, choices in (("method", method, RESUM_METHODS), ("side", side, SIDES)):
        if not isinstance(choice, str) or choice not in choices:
            raise InputError(f"unknown {name} {excerpt(choice)}; choose from {', '.join(choices)}")
    others = [adjacent] if isinstance(adjacent, Adjacent) else adjacent
    if not isinstance(others, Sequence) or not all(isinstance(other, Adjacent) for other in others):
        raise InputError("adjacent must be an hwt.Adjacent, or a list of them")
    if bool(others) != (method == "hwt") and not (others and method == "auto"):
        raise InputError("the method 'hwt' needs the adjacent series, and only it and 'auto' take them")
    if method == "hwt" and not (singulant is None and exponent is None):
        raise InputError("the method 'hwt' takes the singulant and the exponent from `adjacent`")
    request = _Request(z, digits, method, side, singulant, exponent)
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
        found, enough = _attempt(sources, request, known, found, is_last)
        if enough or is_last:
            break
    assert found is not None
    if found.is_indicative:
        return _result(found, digits), _INDICATIVE
    return _result(found, digits), _doubt(sources) if singulant is None else None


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
                if self._has_underflowed():
                    self.function = None
                    self._sources.pop()
            if place == len(self._sources):
                break
            filled, place = filled + (self._sources[place] not in (0, "0")), place + 1
        return self._sources[:place]

    def _has_underflowed(self) -> bool:
        """Floats near the end of their range lose digits, and then pass for the zeros that end a series."""
        last = self._sources[-1] if self._sources else None
        return len(self._sources) > SHORT and isinstance(last, float | complex) and 0 < abs(last) < _TINY

    def is_spent(self, count: int) -> bool:
        return self.function is None and count == len(self._sources)


@taking_turns
def _attempt(
    sources: Sequence[Number],
    request: _Request,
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
            return sum_of_polynomial(given, z), True
        turn = SIDES[request.side] * (-1 if z.real < 0 else 1)
        try:
            rivals = [by_hwt(given, adjacent, z, turn, bits)] if adjacent else []
            if request.method == "hwt":
                found = rivals[0]
            else:
                found = by_method(Summation(given, z, turn, bits, hint), request.method, rivals)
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
            return earlier, False
        if earlier and earlier.is_indicative and found.error.is_finite():
            earlier = None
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


@taking_turns
def _doubt(sources: Sequence[Number]) -> str | None:
    with ctx.workprec(128):
        if not looks_padded(Given(sources)):
            return None
    return (
        "the final zeros make this a polynomial, which is summed as it stands, but its coefficients grow "
        "like those of a divergent series; to resum that series, leave out the zeros"
    )


@taking_turns
def _result(found: Sum, digits: int) -> Result:
    if not (found.value.is_finite() and found.error.is_finite()):
        raise ComputationError(
            "the sum does not settle as coefficients are added: it diverges, or takes more of them"
        )
    level = len(found.truncations) if found.method == "hwt" else None
    outcome = Outcome(found.method, found.value, found.error, False, level, found.truncations)
    return replace(result_of(outcome, digits, None), on_stokes_line=found.on_stokes_line)
