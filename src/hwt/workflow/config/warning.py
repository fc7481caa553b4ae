"""Tell the user of a config that runs, but perhaps not as it was meant to."""

import sys


def warn(message: str) -> None:
    """Print one line. Python's own warnings would add a source line of the Snakefile's."""
    print(f"hwt: warning: {message}", file=sys.stderr)
