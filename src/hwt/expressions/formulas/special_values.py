"""Arb's special functions at a point, each charged to the budget at about its real cost."""

import math

from flint import acb, arb, ctx

from hwt.core.work import spend

# Empirical: the operations that Arb takes for a function at a small argument.
WORK = {"gamma": 12, "rgamma": 12, "erf": 50, "erfc": 50, "erfcx": 50, "airyai": 25, "airybi": 25}
WORK |= {"hyp0f1": 20, "scaled_i": 25, "scaled_k": 100, "besselk": 100, "bessely": 120}
# That doubles at this size of argument or of order, until an asymptotic series takes over.
_DEAR_ARGUMENT, _DEAR_ORDER = 20, 100
# Arb gives up on an order of about so many times the precision.
_DEAREST_ORDER_PER_BIT = 15
# Beyond this precision Arb's series lengthen, which `spend` allows for only from a higher one.
_USUAL_BITS, _MOST_LENGTHENING = 200, 4
METHODS = {"airyai": "airy_ai", "airybi": "airy_bi"} | {
    name: name for name in ("exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "gamma", "rgamma")
}


def by_arb(name: str, order: acb, z: acb) -> acb:
    _charge(name, order, z)
    match name:
        case "hyp0f1":
            return z.hypgeom_0f1(order, regularized=True)
        case "besselk":
            return z.bessel_k(order)
        case "bessely" if z.real.contains(0) and not z.imag.contains(0):
            # Arb's own formula has a cut on the imaginary axis (DLMF 10.4.3, 10.27.8).
            side = 1 if z.imag > 0 else -1
            second = (z * acb(0, -side)).bessel_k(order) * (-side * order / 2).exp_pi_i()
            return acb(0, side) * z.bessel_j(order) - 2 * second / arb.pi()
        case "bessely":
            return z.bessel_y(order)
        case "scaled_k":
            return z.bessel_k(order, scaled=True) * (2 * z / arb.pi()).sqrt()
        case "scaled_i":
            return z.bessel_i(order, scaled=True) * (2 * z * arb.pi()).sqrt()
        case "erfcx":
            return (z * z).exp() * z.erfc()
    return getattr(z, METHODS[name])()


def _charge(name: str, order: acb, z: acb) -> None:
    size, index = float(z.abs_upper()), float(order.abs_upper())
    if name == "hyp0f1":
        size = 2 * math.sqrt(size)
    growth = size / _DEAR_ARGUMENT if size < ctx.prec / 2 else 0
    lengthening = min(max(1, ctx.prec / _USUAL_BITS), _MOST_LENGTHENING)
    # A high order costs a fixed number of terms, unless the asymptotic series does without them.
    terms = 0 if size > index * index else min(_DEAREST_ORDER_PER_BIT * ctx.prec, index) / _DEAR_ORDER
    spend(WORK[name] * ((1 + growth) * lengthening + terms))
