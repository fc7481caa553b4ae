"""Combine two sets of changes to one text, line by line."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from hwt.workflow.layout.origin import CONFLICT_START


class _Change(NamedTuple):
    """`lines` take the place of original[start:end]."""

    start: int
    end: int
    lines: list[str]
    is_yours: bool


def merge(original: str, yours: str, release: str) -> str:
    """Apply the changes of both sides. Where they differ on the same lines, keep both between git's marks.

    >>> merge("a\\nb\\nc\\n", "A\\nb\\nc\\n", "a\\nb\\nC\\n")
    'A\\nb\\nC\\n'
    """
    base = _lines(original)
    changes = sorted([*_changes(base, _lines(yours), True), *_changes(base, _lines(release), False)])
    merged: list[str] = []
    done = 0
    for clash in _overlapping(changes):
        start, end = clash[0].start, max(change.end for change in clash)
        mine, theirs = (
            _applied(base, start, end, [change for change in clash if change.is_yours == side])
            for side in (True, False)
        )
        merged += base[done:start]
        if mine == base[start:end]:
            merged += theirs
        elif theirs in (mine, base[start:end]):
            merged += mine
        else:
            merged += [CONFLICT_START, *mine, "=======", *theirs, ">>>>>>> release"]
        done = end
    return "".join(f"{line}\n" for line in (*merged, *base[done:]))


def _lines(text: str) -> list[str]:
    return text.removesuffix("\n").split("\n") if text else []


def _changes(base: list[str], edited: list[str], is_yours: bool) -> Iterator[_Change]:
    for kind, start, end, first, last in SequenceMatcher(None, base, edited, autojunk=False).get_opcodes():
        if kind != "equal":
            yield _Change(start, end, edited[first:last], is_yours)


def _overlapping(changes: Sequence[_Change]) -> list[list[_Change]]:
    """Group sorted changes that share a line, or whose order is in doubt since one inserts beside another."""
    groups: list[list[_Change]] = []
    for change in changes:
        if groups and any(_collide(earlier, change) for earlier in groups[-1]):
            groups[-1].append(change)
        else:
            groups.append([change])
    return groups


def _collide(earlier: _Change, later: _Change) -> bool:
    one_inserts = earlier.start == earlier.end or later.start == later.end
    return later.start < earlier.end or (later.start == earlier.end and one_inserts)


def _applied(base: list[str], start: int, end: int, changes: Sequence[_Change]) -> list[str]:
    lines: list[str] = []
    for change in changes:
        lines += [*base[start : change.start], *change.lines]
        start = change.end
    return [*lines, *base[start:end]]
