"""Warnings about names in the input that are legal, but probably not meant."""

from collections.abc import Collection, Iterable

from hwt.expressions.parsing.tree import Node


def unused_parameters(given: Iterable[str], used: Collection[str]) -> list[str]:
    warnings = []
    for name in given:
        if name not in used:
            hint = f"; did you mean {name.swapcase()!r}?" if name.swapcase() in used else ""
            warnings.append(f"nothing uses the parameter {name!r}{hint}")
    return warnings


def lone_letters(trees: Iterable[Node], given: Collection[str]) -> list[str]:
    """J is a source or a coupling more often than the imaginary unit, and E an energy more often than e."""
    nodes = [node for tree in trees for node in tree.walk()]
    warnings = [
        f"{letter} is read as the imaginary unit; write i for that, or give a parameter another name"
        for letter in sorted({node.name for node in nodes if node.kind == "number"} & {"j", "J"})
    ]
    # Mathematica writes exp(x) as E^x.
    bases = [node.operands[0] for node in nodes if node.kind == "power" and node.operands[1].names()]
    if "E" not in given and sum(node.name == "E" for node in nodes) > sum(base.name == "E" for base in bases):
        warnings.append("E is read as 2.718...; write e for that, or give E a value")
    return warnings
