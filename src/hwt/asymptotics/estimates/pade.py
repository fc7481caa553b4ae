"""All Pade approximants on the staircase [0/0], [0/1], [1/1], ..., from one continued fraction.

    f(x) = c_0 x^e_0 / (1 + c_1 x^e_1 / (1 + ...))

Viskovatov's division finds it in as many polynomial steps as there are terms. It runs on midpoints.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from flint import acb, acb_poly, ctx

from hwt.core.balls import log2_size, midpoints

# A difference that has lost this share of the precision is taken to be zero.
_CANCELLED = 0.7
# The share of the precision to which the last approximant must give back the terms.
_KEPT = 0.5
# The multiples of the precision that are tried.
_BOOSTS = (1, 4, 16, 64)
# An approximant that also gives so many further terms is no accident.
_SPARE_TERMS = 4


class Rational:
    def __init__(self, above: acb_poly, below: acb_poly) -> None:
        self._parts = above, below

    @cached_property
    def above(self) -> acb_poly:
        return midpoints(self._parts[0])

    @cached_property
    def below(self) -> acb_poly:
        return midpoints(self._parts[1])

    @property
    def unknowns(self) -> int:
        return int(self.above.degree() + self.below.degree() + 1)

    def __call__(self, x: acb) -> acb:
        return self.above(x).mid() / self.below(x).mid()


class Staircase:
    def __init__(self, terms: Sequence[acb]) -> None:
        # Each approximant, after the number of terms that it is made from.
        self._steps: list[tuple[int, Rational]] = []
        # A pivot that is tiny but not 0 costs its bits at every later step, and all orders share the damage.
        bits = ctx.prec
        middles = list(map(_middle, terms))
        for boost in _BOOSTS:
            with ctx.workprec(boost * bits):
                self._divide(middles)
                if self._reproduces(middles, bits):
                    break
        # Whether the last approximant gives several more terms than it was made from.
        has_stalled = self._steps[-1][0] <= len(terms) - _SPARE_TERMS
        if has_stalled and self._steps[-1][1].unknowns > len(terms) - _SPARE_TERMS:
            self._end_on(_by_shortest_recurrence(middles), len(terms))
        # Whether the terms are those of a rational function, with some to spare.
        self.is_exact = has_stalled and self._steps[-1][1].unknowns <= len(terms) - _SPARE_TERMS
        # After a gap, the fraction has more unknowns than it has used terms. Its orders then agree for free.
        self.is_overfitted = has_stalled and not self.is_exact

    def _end_on(self, rational: Rational, count: int) -> None:
        if rational.unknowns <= count - _SPARE_TERMS:
            earlier = [step for step in self._steps if step[0] < rational.unknowns]
            self._steps = [*earlier, (rational.unknowns, rational)]

    def _reproduces(self, terms: Sequence[acb], bits: int) -> bool:
        used, rational = self._steps[-1]
        misses = rational.below * acb_poly(list(terms)) - rational.above
        sizes = acb_poly([abs(c) for c in rational.below.coeffs()]) * acb_poly([abs(c) for c in terms])
        return all(
            log2_size(misses[n].mid()) <= log2_size(sizes[n].mid()) - _KEPT * bits
            for n in range(min(used, len(terms)))
        )

    def _divide(self, terms: Sequence[acb]) -> None:
        self._steps = [(0, Rational(acb_poly(), acb_poly([1])))]
        earlier, latest = (acb_poly([1]), acb_poly()), (acb_poly(), acb_poly([1]))
        upper = acb_poly([1])
        rest = acb_poly(list(terms))
        used = 0
        while True:
            # After the first step, the constant terms cancel by construction.
            start = 1 if used else 0
            places = range(start, len(terms) - max(0, used - 1))
            power = next((n for n in places if not _vanishes(rest[n], upper[n], used)), None)
            if power is None:
                break
            factor = rest[power].mid()
            used = max(used, 1) + power
            pairs = zip(earlier, latest, strict=True)
            above, below = (new + (old * factor).left_shift(power) for old, new in pairs)
            earlier, latest = latest, (above, below)
            self._steps.append((used, Rational(above, below)))
            lower = rest.right_shift(power) * (1 / factor).mid()
            upper, rest = lower, (upper - lower).truncate(len(terms) - used + 1)

    def first_stall(self) -> int | None:
        """Return the fewest terms whose approximant also gives several more, if later ones then differ."""
        counts = [used for used, _ in self._steps[1:]]
        return next((used for used, later in pairwise(counts) if later > used + _SPARE_TERMS), None)

    def of(self, count: int) -> Rational:
        """Return the approximant of the first `count` terms."""
        return next(rational for used, rational in reversed(self._steps) if used <= count)


def _by_shortest_recurrence(terms: Sequence[acb]) -> Rational:
    """Berlekamp and Massey's algorithm.

    Before step n, `below` times the series has no powers from x^length to x^(n-1). A miss at x^n is removed
    by a multiple of the `earlier` denominator, which had its own miss `shift` steps ago.
    """

    def product(below: acb_poly, n: int) -> acb:
        parts = [(below[k] * terms[n - k]).mid() for k in range(min(n, below.degree()) + 1)]
        return _cleared(sum(parts, acb(0)), max(parts, key=log2_size))

    below, length = acb_poly([1]), 0
    earlier, earlier_miss, shift = below, acb(1), 1
    for n in range(len(terms)):
        miss = product(below, n)
        if not miss.is_zero():
            step = (earlier * (miss / earlier_miss).mid()).left_shift(shift)
            powers = range(max(below.degree(), step.degree()) + 1)
            if 2 * length <= n:
                earlier, earlier_miss, shift, length = below, miss, 0, n + 1 - length
            below = acb_poly([_cleared(below[k] - step[k], step[k]) for k in powers])
        shift += 1
    return Rational(acb_poly([product(below, n) for n in range(length)]), below)


def _cleared(difference: acb, operand: acb) -> acb:
    return acb(0) if _vanishes(difference, operand, 1) else difference.mid()


def _middle(term: acb) -> acb:
    """Drop a part that is only rounding, since real arithmetic is several times cheaper."""
    return acb(*(0 if part.contains(0) else part.mid() for part in (term.real, term.imag)))


def _vanishes(difference: acb, operand: acb, used: int) -> bool:
    size = log2_size(difference.mid())
    return difference.mid().is_zero() or (
        used > 0 and size < log2_size(operand.mid()) - _CANCELLED * ctx.prec
    )
