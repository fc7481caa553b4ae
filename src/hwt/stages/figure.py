"""Draw figures of workflow/artifacts.yaml."""

from collections.abc import Callable, Mapping
from typing import Any

from matplotlib.figure import Figure

from hwt.datasets.sources import source
from hwt.plots import errors, levels, network, optima, style
from hwt.stages.job import Job

_KINDS: dict[str, Callable[..., Figure]] = {
    "automatic": optima.automatic,
    "best_errors": optima.best_errors,
    "best_level1": optima.best_level1,
    "best_level2": optima.best_level2,
    "by_level": levels.by_level,
    "by_terms": levels.by_terms,
    "conjecture": levels.conjecture,
    "legs": errors.legs,
    "networks": network.networks,
    "pairs": errors.pairs,
    "rational": optima.rational,
}


def run(job: Job) -> None:
    for name, settings in job.settings.items():
        style.save(_drawn(settings), [path for path in job.outputs if path.stem == name])


def _drawn(settings: Mapping[str, Any]) -> Figure:
    datasets = [source(reference) for reference in settings["sources"]]
    # A dataset of paths holds a single point.
    datasets = [d.isel(point=0) if d.attrs["stage"] == "paths" else d for d in datasets]
    if "max_N" in settings:
        datasets = [dataset.sel(N=slice(settings["max_N"])) for dataset in datasets]
    options = {"labels": settings["labels"]} if "labels" in settings else {}
    return _KINDS[settings["kind"]](datasets, settings.get("titles", []), **options)
