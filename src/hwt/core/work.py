"""One budget of work for a whole call, so that every call ends.

Work is counted in operations and not by the clock, so the same call ends the same way on every machine.
An operation is about one product of two complex balls, with the interpreter's overhead.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from flint import ctx

from hwt.core.errors import ComputationError

# Empirical. A result of `_USUAL_BITS` may take so many operations, which is about ten seconds.
_MOST_OPERATIONS = 1.6e7
_USUAL_BITS = 120
# The operations needed grow like this power of the bits asked for.
_GROWTH_WITH_BITS = 2.5
# Up to this precision the interpreter sets an operation's cost. Beyond it, the cost grows like a power.
_CHEAP_BITS = 640
_GROWTH_WITH_PRECISION = 1.5


class Exhausted(ComputationError):
    """The work allowed for one call is used up."""


@dataclass
class Budget:
    allowed: float
    spent: float = 0.0


_BUDGET: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def budget(bits: float, share: float = 1.0) -> Iterator[Budget]:
    """Allow `share` times the work that a result of `bits` bits may take.

    A budget inside another is a part of it: it allows no more than is left there, and is charged to it.
    """
    outer = _BUDGET.get()
    allowed = share * _MOST_OPERATIONS * max(1.0, bits / _USUAL_BITS) ** _GROWTH_WITH_BITS
    own = Budget(allowed if outer is None else min(allowed, outer.allowed - outer.spent))
    token = _BUDGET.set(own)
    try:
        yield own
    finally:
        _BUDGET.reset(token)
        if outer is not None:
            outer.spent += own.spent


def spend(operations: float) -> None:
    """Charge operations on balls at the precision in force. Without a budget, do nothing."""
    current = _BUDGET.get()
    if current is None:
        return
    bits = ctx.prec
    if bits > _CHEAP_BITS:
        operations *= (bits / _CHEAP_BITS) ** _GROWTH_WITH_PRECISION
    current.spent += operations
    if current.spent > current.allowed:
        raise Exhausted("no bound was found within the work that one call may take; try splitting the path")
