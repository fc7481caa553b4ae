"""Which files the workflow makes, and what each job is told."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from hwt.api.maps.plane import Axis
from hwt.core.errors import InputError
from hwt.core.exact import ball
from hwt.expressions.evaluation import constant
from hwt.workflow.config.experiments import Experiment
from hwt.workflow.config.maps import FineMap
from hwt.workflow.config.sweeps import spelling

# These stages make one file for an experiment. The others make one for each batch.
_WHOLE_SWEEP = ("optima", "sweep", "comparison", "boundaries")
# The curves of a sweep are as fine as those of a map with so many points a side.
_CURVE_PIXELS = 1000
# The settings that a stage's results depend on. A change of any other leaves it alone.
_SETTINGS = {
    "topology": ("digits",),
    "reference": ("digits",),
    "coefficients": ("digits", "max_N", "delta_terms"),
    "hyperterminants": ("digits", "max_N"),
}


class JobPlan:
    def __init__(
        self,
        experiments: Sequence[Experiment],
        artifacts: Mapping[str, Any],
        locate: Callable[[str], str] = str,
    ) -> None:
        """`artifacts` is the content of workflow/artifacts.yaml.

        `locate` turns a file's name in the rules into its path, which differs in a module with a `prefix`.
        """
        self.experiments = {(experiment.folder, experiment.name): experiment for experiment in experiments}
        self.studies = [experiment for experiment in experiments if experiment.folder]
        self.artifacts = artifacts
        self._locate = locate

    def experiment(self, folder: str, name: str) -> Experiment:
        if (folder, name) not in self.experiments:
            raise InputError(f"the config has no entry {'studies' if folder else 'experiments'}.{name}")
        return self.experiments[folder, name]

    def batch_files(self, folder: str, name: str, *stages: str) -> list[str]:
        experiment = self.experiment(folder, name)
        return [_file(experiment, stage, batch) for stage in stages for batch in experiment.batches]

    def batch_settings(self, stage: str, folder: str, name: str, batch: str) -> dict[str, Any]:
        experiment = self.experiment(folder, name)
        settings: dict[str, Any] = {key: experiment.settings[key] for key in _SETTINGS.get(stage, ())}
        # The first stage is told the points, and the others read them from its file.
        if stage == "topology" or (stage == "reference" and not experiment.has_hwt):
            if batch not in experiment.batches:
                raise InputError(f"{name} has no batch {batch} any more, so its files can be deleted")
            settings |= {
                "integral": experiment.integral,
                "names": experiment.names,
                "points": experiment.batches[batch],
            }
        if stage == "reference":
            settings["closed_form"] = experiment.closed_form
        elif stage == "methods":
            if not experiment.methods:
                raise InputError(f"{name} lists no methods")
            settings["methods"] = experiment.methods
        return settings

    def reference_sources(self, folder: str, name: str, batch: str) -> list[str]:
        experiment = self.experiment(folder, name)
        return [_file(experiment, "topology", batch)] if experiment.has_hwt else []

    def boundary_settings(self, folder: str, name: str) -> dict[str, Any] | None:
        """Return None unless the sweep spans a rectangle of two real parameters."""
        experiment = self.experiment(folder, name)
        if len(experiment.names) != 2:
            return None
        columns = zip(*(point for points in experiment.batches.values() for point in points), strict=True)
        axes = [[complex(ball(constant(text))) for text in set(column)] for column in columns]
        if any(len(axis) < 2 or any(value.imag for value in axis) for axis in axes):
            return None
        ranges = [[end(value.real for value in axis) for end in (min, max)] for axis in axes]
        plane = [
            Axis(n, "", low, high, _CURVE_PIXELS)
            for n, (low, high) in zip(experiment.names, ranges, strict=True)
        ]
        return {"integral": experiment.integral, "plane": plane}

    def study_summary(self, name: str) -> str:
        """Return the dataset that holds the values of a study's whole sweep."""
        study = self.experiment(f"studies/{name}/", name)
        if not study.batches:
            raise InputError(f"studies.{name} has no sweep")
        return _file(study, "optima" if study.has_hwt else "sweep")

    def study_sources(self, name: str) -> list[str]:
        study = self.experiment(f"studies/{name}/", name)
        wanted = {
            "comparison": study.methods,
            "boundaries": self.boundary_settings(study.folder, name),
        }
        return [self.study_summary(name), *(_file(study, stage) for stage in wanted if wanted[stage])]

    def map_settings(self, name: str) -> dict[str, Any]:
        return {
            "integral": self.experiment(f"studies/{name}/", name).integral,
            "plane": self._map(name).plane,
        }

    def map_block_settings(self, name: str, block: str) -> dict[str, Any]:
        fine_map = self._map(name)
        if block not in fine_map.blocks:
            raise InputError(f"the map of {name} has no block {block} any more, so its file can be deleted")
        return self.map_settings(name) | {"spans": fine_map.blocks[block], "tolerance": fine_map.tolerance}

    def map_figure_settings(self, name: str) -> dict[str, Any]:
        fine_map = self._map(name)
        title = self.experiment(f"studies/{name}/", name).title
        return {"title": title, "plane": fine_map.plane, "has_curves": fine_map.has_curves}

    def map_sources(self, name: str) -> list[str]:
        """Return the files of a map's blocks, and then that of its curves if it has any."""
        fine_map = self._map(name)
        stems = [f"map/{block}" for block in fine_map.blocks]
        if fine_map.has_curves:
            stems.append("map_boundaries")
        return [f"studies/{name}/data/{stem}.nc" for stem in stems]

    def _map(self, name: str) -> FineMap:
        fine_map = self.experiment(f"studies/{name}/", name).map
        if fine_map is None:
            raise InputError(f"studies.{name} has no map")
        return fine_map

    def artifact(self, name: str) -> dict[str, Any]:
        """Return an artifact's settings, with each reference to a dataset turned into its path and point."""
        return self._resolved(self.artifacts[name], self._locate)

    def artifact_files(self, *names: str) -> list[str]:
        """Return the datasets that these artifacts are made from, as the rules name them."""
        return files_in([self._resolved(self.artifacts[name], str) for name in names])

    def captions(self, names: Sequence[str]) -> dict[str, str]:
        return {name: self.artifacts[name]["caption"] for name in names}

    def source(self, stage: str, name: str, at: Any = None) -> dict[str, Any]:
        experiment = self.experiment("", name)
        if at is None:
            return {"file": _file(experiment, stage)}
        point = tuple(map(spelling, at if isinstance(at, list) else [at]))
        for batch, points in experiment.batches.items():
            if point in points:
                return {"file": _file(experiment, stage, batch), "point": point}
        raise InputError(
            f"experiments.{name}: the paper's figures need the point {', '.join(point)} in its sweep"
        )

    def _resolved(self, entry: Any, locate: Callable[[str], str]) -> Any:
        if isinstance(entry, list):
            return [self._resolved(item, locate) for item in entry]
        if not isinstance(entry, Mapping):
            return entry
        if "stages" in entry:
            shared = {key: value for key, value in entry.items() if key != "stages"}
            return {stage: self._resolved({**shared, "stage": stage}, locate) for stage in entry["stages"]}
        if "stage" in entry:
            entry = self.source(entry["stage"], entry["of"], entry.get("at"))
        if "file" in entry:
            return {**entry, "file": locate(entry["file"])}
        return {key: self._resolved(value, locate) for key, value in entry.items() if key != "caption"}


def files_in(settings: object) -> list[str]:
    """Return the files that an artifact's settings refer to."""

    def walk(entry: object) -> Iterator[str]:
        if isinstance(entry, Mapping) and "file" in entry:
            yield entry["file"]
        elif isinstance(entry, Mapping | list):
            for item in entry.values() if isinstance(entry, Mapping) else entry:
                yield from walk(item)

    return list(dict.fromkeys(walk(settings)))


def _file(experiment: Experiment, stage: str, batch: str = "") -> str:
    tail = experiment.name if stage in (*_WHOLE_SWEEP, "paths") else f"{experiment.name}/{batch}"
    return f"{experiment.folder}data/{stage}/{tail}.nc"
