"""Hyperterminants by recurrence against the Meijer function and against nested quadrature."""

import random
from fractions import Fraction

import mpmath
from flint import acb
from timing import finish, seconds, target

import hwt
from hwt.asymptotics.hyperterminants.paper_formulas import k2_meijer
from hwt.asymptotics.hyperterminants.recurrences import Tables, starting_bits
from hwt.core.balls import accuracy, bits_for, until_accurate
from hwt.core.conversion import to_mpc

SIZE, DIGITS, SAMPLES = 60, 50, 12


def whole_table(beta, shifts=()):
    """Return K2 for all n + m <= SIZE at gamma = 1, up to the sign (-1)^m, seeds included.

    `shifts` are added to the two orders.
    """

    def compute():
        tables = Tables(acb(1), SIZE)
        sides = [0 if beta < 0 else None, None]
        return tables.triangle(tables.seeds.chain([acb(beta), acb(-beta)], sides, shifts))

    goal = bits_for(DIGITS)
    start = starting_bits(goal, SIZE, 2, [acb(beta)])
    return until_accurate(compute, lambda table: accuracy(x for row in table for x in row), goal, start, "K2")


def table_against_meijer(beta):
    ours, table = seconds(lambda: whole_table(beta))
    entries = [(n, m) for m in range(1, SIZE) for n in range(1, SIZE + 1 - m)]
    theirs = 0.0
    with mpmath.workdps(DIGITS):
        for n, m in random.Random(1).sample(entries, SAMPLES):
            took, value = seconds(lambda n=n, m=m: k2_meijer(n, m, mpmath.mpf(beta)), most=1)
            assert abs((-1) ** m * to_mpc(table[m][n - 1]) / value - 1) < 10.0 ** (5 - DIGITS)
            theirs += took / SAMPLES
    ratio = theirs * len(entries) / ours
    measured = f"{ratio:,.0f} times ({len(entries)} in {ours * 1e3:.1f} ms; {theirs * 1e3:.0f} ms for one)"
    target(f"K2 table at beta = {beta} at least 5,000 times faster than meijerg", measured, ratio >= 5000)


def shifted_against_whole(beta):
    whole, _ = seconds(lambda: whole_table(beta))
    for name, shifts in {
        "1/2, -1/2": (Fraction(1, 2), Fraction(-1, 2)),
        "1/3, 1/4": (Fraction(1, 3), Fraction(1, 4)),
        "1/4 + i/2, -1/2 - i": (acb(0.25, 0.5), acb(-0.5, -1)),
    }.items():
        took, _ = seconds(lambda shifts=shifts: whole_table(beta, shifts))
        target(
            f"table at beta = {beta} with orders shifted by {name} at most 10 times the whole-order one",
            f"{took / whole:.1f} times ({took * 1e3:.1f} ms, {whole * 1e3:.1f} ms)",
            took <= 10 * whole,
        )


def nested_quadrature(orders, singulants, z):
    """The level-3 integral by mpmath's quadrature in two variables. The third is done in closed form."""
    rays = [-1 / singulant for singulant in singulants]

    def innermost(t):
        zeta = singulants[2] * t
        scaled = mpmath.exp(zeta) * mpmath.expint(orders[2], zeta) * mpmath.factorial(orders[2] - 1)
        return -(rays[2] ** (orders[2] - 1)) * scaled

    def along(j, pole, inner):
        def integrand(u):
            t = u * rays[j]
            return mpmath.exp(-u) * t ** (orders[j] - 1) * inner(t) * rays[j] / (pole - t)

        return mpmath.quad(integrand, [0, mpmath.inf])

    return along(0, z, lambda t: along(1, t, innermost))


def level_three_against_quadrature():
    orders, singulants, z, digits = [4, 3, 5], [1 + 0.5j, -1.5 + 0.25j, 0.75 - 1j], 2, 15
    ours, value = seconds(lambda: hwt.hyperterminant(orders, singulants, z, digits))
    with mpmath.workdps(digits):
        theirs, other = seconds(lambda: nested_quadrature(orders, [mpmath.mpc(s) for s in singulants], z))
    difference = float(abs(other / value - 1))
    measured = (
        f"{theirs / ours:,.0f} times ({ours * 1e3:.1f} ms, {theirs:.1f} s; they differ by {difference:.0e})"
    )
    target(
        "level 3 at least 1,000 times faster than nested quadrature",
        measured,
        theirs > 1000 * ours and difference < 1e-14,
    )


def level_four():
    point = {"x": "12^(2/3)*exp(2*pi*i/3)"}
    took, result = seconds(
        lambda: hwt.integrate("airy", parameters=point, method="hyperasymptotic", level=4, digits=36), most=1
    )
    target("level 4 for Airy at F = 16 in under 2 s", f"{took:.2f} s, {result.digits} digits", took < 2)


if __name__ == "__main__":
    level_four()
    table_against_meijer(2)
    table_against_meijer(-2)
    shifted_against_whole(2)
    shifted_against_whole(-2)
    level_three_against_quadrature()
    finish()
