"""Simple roots of a polynomial, as balls."""

from collections.abc import Sequence
from itertools import combinations

from flint import acb, acb_poly, arb, ctx

from hwt.balls import log2_size, midpoints, power_of_two, widened


def isolate(polynomial: acb_poly) -> list[acb] | None:
    """Return disjoint balls around all roots, or None if this precision cannot tell them apart."""
    degree = polynomial.degree()
    if degree == 1:
        return [-polynomial[0] / polynomial[1]]
    scale = power_of_two(log2_size(polynomial.root_bound()))
    scaled = midpoints(polynomial(acb_poly([0, scale])))
    try:
        rough = scaled.roots(tol=arb((1, -24)), maxprec=2 * ctx.prec)
    except ValueError:
        return None
    return polish(polynomial, [root * scale for root in rough]) if len(rough) == degree else None


def polish(polynomial: acb_poly, guesses: Sequence[acb]) -> list[acb] | None:
    """Refine a guess for each root by Newton's method, keeping the order. None if two balls meet."""
    slope = polynomial.derivative()
    roots = []
    for guess in guesses:
        # Newton's method would gain bits on a root at zero for ever.
        root = acb(0) if guess.contains(0) and polynomial[0].contains(0) else guess.mid()
        step = polynomial(root) / slope(root)
        for _ in range(60):
            if step.rel_accuracy_bits() < 2 or log2_size(step) <= log2_size(root) - ctx.prec:
                break
            root = (root - step).mid()
            step = polynomial(root) / slope(root)
        if not step.is_finite():
            return None
        # A disc of radius degree * |p / p'| always holds a root.
        roots.append(widened(root, polynomial.degree() * step.abs_upper()))
    return None if any(a.overlaps(b) for a, b in combinations(roots, 2)) else roots
