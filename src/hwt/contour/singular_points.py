"""Find a singular point inside a leg of the path, exactly where that is possible."""

from fractions import Fraction

from flint import acb, arb, ctx, fmpq

from hwt.balls import log2_size, power_of_two, widened
from hwt.formulas import algebra
from hwt.formulas.algebra import HALF, IMAGINARY, ONE, PI, Formula
from hwt.formulas.constants import Constants
from hwt.formulas.program import PRINCIPAL, Irregular, Program, Region, argument_of

_NEWTON_STEPS = 40
# A root is recognised if it is a fraction with a denominator up to this, its square root or pi times it.
_LARGEST_DENOMINATOR = 10**18
# A root of this order still comes out to the precision in force.
_HIGHEST_ORDER = 4


def locate(
    node: Formula, region: Region, start: Formula, end: Formula, constants: Constants
) -> Formula | None:
    """Return the point near the region at which `node` is singular, if it lies between `start` and `end`.

    The answer is a guess. The germ at that point decides, and records what it had to take on trust.
    """
    vanishing = argument_of(node)
    if node.calls("gamma"):
        vanishing -= round(float(Program([vanishing], constants).at([region.centre], PRINCIPAL)[0][0].real))
    program = Program([vanishing], constants)

    def refined() -> acb:
        return _zero_of(program, region.centre)

    with ctx.workprec(max(2 * ctx.prec, 400)):
        point = refined()
        if not abs(point - region.centre) < 1024 * abs(region.step):
            return None
        a, b = constants.ball(start), constants.ball(end)
        share = (point - a) / (b - a)
        if not (share.imag.contains(0) and 0 < share.real < 1):
            return None
        for unit in (ONE, PI):
            parts = [_fraction(part / constants.ball(unit).real) for part in (point.real, point.imag)]
            if parts[0] is not None and parts[1] is not None:
                return (algebra.number(parts[0]) + IMAGINARY * algebra.number(parts[1])) * unit
        square = point * point
        if square.imag.contains(0) and (ratio := _fraction(square.real)) is not None:
            surd = algebra.number(abs(ratio)) ** HALF * (ONE if ratio > 0 else IMAGINARY)
            return surd if constants.ball(surd).overlaps(point) else -surd
    return algebra.root(refined)


def _zero_of(program: Program, guess: acb) -> acb:
    """Newton's method on u/u', which converges quickly at a zero of any order."""
    goal, point = ctx.prec, guess.mid()
    with ctx.workprec(_HIGHEST_ORDER * goal + 64):
        for _ in range(_NEWTON_STEPS):
            try:
                ((value, slope, bend),) = program.series(
                    Region(point, acb(1)), 3, program.sheet_at(point, PRINCIPAL)
                )
            except Irregular:
                break
            step = acb(0) if value.contains(0) else value * slope / (slope**2 - 2 * value * bend)
            if not step.is_finite():
                break
            point = (point - step).mid()
            margin = max(log2_size(point), log2_size(guess)) - goal
            if log2_size(step) < margin:
                spread = power_of_two(margin)
                return (
                    acb(arb(point.real, spread))
                    if guess.imag.is_zero() and abs(point.imag) < spread
                    else widened(point, spread)
                )
    return acb("nan")


def _fraction(ball: arb) -> fmpq | None:
    if ball.contains(0):
        return fmpq(0)
    mantissa, exponent = map(int, ball.mid().man_exp())
    near = (Fraction(mantissa) * Fraction(2) ** exponent).limit_denominator(_LARGEST_DENOMINATOR)
    candidate = fmpq(near.numerator, near.denominator)
    return candidate if ball.overlaps(arb(candidate)) else None
