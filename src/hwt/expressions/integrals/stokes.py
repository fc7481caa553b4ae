"""Solve for the value of a parameter at which two saddles have a real singulant."""

from collections.abc import Callable
from itertools import combinations

from flint import acb, acb_poly, arb, ctx

from hwt.core.balls import log2_size
from hwt.core.errors import ComputationError
from hwt.core.roots import isolate, polish
from hwt.expressions.formulas import algebra
from hwt.expressions.formulas.algebra import Formula, X, coefficients_of
from hwt.expressions.formulas.building import Builder
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.integrals.written import K, WrittenIntegral, refuse_guesses
from hwt.expressions.parsing.tree import blaming

# Enough for the precision at which coefficients are judged, so that most integrals solve only once.
_LEAST_BITS = 576


def solved_parameters(written: WrittenIntegral) -> dict[str, Formula]:
    """Return a constant for each parameter that is to lie on a Stokes set. It is solved for when needed."""
    return {name: algebra.root(_Solution(written, name).ball) for name in written.guesses}


class _Solution:
    def __init__(self, written: WrittenIntegral, name: str) -> None:
        assert written.phase_form is not None
        self._name = name
        builder = Builder(written.definitions, {name: algebra.symbol(name), written.variable: X})
        with blaming("phase"):
            row = coefficients_of(builder.formula(K) * builder.formula(written.phase_form.phase))
        if row is None or not written.angles:
            refuse_guesses([name])
        self._coefficients = row or ()
        with blaming(f"parameter {name}"):
            self._guess = Builder(written.definitions, {}).formula(written.guesses[name])
            Constants().check(self._guess)
        self._bits, self._value = 0, acb(0)

    def ball(self) -> acb:
        if self._bits < ctx.prec:
            bits = max(ctx.prec, _LEAST_BITS)
            with ctx.workprec(bits):
                self._value = stokes_value(self._exponent_at, Constants().ball(self._guess).real, self._name)
            self._bits = bits
        return self._value

    def _exponent_at(self, value: arb) -> acb_poly:
        constants = Constants({self._name: acb(value)})
        return acb_poly([constants.ball(coefficient) for coefficient in self._coefficients])


def stokes_value(exponent_at: Callable[[arb], acb_poly], guess: arb, name: str) -> acb:
    """Return a ball around the real root of Im(k F) that lies nearest to `guess`.

    The secant method finds it, and a change of sign proves the ball.
    """
    failure = ComputationError(f"found no Stokes set near {name} = {guess.str(8, radius=False)}")
    goal = ctx.prec
    with ctx.workprec(goal + 64):
        scale = guess.abs_upper() if not guess.contains(0) else arb(1)
        saddles = isolate(exponent_at(guess.mid()).derivative())

        def heights(value: arb) -> list[arb]:
            nonlocal saddles
            exponent = exponent_at(value)
            saddles = saddles and polish(exponent.derivative(), saddles)
            if not saddles:
                raise failure
            return [(a - b).imag for a, b in combinations(map(exponent, saddles), 2)]

        old, new = guess.mid(), (guess + scale * 2.0**-20).mid()
        before, after = heights(old), heights(new)
        # Pairs whose singulant is real by symmetry do not respond to the parameter.
        moving = [pair for pair, height in enumerate(after) if not height.overlaps(before[pair])]
        if not moving:
            raise failure
        pair = min(moving, key=lambda p: log2_size(after[p] / (after[p] - before[p])))
        margin = scale * arb((1, -goal))
        for _ in range(60):
            step = after[pair] * (new - old) / (after[pair] - before[pair])
            if not step.is_finite():
                break
            old, new, before = new, (new - step).mid(), after
            if abs(step) < margin:
                if heights(new - margin)[pair] * heights(new + margin)[pair] < 0:
                    return acb(arb(new, margin))
                break
            after = heights(new)
    raise failure
