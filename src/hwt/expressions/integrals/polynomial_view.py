"""An integral seen as that of g(s) exp(-k f(s)) with polynomials f and g, as the paper's method takes it.

Such an integrand is entire, so only the ends of the path matter. Each is a finite point, or lies in one of
the valleys at infinity where exp(-k f) decays.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from flint import acb, acb_poly, arb, ctx

from hwt.core import caps, exact
from hwt.core.balls import log2_size
from hwt.core.errors import InputError
from hwt.core.exact import Scalar
from hwt.expressions.formulas.algebra import (
    ZERO,
    Formula,
    coefficients_of,
    multiply,
)
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.integrals.contour_angles import blaming_contour
from hwt.expressions.integrals.valleys import Valleys

if TYPE_CHECKING:
    from hwt.expressions.integrals.checked import Integral

# In place of a valley's label, for an end of the path that is finite.
ENDPOINT = -1
# Coefficients with irrational parts are judged at this precision.
_JUDGING_BITS = exact.JUDGING_BITS[0]
# A coefficient with fewer good bits there has cancelled. If its radius is not tiny either, it is not known.
_FEWEST_GOOD_BITS, _LOG2_TINY_RADIUS = 64, -200


@dataclass(frozen=True)
class Integrand:
    """k f and g as ball polynomials."""

    exponent: acb_poly
    amplitude: acb_poly


class PolynomialView:
    """`exponent` and `amplitude` are the coefficients of 1, s, s^2, ... in k f and in g.

    `start` and `end` are the labels of the path's two valleys, or `ENDPOINT`.
    """

    def __init__(self, whole: "Integral", exponent: list[Formula], amplitude: list[Formula]) -> None:
        self.whole, self.exponent, self.amplitude = whole, exponent, amplitude
        self._integrands: dict[int, Integrand] = {}
        with ctx.workprec(_JUDGING_BITS):
            # Those that are not 0, by power: as exact numbers, or else as balls.
            self.exponent_terms = _scalars(exponent, whole.constants, "phase")
            self.amplitude_terms = _scalars(amplitude, whole.constants, "amplitude")
            self.valleys = Valleys.of(self.integrand().exponent)
        self.start, self.end, self.surely_converges = self._ends()
        # So many terms of a series may vanish, or just spell out the amplitude, before its pattern shows.
        degree = len(amplitude) - 1
        self.lead_in = degree if ENDPOINT in (self.start, self.end) else (degree + 1) // 2

    @property
    def has_amplitude(self) -> bool:
        """Whether g is more than a constant, so that a saddle's series may vanish."""
        return len(self.amplitude) > 1

    def integrand(self) -> Integrand:
        """Return k f and g at the precision in force."""
        if ctx.prec not in self._integrands:
            constants = self.whole.constants
            self._integrands[ctx.prec] = Integrand(
                _as_balls(self.exponent, constants), _as_balls(self.amplitude, constants)
            )
        return self._integrands[ctx.prec]

    def endpoints(self) -> dict[int, acb]:
        """Return the finite ends at the precision in force: the start under -1, and the end under 1."""
        points, incoming, outgoing = self.whole.limits
        if not (incoming or outgoing) and points[0] is points[-1]:
            return {}
        ends = (-1, points[0], incoming), (1, points[-1], outgoing)
        return {side: self.whole.constants.ball(point) for side, point, ray in ends if not ray}

    @cached_property
    def spare_bits(self) -> int:
        """How many bits k f has before the point among saddles and ends. exp(-k f) loses as many."""
        with ctx.workprec(64):
            exponent = _as_balls(self.exponent, self.whole.constants)
            bounds: list[acb | arb] = list(self.endpoints().values())
            if exponent.degree() > 1:
                bounds.append(exponent.derivative().root_bound())
        reach = max(map(log2_size, bounds), default=-math.inf)
        # A reach of 0 has the logarithm -inf, which the constant term must not be multiplied by.
        reach = max(reach, -1e6)
        return math.ceil(max(0.0, *(log2_size(c) + n * reach for n, c in enumerate(exponent.coeffs()))))

    def _ends(self) -> tuple[int, int, bool]:
        """Return the labels of the two ends, and whether the integral is sure to converge at both."""
        # Constants remember their best precision, so the rare deep look gets its own.
        for bits, constants in zip(exact.JUDGING_BITS, (self.whole.constants, Constants()), strict=True):
            with ctx.workprec(bits):
                start, is_sure_at_start = self._valley(0, constants)
                end, is_sure_at_end = self._valley(-1, constants)
            if is_sure_at_start and is_sure_at_end:
                return start, end, True
        return start, end, False

    def _valley(self, place: int, constants: Constants) -> tuple[int, bool]:
        """`place` is 0 for the start of the path, and -1 for its end."""
        points, *directions = self.whole.limits
        direction = directions[place]
        if not isinstance(direction, Formula):
            return ENDPOINT, True
        is_own = constants is self.whole.constants
        exponent = self.integrand().exponent if is_own else _as_balls(self.exponent, constants)
        if points[place] is not ZERO:
            exponent = exponent(acb_poly([constants.ball(points[place]), 1]))
        degree = max(self.amplitude_terms, default=-1)
        if angles := self.whole.written.angles:
            with blaming_contour():
                return self.valleys.holding(direction, constants, exponent, degree, angles[place].shown)
        shown = f"{float(constants.ball(direction).arg()):.4g}"
        return self.valleys.holding(direction, constants, exponent, degree, shown)


def polynomial_view(whole: "Integral", exponent: Formula, amplitude: Formula) -> PolynomialView | None:
    """Return the view of amplitude * exp(-exponent), if both are polynomials of the degrees that it takes."""
    exponent_row, amplitude_row = coefficients_of(exponent), coefficients_of(amplitude)
    if exponent_row is None or amplitude_row is None:
        return None
    with ctx.workprec(_JUDGING_BITS):
        exponent_row = _with_exact_zeros(exponent_row, whole.constants)
        amplitude_row = _with_exact_zeros(amplitude_row, whole.constants)
        degree = len(exponent_row) - 1
        if not 1 <= degree <= caps.PHASE_DEGREE:
            return None
        if whole.constants.ball(exponent_row[degree]).contains(0):
            # Its sign decides where the valleys lie, and so whether the integral converges.
            raise InputError(
                f"phase: the coefficient of s^{degree} cannot be told from zero; leave the term out"
            )
    return PolynomialView(whole, exponent_row, amplitude_row)


def split_exponential(integrand: Formula) -> tuple[Formula, Formula] | None:
    """Write an integrand with one exponential factor as amplitude * exp(-exponent), and return these two."""
    factors = integrand.factors()
    exponentials = [factor for factor in factors if factor.varies and factor.calls("exp")]
    if len(exponentials) != 1:
        return None
    return -exponentials[0].operands[0], multiply(*(f for f in factors if f not in exponentials))


def _with_exact_zeros(row: Sequence[Formula], constants: Constants) -> list[Formula]:
    """Write the coefficients whose value is 0 as 0, and leave out those at the end. One always stays."""
    written = [ZERO if constants.scalar(formula).is_zero() else formula for formula in row]
    while len(written) > 1 and written[-1] is ZERO:
        written.pop()
    return written


def _scalars(row: Sequence[Formula], constants: Constants, role: str) -> dict[int, Scalar]:
    scalars = {power: constants.scalar(formula) for power, formula in enumerate(row) if formula is not ZERO}
    for power, value in scalars.items():
        is_blurred = isinstance(value, acb) and value.rel_accuracy_bits() < _FEWEST_GOOD_BITS
        if is_blurred and log2_size(exact.ball(value).rad()) > _LOG2_TINY_RADIUS:
            raise InputError(
                f"{role}: the coefficient of s^{power} cannot be evaluated; "
                "it takes a function on its branch cut or at a huge argument"
            )
    return scalars


def _as_balls(row: Sequence[Formula], constants: Constants) -> acb_poly:
    return acb_poly([0 if formula is ZERO else +exact.ball(constants.scalar(formula)) for formula in row])
