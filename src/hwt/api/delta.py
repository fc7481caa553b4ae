"""The public delta transformation."""

import warnings
from collections.abc import Iterable
from itertools import islice

from flint import acb, ctx
from mpmath import mp, mpc, mpf

from hwt.asymptotics.estimates.rounding import rounding_warning
from hwt.asymptotics.estimates.weniger import delta
from hwt.core import caps
from hwt.core.balls import ZERO, bits_for, until_accurate
from hwt.core.conversion import to_mpc, to_mpf
from hwt.core.errors import AccuracyWarning, ComputationError, InputError
from hwt.core.exact import ball
from hwt.core.threads import taking_turns
from hwt.expressions.evaluation import constant, looks_zero
from hwt.expressions.inputs import Number
from hwt.expressions.parsing.tree import blaming


def weniger_delta(terms: Iterable[Number], digits: int | None = None) -> mpf | mpc:
    """Return Weniger's delta_k of the terms a_0, ..., a_k+1 of a series (not of its partial sums).

    `digits` is the accuracy of the transformation's arithmetic: 30, or mpmath's own if that is higher.
    It says nothing of how near delta_k is to the series' sum, which the change with k shows.
    Zero terms are skipped, and a series that ends in zeros is simply added up.

    Delta magnifies the rounding of float terms. An `AccuracyWarning` says when that reaches the result.

    >>> from math import factorial
    >>> from mpmath import nstr
    >>> nstr(weniger_delta([(-1) ** r * factorial(r) for r in range(30)]), 12)
    '0.596347362323'
    """
    if isinstance(terms, str) or not isinstance(terms, Iterable):
        raise InputError("terms must be a list of numbers")
    # A user's generator may wait for another thread, so it runs before this one takes its turn.
    sources = list(islice(terms, caps.DELTA_TERMS + 1))
    caps.whole_number(len(sources), "the number of terms", 1, caps.DELTA_TERMS)
    wanted = min(max(30, mp.dps), caps.DIGITS) if digits is None else digits
    value, warning = _transformed(sources, caps.whole_number(wanted, "digits", 1, caps.DIGITS))
    if warning:
        warnings.warn(warning, AccuracyWarning, stacklevel=2)
    return value


@taking_turns
def _transformed(sources: list[Number], digits: int) -> tuple[mpf | mpc, str | None]:
    goal = bits_for(digits) + 8
    start = goal + 4 * len(sources) + 32
    with blaming("terms"):
        zeros = list(map(looks_zero, sources))

    def compute() -> tuple[acb, list[acb], int]:
        terms = [
            ZERO if zero else ball(constant(source)) for source, zero in zip(sources, zeros, strict=True)
        ]
        value = delta(terms)
        if ctx.prec > 8 * start + 4096 and not value.rel_accuracy_bits() > 0:
            cause = "is zero to the working precision" if value.is_finite() else "has a zero denominator"
            raise ComputationError(f"delta of these terms {cause}")
        return value, terms, ctx.prec

    value, terms, bits = until_accurate(
        compute, lambda found: found[0].rel_accuracy_bits(), goal, start, "delta"
    )
    with ctx.workprec(bits):
        warning = rounding_warning(sources, terms, value, digits)
    with ctx.workprec(goal):
        return to_mpf(+value.real) if value.imag.is_zero() else to_mpc(+value), warning
