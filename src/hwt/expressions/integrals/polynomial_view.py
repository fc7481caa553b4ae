"""The integral of g(s) exp(-k f(s)) between two valleys, available at any precision."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from flint import acb, acb_poly, arb, ctx

from hwt.core import caps, exact
from hwt.core.balls import log2_size
from hwt.core.errors import InputError
from hwt.expressions.evaluation import NotPolynomial, Polynomial, Scope, Special, product
from hwt.expressions.integrals.contour_angles import blaming_contour
from hwt.expressions.integrals.request import K, Request
from hwt.expressions.integrals.stokes import stokes_value
from hwt.expressions.integrals.valleys import Valleys
from hwt.expressions.integrals.written import WrittenIntegral
from hwt.expressions.parsing.tree import Node, blaming

# Inputs with irrational parts are judged at this precision.
_JUDGING_BITS = exact.JUDGING_BITS[0]
# In place of a valley's label, for an end of the contour that is finite.
ENDPOINT = -1


@dataclass(frozen=True)
class Integrand:
    """k f and g as ball polynomials."""

    exponent: acb_poly
    amplitude: acb_poly


class PolynomialView:
    """A checked integral with a polynomial phase and amplitude. Other formulas raise `NotPolynomial`.

    It takes a `Request`, or the arguments of one.
    """

    lowest_degree = 2

    def __init__(self, phase: Any, *arguments: Any, **keywords: Any) -> None:
        self.request = phase if isinstance(phase, Request) else Request(phase, *arguments, **keywords)
        if self.request.limits:
            raise NotPolynomial("this form has a contour between two valleys, not limits")
        self._integrands: dict[int, Integrand] = {}
        with ctx.workprec(_JUDGING_BITS):
            scope = self.scope()
            self.exponent_terms, self.amplitude_terms = self._terms(scope)
            self.is_rational = all(
                isinstance(value, exact.Exact)
                for value in (*self.exponent_terms.values(), *self.amplitude_terms.values())
            )
            exponent = _as_balls(self.exponent_terms)
            _check_degree(exponent, self.lowest_degree)
            _check_accuracy(self.exponent_terms, "phase")
            _check_accuracy(self.amplitude_terms, "amplitude")
            self.valleys = Valleys.of(exponent)
            amplitude_degree = max(self.amplitude_terms, default=-1)
            # So many terms of a series may vanish, or just spell out the amplitude, before its pattern shows.
            self.lead_in = (amplitude_degree + 1) // 2
        with blaming_contour():
            self.start, self.end, self.surely_converges = self._ends(amplitude_degree)

    @cached_property
    def doubts(self) -> list[str]:
        with ctx.workprec(_JUDGING_BITS):
            scope = self.scope()
            offsets = (
                math.remainder(float(ray.radians(scope)) - self.valleys.centre(label), math.tau)
                for ray, label in zip(self.request.rays, (self.start, self.end), strict=True)
            )
            return self.request.doubts(scope, self.start == self.end, all(abs(x) < 1e-9 for x in offsets))

    def integrand(self) -> Integrand:
        """Return k f and g at the precision in force."""
        if ctx.prec not in self._integrands:
            terms = self.exponent_terms, self.amplitude_terms
            # Irrational coefficients lose a few bits to rounding, so they get some to spare.
            if not self.is_rational and ctx.prec > _JUDGING_BITS - 32:
                with ctx.workprec(ctx.prec + 32):
                    terms = self._terms(self.scope())
            self._integrands[ctx.prec] = Integrand(*map(_as_balls, terms))
        return self._integrands[ctx.prec]

    def endpoints(self) -> dict[int, acb]:
        """Return the finite ends at the precision in force: the start under -1, and the end under 1."""
        return {}

    @cached_property
    def spare_bits(self) -> int:
        """How many bits k f has before the point among saddles and ends. exp(-k f) loses as many."""
        with ctx.workprec(64):
            exponent = _as_balls(self.exponent_terms)
            bounds: list[acb | arb] = list(self.endpoints().values())
            bounds += [exponent.derivative().root_bound()] * (exponent.degree() > 1)
        reach = max([*map(log2_size, bounds), -1e6])
        return math.ceil(max(0.0, *(log2_size(c) + n * reach for n, c in enumerate(exponent.coeffs()))))

    def scope(self, special: Special | None = None) -> Scope:
        """Return the parameters, k among them, at the precision in force."""
        definitions, variable = self.request.definitions, self.request.variable
        scope = Scope(definitions, special, variable)
        for name, guess in self.request.guesses.items():
            if name not in self.used_names():
                continue

            def exponent_at(value: arb, name: str = name) -> acb_poly:
                trial = Scope(definitions, None, variable)
                trial.known[name] = {0: acb(value)}
                return _as_balls(self._terms(trial)[0])

            start = exact.ball(Scope(definitions, None, variable).constant(guess)).real
            scope.known[name] = {0: stokes_value(exponent_at, start, name)}
        return scope

    def used_names(self) -> set[str]:
        return self.request.used_names()

    @cached_property
    def written(self) -> WrittenIntegral:
        """The same integral as one integrand between limits. A Stokes set is met to 128 bits."""
        problem = self.request.problem()
        if not self.request.guesses:
            return problem
        with ctx.workprec(128):
            known = self.scope().known
        solved = {
            name: Node("number", number=exact.Exact(exact.ball(known[name][0]).real.mid().fmpq()))
            for name in self.request.guesses.keys() & known.keys()
        }
        return replace(problem, definitions={**problem.definitions, **solved})

    def _ends(self, amplitude_degree: int) -> tuple[int, int, bool]:
        """Return the valleys of the two rays, and whether the integral is sure to converge along both."""
        terms = self.exponent_terms
        for bits in exact.JUDGING_BITS:
            with ctx.workprec(bits):
                scope = self.scope()
                exponent = _as_balls(terms if bits == _JUDGING_BITS else self._terms(scope)[0])
                (start, first), (end, second) = (
                    self.valleys.holding(ray.powers(scope), exponent, amplitude_degree, ray.shown)
                    for ray in self.request.rays
                )
            if first and second:
                break
        return start, end, first and second

    def _terms(self, scope: Scope) -> tuple[Polynomial, Polynomial]:
        with blaming("k"):
            k = scope.constant(K)
        if exact.ball(k).contains(0):
            raise InputError("k must not be 0")
        with blaming("phase"):
            exponent = product(scope.polynomial(self.request.phase), {0: k})
        with blaming("amplitude"):
            return exponent, scope.polynomial(self.request.amplitude)


def _as_balls(terms: Polynomial) -> acb_poly:
    powers = range(max(terms, default=0) + 1)
    return acb_poly([+exact.ball(terms[power]) if power in terms else 0 for power in powers])


def _check_degree(exponent: acb_poly, lowest: int) -> None:
    degree = max(exponent.degree(), 0)
    if not lowest <= degree <= caps.PHASE_DEGREE:
        raise NotPolynomial(f"phase: its degree must be from {lowest} to {caps.PHASE_DEGREE}, not {degree}")
    if exponent[degree].rel_accuracy_bits() < 64:
        raise InputError(f"phase: the coefficient of s^{degree} cannot be told from zero; leave the term out")


def _check_accuracy(terms: Polynomial, role: str) -> None:
    for power, value in terms.items():
        if isinstance(value, acb) and value.rel_accuracy_bits() < 64 and log2_size(value.rad()) > -200:
            raise InputError(
                f"{role}: the coefficient of s^{power} cannot be evaluated; "
                "it takes a function on its branch cut or at a huge argument"
            )
