"""Integrands g exp(N/Q) with a rational g, and their exponents in floats at many points of the arguments."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from hwt.core import caps
from hwt.expressions.formulas.algebra import (
    ONE,
    ZERO,
    Formula,
    X,
    add,
    coefficients_of,
    convolved,
    polynomial,
)
from hwt.expressions.integrals.checked import Integral
from hwt.quadrature.arrays.floats import Array
from hwt.quadrature.arrays.numeric import Numeric

# The coefficients of 1, s, s^2, ...
_Polynomial = list[Formula]


class NotRational(Exception):
    """The integrand is not of the form that this module takes."""


class _Fraction(NamedTuple):
    numerator: _Polynomial
    # The polynomials whose product is the denominator, each with its power.
    below: Counter[Formula]


class Exponents(NamedTuple):
    """The exponent is numerator(s) / product of (s - pole)^order. The last axis runs along the points."""

    numerator: Array
    poles: Array
    orders: Array
    saddles: Array
    # The contour: its corners, and the directions of its ends at infinity or None.
    corners: Array
    incoming: Array
    outgoing: Array

    @property
    def degree(self) -> int:
        """The power of s with which the exponent grows."""
        return len(self.numerator) - 1 - int(self.orders.sum())


class RationalFamily:
    """Raises `NotRational` unless the exponent has saddles and grows like a power of s."""

    def __init__(self, integral: Integral) -> None:
        factors = integral.integrand.factors()
        waves = [factor for factor in factors if factor.varies and factor.calls("exp")]
        if len(waves) != 1:
            raise NotRational
        for factor in factors:
            # Any other amplitude may have saddles or sheets of its own.
            if factor is not waves[0]:
                _fraction(factor)
        self._exponent = numerator, below = _fraction(waves[0].operands[0])
        self._slope = _slope_numerator(self._exponent)
        if len(numerator) <= len(_product(below)) or not 1 < len(self._slope) <= caps.PHASE_DEGREE:
            raise NotRational
        self._limits = integral.limits
        self._numeric = Numeric()

    def at(self, arguments: Mapping[str, Array]) -> Exponents:
        """The arguments are flat arrays of one length. What is undefined comes out as NaN."""
        count = len(next(iter(arguments.values())))

        def rows(formulas: _Polynomial) -> Array:
            values = [np.broadcast_to(self._numeric.values(one, arguments), count) for one in formulas]
            return np.array(values, np.complex128)

        numerator = rows(self._exponent.numerator)
        poles = [np.empty((0, count), complex)]
        orders = []
        for base, power in self._exponent.below.items():
            coefficients = rows(list(base.operands))
            numerator /= coefficients[-1] ** power
            poles.append(_roots(coefficients))
            orders += [power] * len(poles[-1])
        corners, incoming, outgoing = self._limits
        return Exponents(
            numerator,
            np.concatenate(poles),
            np.array(orders, int),
            _roots(rows(self._slope)),
            rows(list(corners)),
            incoming and rows([incoming])[0],
            outgoing and rows([outgoing])[0],
        )


def _roots(coefficients: Array) -> Array:
    degree = len(coefficients) - 1
    monic = (coefficients[:-1] / coefficients[-1]).T
    defined = np.isfinite(monic).all(axis=1)
    companions = np.tile(np.eye(degree, k=-1, dtype=complex), (len(monic), 1, 1))
    companions[defined, 0] = -monic[defined, ::-1]
    # Real matrices take a third of the time.
    roots = np.linalg.eigvals(companions if companions.imag.any() else companions.real).astype(complex)
    return np.where(defined, roots.T, np.nan)


def _fraction(node: Formula) -> _Fraction:
    coefficients = coefficients_of(node)
    if coefficients is not None:
        return _Fraction(list(coefficients), Counter())
    if node.kind not in ("sum", "product", "whole"):
        raise NotRational
    parts = [_fraction(operand) for operand in node.operands]
    if node.kind == "whole":
        if abs(node.data) > caps.PHASE_DEGREE:
            raise NotRational
        parts = [parts[0] if node.data > 0 else _reciprocal(parts[0])] * abs(node.data)
    return reduce(_plus if node.kind == "sum" else _times, parts)


def _plus(a: _Fraction, b: _Fraction) -> _Fraction:
    below = a.below | b.below
    return _Fraction(
        _sum([convolved(part.numerator, _product(below - part.below)) for part in (a, b)]), below
    )


def _times(a: _Fraction, b: _Fraction) -> _Fraction:
    if len(a.numerator) + len(b.numerator) > caps.POLYNOMIAL_DEGREE:
        raise NotRational
    return _Fraction(convolved(a.numerator, b.numerator), a.below + b.below)


def _reciprocal(fraction: _Fraction) -> _Fraction:
    # Powers of s are taken out, since the roots of each base must be simple.
    zeros = next((n for n, coefficient in enumerate(fraction.numerator) if coefficient is not ZERO), 0)
    base = polynomial(fraction.numerator[zeros:])
    if base.varies:
        return _Fraction(_product(fraction.below), Counter({X: zeros}) + Counter([base]))
    return _Fraction(convolved(_product(fraction.below), [ONE / base]), +Counter({X: zeros}))


def _product(bases: Counter[Formula]) -> _Polynomial:
    if sum(len(base.operands) - 1 for base in bases.elements()) > caps.POLYNOMIAL_DEGREE:
        raise NotRational
    return reduce(convolved, (base.operands for base in bases.elements()), [ONE])


def _sum(polynomials: list[_Polynomial]) -> _Polynomial:
    total = add(*map(polynomial, polynomials))
    return list(total.operands) if total.varies else [total]


def _derivative(coefficients: Sequence[Formula]) -> _Polynomial:
    return [coefficient * n for n, coefficient in enumerate(coefficients)][1:] or [ZERO]


def _slope_numerator(fraction: _Fraction) -> _Polynomial:
    """Return N' B - N B (sum of m b'/b), whose roots are the saddles. B has each base b of Q once."""
    numerator, below = fraction
    once = Counter(below.keys())
    parts = [convolved(_derivative(numerator), _product(once))]
    for base, power in below.items():
        rest = convolved(_derivative(base.operands), _product(once - Counter([base])))
        parts.append([coefficient * -power for coefficient in convolved(numerator, rest)])
    return _sum(parts)
