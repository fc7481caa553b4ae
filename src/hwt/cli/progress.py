"""A progress bar on a terminal, which appears only once the work has proved long."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# In seconds.
DELAY, _PAUSE = 1.0, 0.1
_BAR_WIDTH = 24


@contextmanager
def progress(task: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Yield a function that is told how many points are done. The line is wiped at the end."""
    started = time.monotonic()
    due, shown = started + DELAY, 0

    def show(done: int) -> None:
        nonlocal due, shown
        now = time.monotonic()
        if now >= due and sys.stderr.isatty():
            # A line that wraps cannot be overwritten.
            line = f"{task} {_state(done, total, now - started)}"[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{shown}}", end="", file=sys.stderr, flush=True)
            due, shown = now + _PAUSE, max(shown, len(line))

    try:
        yield show
    finally:
        if shown:
            print(f"\r{'':{shown}}\r", end="", file=sys.stderr, flush=True)


def _state(done: int, total: int | None, seconds: float) -> str:
    if total is None:
        return f"from {done:,} points, {seconds:.0f} s"
    bar = "#" * (_BAR_WIDTH * done // total)
    return f"[{bar:.<{_BAR_WIDTH}}] {100 * done // total:3}% of {total:,} points, {seconds:.0f} s"
