"""Sums of quotients of exponentials in which all but one term cancel, such as 1 - tanh(x)^2.

As written, such a sum is far smaller than its terms, so that balls cannot show it to be free of zeros.
Over its common denominator it is a product.
"""

from hwt.core import caps
from hwt.expressions.formulas.algebra import HALF, ONE, ZERO, Formula, add, call, multiples, multiply

# Constant coefficients, by the exponents that they multiply.
_Exponentials = dict[Formula, Formula]
# Empirical. Beyond these the search costs more than it is likely to find.
_MOST_TERMS, _HIGHEST_POWER = 24, 6


class _TooGeneral(Exception):
    """The formula is no short sum of exponentials."""


def condensed(formula: Formula) -> Formula:
    """Return a sum as one exponential over a denominator if it is that, and else as it is."""
    if formula.kind != "sum" or not any(n.varies and n.calls("exp", "sinh", "cosh") for n in formula.walk()):
        return formula
    depths: dict[Formula, int] = {}
    for term in formula.operands:
        for factor in term.factors():
            if factor.varies and factor.kind == "whole" and factor.data < 0:
                depths[factor.operands[0]] = max(depths.get(factor.operands[0], 0), -factor.data)
    if not depths:
        return formula
    try:
        numerator = _collected([item for term in formula.operands for item in _over(term, depths).items()])
    except _TooGeneral:
        return formula
    if len(numerator) != 1:
        return formula
    ((exponent, coefficient),) = numerator.items()
    # A constant stays in the exponent where it can, so that each factor keeps in range.
    shifts = [factor.operands[0] for factor in coefficient.factors() if factor.calls("exp")]
    exponent, coefficient = add(exponent, *shifts), coefficient * call("exp", -add(*shifts))
    if any(map(_is_huge, coefficient.walk())):
        return formula
    return multiply(coefficient, call("exp", exponent), *(base**-depth for base, depth in depths.items()))


def _is_huge(node: Formula) -> bool:
    """Tell whether a constant is an exponential that may be out of range."""
    if not node.calls("exp"):
        return False
    return any(abs(number.real) > caps.DECIMAL_EXPONENT for number, _ in multiples(node.operands[0]))


def _over(term: Formula, depths: dict[Formula, int]) -> _Exponentials:
    """Return the term times the common denominator, which has each base to the power of its depth."""
    counts = dict(depths)
    for factor in term.factors():
        is_power = factor.varies and factor.kind == "whole"
        base, count = (factor.operands[0], factor.data) if is_power else (factor, 1)
        counts[base] = counts.get(base, 0) + count
    if any(not 0 <= count <= _HIGHEST_POWER for count in counts.values()):
        raise _TooGeneral
    product = {ZERO: ONE}
    for base, count in counts.items():
        for _ in range(count):
            factors = _exponentials(base).items()
            product = _collected([(p + q, a * b) for p, a in product.items() for q, b in factors])
    return product


def _exponentials(node: Formula) -> _Exponentials:
    if not node.varies:
        return {ZERO: node}
    if node.kind == "sum":
        return _collected([item for term in node.operands for item in _over(term, {}).items()])
    if not node.calls("exp", "sinh", "cosh"):
        raise _TooGeneral
    exponent, shift = _without_constant(node.operands[0])
    if node.calls("exp"):
        return {exponent: call("exp", shift)}
    weight = HALF if node.calls("cosh") else -HALF
    return {exponent: call("exp", shift) / 2, -exponent: weight * call("exp", -shift)}


def _without_constant(exponent: Formula) -> tuple[Formula, Formula]:
    terms = exponent.operands if exponent.kind == "sum" else (exponent,)
    plain = (term.operands[0] if term.kind == "polynomial" else term for term in terms)
    shift = add(*(term for term in plain if not term.varies))
    return exponent - shift, shift


def _collected(items: list[tuple[Formula, Formula]]) -> _Exponentials:
    total: _Exponentials = {}
    for exponent, coefficient in items:
        total[exponent] = total.get(exponent, ZERO) + coefficient
    if len(total) > _MOST_TERMS:
        raise _TooGeneral
    return {exponent: coefficient for exponent, coefficient in total.items() if coefficient is not ZERO}
