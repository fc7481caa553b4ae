"""The singulant and the exponent that a user knows, and whether the coefficients bear them out."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb

from hwt.asymptotics.resummation.growth import Shape
from hwt.asymptotics.resummation.ratios import is_steady, last_ratios, ratio_law, transformed
from hwt.asymptotics.resummation.singulants import Singularity
from hwt.core.balls import ZERO, angle_of, log2_size, widened
from hwt.core.digits import brief
from hwt.core.errors import InputError
from hwt.core.exact import ball
from hwt.expressions.evaluation import constant, looks_zero
from hwt.expressions.inputs import Number
from hwt.expressions.parsing.tree import blaming

# A singulant that is quoted to two digits is still the same one, and so is an exponent this far off.
_QUOTED, _QUOTED_EXPONENT = 0.05, 0.4
# Empirical: the ratios of a short series may miss their limit by this factor in size, or by this angle.
_EARLY_FACTOR, _EARLY_ANGLE = 5, 1.0
# Empirical: ratios this near to those of -F show a wrong sign, and not a faint F before a stronger singulant.
_REVERSED = 0.25
_LARGEST_EXPONENT = 100


class DoubtfulHintError(InputError):
    """The coefficients speak against the singulant, but are too few to exclude it."""


class Hint(NamedTuple):
    """a_n grows like Gamma(p n + exponent) / singulant^(p n + exponent), where p is usually 1."""

    singulant: acb
    exponent: acb | None

    def singularities(self, shape: Shape, dense: Sequence[acb]) -> list[Singularity]:
        """Return it as a singular point of the Borel transform, with its conjugate if the series is real."""
        place = self.singulant ** arb(shape.power)
        exponent = ZERO
        exponent_error = math.inf
        if self.exponent is not None:
            exponent = self.exponent + _offset(shape) - 1
            exponent_error = 0.0
        if abs(place.imag) < 1e-14 * abs(place):
            place = acb(place.real)
        found = [Singularity(place.mid(), exponent.mid(), 0.0, exponent_error)]
        if not place.imag.is_zero() and all((d / dense[0]).imag.contains(0) for d in dense):
            found.append(
                Singularity(place.conjugate().mid(), exponent.conjugate().mid(), 0.0, exponent_error)
            )
        return found


def hint_of(singulant: Number | None, exponent: Number | None) -> Hint | None:
    if singulant is None:
        if exponent is not None:
            raise InputError("an exponent is of use only with its singulant; give both")
        return None
    with blaming("singulant"):
        place = ZERO if looks_zero(singulant) else +ball(constant(singulant))
    if place.is_zero():
        raise InputError("the singulant must not be 0")
    if exponent is None:
        return Hint(place, None)
    with blaming("exponent"):
        power = ZERO if looks_zero(exponent) else +ball(constant(exponent))
    if abs(power) > _LARGEST_EXPONENT:
        raise InputError(f"the exponent must be at most {_LARGEST_EXPONENT} in size")
    return Hint(place, power)


def merged(hinted: Sequence[Singularity], found: Sequence[Singularity], shape: Shape) -> list[Singularity]:
    """Return the singular points, the nearest first, with the user's values where these are the sharper."""
    known = list(found)
    for told in hinted:
        gaps = [float(abs(told.place / one.place - 1)) for one in known]
        twins = [n for n, gap in enumerate(gaps) if gap < known[n].relative_error + _QUOTED * shape.power]
        if not twins:
            if found:
                raise _contradiction(found[0].place, shape)
            known.append(told)
            continue
        twin = min(twins, key=gaps.__getitem__)
        if gaps[twin] <= known[twin].relative_error:
            known[twin] = known[twin]._replace(place=told.place)
        if told.exponent_error == 0:
            miss = told.exponent - known[twin].exponent
            allowed = known[twin].exponent_error
            if abs(miss) <= allowed:
                known[twin] = known[twin]._replace(exponent=told.exponent, exponent_error=0.0)
            elif abs(miss) > _QUOTED_EXPONENT + 3 * allowed:
                raise InputError(
                    "the coefficients contradict the exponent: in a_n ~ Gamma(n + b)/F^(n + b) they suggest "
                    f"b near {_roughly(known[twin].exponent + 1 - _offset(shape), arb(1))}"
                )
    return known


def check_against_ratios(hinted: Sequence[Singularity], dense: Sequence[acb], shape: Shape) -> None:
    """Refuse a singulant that is far from what the last coefficients show, if they show one."""
    transform = transformed(dense, shape.power)
    ratios = last_ratios(transform, 3)
    if len(ratios) < 3 or not (is_steady(transform, 0) and is_steady(transform[:-1], 0)):
        return
    miss = ratios[-1] * hinted[0].place
    # The phase of a conjugate pair turns slowly if the pair is close to the axis.
    is_turned = abs(angle_of(miss)) > (_EARLY_ANGLE if len(hinted) == 1 else 2 * _EARLY_ANGLE)
    if is_turned or abs(log2_size(miss)) > shape.power * math.log2(_EARLY_FACTOR):
        raise _contradiction(1 / ratios[-1], shape)


def is_reversed(hinted: Sequence[Singularity], dense: Sequence[acb], shape: Shape) -> bool:
    """Tell whether smooth ratios show this very singulant, but with the other sign."""
    transform = transformed(dense, shape.power)
    ratios = last_ratios(transform, 3)
    if len(ratios) < 3 or not (is_steady(transform, 0) and is_steady(transform[:-1], 0)):
        return False
    return bool(abs(ratios[-1] * hinted[0].place + 1) < _REVERSED)


def mismatch(hinted: Sequence[Singularity], dense: Sequence[acb], shape: Shape) -> float:
    """Return by what share the ratios' own limit misses the singulant. A conjugate pair gives them none."""
    law = ratio_law(transformed(dense, shape.power), 3)
    return float(abs(law.place / hinted[0].place - 1)) if law and len(hinted) == 1 else math.inf


def _offset(shape: Shape) -> float:
    """The exponent grows by this if the coefficients are counted from the first that is not 0."""
    return shape.power * shape.first / shape.stride


def _contradiction(place: acb, shape: Shape) -> InputError:
    if abs(place.imag) < 1e-6 * abs(place):
        place = acb(place.real)
    singulant = place.mid() ** (1 / arb(shape.power))
    return InputError(
        "the coefficients contradict the singulant: in a_n ~ Gamma(n + b)/F^(n + b) they suggest F near "
        + _roughly(singulant, abs(singulant))
    )


def _roughly(number: acb, scale: arb) -> str:
    return brief(widened(number, scale / 1000))
