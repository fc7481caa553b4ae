"""Borel-Pade summation: the Laplace integral of a Pade approximant of the Borel transform."""

import math
from collections.abc import Sequence

from flint import acb, arb, ctx

from hwt.asymptotics.coefficients.table import coefficient_table
from hwt.asymptotics.estimates.approximants import TILT_STEP, Function, pade_function, ray_integral
from hwt.asymptotics.estimates.rational import clearance, multiples
from hwt.asymptotics.estimates.weniger import Estimate
from hwt.asymptotics.topology.network import Topology
from hwt.asymptotics.topology.rotation import Rotation
from hwt.asymptotics.topology.saddles import Saddle
from hwt.core.balls import ZERO, log2_size
from hwt.expressions.integrals.polynomial_view import PolynomialView


def laplace_tilt(integral: PolynomialView, topology: Topology, rotation: Rotation) -> float:
    """Choose the ray on which two low orders agree best.

    Keeping clear of the singulants is not enough: the approximants' poles bend away from their rays.
    """
    if not topology.links:
        return 0.1
    saddles = range(len(topology.saddles))
    terms = 41 + integral.lead_in
    coefficients = coefficient_table(integral, topology, dict.fromkeys(saddles, terms), topology.bits)
    pairs = {
        n: [_transform(topology.saddles[n], part) for part in (listed, listed[:-12])]
        for n, listed in coefficients.items()
    }

    def disagreement(tilt: float) -> float:
        used = multiples(topology, integral.start, integral.end, rotation, tilt)
        points = [acb(0.25 * step, tilt).exp() for step in range(-8, 18)]
        return max(
            log2_size(((pairs[n][0](u) - pairs[n][1](u)) * (-u - topology.saddles[n].value).exp()).mid())
            for n in used
            for u in points
        ) - math.log2(clearance(topology, used, tilt) + 1e-9)

    with ctx.workprec(topology.bits):
        return min((TILT_STEP * (step + 0.5) for step in range(-12, 12, 2)), key=disagreement)


def _exponent(saddle: Saddle) -> arb:
    return arb(saddle.part) / saddle.order


def _transform(saddle: Saddle, terms: Sequence[acb]) -> Function:
    return pade_function([term * (r + _exponent(saddle)).rgamma() for r, term in enumerate(terms)])


def borel_pade(topology: Topology, n: int, terms: Sequence[acb], tilt: float, floor: float) -> Estimate:
    """Sum saddle n's series along the ray at `tilt`, with quadrature errors near 2**floor."""
    if not topology.adjacent(n):
        return Estimate(sum(terms, ZERO), arb(0))
    transform = _transform(topology.saddles[n], terms)
    exponent = _exponent(topology.saddles[n])
    nearest = min(log2_size(topology.singulant(n, m)) for m in topology.adjacent(n))
    reach = max(0.0, -math.log(2) * nearest) + 2
    knee = acb(-reach, tilt).exp().mid()
    # Empirical: finding the approximant loses some three bits a term, but evaluating it less than one.
    wanted = max(map(log2_size, terms[:8])) - floor + 64 + len(terms) * 3 // 4
    with ctx.workprec(round(min(ctx.prec, max(64, wanted)))):
        return ray_integral(lambda u: (-u).exp() * u**exponent * transform(u), knee, reach, floor)
