"""Solve for the value of a parameter at which two saddles have a real singulant."""

from collections.abc import Callable
from itertools import combinations

from flint import acb, acb_poly, arb, ctx

from hwt.core.balls import log2_size
from hwt.core.errors import ComputationError
from hwt.core.roots import isolate, polish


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
