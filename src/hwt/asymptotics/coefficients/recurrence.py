"""The terms k^(-r-1/2) T_r of a simple saddle's series, for any degree, at a fixed cost per term.

Take the Lagrange polynomials l_m of the saddles as amplitudes, and call their terms at saddle n v_m,r.
Dividing f l_m by f' and integrating by parts closes a first-order system (k is absorbed in f):

    F_nm v_m,r+1 = r v_m,r + sum over h != m of F_mh v_h,r / (f''_m (s_h - s_m)^2)

Where F_nm = 0, as for m = n, the same line is solved for v_m,r instead.
Any other amplitude reduces to the l_m by the same division.
"""

import math
from collections.abc import Sequence

from flint import acb, acb_mat, acb_poly, arb

from hwt.asymptotics.topology.saddles import Saddle
from hwt.core.balls import ZERO, log2_size
from hwt.expressions.integrals.polynomial_view import Integrand


class TermRecurrence:
    def __init__(self, integrand: Integrand, saddles: Sequence[Saddle]) -> None:
        self.saddles = saddles
        self.coupling = [
            [
                ZERO
                if h.value.overlaps(m.value)
                else (h.value - m.value) * m.tangent**2 / (2 * (h.position - m.position) ** 2)
                for h in saddles
            ]
            for m in saddles
        ]
        self.reductions = _reductions(integrand, saddles)
        self.amplitude_size = amplitude_size(integrand, saddles)

    def terms(self, n: int, count: int) -> list[tuple[acb, float]]:
        """Return each term, with log2 of the size that it would have if nothing cancelled."""
        size = len(self.saddles)
        own = self.saddles[n].value
        level = [m for m in range(size) if self.saddles[m].value.overlaps(own)]
        inverse = [ZERO if m in level else 1 / (self.saddles[m].value - own) for m in range(size)]
        diagonal = acb_mat([[inverse[m] if h == m else 0 for h in range(size)] for m in range(size)])
        onward = diagonal * acb_mat(self.coupling)
        closing = acb_mat([self.coupling[m] if m in level else [ZERO] * size for m in range(size)])
        reductions = acb_mat(self.reductions)
        vector = acb_mat([[arb.pi().sqrt() * self.saddles[n].tangent if m == n else 0] for m in range(size)])
        terms = [ZERO] * (count + len(self.reductions))
        vectors = []
        for r in range(count):
            vectors.append(vector)
            for shift, part in enumerate((reductions * vector).entries()):
                terms[r + shift] += part
            vector = (diagonal * r + onward) * vector
            vector -= closing * vector / (r + 1)
        return [
            (term, self._scale(vectors, r) if term.contains(0) else 0.0)
            for r, term in enumerate(terms[:count])
        ]

    def _scale(self, vectors: list[acb_mat], r: int) -> float:
        """Size term r by the amplitude and by the recent vectors' entries that have good bits."""
        sizes = (
            log2_size(entry)
            for vector in vectors[max(0, r - len(self.saddles) - len(self.reductions)) : r + 1]
            for entry in vector.entries()
            if not entry.contains(0)
        )
        return self.amplitude_size + max(sizes, default=-math.inf)


def amplitude_size(integrand: Integrand, saddles: Sequence[Saddle]) -> float:
    reach = max(log2_size(part) for saddle in saddles for part in (saddle.position, saddle.tangent))
    sizes = (log2_size(value) + power * reach for power, value in enumerate(integrand.amplitude.coeffs()))
    return max(sizes, default=-math.inf)


def _reductions(integrand: Integrand, saddles: Sequence[Saddle]) -> list[list[acb]]:
    """Return g_j at each saddle, where g_0 = g and g_j+1 is the derivative of the quotient g_j // f'."""
    slope = integrand.exponent.derivative()
    amplitude: acb_poly = integrand.amplitude
    rows = [[amplitude(saddle.position) for saddle in saddles]]
    while amplitude.degree() > slope.degree():
        amplitude = (amplitude // slope).derivative()
        rows.append([amplitude(saddle.position) for saddle in saddles])
    return rows
