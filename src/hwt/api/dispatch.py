"""Run a method by name."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from flint import acb, ctx

from hwt.api.auto import by_cheapest, by_quadrature
from hwt.api.method_names import check_method
from hwt.asymptotics.methods.convergent import by_borel_pade, by_rational
from hwt.asymptotics.methods.hwt_levels import by_hwt
from hwt.asymptotics.methods.hyperasymptotic import by_hyperasymptotics
from hwt.asymptotics.methods.outcome import Outcome
from hwt.core.balls import bits_for
from hwt.core.errors import ComputationError
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.polynomial_view import PolynomialView
from hwt.quadrature.enclosure import by_series, enclosure_of, vanishes

# So that the last digit asked for is also rounded correctly, nearly always.
_GUARD_DIGITS = 3
_FEWEST_BITS = 7


def run_method(integral: Integral, method: str, level: int | None, digits: int) -> Outcome:
    level = check_method(method, level)
    bits = bits_for(digits + _GUARD_DIGITS)
    # A fixed precision for whatever sets none of its own, so that a caller's setting changes nothing.
    with ctx.workprec(128):
        view = integral.between_valleys
        if view is None and method in ("auto", "quadrature"):
            value, proved = enclosure_of(integral, bits)
            return Outcome("exact" if value.is_zero() else "quadrature", value, proved=proved)
        view = view or _view_for(integral, method)
        outcome = _run(view, method, level, bits)
        if not outcome.total_error().is_finite():
            raise ComputationError(f"the method {method!r} breaks down on this integral; try 'auto'")
        if method != "auto" and _is_doubtful(outcome):
            outcome = _measured(view, outcome, bits)
        elif method != "auto" and view.has_amplitude and not outcome.proved:
            # The estimates overlook a saddle that lies behind one whose series vanishes.
            with suppress(ComputationError):
                outcome = _measured(view, outcome, bits)
    return outcome if view.surely_converges else replace(outcome, proved=False)


def _view_for(integral: Integral, method: str) -> PolynomialView:
    """Return the polynomial view of an integral that does not run between valleys, if the method takes it."""
    needed = f"the method {method!r} needs a polynomial phase and amplitude"
    if method == "series":
        raise ComputationError(f"{needed} between two valleys; use 'auto'")
    if integral.polynomial is None:
        raise ComputationError(f"{needed}; use 'auto'")
    return integral.polynomial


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
    enclosure = by_quadrature(integral, round(max(0.0, min(outcome.good_bits(), bits))) + 20).value
    return replace(outcome, error=max(outcome.error, (2 * (enclosure - outcome.value)).abs_upper()))


def _run(integral: PolynomialView, method: str, level: Any, bits: int) -> Outcome:
    if vanishes(integral):
        return Outcome("exact", acb(0), proved=True)
    match method:
        case "auto":
            return by_cheapest(integral, bits)
        case "quadrature":
            return by_quadrature(integral, bits)
        case "series":
            return Outcome(method, by_series(integral, bits), proved=True)
        case "rational":
            return by_rational(integral, bits)
        case "borel-pade":
            return by_borel_pade(integral, bits)
        case "hyperasymptotic":
            return by_hyperasymptotics(integral, level, bits)
    return by_hwt(integral, level, bits, method)
