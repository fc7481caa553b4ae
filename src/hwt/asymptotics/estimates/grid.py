"""H-WT estimates for every truncation at levels 1 and 2, from tabulated inputs."""

from collections.abc import Iterable

from flint import acb, arb

from hwt.asymptotics.coefficients.table import Coefficients
from hwt.asymptotics.estimates.hyperseries import Cuts, Hyperseries, weniger_scheme
from hwt.asymptotics.estimates.weniger import Estimate, settled_delta
from hwt.asymptotics.topology.network import Topology
from hwt.core.balls import ZERO

# The paper's ranges are N >= 4 and 3 <= M <= N - 1.
SMALLEST_N = 4
SMALLEST_M = 3


def truncations(level: int, largest: int) -> list[Cuts]:
    orders = range(SMALLEST_N, largest + 1)
    return [(n,) for n in orders] if level == 1 else [(n, m) for n in orders for m in range(SMALLEST_M, n)]


def plain_shares(topology: Topology, coefficients: Coefficients) -> dict[int, Estimate]:
    """Sum, by delta alone, the contributing saddles that do not need the H-WT."""
    shares = {}
    for n in topology.plain():
        terms = coefficients[n]
        # A lone saddle's series ends.
        value, error = settled_delta(terms) if topology.adjacent(n) else (sum(terms, ZERO), arb(0))
        prefactor = topology.prefactor(n)
        shares[n] = Estimate(prefactor * value, (prefactor * error).abs_upper())
    return shares


def combined(shares: Iterable[Estimate]) -> Estimate:
    listed = list(shares)
    error = sum((share.error for share in listed), arb(0))
    return Estimate(sum((share.value for share in listed), ZERO), error.abs_upper())


def resummed_part(expansion: Hyperseries, roots: Iterable[int], cuts: Cuts) -> acb:
    scheme = weniger_scheme(cuts)
    return sum((expansion.share(n, scheme) for n in roots), ZERO)
