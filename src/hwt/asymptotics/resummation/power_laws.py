"""Fit power laws to the last coefficients of a convergent series, and sum what these laws leave to come.

A singular point at 1 / rate gives the coefficient d_m a part

    rate^n n^e times the sum of c_jk log(n)^j / n^k,    n = m + 1.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from flint import acb, acb_poly, acb_series, arb, ctx

from hwt.asymptotics.resummation.linear_fit import fitted
from hwt.core.balls import ZERO, leading, log2_size, series_length

_NEWTON_STEPS = 14
# The exponents e + 1, e + 2, ... fit too, with leading amplitudes of 0. Short steps keep clear of them.
_LONGEST_STEP, _LONGEST_WALK = 0.2, 0.6


class PowerLaw(NamedTuple):
    rate: acb
    exponent: acb
    # The highest power of the logarithm.
    logs: int = 0
    # The c_jk, as a row over k for each j.
    amplitudes: Sequence[Sequence[acb]] = ()
    # Whether the leading term may be smaller than its first correction.
    is_faint: bool = False

    def columns(self, places: Sequence[int], corrections: int) -> list[list[acb]]:
        """Return the factor of each c_jk at each place."""
        found = []
        logarithms = [arb(m + 1).log() for m in places]
        first = [
            self.rate ** (m + 1) * (self.exponent * log).exp()
            for m, log in zip(places, logarithms, strict=True)
        ]
        for _ in range(self.logs + 1):
            column = first
            for _ in range(corrections):
                found.append(column)
                column = [entry / (m + 1) for entry, m in zip(column, places, strict=True)]
            first = [entry * log for entry, log in zip(first, logarithms, strict=True)]
        return found

    def part(self, m: int) -> acb:
        n = arb(m + 1)
        factor = acb_poly([acb_poly(list(row))(1 / n) for row in self.amplitudes])(n.log())
        return self.rate ** (m + 1) * (self.exponent * n.log()).exp() * factor


def unknowns_of(laws: Sequence[PowerLaw], corrections: int) -> int:
    return sum((law.logs + 1) * corrections + 2 for law in laws)


def refitted(
    dense: Sequence[acb], laws: Sequence[PowerLaw], corrections: int, places: Sequence[int], bits: int
) -> list[PowerLaw] | None:
    """Return the laws that give the coefficients at `places`, by Newton's method from `laws`, or None.

    The derivatives of a law by log(rate) and by e are n and log(n) times its own part.
    """
    if len(laws) == 1 and not laws[0].logs and not laws[0].is_faint:
        return _by_logarithms(dense, laws[0], corrections, places)
    starts = [law.exponent for law in laws]
    for _ in range(_NEWTON_STEPS):
        columns = [column for law in laws for column in law.columns(places, corrections)]
        for law in laws:
            if len(laws) == 1:
                part = [dense[m] for m in places]
            else:
                part = [law.part(m) for m in places] if law.amplitudes else law.columns(places, 1)[-1]
            columns.append([entry * (m + 1) for entry, m in zip(part, places, strict=True)])
            columns.append([entry * arb(m + 1).log() for entry, m in zip(part, places, strict=True)])
        solution = iter(fitted(dense, columns, places))
        amplitudes = [
            [[next(solution) for _ in range(corrections)] for _ in range(law.logs + 1)] for law in laws
        ]
        steps = [(next(solution), next(solution)) for _ in laws]
        if len(laws) > 1 and not laws[0].amplitudes:
            # The parts were not to scale, so neither are the steps.
            laws = [law._replace(amplitudes=rows) for law, rows in zip(laws, amplitudes, strict=True)]
            continue
        longest = max(log2_size(step) for pair in steps for step in pair)
        if not longest < math.inf:
            return None
        share = 2 ** min(0.0, math.log2(_LONGEST_STEP) - longest)
        laws = [
            law._replace(
                rate=(law.rate * (share * turn).exp()).mid(),
                exponent=(law.exponent + share * shift).mid(),
                amplitudes=rows,
            )
            for law, rows, (turn, shift) in zip(laws, amplitudes, steps, strict=True)
        ]
        if any(abs(law.exponent - start) > _LONGEST_WALK for law, start in zip(laws, starts, strict=True)):
            return None
        if longest < -bits:
            return laws
    return None


def _by_logarithms(
    dense: Sequence[acb], guess: PowerLaw, corrections: int, places: Sequence[int]
) -> list[PowerLaw] | None:
    """One law without logarithms needs no iteration: log d_m is linear in n, log n, 1, 1/n, 1/n^2, ..."""
    if any(dense[m].is_zero() for m in places):
        return None
    # Dividing by the guess keeps the logarithms on one branch.
    (rough,) = guess.columns(places, 1)
    scale = dense[places[0]] / rough[0]
    logarithms = [(dense[m] / (scale * entry)).mid().log() for m, entry in zip(places, rough, strict=True)]
    columns = [[acb(m + 1).log() for m in places]]
    columns += [[acb(m + 1) ** (1 - k) for m in places] for k in range(corrections + 1)]
    shift, turn, *series = fitted(logarithms, columns, range(len(places)))
    length = 2 * corrections + 6
    with series_length(length):
        amplitudes = [(scale * c).mid() for c in leading(acb_series(series, prec=length).exp(), length)]
    law = PowerLaw((guess.rate * turn.exp()).mid(), (guess.exponent + shift).mid(), 0, [amplitudes])
    return [law] if abs(shift) < 100 and abs(turn) < 1 else None


def tail_of(law: PowerLaw, growth: acb, start: int, bits: int) -> acb:
    """Return the sum of exp(growth n) n^e c_jk log(n)^j / n^k over n >= start, continued in `growth`.

    The powers of the logarithm are derivatives by e, which are taken as differences.
    """
    far = max(start, bits // 2 + 2 * math.ceil(float(abs(law.exponent))) + len(law.amplitudes[0]))
    undamped = law._replace(rate=growth.exp())
    total = sum((undamped.part(n - 1) for n in range(start, far)), ZERO)
    weights = _summation_weights(growth, bits)
    with ctx.workprec(ctx.prec + (law.logs + 1) * bits):
        step = arb((1, -bits))
        # Starting one step away keeps clear of whole exponents, at which the integrals' recurrence fails.
        sums = [
            _power_sums(law.exponent + (j + 1) * step, growth, far, len(law.amplitudes[0]), weights)
            for j in range(law.logs + 1)
        ]
        for row in law.amplitudes:
            total += sum((c * one for c, one in zip(row, sums[0], strict=True)), ZERO)
            sums = [
                [(after - before) / step for before, after in zip(sums[j], sums[j + 1], strict=True)]
                for j in range(len(sums) - 1)
            ]
    return total.mid()


def _power_sums(exponent: acb, growth: acb, start: int, count: int, weights: Sequence[acb]) -> list[acb]:
    """Return the sums of exp(growth n) n^s over n >= start, for s = exponent, exponent - 1, ...

    By Euler and Maclaurin, each is its integral plus exp(growth n) h(growth + d/dn) n^s at n = start.
    """
    n = arb(start)
    found = []
    edge = (growth * n + exponent * n.log()).exp()
    if growth.is_zero():
        integral = -edge * n / (exponent + 1)
    else:
        integral = (n ** (exponent + 1) * (-growth * n).expint(-exponent)).mid()
    for k in range(count):
        power = exponent - k
        correction = ZERO
        for j in range(len(weights) - 1, -1, -1):
            correction = weights[j] + correction * (power - j) / n
        found.append(integral + edge * correction)
        # Integration by parts lowers the power.
        integral = -(edge + growth * integral) / power
        edge = edge / n
    return found


def _summation_weights(growth: acb, bits: int) -> list[acb]:
    """Return the Taylor coefficients at `growth` of h(y) = 1/y + 1/(1 - exp(y)), whose radius is 2 pi."""
    count = bits // 3
    length = count + bits if abs(growth) < 1 else 3 * (count + bits)
    return [c.mid() for c in leading(_bernoulli_series(length, ctx.prec)(acb_poly([growth, 1])), count)]


@lru_cache(maxsize=8)
def _bernoulli_series(length: int, precision: int) -> acb_poly:
    with ctx.workprec(precision):
        return acb_poly([-arb.bernoulli(k + 1) / arb.fac_ui(k + 1) for k in range(length)])
