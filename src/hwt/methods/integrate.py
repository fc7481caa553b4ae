"""The public entry point."""

import warnings

from hwt import limits
from hwt.errors import AccuracyWarning, InputWarning
from hwt.inputs import Contour, Expression, Parameters, Polynomial
from hwt.integral.definition import Integral
from hwt.methods.dispatch import run_method
from hwt.methods.result import Result, result_of
from hwt.threads import taking_turns


@taking_turns
def integrate(
    phase: Polynomial,
    *,
    amplitude: Polynomial = "1",
    k: Expression = 1,
    contour: Contour = "real",
    parameters: Parameters | None = None,
    digits: int = 30,
    method: str = "auto",
    level: int | None = None,
) -> Result:
    """Evaluate the integral of amplitude(s) exp(-k phase(s)) ds.

    Args:
        phase: a polynomial in s, as an expression or as the coefficients of 1, s, s^2, ...;
            or "airy", "instanton", "pearcey" or "swallowtail".
        amplitude: a polynomial in s, in the same forms.
        k: any complex number but 0.
        contour: "real", or the angles of the rays on which the contour comes in and goes out.
        parameters: values for the other names in the expressions. Texts are exact; floats are binary.
        digits: the significant digits wanted, relative to the integral's modulus.
        method: "auto", "quadrature" and "series" deliver `digits` or raise. "hwt1", "hwt2", "hwt",
            "hyperasymptotic", "rational" and "borel-pade" return their best, and warn if that is less.
        level: for "hwt" and "hyperasymptotic"; 2 by default.

    Raises:
        InputError: the input is malformed or past a limit, or the integral diverges.
        ComputationError: the method cannot evaluate this integral.

    >>> print(integrate("s^4 - s^2", digits=20))
    2.7613489742697401873 +/- 1.5e-20
    """
    integral = Integral(phase, amplitude, k, contour, parameters)
    for doubt in integral.doubts:
        warnings.warn(doubt, InputWarning, stacklevel=3)
    result = evaluate(integral, digits, method, level)
    if not result.complete:
        warnings.warn(result.shortfall(), AccuracyWarning, stacklevel=3)
    return result


def evaluate(integral: Integral, digits: int, method: str, level: int | None) -> Result:
    digits = limits.whole_number(digits, "digits", 1, limits.DIGITS)
    return result_of(run_method(integral, method, level, digits), digits)
