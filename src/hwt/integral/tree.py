"""The tree of an expression, and the functions that it may call."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq

from hwt.integral.exact import Exact

ELEMENTARY = ("sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "gamma")
# Name and number of arguments. These may appear in a closed form only.
SPECIAL = {"airyai": 1, "airybi": 1, "besseli": 2, "besselj": 2, "besselk": 2, "bessely": 2}
IMAGINARY_UNITS = ("i", "I", "j", "J")


@dataclass(frozen=True)
class Node:
    """One operation: number, name, call, sum, negative, product, reciprocal or power.

    A number has a name if it was written as a letter that stood alone.
    """

    kind: str
    operands: tuple[Node, ...] = ()
    name: str = ""
    number: Exact | None = None

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            node = pending.pop()
            pending += node.operands
            yield node

    def names(self) -> set[str]:
        return {node.name for node in self.walk() if node.kind == "name"}


def imaginary_unit(letter: str = "") -> Node:
    return Node("number", name=letter, number=Exact(fmpq(0), fmpq(1)))
