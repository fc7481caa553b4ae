"""The one search for a path, on polynomials, against a finder that knows their saddles."""

import mpmath
import pytest

import hwt
from hwt.quadrature.enclosure import enclosure_of

from helpers.polynomial_finder import along_descents
from helpers.random_integrals import random_integral
from helpers.views import polynomial_view


@pytest.mark.parametrize("kind", ["generic", "stokes", "caustic"])
@pytest.mark.seeds(4, 100, slow=12)
def test_both_finders_enclose_the_same_value(seed, kind):
    view = polynomial_view(**random_integral(seed + 500, kind, sizes=(0.1, 1e9)))
    value, proved = enclosure_of(view.whole, 100)
    other = along_descents(view, 100)
    assert proved
    assert min(value.rel_accuracy_bits(), other.rel_accuracy_bits()) > 60
    assert value.overlaps(other)


@pytest.mark.parametrize(
    ("k", "centre", "level"),
    [
        ("1e400", "1/3", 0),
        ("1e-3000", 0, 0),
        (1, "1e200", 0),
        ("1e30", "pi", 0),
        (1, 0, "2e12"),
        (1, 2, "1e40*i"),
    ],
)
def test_scale_place_and_level_may_be_beyond_floats(k, centre, level):
    result = hwt.integrate(f"(s - {centre})^4 + {level}", k=k, method="quadrature", digits=20)
    with mpmath.workdps(80):
        factor = mpmath.exp(-mpmath.mpmathify(str(level).replace("*i", "j")))
        truth = 2 * mpmath.gamma(1.25) * mpmath.mpf(k) ** -0.25 * factor
        assert result.proved
        assert abs(result.value - truth) <= result.error < 1e-20 * abs(truth)
