"""Warnings about names in the input that are legal, but probably not meant."""

from collections.abc import Collection, Iterable

from hwt.integral.tree import Node


def unused_parameters(given: Iterable[str], used: Collection[str]) -> list[str]:
    warnings = []
    for name in given:
        if name not in used:
            hint = f"; did you mean {name.swapcase()!r}?" if name.swapcase() in used else ""
            warnings.append(f"nothing uses the parameter {name!r}{hint}")
    return warnings


def lone_letters(trees: Iterable[Node]) -> list[str]:
    """J is a source or a coupling far more often than it is the imaginary unit, except as in 2j."""
    letters = {node.name for tree in trees for node in tree.walk() if node.kind == "number"}
    return [
        f"{letter} is read as the imaginary unit; write i for that, or give a parameter another name"
        for letter in sorted(letters & {"j", "J"})
    ]
