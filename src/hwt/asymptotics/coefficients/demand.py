"""How many coefficients the grids of levels 1 and 2 need, and how accurate."""

from hwt.asymptotics.coefficients.table import Coefficients, coefficient_table
from hwt.asymptotics.topology.network import Topology
from hwt.core.balls import bits_for, delta_bits
from hwt.expressions.integrals.polynomial_view import PolynomialView


def grid_coefficients(
    integral: PolynomialView, topology: Topology, digits: int, largest: int, delta_terms: int
) -> tuple[Coefficients, int]:
    """Return the terms of every saddle, more of them for plain delta, and their precision."""
    counts = dict.fromkeys(range(len(topology.saddles)), largest)
    counts |= dict.fromkeys(topology.plain(), max(largest, delta_terms + integral.lead_in))
    bits = delta_bits(bits_for(digits), max(counts.values()))
    return coefficient_table(integral, topology, counts, bits), bits
