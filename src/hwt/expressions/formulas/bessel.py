"""Values, enclosures and Taylor coefficients of the Bessel functions that `primitives` lists."""

import math

from flint import acb, acb_poly, arb, ctx

from hwt.core.balls import ZERO, disc, log2_size, widened
from hwt.core.work import spend
from hwt.expressions.formulas.special_values import by_arb

# The asymptotic series may fall short of the precision by so many bits, which callers have to spare.
_SERIES_SHORTFALL_BITS = 20
# The middle of a ball is evaluated so many bits better than the ball is known, at a precision with more.
_BEYOND_WIDTH_BITS, _GUARD_BITS = 16, 40
# Empirical: 1 +- rest will do for a scaled function if the rest is below the first number, and the radius
# of the argument at least the second.
_TOLERATED_RESTS = ((1e-3, 0), (0.25, 0.02), (1000, 0.5))
# The bound from the scaled functions' own equation is the better one up to this radius.
_WIDEST_STEP = 1.0
# Beyond this argument, 0F1 is so far below its general bound that a second evaluation pays.
_LARGE_POSITIVE = 16
# Empirical: the operations of a bound on a ball.
_BOUND_WORK = 20
_MOST_KEPT_SERIES = 500
_HANKEL_SERIES: dict[tuple[str, int, int, bool], acb_poly | None] = {}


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


def scaled_k(order: acb, z: acb) -> acb:
    """Sum the asymptotic series where it nearly reaches the precision. Arb's other routes are far slower."""
    least = float(z.abs_lower())
    if least > 8 and (z.real > 0 or not z.imag.contains(0)):
        # The series reaches exp(-2|z|) at best, and Arb's cancels by exp(|z| + Re z). The better one serves.
        hopeless = (3 * least + float(z.real)) * math.log2(math.e) > ctx.prec
        key = order.repr(), ctx.prec, math.floor(4 * math.log2(min(least, 1e300))), hopeless
        if key not in _HANKEL_SERIES:
            if len(_HANKEL_SERIES) > _MOST_KEPT_SERIES:
                _HANKEL_SERIES.clear()
            _HANKEL_SERIES[key] = _hankel_series(order, 2 ** (key[2] / 4) * 0.999, hopeless)
        if (known := _HANKEL_SERIES[key]) is not None:
            spend(known.length() / 4)
            return known(1 / z)
    return by_arb("scaled_k", order, z)


def _hankel_series(order: acb, least: float, at_best: bool) -> acb_poly | None:
    """Return the series of scaled_k in 1/z, whose last coefficient bounds the rest for |z| >= least.

    With `at_best`, a series that falls short of the precision ends near its least term.
    """
    terms = [acb(1)]
    goal = _SERIES_SHORTFALL_BITS - ctx.prec - float(order.abs_upper()) ** 2 * 2.3 / least
    for n in range(1, min(int(2 * least), ctx.prec) + 2):
        term = terms[-1] * (4 * order**2 - (2 * n - 1) ** 2) / (8 * n)
        is_least = at_best and n > 2 * least and order.abs_upper() ** 2 < least
        if is_least or log2_size(term) - n * math.log2(least) < goal:
            return acb_poly([*terms, disc(hankel_remainder(order, n, arb(least)))])
        terms.append(term)
    return None


def _at_centre(name: str, order: acb, z: acb) -> acb:
    """Evaluate at the middle of z, about as well as z is known. Arb's series for Bessel functions cancel."""
    goal = min(ctx.prec - _SERIES_SHORTFALL_BITS, max(z.rel_accuracy_bits(), 0) + _BEYOND_WIDTH_BITS)
    bits, before = min(ctx.prec, 32 * math.ceil((goal + _GUARD_BITS) / 32)), 0
    for working in (bits, 2 * bits, 4 * bits, 16 * ctx.prec):
        with ctx.workprec(working):
            value = _value(name, order, z.mid())
        reached = value.rel_accuracy_bits()
        # Once the order's own radius is the limit, more precision is of no use.
        limited = not order.is_exact() and before > 0
        if reached >= goal or limited or order.rel_accuracy_bits() < goal:
            break
        before = reached
    return value


def _value(name: str, order: acb, z: acb) -> acb:
    if name == "besselk":
        return scaled_k(order, z) * (-z).exp() / (2 * z / arb.pi()).sqrt()
    return scaled_k(order, z) if name == "scaled_k" else by_arb(name, order, z)


def hyp0f1(b: acb, z: acb) -> acb:
    """Enclose F(b, z) through its derivative F(b + 1, z), which is a Bessel function of the order b.

    For real b > -1/2 that is below exp(2 Re sqrt z)/Gamma(b + 1) by Poisson's integral, and for b >= 0
    below 2 exp(2 Re sqrt z) |z|^(-b/2) by Schlafli's. The series gives exp(|z|/(b + 1))/Gamma(b + 1).
    """
    if not (b.imag.is_zero() and b.real > -0.4):
        return by_arb("hyp0f1", b, z)
    order = b.real
    spend(_BOUND_WORK)
    growth = (2 * (z.abs_upper() + z.real.upper())).abs_upper().sqrt()
    if z.real < 0:
        # There |z| + Re z cancels. It is (Im z)^2/(|z| - Re z).
        growth = growth.min(z.imag.abs_upper() / z.real.abs_lower().sqrt())
    slope = growth.min(z.abs_upper() / (order + 1)).exp() * (order + 1).rgamma()
    if order >= 0 and not z.contains(0):
        slope = slope.min(2 * growth.exp() * z.abs_lower() ** (-order / 2))
    if z.real > _LARGE_POSITIVE:
        # All terms of the series are positive.
        slope = slope.min(_at_centre("hyp0f1", b + 1, widened(acb(z.abs_upper()), z.rad())).abs_upper())
    return widened(_at_centre("hyp0f1", b, z), slope * z.rad())


def second_kind(name: str, order: acb, z: acb) -> acb:
    """Enclose K or Y by Gronwall's inequality. In s = log z both obey y'' = (order^2 +- z^2) y."""
    spend(_BOUND_WORK)
    centre = z.mid()
    value, above = (_at_centre(name, order + n, z) for n in (0, 1))
    rate = (abs(order) ** 2 + z.abs_upper() ** 2).sqrt()
    reach = rate * z.rad() / z.abs_lower()
    return widened(
        value, abs(value) * (reach.cosh() - 1) + abs(order * value - centre * above) * reach.sinh() / rate
    )


def second_kind_terms(name: str, order: acb, z: acb, length: int) -> list[acb]:
    """Return Taylor coefficients of K or Y. A derivative is a binomial sum of orders (DLMF 10.6, 10.29)."""
    row = [second_kind(name, order + shift, z) for shift in (0, 1)]
    sign = -1 if name == "bessely" else 1
    for n in range(1, length - 1):
        row.append(2 * (order + n) / z * row[-1] + sign * row[-2])
    for n in range(length - 1):
        row.insert(0, sign * (row[1] - 2 * (order - n) / z * row[0]))
    row = row[: 2 * length - 1]
    terms = []
    for n in range(length):
        terms.append(row[len(row) // 2] / math.factorial(n))
        row = [(-sign * a - b) / 2 for a, b in zip(row, row[2:], strict=False)]
    return terms


def scaled(name: str, order: acb, z: acb) -> acb:
    """Enclose scaled_k or scaled_i. The asymptotic bound is cheap, but it does not shrink with the ball."""
    rest = _asymptotic_rest(name, order, z)
    if any(rest < most and not z.rad() < radius for most, radius in _TOLERATED_RESTS):
        return 1 + disc(rest)
    return _scaled_and_slope(name, order, z)[0]


def scaled_terms(name: str, order: acb, z: acb, length: int) -> list[acb]:
    """Return Taylor coefficients of a scaled function, from y'' = +-2 y' + (order^2 - 1/4) y / z^2."""
    sign, terms = 1 if name == "scaled_k" else -1, list(_scaled_and_slope(name, order, z))
    weights = [(order**2 - 0.25) * (n + 1) * (-1 / z) ** (n + 2) for n in range(length - 2)]
    for n in range(length - 2):
        spend(4 + n)
        forcing = sum((terms[j] * weights[n - j] for j in range(n + 1)), ZERO)
        terms.append((2 * sign * (n + 1) * terms[-1] + forcing) / ((n + 1) * (n + 2)))
    return terms[:length]


def _scaled_and_slope(name: str, order: acb, z: acb) -> tuple[acb, acb]:
    """Enclose a scaled function y and y', which is +-(y - y at the next order) + (order + 1/2) y / z.

    With q = max |order^2 - 1/4| / |z|^2, the equation of `scaled_terms` gives |y''| <= 2 |y'| + q |y|. So by
    Gronwall's inequality, within r of the middle, |y'| <= (|y'_0| + q r |y_0|) e^2r / (1 - q r^2 e^2r).
    """
    spend(2 * _BOUND_WORK)

    def slope_of(value: acb, above: acb, place: acb) -> acb:
        return (value - above) * (1 if name == "scaled_k" else -1) + (order + 0.5) * value / place

    radius, strength = z.rad(), abs(order**2 - 0.25) / z.abs_lower() ** 2
    growth = (2 * radius).exp()
    feedback = strength * radius**2 * growth
    if not (radius < _WIDEST_STEP and feedback < 0.5):
        value, above = (_scaled_on_wide_ball(name, order + n, z) for n in (0, 1))
        return value, slope_of(value, above, z)
    value, above = (_at_centre(name, order + n, z) for n in (0, 1))
    slope = slope_of(value, above, z.mid())
    steepest = (abs(slope) + strength * radius * abs(value)) * growth / (1 - feedback)
    value = widened(value, radius * steepest)
    return value, widened(slope, radius * (2 * steepest + strength * abs(value)))


def _scaled_on_wide_ball(name: str, order: acb, z: acb) -> acb:
    rest = _asymptotic_rest(name, order, z)
    if rest < _TOLERATED_RESTS[-1][0] or not z.rad() < 100:
        return 1 + disc(rest)
    if name == "scaled_k":
        return second_kind("besselk", order, z) * z.exp() * (2 * z / arb.pi()).sqrt()
    return hyp0f1(order + 1, z * z / 4) * (order * (z / 2).log() - z).exp() * (2 * z * arb.pi()).sqrt()


def _asymptotic_rest(name: str, order: acb, z: acb) -> arb:
    """Bound the distance of a scaled function from 1."""
    spend(_BOUND_WORK)
    least = z.abs_lower()
    rest = hankel_remainder(order, 1, least) / least
    if name == "scaled_k":
        return rest
    return rest + recessive_size(order, least) * (-2 * z.real.lower()).exp() if z.real > 0 else arb.pos_inf()
