"""The diffraction integrals of catastrophe optics, as functions of arrays, in the manner of scipy.special.

Each returns complex128, and has `.with_error` like any function from `hwt.vectorize`.

    airy(x)                       Ai(x)
    pearcey(x, y)                 the integral of exp(i (s^4 + x s^2 + y s))
    swallowtail(x, y, z)          the integral of exp(i (s^5/5 + x s^3/3 + y s^2/2 + z s))
    butterfly(w, x, y, z)         the integral of exp(i (s^6 + w s^4 + x s^3 + y s^2 + z s))
    elliptic_umbilic(x, y, z)     DLMF 36.2.5 with 36.2.2
    hyperbolic_umbilic(x, y, z)   DLMF 36.2.5 with 36.2.3
    cuspoid(x1, ..., xK)          the integral of exp(i (s^(K+2) + xK s^K + ... + x1 s)), DLMF 36.2.4

>>> pearcey([0, -8], 0).round(5).tolist()
[(1.67481+0.69373j), (-0.33744-0.87636j)]
"""

from functools import cache

from numpy.typing import ArrayLike

from hwt.api.vectorized import Vectorized
from hwt.core.caps import PHASE_DEGREE, whole_number
from hwt.expressions.integrals.catalogue import CATALOGUE
from hwt.expressions.integrals.phase_form import read_phase
from hwt.quadrature.arrays.exponential import Complexes, Reals

__all__ = ["airy", "butterfly", "cuspoid", "elliptic_umbilic", "hyperbolic_umbilic", "pearcey", "swallowtail"]


def _named(name: str) -> Vectorized:
    arguments = CATALOGUE[name].parameters
    return Vectorized(read_phase(name, arguments=arguments), arguments)


@cache
def _cuspoid(count: int) -> Vectorized:
    degree = whole_number(count, "the number of arguments", 1, PHASE_DEGREE - 2) + 2
    arguments = [f"x{power}" for power in range(1, count + 1)]
    lower = " + ".join(f"{name}*s^{power}" for power, name in enumerate(arguments, 1))
    # The middles of the valleys beside the real axis, where the integral converges for complex arguments too.
    contour = f"pi + {(-1) ** degree}*pi/{2 * degree}", f"pi/{2 * degree}"
    written = read_phase(f"-i*(s^{degree} + {lower})", contour=contour, arguments=arguments)
    return Vectorized(written, arguments)


class _Cuspoid:
    """The cuspoid integral of as many arguments as it is given."""

    def __call__(self, *arguments: ArrayLike) -> Complexes:
        return _cuspoid(len(arguments))(*arguments)

    def with_error(self, *arguments: ArrayLike) -> tuple[Complexes, Reals]:
        return _cuspoid(len(arguments)).with_error(*arguments)


airy, pearcey, swallowtail, butterfly = map(_named, ("airy", "pearcey", "swallowtail", "butterfly"))
elliptic_umbilic, hyperbolic_umbilic = map(_named, ("elliptic_umbilic", "hyperbolic_umbilic"))
cuspoid = _Cuspoid()
