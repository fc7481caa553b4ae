"""The integral of any analytic formula along a polygon."""

import copy
from collections.abc import Sequence

from flint import ctx

from hwt.core.work import budget
from hwt.expressions.evaluation import Scope, Special
from hwt.expressions.formulas import algebra
from hwt.expressions.formulas.algebra import Formula, X
from hwt.expressions.formulas.building import Builder
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.formulas.symmetry import parity
from hwt.expressions.integrals.limits import Limits, read_limits
from hwt.expressions.integrals.written import WrittenIntegral
from hwt.expressions.parsing.tree import blaming

_CHECKING_BITS = 256
# Multiplying out the polynomials of a formula may take this share of a call's work.
_READING_SHARE = 0.5


class Integral:
    """A checked problem. The names in `arguments` stay symbols, and have no value in `constants`."""

    def __init__(
        self, problem: WrittenIntegral, arguments: Sequence[str] = (), doubts: Sequence[str] | None = None
    ) -> None:
        self.written = problem
        self.doubts = problem.doubts(arguments) if doubts is None else list(doubts)
        symbols = {name: algebra.symbol(name) for name in arguments}
        with blaming("integrand"), budget(0, _READING_SHARE):
            builder = Builder(problem.definitions, {**symbols, problem.variable: X})
            self.integrand: Formula = builder.formula(problem.integrand)
        with blaming("limits"):
            self.limits: Limits = read_limits(problem.limits, problem.definitions, symbols)
        self.constants = Constants()
        if not arguments:
            self._check_constants()

    def scope(self, special: Special | None = None) -> Scope:
        """Return the parameters at the precision in force."""
        return Scope(self.written.definitions, special, self.written.variable)

    def used_names(self) -> set[str]:
        return self.written.used_names()

    def is_odd(self) -> bool:
        """Tell whether the integrand is odd and the path its own mirror image, which makes 0."""
        points, incoming, outgoing = self.limits
        mirrored = [-point for point in reversed(points)], outgoing and -outgoing
        return mirrored == (list(points), incoming) and parity(self.integrand) < 0

    def mirrored(self) -> "Integral | None":
        """If the integrand is even and the path starts at 0, return twice the integral, without that end."""
        points, incoming, outgoing = self.limits
        if incoming or points[0] is not algebra.ZERO or parity(self.integrand) <= 0:
            return None
        twice = copy.copy(self)
        twice.limits = Limits(
            [*(-point for point in points[:0:-1]), *points], outgoing and -outgoing, outgoing
        )
        return twice

    def _check_constants(self) -> None:
        directions = [direction for direction in self.limits[1:] if isinstance(direction, Formula)]
        with ctx.workprec(_CHECKING_BITS):
            with blaming("integrand"):
                self.constants.check(self.integrand)
            with blaming("limits"):
                for limit in (*self.limits.points, *directions):
                    self.constants.check(limit)
