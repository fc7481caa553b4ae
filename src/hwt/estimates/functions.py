"""The public delta transformation."""

from collections.abc import Iterable
from typing import Any

from flint import acb, ctx
from mpmath import mp

from hwt import limits
from hwt.balls import bits_for, until_accurate
from hwt.conversion import to_mpc, to_mpf
from hwt.errors import ComputationError, InputError
from hwt.estimates.weniger import delta
from hwt.integral.definition import blaming
from hwt.integral.evaluation import constant
from hwt.integral.exact import ball


def weniger_delta(terms: Iterable[Any], digits: int | None = None) -> Any:
    """Return Weniger's delta_k of the terms a_0, ..., a_k+1 of a series (not of its partial sums).

    `digits` is the accuracy of the transformation's arithmetic: 30, or mpmath's own if that is higher.
    It says nothing of how near delta_k is to the series' sum, which the change with k shows.
    Zero terms are skipped, and a series that ends in zeros is simply added up.

    >>> from math import factorial
    >>> from mpmath import nstr
    >>> nstr(weniger_delta([(-1) ** r * factorial(r) for r in range(30)]), 12)
    '0.596347362323'
    """
    if isinstance(terms, str) or not isinstance(terms, Iterable):
        raise InputError("terms must be a list of numbers")
    sources = [term for _, term in zip(range(limits.TOTAL_ORDER + 1), terms, strict=False)]
    limits.whole_number(len(sources), "the number of terms", 1, limits.TOTAL_ORDER)
    wanted = min(max(30, mp.dps), limits.DIGITS) if digits is None else digits
    goal = bits_for(limits.whole_number(wanted, "digits", 1, limits.DIGITS)) + 8
    start = goal + 4 * len(sources) + 32

    def compute() -> acb:
        with blaming("terms"):
            value = delta([ball(constant(source)) for source in sources])
        if ctx.prec > 8 * start + 4096 and not value.rel_accuracy_bits() > 0:
            cause = "is zero to the working precision" if value.is_finite() else "has a zero denominator"
            raise ComputationError(f"delta of these terms {cause}")
        return value

    value = until_accurate(compute, acb.rel_accuracy_bits, goal, start, "delta")
    with ctx.workprec(goal):
        return to_mpf(+value.real) if value.imag.is_zero() else to_mpc(+value)
