"""The H-WT estimate and its error for every N and (N, M)."""

import logging
from dataclasses import dataclass

import numpy as np
from flint import acb, arb, ctx

from hwt.asymptotics.coefficients.demand import grid_coefficients
from hwt.asymptotics.coefficients.table import Coefficients
from hwt.asymptotics.estimates import grid
from hwt.asymptotics.estimates.hyperseries import Hyperseries
from hwt.asymptotics.estimates.selection import error_estimate, score_grid
from hwt.asymptotics.estimates.weniger import delta
from hwt.asymptotics.hyperterminants.rows import Cache, build_cache, cached_rows
from hwt.asymptotics.methods.descents import enclosure_at_any_scale
from hwt.asymptotics.topology.network import Topology
from hwt.core.balls import ZERO, bits_for, delta_bits, log2_size
from hwt.core.errors import ComputationError
from hwt.expressions.integrals.polynomial_view import PolynomialView
from hwt.workflow.datasets.batch import Batch
from hwt.workflow.datasets.coefficients import CoefficientsReader
from hwt.workflow.datasets.columns import BallReader, Record, ball_record
from hwt.workflow.datasets.estimates import BALLS, LAYOUT, grid_record
from hwt.workflow.datasets.hyperterminants import CacheReader
from hwt.workflow.datasets.storage import open_dataset, save_dataset
from hwt.workflow.datasets.topology import TopologyReader
from hwt.workflow.point_names import point_name
from hwt.workflow.stages.job import Job

_LOG = logging.getLogger("hwt")
_PLAIN_ORDERS = range(2, 13)
# Rounding must stay below a float's last bit in each error; plain delta's own error below its sixth digit.
_ROUNDING_BITS = 53
_PLAIN_BITS = 20
_MOST_DOUBLINGS = 3


@dataclass
class _Point:
    integral: PolynomialView
    topology: Topology
    coefficients: Coefficients
    cache: Cache
    exact: acb
    digits: int
    largest: int
    delta_terms: int

    def record(self) -> Record:
        """Recompute the inputs with more digits or terms while the stored ones show in the errors."""
        if self.exact.contains(0):
            raise ComputationError("the integral is zero, so it has no relative errors")
        for attempt in range(_MOST_DOUBLINGS + 1):
            record, blurred, slow = self._attempt()
            # A lone saddle's sum is exact: no precision would show its error.
            if not (blurred or slow) or attempt == _MOST_DOUBLINGS or not self.topology.signs:
                break
            if slow:
                self.delta_terms *= 2
            if blurred:
                self.digits *= 2
            sizes = self.digits, self.largest, self.delta_terms
            self.coefficients, _ = grid_coefficients(self.integral, self.topology, *sizes)
            if blurred:
                self.cache = build_cache(self.integral, self.topology, self.largest, self._bits(self.largest))
                self.exact = enclosure_at_any_scale(self.integral.whole, bits_for(self.digits))[0]
        return record | {"resolved": np.int8(not (blurred or slow))}

    def _bits(self, terms: int) -> int:
        return delta_bits(bits_for(self.digits), terms)

    def _attempt(self) -> tuple[Record, bool, bool]:
        stored = bits_for(self.digits) + 8
        with ctx.workprec(self._bits(max(map(len, self.coefficients.values())))):
            topology = self.topology.refined(self.integral)
            plain = grid.combined(grid.plain_shares(topology, self.coefficients).values())
        with ctx.workprec(max(self._bits(self.largest), self.topology.bits)):
            scale = abs(self.exact)
            prefactors = {n: topology.prefactor(n) for n in topology.plain()}
            by_order = [
                sum(
                    (factor * delta(self.coefficients[n][: order + 1]) for n, factor in prefactors.items()),
                    ZERO,
                )
                for order in _PLAIN_ORDERS
            ]
            record = {"precision": stored, "plain_error": float(plain.error / scale)}
            record |= ball_record("plain", by_order, stored) | ball_record("plain_sum", plain.value, stored)
            expansion, roots = (
                Hyperseries(topology, self.coefficients, cached_rows(self.cache)),
                topology.resummed(),
            )
            misses: list[acb] = []
            for level in (1, 2):
                values = {
                    cuts: grid.resummed_part(expansion, roots, cuts) + plain.value
                    for cuts in grid.truncations(level, self.largest)
                }
                relative = {cuts: (value - self.exact) / scale for cuts, value in values.items()}
                errors = {cuts: _size(miss) for cuts, miss in relative.items()}
                scores = score_grid(values, self.integral.lead_in)
                judged = {
                    cuts: float((error_estimate(scores[cuts], level) + plain.error) / scale)
                    for cuts in values
                }
                record |= grid_record(level, values, errors, judged, stored)
                misses += relative.values()
            blurred = any(miss.rel_accuracy_bits() < _ROUNDING_BITS for miss in misses)
            slow = log2_size(plain.error / scale) + _PLAIN_BITS > min(map(log2_size, misses))
        return record, blurred, slow


def _size(miss: acb) -> float:
    """Return the modulus, as an upper bound where rounding shows."""
    size: arb = abs(miss.mid()) if miss.rel_accuracy_bits() >= _ROUNDING_BITS else miss.abs_upper()
    return float(size)


def run(job: Job) -> None:
    sources = topology, coefficients, hyperterminants, reference = [open_dataset(path) for path in job.inputs]
    batch = Batch.of(*sources)
    topologies, tables = TopologyReader(topology), CoefficientsReader(coefficients)
    caches, exact = CacheReader(hyperterminants), BallReader(reference, "exact")
    settings = {name: int(coefficients.attrs[name]) for name in ("digits", "max_N", "delta_terms")}

    def record_of(index: int) -> Record:
        inputs = topologies[index], tables[index], caches[index], exact.one(index)
        point = _Point(
            batch.polynomial(index), *inputs, settings["digits"], settings["max_N"], settings["delta_terms"]
        )
        record = point.record()
        if (point.digits, point.delta_terms) != (settings["digits"], settings["delta_terms"]):
            name = point_name(batch.names, batch.points[index])
            _LOG.info("%s took digits = %d and delta_terms = %d", name, point.digits, point.delta_terms)
        return record

    dataset = batch.compute(record_of, LAYOUT, BALLS, settings)
    firsts = {"N": grid.SMALLEST_N, "M": grid.SMALLEST_M, "order": _PLAIN_ORDERS[0]}
    dataset = dataset.assign_coords(
        {name: first + np.arange(dataset.sizes[name]) for name, first in firsts.items()}
    )
    save_dataset(dataset, job.outputs[0], "estimates")
