"""The names in a tree: constants, parameters that refer to each other, and names without a meaning."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from hwt.core.errors import InputError, excerpt
from hwt.expressions.parsing.symbolic import is_symbolic
from hwt.expressions.parsing.tree import (
    FUNCTIONS,
    IMAGINARY_UNITS,
    INFINITIES,
    NOT_ANALYTIC,
    Node,
    not_analytic,
)

CONSTANTS = frozenset({"pi", "Pi", "e", "E"})
_RESERVED = ("pi", *IMAGINARY_UNITS)


def name_of(source: object, role: str, reserved: Collection[str] = ()) -> str:
    """Return a parameter's or the variable's name, given as text or as a sympy symbol."""
    name = str(source) if is_symbolic(source) else source
    if not isinstance(name, str) or not name.isidentifier() or name in (*reserved, *_RESERVED):
        raise InputError(f"{excerpt(name)} cannot name {role} (nor can {', '.join((*reserved, *_RESERVED))})")
    return name


def reached_from(trees: Iterable[Node], definitions: Mapping[str, Node]) -> Iterator[Node]:
    """Yield the nodes of `trees`, and of the definitions that they use, directly or not."""
    pending, seen = list(trees), set()
    while pending:
        for node in pending.pop().walk():
            yield node
            if node.kind == "name" and node.name in definitions and node.name not in seen:
                seen.add(node.name)
                pending.append(definitions[node.name])


def unknown_name(name: str, known: Iterable[str]) -> InputError:
    if name in FUNCTIONS:
        return InputError(f"{name} needs its argument in brackets")
    if name.lower() in NOT_ANALYTIC:
        return InputError(not_analytic(name))
    if name in INFINITIES:
        return InputError(f"{name} is not a finite number")
    listed = ", ".join(sorted(set(known) - set(INFINITIES))) or "none"
    return InputError(f"unknown name {name!r}; give it a value as a parameter (known: {listed})")
