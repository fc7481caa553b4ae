"""A contour from infinity to infinity, given by the angles of its two rays."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq

from hwt.core import exact
from hwt.core.errors import InputError, excerpt
from hwt.expressions.evaluation import Scope
from hwt.expressions.parsing.syntax import expression
from hwt.expressions.parsing.tree import Node

ANGLES_NOT_LIMITS = "a contour is two angles in radians, not limits of integration, which `limits` takes"
# A number this near to a whole multiple of pi / 360, or a simpler fraction, was meant as an angle.
_FINEST_FRACTION = 360
_FRACTION_TOLERANCE = 1e-9


@dataclass(frozen=True)
class ContourAngle:
    angle: Node
    shown: str

    def radians(self, scope: Scope) -> arb:
        angle = exact.ball(scope.constant(self.angle, "an angle"))
        if not angle.imag.contains(0) or not abs(angle.real) < 1000:
            raise InputError(f"the angle {self.shown!r} must be real and below 1000")
        return angle.real

    def powers(self, scope: Scope) -> Callable[[int], acb]:
        """Return n -> exp(i n angle). Its parts are exact zeros where they can be shown to vanish."""
        angle, half_turns = self.radians(scope), self._over_pi(scope)
        if half_turns is None:
            return lambda power: acb(0, power * angle).exp()
        return lambda power: acb(*reversed(arb.sin_cos_pi_fmpq(power * half_turns)))

    def is_plain_number(self, scope: Scope) -> bool:
        """Tell whether nothing in the way that it is written suggests an angle."""
        if any(node.name in ("pi", "atan") for node in scope.reached_from(self.angle)):
            return False
        half_turns = float(self.radians(scope)) / math.pi
        nearest = Fraction(half_turns).limit_denominator(_FINEST_FRACTION)
        return abs(half_turns - nearest) > _FRACTION_TOLERANCE

    def _over_pi(self, scope: Scope) -> fmpq | None:
        """Return angle / pi if that is rational, by evaluating the angle as a polynomial in pi."""
        formal = Scope(scope.definitions, None, scope.variable)
        formal.known["pi"] = {1: exact.ONE}
        try:
            terms = formal.polynomial(self.angle)
        except InputError:
            return None
        ratio = terms.pop(1, exact.NOUGHT)
        return ratio.real if not terms and isinstance(ratio, exact.Exact) else None


@contextmanager
def blaming_contour() -> Iterator[None]:
    """Limits typed as a contour are behind most of its errors, so each one says what a contour is."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} ({ANGLES_NOT_LIMITS})") from None


def read_contour(contour: Any) -> list[ContourAngle]:
    if isinstance(contour, str) and contour == "real":
        contour = ("pi", 0)
    if isinstance(contour, str | Mapping | set) or not hasattr(contour, "__len__") or len(contour) != 2:
        raise InputError(f"contour must be 'real' or a pair of angles, not {excerpt(contour)}")
    try:
        return [ContourAngle(expression(source), excerpt(source)[1:-1]) for source in contour]
    except InputError as error:
        raise InputError(f"contour: {error}") from None


def like_limits(rays: list[ContourAngle], scope: Scope, in_one_valley: bool, centred: bool) -> str | None:
    """Return a warning if the pair was probably meant as limits. Rays `centred` in valleys were computed."""
    if in_one_valley:
        cause = "both its rays lie in one valley, so the integral is 0"
    elif any(abs(ray.radians(scope)) > math.tau + _FRACTION_TOLERANCE for ray in rays):
        cause = "an angle is beyond 2 pi"
    elif not centred and any(ray.is_plain_number(scope) for ray in rays):
        cause = "an angle is no simple fraction of pi"
    else:
        return None
    return f"the contour ({rays[0].shown}, {rays[1].shown}) may be a mistake: {cause}; {ANGLES_NOT_LIMITS}"
