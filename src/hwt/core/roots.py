"""The roots of a polynomial, as balls."""

import math
from collections.abc import Sequence
from itertools import combinations

from flint import acb, acb_poly, arb, ctx

from hwt.core.balls import log2_size, midpoints, power_of_two, widened


def isolate(polynomial: acb_poly, persist: bool = False) -> list[acb] | None:
    """Return disjoint balls around all roots, or None if this precision cannot tell them apart.

    `persist` is for roots that are known to be simple, however tightly they cluster.
    """
    degree = polynomial.degree()
    centre = -polynomial[degree - 1] / (degree * polynomial[degree])
    if degree == 1:
        return [centre]
    centred = polynomial(acb_poly([centre.mid(), 1]))
    scale = power_of_two(log2_size(centred.root_bound()))
    if scale.is_zero():
        return None
    scaled = midpoints(centred(acb_poly([0, scale])))
    try:
        rough = scaled.roots(tol=arb((1, -24)), maxprec=2 * ctx.prec)
    except ValueError:
        circle = [acb(0, 0.4 + math.tau * n / degree).exp().mid() for n in range(degree)]
        rough = _crawl(scaled, circle, ctx.prec) if persist else []
    if len(rough) < degree:
        return None
    return polish(polynomial, [centre + root * scale for root in rough])


def rough_roots(polynomial: acb_poly, polished: bool = False) -> list[acb]:
    """Return the midpoint polynomial's roots without a proof, to a few digits or `polished` by Newton."""
    coefficients = [coefficient.mid() for coefficient in polynomial.coeffs()]
    kept = [n for n, coefficient in enumerate(coefficients) if not coefficient.is_zero()]
    if len(kept) < 2 or not all(map(acb.is_finite, coefficients)):
        return []
    plain = acb_poly(coefficients[kept[0] : kept[-1] + 1])
    roots = _crawl(plain, _circles(plain), 80)
    slope = plain.derivative()
    if not polished:
        return roots
    # Each step doubles the good bits.
    for _ in range(ctx.prec.bit_length()):
        steps = [plain(root).mid() / slope(root).mid() for root in roots]
        roots = [
            (root - step).mid() if step.is_finite() else root for root, step in zip(roots, steps, strict=True)
        ]
    return roots


def _circles(polynomial: acb_poly) -> list[acb]:
    """Guess the roots' moduli from the upper hull of log |coefficient|."""
    sizes = [log2_size(coefficient) for coefficient in polynomial.coeffs()]
    guesses: list[acb] = []
    while len(guesses) < len(sizes) - 1:
        start = len(guesses)
        rise, end = max(((sizes[n] - sizes[start]) / (n - start), n) for n in range(start + 1, len(sizes)))
        # Steps of about the golden angle spread any number of guesses around the circle.
        guesses += [acb(-rise * math.log(2), 0.4 + 2.4 * n).exp().mid() for n in range(start, end)]
    return guesses


def without_repeats(polynomial: acb_poly) -> acb_poly:
    """Divide by the common factor with the derivative. A coefficient that may be zero counts as zero."""
    factor, rest = polynomial, polynomial.derivative()
    while rest.length():
        coefficients = (factor % rest).coeffs()
        while coefficients and coefficients[-1].contains(0):
            coefficients.pop()
        factor, rest = rest, acb_poly(coefficients)
    return polynomial // factor


def _crawl(polynomial: acb_poly, roots: list[acb], rounds: int) -> list[acb]:
    """Aberth's iteration, for as long as its slow approach to a cluster may take. Arb's gives up early."""
    slope = polynomial.derivative()
    unsettled = set(range(len(roots)))
    for _ in range(rounds):
        for n in sorted(unsettled):
            root = roots[n]
            ratio = slope(root).mid() / polynomial(root).mid()
            gaps = [root - other for other in roots if other is not root]
            with ctx.workprec(64):
                pulls = [1 / +gap for gap in gaps]
                step = 1 / (ratio - sum(pulls)).mid()
                nearness = max(-log2_size(root), log2_size(sum(map(abs, pulls), arb(0))))
            if step.is_finite():
                roots[n] = (root - step).mid()
            if not step.is_finite() or log2_size(step) + nearness < -20:
                unsettled.remove(n)
    return roots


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
