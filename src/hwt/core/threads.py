"""python-flint has one precision for the whole process, so calls from several threads take turns."""

import functools
import os
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
_TURN = threading.RLock()

# A child forked in the middle of another thread's call would inherit its lock and its precision.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_TURN.acquire, after_in_parent=_TURN.release, after_in_child=_TURN.release)


def taking_turns(function: Callable[P, T]) -> Callable[P, T]:
    """Guard a public function. It adds a frame, so a warning inside needs `stacklevel=3`."""

    @functools.wraps(function)
    def guarded(*arguments: P.args, **keywords: P.kwargs) -> T:
        with _TURN:
            return function(*arguments, **keywords)

    return guarded
