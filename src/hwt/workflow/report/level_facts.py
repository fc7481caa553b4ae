"""The facts behind the comparison of levels at simple saddles, and behind the paper's conjecture."""

import math
from typing import Any

import numpy as np
import xarray as xr

from hwt.asymptotics.topology.network import Topology
from hwt.workflow.datasets.methods import error_at_equal_terms
from hwt.workflow.report.premises import require_methods
from hwt.workflow.report.verdicts import scientific

METHODS = {"hyperasymptotic": range(5), "hwt": range(1, 5), "rational": range(0), "borel-pade": range(0)}
# Ratios count as equal within this factor.
_SAME_RATIO = 1.25


def point_facts(name: str, point: xr.Dataset, topology: Topology) -> dict[str, Any]:
    require_methods(point, METHODS, name)
    classical, hwt = (
        point.isel(algorithm=point["family"] == family) for family in ("hyperasymptotic", "hwt")
    )
    leads = np.log10(classical["error"].values[1:] / hwt["error"].values)
    rivals = {family: error_at_equal_terms(point, family) for family in ("rational", "borel-pade")}
    last = float(hwt["error"][-1])
    allowed = int(hwt["terms"][-1])
    rational = point.sel(algorithm="rational")
    return {
        "name": name,
        "classical": [scientific(error) for error in classical["error"].values],
        "hwt": [scientific(error) for error in hwt["error"].values],
        "terms": [int(classical["terms"][-1]), allowed],
        "rational": scientific(rivals["rational"]),
        "borel_pade": scientific(rivals["borel-pade"]),
        "hwt_gain": _gain(hwt),
        "classical_gain": _gain(classical),
        "leads": leads.tolist(),
        "loses_at": hwt["level"].values[leads < 0].tolist(),
        "worse_at": hwt["level"].values[1:][np.diff(hwt["error"].values) > 0].tolist(),
        "rational_wins": rivals["rational"] < last,
        "borel_pade_wins": rivals["borel-pade"] < last,
        "rivals_stop_short": [
            family for family in rivals if int(point["terms"].sel(algorithm=family)) < allowed
        ],
        "rivals_go_on": all(
            float(point["error"].sel(algorithm=family)) < error / 2 for family, error in rivals.items()
        ),
        "rational_has_digits": float(rational["error"]) < 10.0 ** -int(rational["requested_digits"]),
        "covered": int((point["error_estimate"] >= point["error"]).sum()),
        "methods": point.sizes["algorithm"],
        **_network(topology),
    }


def smallest_singulant(topology: Topology) -> float:
    """Return the least |k F| between a contributing point and a saddle adjacent to it."""
    links = topology.chains(topology.contributing(), 1)
    return min(abs(complex(topology.singulant(*link))) for link in links)


def conjecture_facts(ratios: xr.Dataset) -> dict[str, Any]:
    lower, median, upper = ratios["ratio"].quantile([0.25, 0.5, 0.75], ["F", "N"]).values
    predicted = ratios["predicted"].mean("F").values
    columns = zip(ratios["level"].values, lower, median, upper, predicted, strict=True)
    return {
        "rows": [[str(level), *(f"{number:.2f}" for number in numbers)] for level, *numbers in columns],
        "same_shape": _are_one(upper / lower),
        "same_size": _are_one(median),
        "as_predicted": _are_one(median / predicted),
        "per_link": f"{np.mean(predicted[1:] / predicted[:-1]):.3f}",
        "drifts": bool((np.diff(np.abs(np.log(median))) > 0).all()),
    }


def have_equal_singulants(first: Topology, second: Topology) -> bool:
    return math.isclose(smallest_singulant(first), smallest_singulant(second))


def _are_one(ratios: np.ndarray) -> bool:
    return bool((np.abs(np.log(ratios)) < math.log(_SAME_RATIO)).all())


def _gain(results: xr.Dataset) -> float:
    """Return the digits gained per level, from level 2 up."""
    later = results.isel(algorithm=results["level"] >= 2)
    return math.log10(float(later["error"][0] / later["error"][-1])) / (later.sizes["algorithm"] - 1)


def _network(topology: Topology) -> dict[str, Any]:
    gammas = (
        complex(-topology.singulant(m, h) / topology.singulant(n, m))
        for n, m, h in topology.chains(topology.resummed(), 2)
    )
    # Adding zero clears the sign of a rounded -0.001.
    rounded = {(round(gamma.real, 2) + 0, round(gamma.imag, 2) + 0) for gamma in gammas}
    return {
        "gammas": [f"{real:g}{imag:+g}i" if imag else f"{real:g}" for real, imag in sorted(rounded)],
        "in_line": not any(imag for _, imag in rounded),
        "on_stokes_set": any(topology.weights[n] for n, _ in topology.on_stokes_line),
        "singulant": smallest_singulant(topology),
        "leaves_saddles": bool(topology.plain()),
    }
