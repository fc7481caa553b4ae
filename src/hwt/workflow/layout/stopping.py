"""End Snakemake over a fault in the folder or the config, but never stand in the way of `--unlock`."""

import shutil
import sys
from pathlib import Path
from typing import NoReturn

_LOCKS = Path(".snakemake/locks")


def stop(message: str) -> NoReturn:
    """Snakemake reads the whole workflow before it unlocks, and cannot go on here. So this unlocks for it."""
    # Snakemake takes any unambiguous beginning of an option.
    if not any(word.startswith("--unl") and "--unlock".startswith(word) for word in sys.argv[1:]):
        sys.exit(f"hwt: {message}")
    outcome = f"There is no lock in {_LOCKS}."
    if _LOCKS.exists():
        try:
            shutil.rmtree(_LOCKS)
        except OSError as error:
            sys.exit(f"hwt: cannot remove {_LOCKS.absolute()}: {error.strerror}")
        outcome = "Unlocked working directory."
    print(f"{outcome}\nhwt: before the next run: {message}", file=sys.stderr)
    sys.exit(0)
