"""What the rounding of a user's floating-point terms does to their delta."""

import math
import sys
from collections.abc import Sequence
from typing import Any

from flint import acb, arb
from mpmath import mp

from hwt.asymptotics.estimates.weniger import sensitivities
from hwt.core.balls import BITS_PER_DIGIT, log2_size
from hwt.core.digits import rounded_up
from hwt.core.exact import from_number

# Empirical. A float whose last so many bits are 0, such as 0.5 or 720.0, is taken to be exact.
# A term that is within so many bits of its neighbours' last one is taken to be a rounded zero.
_SPARE_BITS = 13
_NEIGHBOURS = 6
# Empirical: how many mantissas show a precision, their least length, and how much shorter they may be.
_FEWEST_ALIKE, _SHORTEST_ROUNDED, _LIKELY_SHORTER = 4, 16, 3


def rounding_warning(sources: Sequence[object], terms: Sequence[acb], value: acb, digits: int) -> str | None:
    """Return a warning if the rounding of `sources`, which have the values `terms`, shows in their delta."""
    precisions = rounded_to(sources)
    if not any(precisions):
        return None
    sizes = list(map(log2_size, terms))
    for index, bits in enumerate(precisions):
        if bits and sizes[index] < _expected_size(sizes, index) - max(bits - _SPARE_BITS, bits / 2):
            return (
                f"the term a_{index} looks like a zero but for rounding, and delta divides by it; "
                "give such terms as 0, or give all terms exactly"
            )
    responses = zip(sensitivities(terms, value), precisions, strict=True)
    error = sum((abs(response) * arb((1, -bits)) for response, bits in responses if bits), arb(0))
    good = (log2_size(value) - log2_size(error)) / BITS_PER_DIGIT
    if good >= min(digits, sys.float_info.dig):
        return None
    left = f"only {math.floor(good)} digits" if good >= 2 else "no digit"
    return (
        f"the rounding of the terms leaves {left} of their delta (it moves by about {rounded_up(error)}); "
        "give fewer terms, or give them exactly, as integers, fractions or text"
    )


def rounded_to(numbers: Sequence[object]) -> list[int]:
    """Return the bits that each number was rounded to, or 0 for one that is exact."""
    lengths = [_mantissa_length(number) if _is_binary(number) else 0 for number in numbers]
    # mpmath's numbers do not record their precision. The longest among them shows it.
    shown = max(min(mp.prec, sys.float_info.mant_dig), *lengths)
    shared = _shared_length(numbers, lengths)
    precisions = []
    follows_rounded = False
    for number, length in zip(numbers, lengths, strict=True):
        bits = _own_precision(number) or shown
        if length <= shared < bits - _LIKELY_SHORTER:
            bits = shared
        is_long = length > max(bits - _SPARE_BITS, 0)
        # A part that fades below the last bit leaves short numbers behind, such as 1.0.
        follows_rounded = follows_rounded or is_long
        precisions.append(bits if length and follows_rounded else 0)
    return precisions


def _shared_length(numbers: Sequence[object], lengths: Sequence[int]) -> int:
    """Return the precision of most of the numbers, if they were rounded to one before they got their type.

    Half of such mantissas are full, a quarter are one bit shorter, and so on. Those of exact numbers differ.
    """
    long = [
        length
        for number, length in zip(numbers, lengths, strict=True)
        if length >= _SHORTEST_ROUNDED and not _is_whole_within(number, length)
    ]
    for length in sorted(set(long), reverse=True):
        near = sum(length - _LIKELY_SHORTER <= other <= length for other in long)
        is_top = not any(length < other <= length + _SPARE_BITS for other in long)
        if is_top and near >= max(_FEWEST_ALIKE, 0.6 * len(long)):
            return length
    return 0


def _is_whole_within(number: object, length: int) -> bool:
    """Tell whether a number is whole, and has few more bits than its mantissa."""
    value = from_number(number)
    parts = value.real, value.imag
    return all(part.q == 1 and int(part.p).bit_length() < length + _SPARE_BITS for part in parts)


def _is_binary(number: Any) -> bool:
    return bool(_own_precision(number)) or hasattr(number, "_mpf_") or hasattr(number, "_mpc_")


def _own_precision(number: Any) -> int:
    if isinstance(number, float | complex):
        return sys.float_info.mant_dig
    if getattr(getattr(number, "dtype", None), "kind", "") in ("f", "c"):
        return int(sys.modules["numpy"].finfo(number.dtype).nmant) + 1
    return int(number._prec) if getattr(number, "is_Float", False) else 0


def _mantissa_length(number: Any) -> int:
    value = from_number(number)
    numerators = [abs(int(part.p)) for part in (value.real, value.imag) if part]
    return max(((numerator // (numerator & -numerator)).bit_length() for numerator in numerators), default=0)


def _expected_size(sizes: Sequence[float], index: int) -> float:
    """Return the highest chord of log |a_n| over `index`, between terms on its two sides."""
    near = range(max(0, index - _NEIGHBOURS), min(len(sizes), index + _NEIGHBOURS + 1))
    chords = (
        (sizes[left] * (right - index) + sizes[right] * (index - left)) / (right - left)
        for left in near
        for right in near
        if left < index < right
    )
    return max(chords, default=-math.inf)
