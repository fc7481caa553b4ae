"""Each bound of the arrays by itself: what it encloses must contain a far more precise value."""

import numpy as np
import pytest
from flint import acb, arb, ctx

from hwt.expressions.formulas.algebra import X, call, symbol
from hwt.expressions.formulas.building import Builder
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.formulas.program import PRINCIPAL, Program
from hwt.expressions.formulas.terms import Term
from hwt.expressions.parsing.syntax import expression
from hwt.quadrature.arrays import ceilings, rule
from hwt.quadrature.arrays.exponential import POLAR_ROUNDINGS, polar
from hwt.quadrature.arrays.floats import EPSILON, LIBRARY_ROUNDINGS, LONG, epsilon_of
from hwt.quadrature.arrays.models import Model
from hwt.quadrature.arrays.numeric import Evaluator, Numeric
from hwt.quadrature.arrays.scaled import Scaled
from hwt.quadrature.arrays.segments import Piece, Segments
from hwt.quadrature.arrays.separation import Separation
from hwt.quadrature.arrays.strips import CentredTerm, Side, Strip


def formula(text, **known):
    return Builder({}, {"x": X, **known}).formula(expression(text))


def exactly(value):
    """A double or a long double as a ball."""
    parts = (np.longdouble(part).as_integer_ratio() for part in (value.real, value.imag))
    return acb(*(arb(above) / below for above, below in parts))


def polynomial_at(model, place, t):
    terms = np.broadcast_to(model.terms, (len(model.terms), 1, place[1], 1))[:, 0, place[0], 0]
    radius = np.broadcast_to(model.radius, (1, place[1], 1))[0, place[0], 0]
    return sum(exactly(term) * t**k for k, term in enumerate(terms)), radius


ELEMENTARY = [
    "x^7 - 3*x^2 + pi",
    "1/(1 + x^2)^3",
    "exp(x)/(exp(2*x) + 1)",
    "1 - cos(x)",
    "tan(x) + tanh(x)",
    "sinh(x)*sin(1/x)",
    "log(1 + x)*x^(1/3 + i)",
    "asinh(x)",
    "exp(-x^2) + x^60/10^40",
    "gamma(x)",
    "1/gamma(x)",
    "erf(x)",
    "erfc(x)",
    "airyai(x)",
    "airybi(x)",
    "besselk(1/3, x)",
    "besselk(5*i, x)",
    "bessely(12, x)",
]
ORDERS = ["0", "-5/2", "40", "1 + 2*i"]
FORMULAS = {text: formula(text) for text in ELEMENTARY} | {"erfcx": call("erfcx", X)}
for name in ("hyp0f1", "scaled_k", "scaled_i"):
    FORMULAS |= {f"{name} {order}": call(name, formula(order), X) for order in ORDERS}


@pytest.mark.seeds(1, 20, slow=3)
@pytest.mark.parametrize(("length", "dtype"), [(1, np.complex128), (1, LONG), (3, np.complex128), (6, LONG)])
@pytest.mark.parametrize("name", FORMULAS)
def test_a_model_contains_the_function(name, length, dtype, seed):
    rng, count = np.random.default_rng([seed, length, len(name)]), 10
    centres = 10 ** rng.uniform(-2, 2, count) * np.exp(1j * rng.uniform(-3, 3, count))
    widths = np.minimum(abs(centres), 3) * 10 ** rng.uniform(-3, -0.3, count) * (rng.random(count) < 0.7)
    terms = np.zeros((length, 1, count, 1), dtype)
    terms[0, 0, :, 0] = centres
    if length > 1:
        terms[1, 0, :, 0] = widths
    variable = Model(terms, widths[:, None] if length == 1 else 0.0)
    with np.errstate(all="ignore"):
        found = Evaluator(Numeric(), {}, Scaled(variable)).scaled(FORMULAS[name])
    checked, exact = 0, Program([FORMULAS[name]], Constants())
    with ctx.workprec(700):
        for n in range(count):
            t = acb(0, rng.uniform(0, 7)).exp()
            z = acb(centres[n]) + widths[n] * t
            mantissa, radius = polynomial_at(found.mantissa, (n, count), t)
            exponent, doubt = polynomial_at(found.full_exponent(), (n, count), t)
            # A model continues a logarithm across its cut, where the principal value jumps.
            if not np.isfinite(radius + doubt) or (z.real < 0 and abs(centres[n].imag) < widths[n]):
                continue
            ((truth,),) = exact.at([z], PRINCIPAL)
            allowed = radius + (abs(mantissa) + radius) * arb(doubt).expm1()
            assert abs(truth * (-exponent).exp() - mantissa) < allowed * (1 + 1e-9)
            checked += 1
    assert checked >= 3


@pytest.mark.parametrize("dtype", [np.complex128, LONG])
@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos", "sinh", "cosh", "reciprocal"])
def test_numpy_is_as_accurate_as_the_bounds_assume(name, dtype):
    rng = np.random.default_rng(0)
    real, imag = rng.choice([-1, 1], (2, 300)) * 10 ** rng.uniform(-3, 2, (2, 300))
    z = (real + 1j * imag).astype(dtype) / 3
    values = 1 / z if name == "reciprocal" else getattr(np, name)(z)
    with ctx.workprec(200):
        truths = [1 / exactly(one) if name == "reciprocal" else getattr(exactly(one), name)() for one in z]
        worst = max(float(abs(exactly(v) / truth - 1)) for v, truth in zip(values, truths, strict=True))
    assert worst < LIBRARY_ROUNDINGS / 2 * epsilon_of(z)


def test_the_real_exponential_and_the_table_of_turns_are_as_accurate_as_the_bounds_assume():
    heights, angles = np.random.default_rng(0).uniform(-250, 250, (2, 2000))
    moduli = np.exp(heights)
    with ctx.workprec(200):
        real = max(float(abs(arb(m) / arb(h).exp() - 1)) for m, h in zip(moduli, heights, strict=True))
        turned = zip(polar(moduli, angles), moduli, angles, strict=True)
        imag = max(float(abs(acb(value) / m / acb(0, angle).exp() - 1)) for value, m, angle in turned)
    assert real < LIBRARY_ROUNDINGS / 2 * EPSILON
    assert imag < POLAR_ROUNDINGS / 2 * EPSILON


@pytest.mark.seeds(6, 200, slow=30)
def test_ceilings_bound_a_panel_and_its_gauss_error(seed):
    """The panels are too long for their rule, so that its error shows."""
    rng = np.random.default_rng(seed)
    amplitude, phase = [
        ("1", "i*a*x"),
        ("1/(x - 3*i)", "-a*x^2 + x"),
        ("cos(a*x/9)", "i*a*sin(x)"),
        ("x^2", "i*a*sqrt(x + 4 + a/100)"),
    ][seed % 4]
    term = Term(*(formula(text, a=symbol("a")) for text in (amplitude, phase)))
    points = rng.uniform(20, 150, 3)
    strip = Strip(CentredTerm(Separation(term), Numeric(), {"a": 80.0}))
    start, end = acb(-1, rng.uniform(-0.1, 0.1)), acb(rng.uniform(0.2, 1), rng.uniform(-0.1, 0.1))
    outlines = np.arange(len(ceilings.OUTLINES.reach))
    sheet = dict.fromkeys(Program(term, Constants()).bases, 0)
    panels = Segments.of([Piece(start, end, sheet)])[0 * outlines]
    with np.errstate(all="ignore"):
        samples, margins = ceilings.Ceilings(strip, panels, outlines).sampled(
            Side(strip.term, {"a": points}), slice(None), with_fixed=True
        )
    bounds = np.logaddexp.reduce(samples + margins, axis=2)
    with ctx.workprec(400):
        nodes, weights = rule.gauss_rule(ceilings.NODES)
        half = (end - start) / 2
        places = [start + half * (1 + sign * node) for sign in (1, -1) for node in nodes]
        for a, (left_out, *ellipses) in zip(points, bounds.T, strict=True):
            program = Program([term.formula()], Constants({"a": acb(a)}))
            truth = acb.integral(
                lambda z, _, p=program: p.at([z], PRINCIPAL)[0][0], start, end, rel_tol=1e-60
            )
            gauss = half * sum(
                w * value for w, value in zip(weights, program.at(places, PRINCIPAL)[0], strict=True)
            )
            assert abs(truth).log() < left_out
            assert not abs(truth - gauss).log() > np.nanmin(ellipses)
            assert abs(truth - gauss).rel_accuracy_bits() > 5 or abs(truth - gauss) < 1e-50
