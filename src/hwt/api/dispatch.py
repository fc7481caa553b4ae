"""Run a method by name."""

from dataclasses import replace
from typing import Any

from flint import acb, ctx

from hwt.api.auto import by_cheapest
from hwt.api.method_names import check_method
from hwt.asymptotics.methods.convergent import by_borel_pade, by_rational
from hwt.asymptotics.methods.hwt_levels import by_hwt
from hwt.asymptotics.methods.hyperasymptotic import by_hyperasymptotics
from hwt.asymptotics.methods.outcome import Outcome
from hwt.core.balls import bits_for
from hwt.core.errors import ComputationError
from hwt.expressions.integrals.between_limits import BetweenLimits
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.choice import AnyIntegral, polynomial_form, simplest
from hwt.expressions.integrals.polynomial_view import PolynomialView
from hwt.quadrature.enclosure import by_lowered_path, by_quadrature, by_series, vanishes

# So that the last digit asked for is also rounded correctly, nearly always.
_GUARD_DIGITS = 3
_FEWEST_BITS = 7


def run_method(integral: AnyIntegral, method: str, level: Any, digits: int) -> Outcome:
    level = check_method(method, level)
    bits = bits_for(digits + _GUARD_DIGITS)
    # A fixed precision for whatever sets none of its own, so that a caller's setting changes nothing.
    with ctx.workprec(128):
        integral = integral.line if isinstance(integral, BetweenLimits) else simplest(integral)
        if isinstance(integral, Integral):
            if method in ("auto", "quadrature"):
                value, proved = by_lowered_path(integral, integral.constants, bits)
                return Outcome("exact" if value.is_zero() else "quadrature", value, proved=proved)
            integral = _with_series(integral, method)
        outcome = _run(integral, method, level, bits)
        if not outcome.total_error().is_finite():
            raise ComputationError(f"the method {method!r} breaks down on this integral; try 'auto'")
        if method != "auto" and _is_doubtful(outcome):
            outcome = _measured(integral, outcome, bits)
    return outcome if integral.surely_converges else replace(outcome, proved=False)


def _with_series(integral: Integral, method: str) -> PolynomialView:
    form = None if method == "series" else polynomial_form(integral)
    if form is None:
        contour = " between two valleys" * (method == "series")
        raise ComputationError(
            f"the method {method!r} needs a polynomial phase and amplitude{contour}; use 'auto'"
        )
    return form


def _is_doubtful(outcome: Outcome) -> bool:
    """Tell whether a part that matters has hardly a digit. Its error estimate then means little."""
    error = outcome.total_error()
    return not outcome.proved and (
        outcome.good_bits() < _FEWEST_BITS
        or any(
            part.error * 2**_FEWEST_BITS > abs(part.value) and 4 * abs(part.value) > error
            for part in outcome.parts
        )
    )


def _measured(integral: PolynomialView, outcome: Outcome, bits: int) -> Outcome:
    """Raise the error to the distance from a proved value. The value and its truncations stay."""
    enclosure = by_quadrature(integral, round(max(0.0, min(outcome.good_bits(), bits))) + 20)
    return replace(outcome, error=max(outcome.error, (2 * (enclosure - outcome.value)).abs_upper()))


def _run(integral: PolynomialView, method: str, level: Any, bits: int) -> Outcome:
    if vanishes(integral):
        return Outcome("exact", acb(0), proved=True)
    match method:
        case "auto":
            return by_cheapest(integral, bits)
        case "quadrature":
            return Outcome(method, by_quadrature(integral, bits), proved=True)
        case "series":
            return Outcome(method, by_series(integral, bits), proved=True)
        case "rational":
            return by_rational(integral, bits)
        case "borel-pade":
            return by_borel_pade(integral, bits)
        case "hyperasymptotic":
            return by_hyperasymptotics(integral, level, bits)
    return by_hwt(integral, level, bits, method)
