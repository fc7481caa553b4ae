import cmath
from fractions import Fraction

import pytest
from flint import acb, arb, ctx

from hwt.asymptotics.coefficients.table import coefficient_table
from hwt.asymptotics.topology.network import find_topology
from hwt.asymptotics.topology.paths import Tracer, clearest_tilt
from hwt.quadrature.enclosure import by_series

from helpers.oracles import polygon_integral, term_by_contour_formula
from helpers.paper_points import paper_point
from helpers.random_integrals import random_integral
from helpers.views import polynomial_view

KINDS = ("generic", "stokes", "line")


def network(arguments):
    topology = find_topology(polynomial_view(**arguments))
    return topology, [topology.adjacent(n) for n in range(len(topology.saddles))]


def test_the_papers_networks():
    airy, adjacent = network(paper_point("airy", 2))
    assert (adjacent, airy.weights, airy.resummed()) == ([[1], [0]], [1, Fraction(1, 2)], [0])
    instanton, adjacent = network({"phase": "instanton", "contour": ("-pi/2", 0)})
    assert (adjacent, instanton.weights, instanton.resummed()) == (
        [[1], [0, 2], [1]],
        [0, Fraction(1, 2), 1],
        [2],
    )
    # In the paper's labels these are s3, s4, s1 and s2.
    swallowtail, adjacent = network(paper_point("swallowtail", 2))
    assert adjacent == [[1], [0, 2, 3], [1], [1]]
    assert (swallowtail.weights, swallowtail.resummed()) == ([1, 1, 0, Fraction(1, 2)], [1])
    for topology in (airy, instanton, swallowtail):
        assert all(sign == -topology.signs[m, n] for (n, m), sign in topology.signs.items())


@pytest.mark.parametrize(("offset", "weight"), [("-1e-45", 0), ("0", Fraction(1, 2)), ("1e-45", 1)])
def test_a_hair_off_the_stokes_line_is_off_it(offset, weight):
    topology, _ = network({"phase": "airy", "parameters": {"x": f"exp(i*(2*pi/3 + {offset}))"}})
    assert topology.weights == [1, weight]


def test_coalescing_saddles_are_one_with_two_series():
    topology, _ = network({"phase": "pearcey", "parameters": {"x": -6, "y": 8}})
    assert [(saddle.order, saddle.part) for saddle in topology.saddles] == [(2, 1), (3, 1), (3, 2)]


@pytest.mark.seeds(9, 240, slow=36)
def test_adjacency_and_signs_obey_resurgence(seed):
    """Late terms are sums over the adjacent saddles."""
    integral = polynomial_view(**random_integral(seed, KINDS[seed % 3], (3, 8), hair=False))
    topology = find_topology(integral)
    saddles, r = range(len(topology.saddles)), 240
    table = coefficient_table(integral, topology, dict.fromkeys(saddles, r + 1), 700)
    with ctx.workprec(700):
        topology = topology.refined(integral)
        for n in saddles:
            parts, noise = {}, arb(0)
            for m in topology.adjacent(n):
                singulant = topology.singulant(n, m)
                terms = [arb(r - j).gamma() * singulant ** (j - r) * table[m][j] for j in range(r)]
                least = min(range(3, r), key=lambda j, terms=terms: abs(terms[j]).mid())
                parts[m] = topology.signs[n, m] * sum(terms[:least]) / acb(0, 2 * arb.pi())
                noise += 50 * abs(terms[least]) + abs(parts[m]) * arb(2) ** -600
            assert abs(table[n][r] - sum(parts.values())) < noise


@pytest.mark.seeds(9, 240, slow=36)
def test_every_link_is_the_jump_of_a_traced_path(seed):
    """Resurgence sees the nearer links only. Tracing on both sides of each singulant sees them all."""
    integral = polynomial_view(**random_integral(seed, "generic", (3, 8)))
    topology = find_topology(integral)

    def boundary(n, tilt):
        back, forth = Tracer(topology.saddles, integral.valleys, tilt, turn=0.1).branches(n)
        return [
            (valley == forth.valley) - (valley == back.valley) for valley in range(integral.valleys.degree)
        ]

    with ctx.workprec(topology.bits):
        for n, saddle in enumerate(topology.saddles):
            for m, other in enumerate(topology.saddles):
                if m != n:
                    angle = cmath.phase(complex(other.value - saddle.value))
                    jump = [
                        b - a
                        for a, b in zip(boundary(n, angle - 1e-4), boundary(n, angle + 1e-4), strict=True)
                    ]
                    rivals = (
                        abs(cmath.phase(complex(topology.singulant(n, h) / topology.singulant(n, m))))
                        for h in topology.adjacent(n)
                        if h != m
                    )
                    if min(rivals, default=1) > 2e-4:
                        sign = topology.signs.get((n, m), 0)
                        assert jump == [sign * end for end in boundary(m, angle + 1e-4)]


@pytest.mark.seeds(9, 240, slow=36)
def test_weights_add_the_paths_up_to_the_contour(seed):
    integral = polynomial_view(**random_integral(seed, KINDS[seed % 3], (3, 8), (0.5, 3), hair=False))
    topology = find_topology(integral)
    with ctx.workprec(topology.bits):
        sides = [clearest_tilt(topology.saddles, *ends) for ends in ((0, 1e-4), (-1e-4, 0))]
        tracers = [Tracer(topology.saddles, integral.valleys, tilt, turn=0.1) for tilt in sides]
    with ctx.workprec(64):
        integrand, total = integral.integrand(), acb(0)
        for tracer in tracers:
            for n in topology.contributing():
                back, forth = tracer.branches(n)
                offsets = [*back.offsets[::-1], *forth.offsets]
                vertices = [topology.saddles[n].position.mid() + tracer.scale * acb(x) for x in offsets[::6]]
                ends = [30 * acb(0, integral.valleys.centre(branch.valley)).exp() for branch in (back, forth)]
                part = polygon_integral(
                    integrand.exponent, integrand.amplitude, [ends[0], *vertices, ends[1]]
                )
                total += part * float(topology.weights[n]) / 2
    assert abs(total / by_series(integral, 60) - 1) < 1e-9


@pytest.mark.seeds(24, 120)
def test_coefficients_match_the_contour_formula(seed):
    integral = polynomial_view(**random_integral(seed, KINDS[seed % 3], (3, 8)))
    topology = find_topology(integral)
    table = coefficient_table(integral, topology, dict.fromkeys(range(len(topology.saddles)), 21), 150)
    with ctx.workprec(900):
        integrand = integral.integrand()
        for n, saddle in enumerate(topology.refined(integral).saddles):
            for r in (0, 1, 2, 7, 20):
                other = term_by_contour_formula(
                    integrand.exponent, integrand.amplitude, saddle.position, saddle.tangent, r
                )
                assert abs(table[n][r] / other - 1) < 1e-44


def test_vanishing_terms_are_exactly_zero_and_tiny_ones_are_not():
    def zeros(phase, amplitude, saddle):
        integral = polynomial_view(phase, amplitude)
        table = coefficient_table(integral, find_topology(integral), {saddle: 6}, 100)
        return [term.is_zero() for term in table[saddle]]

    assert zeros("s^2 + s^6", "1", 2) == [False, True] * 3
    assert zeros("(s-1/3)^2 + (s-1/3)^4", "s - 1/3", 1) == [True] * 6
    assert zeros("s^2", "s^4 + 1", 0) == [False, True, False, True, True, True]
    assert zeros("(s^2-1)^2 + 1e-30*s", "1", 0) == [False] * 6
