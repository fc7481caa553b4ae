"""Parse arithmetic as people type it. Nothing here or downstream evaluates text as Python."""

import re
from functools import lru_cache
from typing import NoReturn

from hwt.core import caps
from hwt.core.errors import InputError, excerpt
from hwt.core.exact import Exact, from_decimal, from_number
from hwt.expressions.parsing.symbolic import is_symbolic, symbolic_tree
from hwt.expressions.parsing.tree import (
    FUNCTIONS,
    IMAGINARY_UNITS,
    NOT_ANALYTIC,
    Node,
    call,
    imaginary_unit,
    not_analytic,
)

_SPELLINGS = str.maketrans(
    {
        "−": "-",
        "–": "-",
        "‐": "-",
        "‑": "-",
        "×": "*",
        "·": "*",
        "⋅": "*",
        "÷": "/",
        "π": " pi ",
        "∞": " inf ",
    }
    | dict.fromkeys("\ufeff\u200b", "")
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<symbol>\*\*|\S))"
)
# The prefixes of Python's libraries, and the point of MATLAB's .* and .^
_DECORATION = re.compile(r"\b(?:np|numpy|mp|mpmath|c?math|sp|sympy|scipy|special)\.(?=[^\W\d])|\.(?=[*/^])")
_CLOSING = {"(": ")", "[": "]"}
# These take two arguments, so that the parser would stumble before their name is looked up.
_NOT_ANALYTIC = ("max", "min", "mod", "maximum", "minimum", "atan2", "arctan2")


def expression(source: object) -> Node:
    """Return the tree of a text, of a sympy expression or of a number."""
    if isinstance(source, str | Node):
        return _parse(source) if isinstance(source, str) else source
    return symbolic_tree(source) if is_symbolic(source) else Node("number", number=from_number(source))


@lru_cache(maxsize=256)
def _parse(text: str) -> Node:
    if len(text) > caps.EXPRESSION_LENGTH:
        raise InputError(f"an expression may have {caps.EXPRESSION_LENGTH} characters, not {len(text)}")
    return _Parser(text).whole()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        if not text.isascii():
            text = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda run: f"^({run[0].translate(_RAISED)})", text)
            text = text.translate(_SPELLINGS)
        text = _DECORATION.sub("", text)
        self.tokens = [(str(match.lastgroup), match[0].strip()) for match in _TOKEN.finditer(text)]
        self.tokens.append(("end", ""))
        self.tokens.reverse()
        self.kind, self.token = self.tokens.pop()
        self.previous = ""
        self.depth = 0

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"cannot read {excerpt(self.text)}: {cause}")

    def advance(self) -> str:
        self.previous = self.token
        self.kind, self.token = self.tokens.pop()
        return self.previous

    def unexpected(self) -> NoReturn:
        if self.kind == "end":
            self.refuse(f"it ends after {self.previous!r}" if self.previous else "it is empty")
        if self.token == ",":
            self.refuse("unexpected ','; write decimals with a point")
        if self.token == "|":
            self.refuse(not_analytic("a modulus"))
        place = f"after {excerpt(self.previous)}" if self.previous else "at the start"
        self.refuse(f"unexpected {excerpt(self.token)} {place}")

    def whole(self) -> Node:
        tree = self.sum()
        if self.kind != "end":
            self.unexpected()
        return tree

    def sum(self) -> Node:
        terms = [self.product()]
        while self.token in ("+", "-"):
            terms.append(self.product())
        return terms[0] if len(terms) == 1 else Node("sum", tuple(terms))

    def product(self) -> Node:
        factors = [self.signed()]
        while True:
            if self.token == "*":
                self.advance()
                factors.append(self.signed())
            elif self.token == "/":
                self.advance()
                factors.append(Node("reciprocal", (self.signed(),)))
            elif self.kind == "name" or self.token == "(":
                last = factors[-1].operands[0] if factors[-1].kind == "negative" else factors[-1]
                if last.kind == "reciprocal":
                    self.refuse("a/bc is ambiguous; write a/b*c or a/(b*c)")
                if last.kind == "power" and self.token in IMAGINARY_UNITS:
                    self.refuse("a^bi is ambiguous; write a^b*i or a^(b*i)")
                factors.append(self.signed())
            else:
                return factors[0] if len(factors) == 1 else Node("product", tuple(factors))

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > caps.NESTING:
            self.refuse(f"it nests deeper than {caps.NESTING} levels")
        if self.token in ("+", "-"):
            tree = Node("negative", (self.signed(),)) if self.advance() == "-" else self.signed()
        else:
            tree = self.atom()
            if self.token in ("^", "**"):
                self.advance()
                tree = Node("power", (tree, self.signed()))
        self.depth -= 1
        return tree

    def atom(self) -> Node:
        if self.kind == "number":
            return Node("number", number=Exact(from_decimal(self.advance())))
        if self.token == "(":
            return self.bracketed(1)[0]
        if self.kind != "name":
            self.unexpected()
        before = self.previous
        name = self.advance()
        if name in IMAGINARY_UNITS:
            follows_number = re.match("[0-9.]", before)
            return imaginary_unit("" if follows_number else name)
        if self.token in _CLOSING:
            # Only Mathematica's brackets make Gamma a function. Gamma(s + 1) may be a parameter's product.
            function = name.lower() if self.token == "[" else name
            function = "log" if function == "ln" else re.sub("^arc", "a", function)
            if function in FUNCTIONS:
                return call(function, self.bracketed(FUNCTIONS[function]))
            if self.token == "[" or (function in _NOT_ANALYTIC and ("symbol", ",") in self.tokens):
                analytic = function not in (*_NOT_ANALYTIC, *NOT_ANALYTIC)
                self.refuse(f"unknown function {name}" if analytic else not_analytic(name))
        return Node("name", name=name)

    def bracketed(self, count: int) -> tuple[Node, ...]:
        contents = []
        for closing in [","] * (count - 1) + [_CLOSING[self.token]]:
            self.advance()
            contents.append(self.sum())
            if self.kind == "end":
                self.refuse("a bracket is not closed")
            if self.token != closing:
                self.unexpected()
        self.advance()
        return tuple(contents)
