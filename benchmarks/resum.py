"""`hwt.resum` beside mpmath's `levin` and plain Borel-Pade, on the same coefficients: true digits, up to 30.

Levin's transformation gets its best case: the u variant at the order that is nearest to the true sum.
"""

import sys
import warnings
from pathlib import Path

import mpmath
from timing import finish, seconds, target

import hwt

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from helpers.random_series import Draw, oscillator

SEEDS = range(2000, 2045)


def digits(value, truth):
    return min(30.0, float(-mpmath.log10(abs(value / truth - 1) + 1e-99)))


def by_levin(coefficients, z, truth):
    terms = [mpmath.mpmathify(a) * mpmath.mpmathify(z) ** n for n, a in enumerate(coefficients) if a]
    levin = mpmath.levin(method="levin", variant="u")
    return max(digits(levin.step(term)[0], truth) for term in terms)


def compared(name, coefficients, z, side, truth):
    def run(method):
        try:
            return digits(hwt.resum(coefficients, z, side=side, method=method).value, truth)
        except hwt.ComputationError:
            return 0.0

    (time, auto), (unit, plain) = seconds(lambda: run("auto")), seconds(lambda: run("borel-pade"))
    levin = by_levin(coefficients, z, truth)
    print(
        f"| {name} | {auto:.1f} | {levin:.1f} | {plain:.1f} | {time:.2f} s | {time / unit:.1f} |", flush=True
    )
    return max(levin, plain) - auto, time / unit


if __name__ == "__main__":
    warnings.simplefilter("ignore", hwt.AccuracyWarning)
    mpmath.mp.dps = 150
    print("| Series | auto | levin | borel-pade | time of auto | over that of borel-pade |")
    energies = {1: "1.39235164153029185565750787661", 10: "2.44917407211838691826879390619"}
    rows = [
        compared(f"oscillator, g = {g}", oscillator(100), g, "mean", mpmath.mpf(e))
        for g, e in energies.items()
    ]
    for draw in map(Draw, SEEDS):
        name = f"{draw.kind}{', floats' * draw.floats}{', Stokes line' * draw.on_line}"
        rows.append(compared(name, draw.coefficients, draw.z, draw.side, draw.truth))
    behind, slower = map(max, zip(*rows, strict=True))
    count = sum(row[0] > 1 for row in rows)
    target(
        "never more than a digit behind", f"{behind:.1f} at worst; {count} of {len(rows)} behind", behind <= 1
    )
    target("at most 5 times as long as plain Borel-Pade", f"{slower:.1f}", slower <= 5)
    time, _ = seconds(lambda: hwt.integrate("-s^2/2+s^4/40", method="borel-pade"))
    print(f'integrate("-s^2/2+s^4/40", method="borel-pade") takes {time:.2f} s')
    finish()
