"""The tree of an expression, and the functions that it may call."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from flint import fmpq

from hwt.core.errors import InputError
from hwt.core.exact import Exact

ELEMENTARY = (
    *("sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"),
    *("asin", "acos", "atan", "asinh", "acosh", "atanh", "gamma", "erf", "erfc"),
)
# Name and number of arguments. A Bessel function's order comes first.
SPECIAL = {"airyai": 1, "airybi": 1, "besseli": 2, "besselj": 2, "besselk": 2, "bessely": 2}
# Functions that are written through the others: 1/f(z), and f(1/z).
_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin", "coth": "tanh", "sech": "cosh", "csch": "sinh"}
_OF_RECIPROCAL = {f"a{name}": f"a{plain}" for name, plain in _RECIPROCALS.items()}
_LOGARITHMS = {"log2": 2, "log10": 10}
FUNCTIONS = dict.fromkeys([*ELEMENTARY, *_RECIPROCALS, *_OF_RECIPROCAL, *_LOGARITHMS], 1) | SPECIAL
INFINITY = "inf"
INFINITIES = (INFINITY, "Inf", "oo", "infinity", "Infinity", "infty")
NOT_ANALYTIC = (
    *("abs", "fabs", "sign", "sgn", "floor", "ceil", "ceiling", "round", "frac", "heaviside", "piecewise"),
    *("re", "im", "real", "imag", "arg", "angle", "conj", "conjugate", "min", "max", "mod"),
)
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

    def walk(self) -> list[Node]:
        """Return this node and all below it."""
        nodes = [self]
        for node in nodes:
            nodes += node.operands
        return nodes

    def names(self) -> set[str]:
        return {node.name for node in self.walk() if node.kind == "name"}


def not_analytic(name: str) -> str:
    return f"{name} is not analytic; split the path where its formula changes, and write out each part"


def imaginary_unit(letter: str = "") -> Node:
    return Node("number", name=letter, number=Exact(fmpq(0), fmpq(1)))


def call(name: str, operands: tuple[Node, ...]) -> Node:
    """Return the tree of one of `FUNCTIONS`, in terms of `ELEMENTARY` and `SPECIAL`."""
    if name in _RECIPROCALS:
        if name.startswith("cot"):
            # 1/tan would be singular where cot is 0.
            cosine, sine = (Node("call", operands, part + name[3:]) for part in ("cos", "sin"))
            return Node("product", (cosine, Node("reciprocal", (sine,))))
        return Node("reciprocal", (Node("call", operands, _RECIPROCALS[name]),))
    if name in _OF_RECIPROCAL:
        return Node("call", (Node("reciprocal", operands),), _OF_RECIPROCAL[name])
    if name in _LOGARITHMS:
        base = Node("call", (Node("number", number=Exact(fmpq(_LOGARITHMS[name]))),), "log")
        return Node("product", (Node("call", operands, "log"), Node("reciprocal", (base,))))
    return Node("call", operands, name)


@contextmanager
def blaming(role: str) -> Iterator[None]:
    """Say which input an error came from."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{role}: {error}") from None
