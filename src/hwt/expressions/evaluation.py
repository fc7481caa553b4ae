"""Evaluate a parsed expression to a polynomial in the variable, exactly where that is possible."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import reduce

from flint import acb, arb, ctx

from hwt.core import caps, exact
from hwt.core.balls import log2_size
from hwt.core.errors import InputError
from hwt.core.exact import ONE, Exact, Scalar
from hwt.expressions.parsing.syntax import expression
from hwt.expressions.parsing.tree import FUNCTIONS, INFINITIES, NOT_ANALYTIC, SPECIAL, Node, not_analytic

# Power of the variable to coefficient. Exact zeros are left out.
Polynomial = dict[int, Scalar]
Special = Callable[[str, list[acb]], acb]
CONSTANTS = {"pi": arb.pi, "Pi": arb.pi, "e": arb.const_e, "E": arb.const_e}
_METHODS = {"airyai": "airy_ai", "airybi": "airy_bi"} | {f"bessel{kind}": f"bessel_{kind}" for kind in "ijky"}
# Rationals taller than this cost more than their exactness is worth.
_TALLEST_RATIONAL_BITS = 50_000


class NotPolynomial(InputError):
    """The expression is sound, but no polynomial of a degree that the saddle methods take."""


class Scope:
    """Named definitions, each evaluated once, at the precision in force."""

    def __init__(
        self, definitions: Mapping[str, Node], special: Special | None = None, variable: str = "s"
    ) -> None:
        self.definitions = definitions
        self.special = special
        self.variable = variable
        self.known: dict[str, Polynomial] = {variable: {1: ONE}}
        self._pending: list[str] = []

    def constant(self, tree: Node, role: str = "the value") -> Scalar:
        polynomial = self.polynomial(tree)
        if any(polynomial):
            raise InputError(f"{role} must not depend on {self.variable}")
        return polynomial.get(0, exact.NOUGHT)

    def polynomial(self, tree: Node) -> Polynomial:
        if tree.number is not None:
            return _checked({0: tree.number})
        if tree.kind == "name":
            return self._named(tree.name)
        operands = [self.polynomial(operand) for operand in tree.operands]
        match tree.kind:
            case "sum":
                return _sum(operands)
            case "negative":
                return {power: -value for power, value in operands[0].items()}
            case "product":
                return reduce(product, operands)
            case "reciprocal":
                return _inverse(operands[0])
            case "power":
                return _power(operands[0], _constant_term(operands[1], "is in an exponent"))
        arguments = [exact.ball(_constant_term(operand, f"is inside {tree.name}()")) for operand in operands]
        evaluate = self.special if self.special and tree.name in SPECIAL else principal_value
        return _checked({0: evaluate(tree.name, arguments)})

    def reached_from(self, *trees: Node) -> Iterator[Node]:
        """Yield the nodes of `trees`, and of the definitions that they use, directly or not."""
        pending, seen = list(trees), set()
        while pending:
            for node in pending.pop().walk():
                yield node
                if node.kind == "name" and node.name in self.definitions and node.name not in seen:
                    seen.add(node.name)
                    pending.append(self.definitions[node.name])

    def _named(self, name: str) -> Polynomial:
        if name in self.known:
            return self.known[name]
        if name in self.definitions:
            with resolving(name, self._pending):
                value = self.constant(self.definitions[name], f"the parameter {name!r}")
        elif name in CONSTANTS:
            value = acb(CONSTANTS[name]())
        else:
            raise unknown_name(name, {*self.known, *self.definitions})
        self.known[name] = _checked({0: value})
        return self.known[name]


@contextmanager
def resolving(name: str, pending: list[str]) -> Iterator[None]:
    """Enter a parameter's definition. `pending` are the parameters whose definitions led to it."""
    if name in pending:
        raise InputError(f"the parameter {name!r} is defined through itself")
    if len(pending) >= caps.PARAMETER_DEPTH:
        raise InputError(f"parameters refer to each other more than {caps.PARAMETER_DEPTH} deep")
    pending.append(name)
    yield
    pending.pop()


def principal_value(function: str, arguments: list[acb]) -> acb:
    return getattr(arguments[-1], _METHODS.get(function, function))(*arguments[:-1])


def unknown_name(name: str, known: Iterable[str]) -> InputError:
    if name in FUNCTIONS:
        return InputError(f"{name} needs its argument in brackets")
    if name.lower() in NOT_ANALYTIC:
        return InputError(not_analytic(name))
    if name in INFINITIES:
        return InputError(f"{name} is not a finite number")
    listed = ", ".join(sorted(set(known) - set(INFINITIES))) or "none"
    return InputError(f"unknown name {name!r}; give it a value as a parameter (known: {listed})")


def constant(source: object) -> Scalar:
    """Evaluate a number, or a text without parameters."""
    return Scope({}).constant(expression(source))


def looks_zero(source: object) -> bool:
    """Tell whether a constant is 0, or as for sin(pi) cannot be told from 0 in the whole range of inputs."""
    for bits in exact.JUDGING_BITS:
        with ctx.workprec(bits):
            if not exact.ball(constant(source)).contains(0):
                return False
    return True


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    _check_degree(max(left, default=0) + max(right, default=0))
    result: Polynomial = {}
    for i, a in left.items():
        for j, b in right.items():
            term = exact.multiply(a, b)
            result[i + j] = exact.add(result[i + j], term) if i + j in result else term
    return _checked(result)


def _sum(terms: list[Polynomial]) -> Polynomial:
    result: Polynomial = {}
    for term in terms:
        for power, value in term.items():
            result[power] = exact.add(result[power], value) if power in result else value
    return _checked(result)


def _inverse(divisor: Polynomial) -> Polynomial:
    if not divisor:
        raise InputError("division by zero")
    return _checked({0: exact.reciprocal(_constant_term(divisor, "is in a denominator"))})


def _power(base: Polynomial, exponent: Scalar) -> Polynomial:
    whole = isinstance(exponent, Exact) and not exponent.imag and exponent.real.q == 1
    if not whole or (not any(base) and log2_size(exact.ball(exponent)) > 10):
        value = exact.ball(_constant_term(base, "has a power that is not a whole number"))
        return _checked({0: value ** exact.ball(exponent)})
    assert isinstance(exponent, Exact)
    count = int(exponent.real.p)
    if count < 0:
        base, count = _inverse(base), -count
    _check_degree(max(base, default=0) * count)
    if len(base) == 1 and base.get(1) is ONE:
        return {count: ONE}
    result: Polynomial = {0: ONE}
    for bit in f"{count:b}":
        result = product(result, result)
        if bit == "1":
            result = product(result, base)
    return result


def _constant_term(polynomial: Polynomial, cause: str) -> Scalar:
    if any(polynomial):
        raise NotPolynomial(f"not a polynomial: the variable {cause}")
    return polynomial.get(0, exact.NOUGHT)


def _check_degree(degree: int) -> None:
    if degree > caps.POLYNOMIAL_DEGREE:
        raise NotPolynomial(f"the degree is above the limit of {caps.POLYNOMIAL_DEGREE}")


def _checked(polynomial: Polynomial) -> Polynomial:
    """Drop zeros and refuse absurd magnitudes before they cost time or memory."""
    result: Polynomial = {}
    for power, value in polynomial.items():
        if value.is_zero():
            continue
        if isinstance(value, acb) or value.height_bits() > exact.LARGEST_BINARY_EXPONENT:
            rounded = exact.ball(value)
            exact.check_range(rounded)
            if isinstance(value, Exact) and value.height_bits() > _TALLEST_RATIONAL_BITS:
                value = rounded
        result[power] = value
    return result
