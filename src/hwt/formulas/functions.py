"""The single-valued functions that a formula is reduced to: values, enclosures and Taylor series.

Arb's own enclosures of special functions are often useless on a wide ball, so most have a bound here.
The scaled functions tend to 1 at infinity:

    scaled_k(v, z) = K_v(z) e^z sqrt(2z/pi)         scaled_i(v, z) = I_v(z) e^-z sqrt(2 pi z)
    erfcx(z) = exp(z^2) erfc(z), without its factor 1/(z sqrt(pi))         hyp0f1(b, z) = 0F1(; b; z)/Gamma(b)
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

from flint import acb, acb_poly, acb_series, arb, ctx

from hwt.balls import ZERO, disc, leading, log2_size, widened
from hwt.work import spend

# Each is evaluated on its principal sheet alone, so the path must keep off its cut along the negative axis.
WITH_CUT = ("besselk", "bessely", "scaled_k", "scaled_i")
_NATIVE = {"airyai": "airy_ai", "airybi": "airy_bi"} | {
    name: name for name in ("exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "gamma", "rgamma")
}
# The asymptotic series may fall short of the precision by so many bits, which callers have to spare.
_SERIES_SHORTFALL_BITS = 20
# The middle of a ball is evaluated so many bits better than the ball is known.
_BEYOND_WIDTH_BITS = 24
# Empirical: a rest up to the first number will do on a ball whose radius is at least the second.
_TOLERATED_RESTS = ((1e-3, 0), (0.25, 0.02), (1000, 0.3), (math.inf, 100))
_MOST_KEPT_SERIES = 500
# Empirical: the operations that Arb takes for a function at a small argument.
_WORK = {"gamma": 12, "rgamma": 12, "erf": 50, "erfc": 50, "erfcx": 50, "airyai": 25, "airybi": 25}
_WORK |= {"hyp0f1": 20, "scaled_i": 25, "besselk": 100, "bessely": 120}
# That of the bound around it on a ball.
_BOUND_WORK = 20
# The first doubles at this size of argument or of order, until an asymptotic series takes over.
_DEAR_ARGUMENT, _DEAR_ORDER, _DEAREST_ORDER = 20, 100, 1e5
# Beyond this precision Arb's series lengthen, which `spend` allows for only from a higher one.
_USUAL_BITS, _MOST_LENGTHENING = 200, 4
_HANKEL_SERIES: dict[tuple[str, int, int], acb_poly | None] = {}


def at_points(name: str, constants: Sequence[acb]) -> Callable[[acb], acb]:
    order = constants[0] if constants else ZERO
    if name == "scaled_k":
        return partial(_scaled_k, order)
    if name in _WORK:
        return partial(_by_arb, name, order)
    return getattr(acb, _NATIVE[name])


def _by_arb(name: str, order: acb, z: acb) -> acb:
    _charge(name, order, z)
    match name:
        case "hyp0f1":
            return z.hypgeom_0f1(order, regularized=True)
        case "besselk":
            return z.bessel_k(order)
        case "bessely":
            return z.bessel_y(order)
        case "scaled_i":
            return z.bessel_i(order, scaled=True) * (2 * z * arb.pi()).sqrt()
        case "erfcx":
            return (z * z).exp() * z.erfc()
    return getattr(z, _NATIVE[name])()


def _charge(name: str, order: acb, z: acb) -> None:
    size, index = float(z.abs_upper()), float(order.abs_upper())
    if name == "hyp0f1":
        size = 2 * math.sqrt(size)
    growth = size / _DEAR_ARGUMENT if size < ctx.prec / 2 else 0
    growth += (index if index < _DEAREST_ORDER else _DEAREST_ORDER) / _DEAR_ORDER
    spend(_WORK[name] * (1 + growth) * min(max(1, ctx.prec / _USUAL_BITS), _MOST_LENGTHENING))


def enclosure(name: str, constants: Sequence[acb], z: acb) -> acb:
    """Return a ball around the function's values on the ball z, which must keep off any cut."""
    match name:
        case "gamma" | "rgamma":
            return _gamma(z, 1 if name == "gamma" else -1)
        case "hyp0f1":
            return _hyp0f1(constants[0], z)
        case "besselk" | "bessely":
            return _bessel(name, constants[0], z)
        case "scaled_k" if z.rel_accuracy_bits() < 24:
            rest = hankel_remainder(constants[0], 1, z.abs_lower()) / z.abs_lower()
            if _is_good_enough(rest, z):
                return 1 + disc(rest)
            return _bessel("besselk", constants[0], z) * z.exp() * (2 * z / arb.pi()).sqrt()
        case "scaled_i" if z.rel_accuracy_bits() < 24 and z.real > 0:
            rest = hankel_remainder(constants[0], 1, z.abs_lower()) / z.abs_lower()
            rest += recessive_size(constants[0], z.abs_lower()) * (-2 * z.real.lower()).exp()
            if _is_good_enough(rest, z):
                return 1 + disc(rest)
            return _bessel_terms(name, constants[0], z, 1)[0]
        case "erfcx" if z.rel_accuracy_bits() < 24 and not z.contains(0) and abs(z.arg()) < ERFCX_ANGLE:
            return (1 + disc(erfcx_remainder(1) / z.abs_lower() ** 2)) / (z * arb.const_sqrt_pi())
    return at_points(name, constants)(z)


def _is_good_enough(rest: arb, z: acb) -> bool:
    """Tell whether 1 +- rest will do for a scaled function. It does not shrink with z, as a divisor must."""
    return any(not (rest > most or z.rad() < radius) for most, radius in _TOLERATED_RESTS)


def series(name: str, constants: Sequence[acb], inner: acb_series) -> acb_series:
    """Return the function of a series. Wide coefficients give enclosures of the derivatives."""
    length, z = inner.prec, inner[0]
    if name in ("sinh", "cosh"):
        odd, even = z.sinh_cosh()
        terms = [(odd, even)[(n + (name == "cosh")) % 2] / math.factorial(n) for n in range(length)]
    elif name in _NATIVE:
        spend(_WORK.get(name, 0) * length)
        return getattr(inner, _NATIVE[name])()
    elif name == "hyp0f1":
        terms = [_hyp0f1(constants[0] + n, z) / math.factorial(n) for n in range(length)]
    elif name == "erfcx":
        # y' = 2 z y - 2/sqrt(pi)
        terms = [enclosure(name, (), z)]
        for n in range(1, length):
            terms.append(2 * (z * terms[-1] + (terms[-2] if n > 1 else -1 / arb.const_sqrt_pi())) / n)
    else:
        terms = _bessel_terms(name, constants[0], z, length)
    outer = acb_poly(terms)(acb_poly([ZERO, *inner.coeffs()[1:]]))
    return acb_series(leading(outer, length), prec=length)


def hankel_coefficient(order: acb, n: int) -> acb:
    """Return a_n of scaled_k = sum of a_n / z^n (DLMF 10.17.1)."""
    return math.prod(((4 * order**2 - (2 * j - 1) ** 2) / (8 * j) for j in range(1, n + 1)), start=acb(1))


def hankel_remainder(order: acb, n: int, least: arb) -> arb:
    """Bound z^n times what follows n terms, for |z| >= `least` and |arg z| <= pi (DLMF 10.40.10 to 12)."""
    chi = arb.const_sqrt_pi() * (arb(n) / 2 + 1).gamma() / (arb(n + 1) / 2).gamma()
    growth = (abs(order**2 - 0.25) * arb.pi() / 2 / least).exp()
    return (2 * abs(hankel_coefficient(order, n)) * chi * growth).abs_upper()


def recessive_size(order: acb, least: arb) -> arb:
    """Bound the factor of exp(-2z) in scaled_i, which is +-i exp(+-i pi order) scaled_k (DLMF 10.34.3)."""
    return (arb.pi() * abs(order.imag)).exp() * (1 + hankel_remainder(order, 1, least) / least)


ERFCX_ANGLE = 5 * math.pi / 8 - 1e-9


def erfcx_remainder(n: int) -> arb:
    """Bound z^(2n) times what follows n terms of z sqrt(pi) erfcx(z), for |arg z| < `ERFCX_ANGLE`.

    That is the Laplace integral of (t (1 + t/z^2))^(-1/2). On a ray turned by up to 3 pi/8, both
    |1 + t/z^2| and the cosine of the turn are at least sin(pi/8).
    """
    return (arb(0.5).rising(n) / (arb.pi() / 8).sin() ** (2 * n + 1)).abs_upper()


def _at_centre(name: str, order: acb, z: acb) -> acb:
    """Evaluate at the middle of z, about as well as z is known. Arb's series for Bessel functions cancel."""
    goal = min(ctx.prec - _SERIES_SHORTFALL_BITS, max(z.rel_accuracy_bits(), 0) + _BEYOND_WIDTH_BITS)
    for factor in (1, 2, 4, 16):
        with ctx.workprec(factor * ctx.prec):
            value = _macdonald(order, z.mid()) if name == "besselk" else _by_arb(name, order, z.mid())
        if value.rel_accuracy_bits() >= goal or order.rel_accuracy_bits() < goal:
            break
    return value


def _scaled_k(order: acb, z: acb) -> acb:
    """Sum the asymptotic series where it nearly reaches the precision. Arb's other routes are far slower."""
    least = float(z.abs_lower())
    if least > 8 and (z.real > 0 or not z.imag.contains(0)):
        key = order.repr(), ctx.prec, math.floor(4 * math.log2(min(least, 1e300)))
        if key not in _HANKEL_SERIES:
            if len(_HANKEL_SERIES) > _MOST_KEPT_SERIES:
                _HANKEL_SERIES.clear()
            _HANKEL_SERIES[key] = _hankel_series(order, 2 ** (key[2] / 4) * 0.999)
        if (known := _HANKEL_SERIES[key]) is not None:
            spend(known.length() / 4)
            return known(1 / z)
    _charge("besselk", order, z)
    return z.bessel_k(order, scaled=True) * (2 * z / arb.pi()).sqrt()


def _hankel_series(order: acb, least: float) -> acb_poly | None:
    """Return the series of scaled_k in 1/z, whose last coefficient bounds the rest for |z| >= least."""
    terms = [acb(1)]
    goal = _SERIES_SHORTFALL_BITS - ctx.prec - float(order.abs_upper()) ** 2 * 2.3 / least
    for n in range(1, min(int(2 * least), ctx.prec) + 2):
        spend(6)
        term = terms[-1] * (4 * order**2 - (2 * n - 1) ** 2) / (8 * n)
        if log2_size(term) - n * math.log2(least) < goal:
            return acb_poly([*terms, disc(hankel_remainder(order, n, arb(least)))])
        terms.append(term)
    return None


def _gamma(z: acb, sign: int) -> acb:
    """Return Gamma(z)^sign by the mean value theorem for log Gamma, with Stirling's bound on its slope."""
    native = at_points("gamma" if sign > 0 else "rgamma", ())
    if z.rel_accuracy_bits() > 24:
        return native(z)
    if z.real > 0.5 or z.imag.abs_lower() > (-z.real).max(1):
        slope = z.log() - 0.5 / z + disc(1.5 / z.abs_lower() ** 2)
        return native(z.mid()) * (sign * slope * (z - z.mid())).exp()
    if z.real < 0.5:
        return (arb.pi() / z.sin_pi() if sign > 0 else z.sin_pi() / arb.pi()) * _gamma(1 - z, -sign)
    steps = 1 + math.ceil(float(z.real.rad()) * 2)
    return _gamma(z + steps, sign) * z.rising(steps) ** -sign if steps < 30 else native(z)


def _hyp0f1(b: acb, z: acb) -> acb:
    """Enclose F(b, z) through its derivative F(b + 1, z), which is a Bessel function of the order b.

    For real b > -1/2 that is below exp(2 Re sqrt z)/Gamma(b + 1) by Poisson's integral, and for b >= 0
    below 2 exp(2 Re sqrt z) |z|^(-b/2) by Schlafli's. The series gives exp(|z|/(b + 1))/Gamma(b + 1).
    """
    if not (b.imag.is_zero() and b.real > -0.4):
        return _by_arb("hyp0f1", b, z)
    order = b.real
    spend(_BOUND_WORK)
    growth = (2 * (z.abs_upper() + z.real.upper())).abs_upper().sqrt()
    if z.real < 0:
        # There |z| + Re z cancels. It is (Im z)^2/(|z| - Re z).
        growth = growth.min(z.imag.abs_upper() / z.real.abs_lower().sqrt())
    slope = growth.min(z.abs_upper() / (order + 1)).exp() * (order + 1).rgamma()
    if order >= 0 and not z.contains(0):
        slope = slope.min(2 * growth.exp() * z.abs_lower() ** (-order / 2))
    return widened(_at_centre("hyp0f1", b, z), slope * z.rad())


def _macdonald(order: acb, z: acb) -> acb:
    return _scaled_k(order, z) * (-z).exp() / (2 * z / arb.pi()).sqrt()


def _bessel(name: str, order: acb, z: acb) -> acb:
    """Enclose K or Y by Gronwall's inequality. In s = log z both obey y'' = (order^2 +- z^2) y."""
    spend(_BOUND_WORK)
    centre = z.mid()
    value, above = (_at_centre(name, order + n, z) for n in (0, 1))
    rate = (abs(order) ** 2 + z.abs_upper() ** 2).sqrt()
    reach = rate * z.rad() / z.abs_lower()
    return widened(
        value, abs(value) * (reach.cosh() - 1) + abs(order * value - centre * above) * reach.sinh() / rate
    )


def _bessel_terms(name: str, order: acb, z: acb, length: int) -> list[acb]:
    """Return Taylor coefficients at z. A derivative is a binomial sum of orders (DLMF 10.6, 10.29)."""
    line = acb_series([z, 1], prec=length)
    if name == "scaled_i":
        terms = [_hyp0f1(order + 1 + n, z * z / 4) / math.factorial(n) for n in range(length)]
        inner = acb_series(leading(acb_poly(terms)(acb_poly([0, z / 2, 0.25])), length), prec=length)
        scaled = inner * (order * (line / 2).log() - line).exp() * (line * 2 * arb.pi()).sqrt()
        return [scaled[n] for n in range(length)]
    plain = "bessely" if name == "bessely" else "besselk"
    row = [_bessel(plain, order + shift, z) for shift in range(1 - length, length)]
    terms = []
    for n in range(length):
        terms.append(row[len(row) // 2] / math.factorial(n))
        row = [(a - b if plain == "bessely" else -a - b) / 2 for a, b in zip(row, row[2:], strict=False)]
    if name == "scaled_k":
        scaled = acb_series(terms, prec=length) * line.exp() * (line * 2 / arb.pi()).sqrt()
        return [scaled[n] for n in range(length)]
    return terms
