"""Draw figures of workflow/artifacts.yaml."""

from collections.abc import Callable, Mapping
from typing import Any

from matplotlib.figure import Figure

from hwt.core.errors import InputError
from hwt.plots import style
from hwt.workflow.datasets.sources import source
from hwt.workflow.figures import method_comparison, optima, steepest_paths, truncation_errors
from hwt.workflow.stages.job import Job

_KINDS: dict[str, Callable[..., Figure]] = {
    "along_sweeps": method_comparison.along_sweeps,
    "automatic": optima.automatic,
    "best_errors": optima.best_errors,
    "best_level1": optima.best_level1,
    "best_level2": optima.best_level2,
    "by_level": method_comparison.by_level,
    "by_terms": method_comparison.by_terms,
    "conjecture": method_comparison.conjecture,
    "legs": truncation_errors.legs,
    "networks": steepest_paths.networks,
    "pairs": truncation_errors.pairs,
    "rational": optima.rational,
}
_COMPARED = {"hyperasymptotic level 0", "hwt level 1", "rational", "borel-pade"}
# What a kind cannot be drawn without, in each comparison of methods.
_NEEDED_METHODS = {"by_level": _COMPARED, "by_terms": _COMPARED, "rational": {"rational"}}


def run(job: Job) -> None:
    for name, settings in job.settings.items():
        style.save(_drawn(settings), [path for path in job.outputs if path.stem == name])


def _drawn(settings: Mapping[str, Any]) -> Figure:
    datasets = [source(reference) for reference in settings["sources"]]
    needed = _NEEDED_METHODS.get(settings["kind"], set())
    for reference, dataset in zip(settings["sources"], datasets, strict=True):
        if "algorithm" in dataset.dims and (missing := needed - set(dataset["algorithm"].values)):
            raise InputError(
                f"{reference['file']} lacks {min(missing)}; list it under the experiment's methods"
            )
    # A dataset of paths holds a single point.
    datasets = [d.isel(point=0) if d.attrs["stage"] == "paths" else d for d in datasets]
    if "max_N" in settings:
        datasets = [dataset.sel(N=slice(settings["max_N"])) for dataset in datasets]
    options = {"labels": settings["labels"]} if "labels" in settings else {}
    return _KINDS[settings["kind"]](datasets, settings.get("titles", []), **options)
