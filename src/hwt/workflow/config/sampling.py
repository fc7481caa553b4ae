"""Try an integral at points from all over its sweep, before any job starts."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from flint import ctx

from hwt.core.errors import HwtError, InputError
from hwt.core.work import budget
from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.choice import AnyIntegral
from hwt.expressions.integrals.family import integral_at, series_form, simplest_form
from hwt.expressions.integrals.polynomial_view import PolynomialView
from hwt.quadrature.along_path import enclose
from hwt.quadrature.path.frame import in_natural_frame, with_exact_numbers
from hwt.workflow.config.sweeps import Point
from hwt.workflow.point_names import point_name

# So many points are enough to tell.
_MOST_SAMPLES = 211
# A pole on the path or a divergent end shows at any precision.
_TRIAL_BITS = 24


def first_sound_integral(
    definition: Mapping[str, Any], names: Sequence[str], points: Sequence[Point]
) -> AnyIntegral:
    """A fault at every point is the config's. A fault at some is theirs alone, and the jobs name them."""
    first_fault = ""
    for values in _samples(names, points):
        try:
            integral = integral_at(definition, values)
            if isinstance(form := simplest_form(integral), Integral):
                with ctx.workprec(128), budget(_TRIAL_BITS):
                    exact = with_exact_numbers(form, form.constants)
                    enclose(in_natural_frame(exact, form.constants), form.constants, _TRIAL_BITS)
            return integral
        except HwtError as error:
            first_fault = first_fault or f"{error} (at {point_name(names, list(values.values()))})"
    raise InputError(first_fault)


def polynomial_sample(
    definition: Mapping[str, Any], names: Sequence[str], points: Sequence[Point]
) -> PolynomialView | None:
    """Return one point's polynomial integral, if the sweep is one for the H-WT.

    It is if a point is written as one between valleys, or if most points reduce to one. A lens that is a mere
    Gaussian where its strength is 0 does not count.
    """
    forms = []
    for values in _samples(names, points):
        with suppress(HwtError):
            integral = integral_at(definition, values)
            if isinstance(integral, PolynomialView):
                return integral
            forms.append(series_form(definition, integral))
    polynomials = [form for form in forms if form]
    return polynomials[0] if 2 * len(polynomials) > len(forms) else None


def _samples(names: Sequence[str], points: Sequence[Point]) -> Iterator[dict[str, str]]:
    for point in points[:: 1 + len(points) // _MOST_SAMPLES]:
        yield dict(zip(names, point, strict=True))
