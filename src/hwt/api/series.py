"""`hwt.resum`."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from flint import ctx

from hwt.api.method_names import RESUM_METHODS, SIDES
from hwt.api.result import Result, result_of
from hwt.asymptotics.methods.outcome import Outcome
from hwt.asymptotics.resummation.adjacent import Adjacent
from hwt.asymptotics.resummation.attempts import SumRequest, best_sum
from hwt.asymptotics.resummation.given import Given
from hwt.asymptotics.resummation.judging import Sum
from hwt.asymptotics.resummation.terminating import looks_padded
from hwt.core import caps
from hwt.core.errors import AccuracyWarning, ComputationError, InputError, InputWarning, excerpt
from hwt.core.threads import taking_turns
from hwt.expressions.inputs import Coefficients, Number, Side

_INDICATIVE = (
    "the coefficients give too little evidence for this sum, so the error is only indicative: "
    "the true one may be larger, and a sum near a singular point may even be infinite"
)
_HINT_IGNORED = (
    "the coefficients do not bear out the singulant or its exponent, but are too few to exclude them; "
    "the series is summed without them"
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

    If the coefficients give no positive evidence for the sum, an `AccuracyWarning` says that the error is
    only indicative, whatever `digits` is.

    Raises:
        InputError: the input is malformed, or the coefficients contradict the singulant.
        ComputationError: the series has under 4 terms, its sum is infinite, or no method settles on it.

    >>> from math import factorial
    >>> print(resum(lambda n: (-1) ** n * factorial(n), 1, digits=20))
    0.59634736232319407434 +/- 1.1e-21
    """
    result, doubt = resummed(coefficients, z, digits, method, side, adjacent, singulant, exponent)
    if doubt:
        warnings.warn(doubt, AccuracyWarning if _INDICATIVE in doubt else InputWarning, stacklevel=2)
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
    allowed = ("hwt", "auto") if others else set(RESUM_METHODS) - {"hwt"}
    if method not in allowed:
        raise InputError("the method 'hwt' needs the adjacent series, and only it and 'auto' take them")
    if method == "hwt" and not (singulant is None and exponent is None):
        raise InputError("the method 'hwt' takes the singulant and the exponent from `adjacent`")
    request = SumRequest(z, digits, method, SIDES[side], singulant, exponent)
    found, sources = best_sum(coefficients, others, request)
    result = _result(found, digits)
    if found.is_indicative:
        return result, f"{_HINT_IGNORED}; {_INDICATIVE}" if found.ignores_hint else _INDICATIVE
    if found.ignores_hint:
        return result, _HINT_IGNORED
    return result, _doubt(sources) if singulant is None else None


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
