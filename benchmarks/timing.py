"""What the benchmarks share: a timer, and a verdict beside each figure."""

import sys
import time

_missed = []


def seconds(function, budget=0.3, most=200):
    """Return the shortest of several runs, and the result. A slow function runs once."""
    best, spent = float("inf"), 0.0
    for _ in range(most):
        started = time.process_time()
        result = function()
        took = time.process_time() - started
        best, spent = min(best, took), spent + took
        if spent > budget:
            break
    return best, result


def target(description, measured, met):
    print(f"{'met   ' if met else 'MISSED'} {description}: {measured}", flush=True)
    if not met:
        _missed.append(description)


def finish():
    sys.exit(1 if _missed else 0)
