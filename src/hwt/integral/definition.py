"""The integral of g(s) exp(-k f(s)) between two valleys, available at any precision."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import acb, acb_poly, arb, ctx

from hwt import limits
from hwt.balls import log2_size
from hwt.errors import InputError, excerpt
from hwt.integral import catalogue, exact
from hwt.integral.contour import blaming_contour, like_limits, read_contour
from hwt.integral.doubts import lone_letters, unused_parameters
from hwt.integral.evaluation import Polynomial, Scope, Special, product
from hwt.integral.polynomials import polynomial_tree
from hwt.integral.stokes import stokes_value
from hwt.integral.symbolic import is_symbolic
from hwt.integral.syntax import expression
from hwt.integral.tree import IMAGINARY_UNITS, Node
from hwt.integral.valleys import Valleys

RESERVED_NAMES = ("s", "pi", *IMAGINARY_UNITS)
# Inputs with irrational parts are judged at this precision.
_JUDGING_BITS = exact.JUDGING_BITS[0]


@dataclass(frozen=True)
class Integrand:
    """k f and g as ball polynomials."""

    exponent: acb_poly
    amplitude: acb_poly


@contextmanager
def blaming(role: str) -> Iterator[None]:
    """Say which input an error came from."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{role}: {error}") from None


class Integral:
    """A checked integral. The arguments are those of `hwt.integrate`.

    A parameter may also be {"stokes_near": guess}, which puts the integral on a Stokes set.
    """

    def __init__(
        self,
        phase: Any,
        amplitude: Any = "1",
        k: Any = 1,
        contour: Any = "real",
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        if isinstance(parameters, Mapping):
            parameters = {
                str(name) if is_symbolic(name) else name: value for name, value in parameters.items()
            }
        phase, amplitude, contour = catalogue.resolve(phase, amplitude, contour, parameters)
        with blaming("phase"):
            self._phase = polynomial_tree(phase)
        with blaming("amplitude"):
            self._amplitude = polynomial_tree(amplitude)
        self._read_parameters(k, {} if parameters is None else parameters)
        self._integrands: dict[int, Integrand] = {}
        with ctx.workprec(_JUDGING_BITS):
            scope = self.scope()
            self.exponent_terms, self.amplitude_terms = self._terms(scope)
            self.is_rational = all(
                isinstance(value, exact.Exact)
                for value in (*self.exponent_terms.values(), *self.amplitude_terms.values())
            )
            exponent = _as_balls(self.exponent_terms)
            _check_degree(exponent)
            _check_accuracy(self.exponent_terms, "phase")
            _check_accuracy(self.amplitude_terms, "amplitude")
            self.valleys = Valleys.of(exponent)
            amplitude_degree = max(self.amplitude_terms, default=-1)
            # So many terms of a series may vanish, or just spell out the amplitude, before its pattern shows.
            self.lead_in = (amplitude_degree + 1) // 2
        with blaming_contour():
            self._rays = read_contour(contour)
            self.start, self.end, self.surely_converges = self._ends(amplitude_degree)

    @cached_property
    def doubts(self) -> list[str]:
        """One warning for each thing in the input that is legal, but probably not meant."""
        with ctx.workprec(_JUDGING_BITS):
            scope = self.scope()
            doubts = [like_limits(self._rays, scope, self.start == self.end)]
            k_is_one = exact.ball(scope.constant(Node("name", name="k"))) == 1
        if not k_is_one and any(
            node.kind == "name" and node.name == "k" for node in scope.reached_from(self._phase)
        ):
            doubts.append(
                "k is applied twice: the phase holds it, and exp(-k phase) multiplies by it again; "
                "give the phase's k another name"
            )
        angles = [ray.angle for ray in self._rays]
        used = self.used_names() | {node.name for node in scope.reached_from(*angles)}
        doubts += unused_parameters([*self._definitions, *self._on_stokes_set], used)
        doubts += lone_letters([self._phase, self._amplitude, *angles, *self._definitions.values()])
        return [doubt for doubt in doubts if doubt]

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

    @cached_property
    def spare_bits(self) -> int:
        """How many bits k f has before the point among the saddles. exp(-k f) loses as many."""
        with ctx.workprec(64):
            exponent = _as_balls(self.exponent_terms)
            bound = exponent.derivative().root_bound()
        reach = max(log2_size(bound), -1e6)
        return math.ceil(max(0.0, *(log2_size(c) + n * reach for n, c in enumerate(exponent.coeffs()))))

    def scope(self, special: Special | None = None) -> Scope:
        """Return the parameters, k among them, at the precision in force."""
        scope = Scope(self._definitions, special)
        for name, guess in self._on_stokes_set.items():
            if name not in self.used_names():
                continue

            def exponent_at(value: arb, name: str = name) -> acb_poly:
                trial = Scope(self._definitions)
                trial.known[name] = {0: acb(value)}
                return _as_balls(self._terms(trial)[0])

            start = exact.ball(Scope(self._definitions).constant(guess)).real
            scope.known[name] = {0: stokes_value(exponent_at, start, name)}
        return scope

    def used_names(self) -> set[str]:
        """Return the parameters that the integrand depends on."""
        used = self._phase.names() | self._amplitude.names() | {"k"}
        trees = self._definitions | self._on_stokes_set
        for _ in trees:
            used = used.union(*(trees[name].names() for name in used if name in trees))
        return used

    def _ends(self, amplitude_degree: int) -> tuple[int, int, bool]:
        """Return the valleys of the two rays, and whether the integral is sure to converge along both."""
        terms = self.exponent_terms
        for bits in exact.JUDGING_BITS:
            with ctx.workprec(bits):
                scope = self.scope()
                exponent = _as_balls(terms if bits == _JUDGING_BITS else self._terms(scope)[0])
                (start, first), (end, second) = (
                    self.valleys.holding(ray.powers(scope), exponent, amplitude_degree, ray.shown)
                    for ray in self._rays
                )
            if first and second:
                break
        return start, end, first and second

    def _read_parameters(self, k: Any, parameters: Mapping[str, Any]) -> None:
        if not isinstance(parameters, Mapping):
            raise InputError("parameters must map names to values, such as {'x': '1.5'}")
        if "k" in parameters and k not in (1, "1", "k"):
            raise InputError("k is given twice: on its own and as a parameter")
        self._definitions: dict[str, Node] = {}
        self._on_stokes_set: dict[str, Node] = {}
        for name, source in {"k": k, **parameters}.items():
            if not isinstance(name, str) or not name.isidentifier() or name in RESERVED_NAMES:
                reserved = ", ".join(RESERVED_NAMES)
                raise InputError(f"{excerpt(name)} cannot name a parameter (nor can {reserved})")
            with blaming("k" if name == "k" else f"parameter {name}"):
                if isinstance(source, Mapping) and set(source) == {"stokes_near"}:
                    self._on_stokes_set[name] = expression(source["stokes_near"])
                else:
                    self._definitions[name] = expression(source)
        if len(self._on_stokes_set) > 1:
            raise InputError("only one parameter can be solved for with stokes_near")

    def _terms(self, scope: Scope) -> tuple[Polynomial, Polynomial]:
        with blaming("k"):
            k = scope.constant(Node("name", name="k"))
        if exact.ball(k).contains(0):
            raise InputError("k must not be 0")
        with blaming("phase"):
            exponent = product(scope.polynomial(self._phase), {0: k})
        with blaming("amplitude"):
            return exponent, scope.polynomial(self._amplitude)


def _as_balls(terms: Polynomial) -> acb_poly:
    powers = range(max(terms, default=0) + 1)
    return acb_poly([+exact.ball(terms[power]) if power in terms else 0 for power in powers])


def _check_degree(exponent: acb_poly) -> None:
    degree = max(exponent.degree(), 0)
    if not 2 <= degree <= limits.PHASE_DEGREE:
        raise InputError(f"phase: its degree in s must be from 2 to {limits.PHASE_DEGREE}, not {degree}")
    if exponent[degree].rel_accuracy_bits() < 64:
        raise InputError(f"phase: the coefficient of s^{degree} cannot be told from zero; leave the term out")


def _check_accuracy(terms: Polynomial, role: str) -> None:
    for power, value in terms.items():
        if isinstance(value, acb) and value.rel_accuracy_bits() < 64 and log2_size(value.rad()) > -200:
            raise InputError(
                f"{role}: the coefficient of s^{power} cannot be evaluated; "
                "it takes a function on its branch cut or at a huge argument"
            )
