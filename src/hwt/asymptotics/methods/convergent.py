"""The two resummations that converge, "rational" and "borel-pade": raise the order until the digits hold."""

import math
from collections.abc import Callable
from dataclasses import replace

from flint import acb, arb, ctx

from hwt.asymptotics.coefficients.table import Coefficients, coefficient_table
from hwt.asymptotics.estimates.borel_pade import borel_pade, laplace_tilt
from hwt.asymptotics.estimates.hyperseries import Cuts
from hwt.asymptotics.estimates.rational import RationalSum, multiples, remainder_rays
from hwt.asymptotics.estimates.weniger import Estimate
from hwt.asymptotics.methods.outcome import Contribution, Outcome, of_parts
from hwt.asymptotics.topology.network import Topology, survey
from hwt.asymptotics.topology.rotation import Multiples
from hwt.core.balls import log2_size
from hwt.expressions.integrals.polynomial_view import PolynomialView

# Terms per saddle. Pade's linear system makes its high orders dear.
_MOST_DELTA_TERMS = 1200
_MOST_PADE_TERMS = 330
# Empirical: a change that is less than this factor below the one before may be small by chance.
_FAST_GAIN = 300
# Empirical: the factor on the change between orders.
_SAFETY = 4
# From the coefficients and, for each saddle, log2 of the tolerance: each series' sum and its truncations.
Resummer = Callable[[Topology, Coefficients, dict[int, float]], dict[int, tuple[Estimate, Cuts]]]


def by_rational(integral: PolynomialView, bits: int) -> Outcome:
    topology, rotation = survey(integral, bits + 96)
    weights = multiples(topology, integral.start, integral.end, rotation)
    with ctx.workprec(topology.bits):
        rays = {
            n: [] if topology.delta_suffices(n) else remainder_rays(topology, rotation, n) for n in weights
        }
    topology.check_apart(list(weights), 1)
    inside = {h for listed in rays.values() for ray in listed for h in ray.multiples}
    most = _MOST_DELTA_TERMS if all(map(topology.has_one_singulant, inside)) else _MOST_PADE_TERMS

    def summation(
        refined: Topology, coefficients: Coefficients, floors: dict[int, float]
    ) -> dict[int, tuple[Estimate, Cuts]]:
        sums = RationalSum(refined, coefficients)
        results: dict[int, tuple[Estimate, Cuts]] = {}
        for n, floor in floors.items():
            terms = len(coefficients[n])
            nearest = min((log2_size(refined.singulant(n, m)) for m in refined.adjacent(n)), default=0.0)
            # Empirical: this puts the peak of the integrand's error near t = 1.
            cut = min(terms, round(2 ** min(nearest, 20) + min(0.23 * bits, 4 + 0.2 * terms)) + 2)
            results[n] = sums.series(n, rays[n], cut, floor), (cut, terms - 2) if rays[n] else (terms,)
        return results

    return _converge("rational", integral, topology, weights, inside, summation, bits, most)


def by_borel_pade(integral: PolynomialView, bits: int) -> Outcome:
    topology, rotation = survey(integral, bits + 96)
    tilt = laplace_tilt(integral, topology, rotation)

    def summation(
        refined: Topology, coefficients: Coefficients, floors: dict[int, float]
    ) -> dict[int, tuple[Estimate, Cuts]]:
        sums: dict[int, Estimate] = {}
        for n in sorted(floors, key=floors.__getitem__):
            # Saddles that mirror each other have one series.
            twins = (m for m in sums if _same_series(refined, coefficients, n, m))
            twin = next(twins, None)
            sums[n] = borel_pade(refined, n, coefficients[n], tilt, floors[n]) if twin is None else sums[twin]
        return {n: (sums[n], (len(coefficients[n]),)) for n in floors}

    weights = multiples(topology, integral.start, integral.end, rotation, tilt)
    topology.check_apart(list(weights), 1)
    return _converge("borel-pade", integral, topology, weights, set(), summation, bits, _MOST_PADE_TERMS)


def _same_series(topology: Topology, coefficients: Coefficients, n: int, m: int) -> bool:
    return not topology.shift(n, m) and all(map(acb.overlaps, coefficients[n], coefficients[m]))


def _converge(
    method: str,
    integral: PolynomialView,
    topology: Topology,
    weights: dict[int, Multiples],
    inside: set[int],
    summation: Resummer,
    bits: int,
    most: int,
) -> Outcome:
    """Raise the order of each saddle until its change since the previous order no longer matters."""
    history: list[tuple[int, acb]] = []
    parts: dict[int, Contribution] = {}
    changes: dict[int, arb] = {}
    unsettled = list(weights)
    terms = 9 + integral.lead_in
    while unsettled and terms <= most:
        with ctx.workprec(topology.bits + 4 * terms):
            refined = topology.refined(integral)
            counts = dict.fromkeys(sorted(inside | set(unsettled)), terms)
            coefficients = coefficient_table(integral, topology, counts, ctx.prec - terms)
            prefactors = {
                n: refined.saddles[n].weight_in(weights[n]) * (-refined.saddles[n].value).exp()
                for n in unsettled
            }
            sizes = [log2_size(value.mid()) for _, value in history[-1:]] or [
                log2_size(prefactors[n] * term)
                for n in weights
                for term in coefficients[n][: integral.lead_in + 1]
            ]
            floors = {n: max(*sizes, -1e300) - bits - 8 - log2_size(prefactors[n]) for n in unsettled}
            for n, (estimate, cuts) in summation(refined, coefficients, floors).items():
                value = prefactors[n] * estimate.value
                change = abs(value - parts[n].value) if n in parts else abs(value)
                # Where the changes shrink slowly, the last one may be small by chance.
                slow = n in changes and change * _FAST_GAIN > changes[n]
                error = (
                    _SAFETY * (change.max(changes[n]) if slow else change)
                    + abs(prefactors[n]) * estimate.error
                )
                treatment = "delta" if method == "rational" and len(cuts) == 1 else method
                weight = max(map(abs, weights[n]))
                parts[n] = Contribution(refined.saddles[n], weight, value, error.abs_upper(), treatment, cuts)
                changes[n] = change
            cuts = max((part.truncations for part in parts.values()), key=lambda cuts: (len(cuts), cuts[-1]))
            outcome = of_parts(method, list(parts.values()), None, cuts, terms)
        history.append((terms, outcome.value))
        allowed = log2_size(outcome.value.mid()) - bits - math.log2(len(parts))
        unsettled = [n for n, part in parts.items() if len(history) < 3 or log2_size(part.error) > allowed]
        terms = 2 * math.ceil(0.7 * terms) + 1
    return replace(outcome, history=history)
