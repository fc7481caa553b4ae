"""`hwt.quad` beside acb.integral on the given path, mpmath.quad and scipy.integrate.quad, with their errors.

Arb gets its best case: the precision that gives 30 digits is found first, and only that call is timed.
hwt's time includes parsing, finding the path and the proof. Errors are relative, against a value that hwt
computes at 45 digits and that Arb confirms wherever it runs.
"""

import cmath
import json
import statistics
import warnings
from pathlib import Path

import mpmath
import scipy.integrate
from flint import acb, ctx
from timing import finish, seconds, target

import hwt
from hwt.core.conversion import to_mpc
from hwt.expressions.parsing.syntax import _parse

ROWS = json.loads((Path(__file__).parent.parent / "tests/data/integrals.json").read_text())["values"]
LARGEST_K_FOR_ARB = 10**5


def ours(integrand, limits, digits=30):
    # Parsed texts are cached, which would hide a cost that users pay.
    _parse.cache_clear()
    return hwt.quad(integrand, limits, digits=digits)


def by_arb(k):
    def run(bits):
        with ctx.workprec(bits):
            rate = acb(0, k)
            return acb.integral(lambda x, _: (rate * x * x).exp() / (1 + x * x), -1, 2, eval_limit=10**8)

    bits = next(bits for bits in range(104, 300, 8) if run(bits).rel_accuracy_bits() >= 100)
    time, value = seconds(lambda: run(bits))
    return time, to_mpc(value)


def by_mpmath(k):
    with mpmath.workdps(30):
        return seconds(lambda: mpmath.quad(lambda x: mpmath.expj(k * x * x) / (1 + x * x), [-1, 2]))


def by_scipy(k):
    def run():
        return scipy.integrate.quad(
            lambda x: cmath.exp(1j * k * x * x) / (1 + x * x), -1, 2, complex_func=True
        )[0]

    with warnings.catch_warnings(action="ignore"):
        return seconds(run)


def frequencies():
    print("exp(i k x^2)/(1 + x^2) on [-1, 2]: milliseconds, and the relative error")
    print("| k | `hwt.quad` | `acb.integral` | `mpmath.quad` | `scipy.integrate.quad` |")
    times = {}
    for k in (1, 10, 10**3, 10**5, 10**9):
        integrand = f"exp(i*{k}*x^2)/(1+x^2)"
        truth = ours(integrand, [-1, 2], 45).value
        time, result = seconds(lambda integrand=integrand: ours(integrand, [-1, 2]))
        runs = [
            (time, result.value),
            by_arb(k) if k <= LARGEST_K_FOR_ARB else None,
            by_mpmath(k),
            by_scipy(k),
        ]
        with mpmath.workdps(60):
            cells = [
                f"{1e3 * run[0]:.3g} ({float(abs(run[1] / truth - 1)):.0e})" if run else "" for run in runs
            ]
        print(f"| {k:.0e} | {' | '.join(cells)} |")
        times[k] = time, runs[1] and runs[1][0]
    gain, growth, loss = (
        times[10**5][1] / times[10**5][0],
        times[10**9][0] / times[10**3][0],
        times[1][0] / times[1][1],
    )
    target("k = 1e5 is at least 50 times faster than Arb", f"{gain:.0f}", gain >= 50)
    target("k = 1e9 costs at most twice k = 1e3", f"{growth:.2f}", growth <= 2)
    target("k = 1 is at most 5 times slower than Arb", f"{loss:.1f}", loss <= 5)


def reference_rows():
    unit, _ = seconds(lambda: hwt.integrate("pearcey", parameters={"x": -6, "y": 8}, k=100))
    print(
        f"\nThe reference integrals, in units of Pearcey (-6, 8) at k = 100, which takes {1e3 * unit:.1f} ms"
    )
    ratios = []
    for row in ROWS:
        time, result = seconds(lambda row=row: ours(row["integrand"], row["limits"]), budget=0.5)
        ratios.append(time / unit)
        print(f"{ratios[-1]:6.1f}  {'proved' if result.proved else 'estimated'}  {row['integrand']}")
    target(
        "the median row takes at most 10 units",
        f"{statistics.median(ratios):.1f}",
        statistics.median(ratios) <= 10,
    )
    target("no row takes 500", f"{max(ratios):.1f}", max(ratios) < 500)


if __name__ == "__main__":
    frequencies()
    reference_rows()
    finish()
