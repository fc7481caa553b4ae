"""The engine's view of an integral that is written as for `hwt.integrate`."""

from hwt.expressions.integrals.checked import Integral
from hwt.expressions.integrals.phase_form import read_phase


def polynomial_view(*arguments, **keywords):
    return Integral(read_phase(*arguments, **keywords)).polynomial
