"""The caustic and the Stokes set in the plane of a map, or of a sweep over two real parameters."""

from hwt.api.maps.boundaries import find_boundaries
from hwt.api.maps.plane import Plane
from hwt.workflow.datasets.boundaries import boundaries_dataset
from hwt.workflow.datasets.storage import save_dataset
from hwt.workflow.stages.job import Job


def run(job: Job) -> None:
    definition, plane = job.settings["integral"], Plane.of(job.settings["plane"])
    segments = find_boundaries(definition, plane)
    save_dataset(boundaries_dataset(segments, definition, plane), job.outputs[0], "boundaries")
