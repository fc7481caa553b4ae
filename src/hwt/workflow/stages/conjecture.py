"""Test the paper's conjecture that networks with equal singulants have equal errors, at levels 1 to 3."""

import numpy as np
import xarray as xr
from flint import ctx

from hwt.asymptotics.estimates import grid
from hwt.asymptotics.estimates.hyperseries import Cuts, live_expansion
from hwt.asymptotics.hyperterminants.rows import working_bits
from hwt.core.balls import ZERO, bits_for, delta_bits
from hwt.workflow.datasets.storage import save_dataset
from hwt.workflow.report.paper_point import PaperPoint
from hwt.workflow.stages.job import Job

_LEVELS = (1, 2, 3)
_ORDERS = range(8, 61, 2)
_DIGITS = 60


def run(job: Job) -> None:
    points = [[PaperPoint(references) for references in pair] for pair in job.settings["pairs"]]
    results = [[_errors(point) for point in pair] for pair in points]
    errors, strengths = (np.array([[result[part] for result in pair] for pair in results]) for part in (0, 1))
    dataset = xr.Dataset(
        {
            "error": (("F", "integral", "level", "N"), errors, {"long_name": "relative error of the H-WT"}),
            "ratio": (("F", "level", "N"), errors[:, 1] / errors[:, 0], {"long_name": "instanton over Airy"}),
            "predicted": (
                ("F", "level"),
                strengths[:, 1] / strengths[:, 0],
                {"long_name": "ratio of the summed Stokes multipliers of the chains one link longer"},
            ),
        },
        {
            "F": [float(pair[0].datasets["topology"]["swept"][0, 0]) for pair in points],
            "integral": ["airy", "instanton"],
            "level": list(_LEVELS),
            "N": list(_ORDERS),
        },
        {"precision": bits_for(_DIGITS), "truncations": "(N), (N, 0.7 N) and (N, 0.85 N, 0.6 N), rounded"},
    )
    save_dataset(dataset, job.outputs[0], "conjecture")


def _cuts(level: int, n: int) -> Cuts:
    """Follow the proportions of the best truncations."""
    return tuple(round(n * share) for share in {1: (1,), 2: (1, 0.7), 3: (1, 0.85, 0.6)}[level])


def _errors(point: PaperPoint) -> tuple[list[list[float]], list[float]]:
    topology, size = point.topology, _ORDERS[-1]
    roots = topology.resummed()
    with ctx.workprec(working_bits(topology, delta_bits(bits_for(_DIGITS), size), size, _LEVELS[-1])):
        expansion = live_expansion(point.integral, topology, size)
        rest = grid.combined(
            grid.plain_shares(topology.refined(point.integral), point.coefficients()).values()
        ).value
        exact = point.exact()
        errors = [
            [
                float(abs((grid.resummed_part(expansion, roots, _cuts(level, n)) + rest) / exact - 1))
                for n in _ORDERS
            ]
            for level in _LEVELS
        ]
        first = {n: abs(terms[0]) for n, terms in expansion.coefficients.items()}
        ends = ([path[-1] for path in topology.chains(roots[:1], level + 1)] for level in _LEVELS)
        return errors, [
            float(sum((first[n] for n in listed), ZERO).real / first[roots[0]]) for listed in ends
        ]
