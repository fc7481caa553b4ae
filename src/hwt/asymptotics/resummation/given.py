"""Read a user's coefficients, and find what each was rounded to."""

import math
import random
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import islice

from flint import acb, arb

from hwt.asymptotics.estimates.rounding import rounded_to
from hwt.asymptotics.resummation.underflow import underflow_place
from hwt.core import caps
from hwt.core.balls import BITS_PER_DIGIT, ZERO
from hwt.core.errors import InputError, excerpt
from hwt.core.exact import ball
from hwt.expressions.evaluation import constant, looks_zero
from hwt.expressions.inputs import Number
from hwt.expressions.parsing.tree import blaming

_DECIMAL = re.compile(r"(\d*)\.(\d*)(?:[eE][-+]?\d+)?|(\d+)[eE][-+]?\d+")
# So few decimals show no pattern of rounding, and are exact if they are as short as 0.125.
_FEWEST_DECIMALS, _FEWEST_DIGITS = 3, 4
_MOST_PLACES = 2000


def listed(coefficients: object, name: str = "coefficients") -> list[Number]:
    if isinstance(coefficients, str | bytes | Mapping | set) or not isinstance(coefficients, Iterable):
        raise InputError(f"{name} must be a list of numbers, not {excerpt(coefficients)}")
    sources = list(islice(coefficients, caps.DELTA_TERMS + 1))
    caps.whole_number(len(sources), f"the number of {name}", 1, caps.DELTA_TERMS)
    return sources


class Given:
    """`bits` has the bits that each coefficient was rounded to, or 0 for one that is exact."""

    def __init__(self, sources: Sequence[Number]) -> None:
        self.sources = sources
        self.zeros = []
        for n, source in enumerate(sources):
            with blaming(f"coefficient {n}"):
                self.zeros.append(looks_zero(source))
        pairs = zip(rounded_to(sources), _decimal_bits(sources), self.zeros, strict=True)
        self.bits = [0 if zero else binary or decimal for binary, decimal, zero in pairs]

    def values(self, count: int | None = None) -> list[acb]:
        """Return the coefficients as they stand, at the precision in force."""
        pairs = islice(zip(self.sources, self.zeros, strict=True), count)
        return [ZERO if zero else +ball(constant(source)) for source, zero in pairs]

    def roundings(self, values: Sequence[acb]) -> list[arb]:
        return [
            abs(value) * arb((1, -bits)) if bits else arb(0)
            for value, bits in zip(values, self.bits, strict=False)
        ]

    def shakes(self, values: Sequence[acb]) -> list[list[acb]]:
        """Return two shaken copies of the values, or none if all are exact."""
        if not any(self.bits):
            return []
        return [self._shaken(values, seed) for seed in range(2)]

    def _shaken(self, values: Sequence[acb], seed: int) -> list[acb]:
        """Move each value by as much as its rounding may have, up or down at random."""
        rng = random.Random(seed)
        return [
            (value * (1 + rng.choice((-1, 1)) * arb((1, -bits)))).mid() if bits else value
            for value, bits in zip(values, self.bits, strict=False)
        ]

    @cached_property
    def _rounded_zeros(self) -> dict[int, int]:
        """The decimal places of each zero like 0.000000 in a table of rounded numbers."""
        if not any(self.bits):
            return {}
        places = [max((len(one[2] or "") for one in _decimals(source)), default=0) for source in self.sources]
        # Among longer decimals, 0.0 is how a float's exact zero prints.
        fewest = 1 if max(places) == 1 else 2
        return {n: count for n, count in enumerate(places) if self.zeros[n] and count >= fewest}

    def may_end_by_rounding(self) -> bool:
        """Tell whether the last coefficient is a zero like 0.000000 in a table, or has underflowed."""
        count = len(self.sources)
        return count - 1 in self._rounded_zeros or underflow_place(self.sources) < count

    def rounding_of_zeros(self, z: acb) -> arb:
        """Return what the zeros like 0.000000 in a table of rounded numbers may add to its sum."""
        if not self._rounded_zeros:
            return arb(0)
        kept = [n for n, zero in enumerate(self.zeros) if not zero]
        # The gaps of an even or odd series are exact, and `may_end_by_rounding` sees to the final zeros.
        stride = math.gcd(*(n - kept[0] for n in kept)) or 1
        total = arb(0)
        for n in range(kept[0] % stride, kept[-1], stride):
            if n in self._rounded_zeros:
                total += abs(z) ** n / 10 ** self._rounded_zeros[n]
        return total

    def fewest_bits(self) -> float:
        return min(filter(None, self.bits), default=math.inf)


def _decimal_bits(sources: Sequence[Number]) -> list[int]:
    """Decimals were printed to one number of places, or else to the digits that the longest shows."""
    found = list(map(_decimals, sources))
    matches = [match for own in found for match in own]

    def digits(match: re.Match[str]) -> int:
        return len("".join(filter(None, match.groups())).lstrip("0"))

    if len(matches) < _FEWEST_DECIMALS and max(map(digits, matches), default=0) < _FEWEST_DIGITS:
        return [0] * len(sources)
    has_exponents = any("e" in match[0].lower() for match in matches)
    places = {len(match[2] or "") for match in matches}
    is_fixed_point = len(places) == 1 and not has_exponents
    longest = max(map(digits, matches))

    def bits(own: list[re.Match[str]]) -> int:
        if not own:
            return 0
        count = max(map(digits, own)) if is_fixed_point else longest
        return math.floor((count - 1) * BITS_PER_DIGIT) + 1 if count else 0

    return [bits(own) for own in found]


def _decimals(source: object) -> list[re.Match[str]]:
    """Return the decimal numbers in a coefficient. Those in a fraction are exact."""
    if isinstance(source, Decimal):
        # Its own text turns to exponents below 1e-6, which would hide a fixed number of places.
        exponent = source.as_tuple().exponent
        is_plain = isinstance(exponent, int) and -_MOST_PLACES < exponent < 0
        source = format(source, "f") if is_plain else str(source)
    return list(_DECIMAL.finditer(source)) if isinstance(source, str) and "/" not in source else []
