"""Fine maps in the workflow."""

import re
from itertools import product

import numpy as np
import pytest
import xarray as xr
from flint import ctx

import hwt
from hwt.api.maps import blocks
from hwt.core.errors import ComputationError, InputError
from hwt.core.exact import ball
from hwt.expressions.evaluation import constant
from hwt.workflow.config.experiments import read_experiments
from hwt.workflow.config.loading import load_config
from hwt.workflow.stages import map as map_stage
from hwt.workflow.stages.job import Job

from helpers.folders import REPOSITORY
from helpers.workflows import results, scheduled, snakemake, study_folder

STUDIES = """\
studies:
  both é:
    title: Cusp
    integral: {phase: pearcey}
    sweep: {x: [-2, 1], y: [1, 3]}
    max_N: 8
    map:
      y: {from: -4, to: 4, count: 201}
      x: {from: -5, to: 2, count: 141}
    map_block: 150
  alone:
    integral: {integrand: exp(-z*t^2), limits: [-inf, inf]}
    map:
      z: {from: -0.1 - i, to: 2 + i, count: [12, 4]}
    map_curves: false
"""
RANGE = "{from: 0, to: 1, count: 9}"


def study(keys):
    assignment = f"studies={{a: {{{keys}}}}}"
    schema, defaults = REPOSITORY / "workflow/schemas/config.schema.yaml", REPOSITORY / "config/config.yaml"
    return read_experiments(load_config(schema, [defaults], [assignment, "experiments=null"]))[0]


def joined(folder):
    parts = map(hwt.open_dataset, sorted(folder.glob("data/map/*.nc")))
    return xr.combine_by_coords(list(parts), combine_attrs="drop_conflicts")


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    folder, config = study_folder(tmp_path_factory.mktemp("maps"), config=STUDIES)
    return folder, config, snakemake(folder, *config)


@pytest.mark.slow
def test_the_blocks_join_and_agree_with_the_sweep(mapped):
    home = mapped[0] / "studies/both é"
    fine, sweep = joined(home), hwt.open_dataset(home / "data/optima/both é.nc")
    assert dict(fine.sizes) == {"y": 201, "x": 141}
    assert fine["error"].max() < 1e-11
    shared = fine.sel(x=sweep["x"], y=sweep["y"])
    misses = np.hypot(shared["real"] - sweep["exact_real"], shared["imag"] - sweep["exact_imag"])
    assert (misses <= shared["error"]).all()
    assert [hwt.open_dataset(file).attrs["checked_points"] >= 7 for file in home.glob("data/map/*")] == [
        True
    ] * 2
    curves = hwt.open_dataset(home / "data/map_boundaries.nc")
    y, x = curves["ends"].values[curves["is_caustic"] == 1].reshape(-1, 2).T
    assert abs(y) == pytest.approx((8 / 27) ** 0.5 * abs(x) ** 1.5, abs=0.01)
    assert {path.stem for path in home.glob("figures/*.png")} == {"map", "fine_map", "errors", "truncations"}


@pytest.mark.slow
def test_a_map_alone_runs_nothing_else_and_names_its_gaps(mapped):
    folder, _, output = mapped
    made = {name.removeprefix("studies/alone/") for name in results(folder) if "alone" in name}
    assert made == {"data/map/0_0.nc", "figures/fine_map.pdf", "figures/fine_map.png"}
    assert re.search(r"alone/data/map/0_0.nc: the result is NaN at 4 points; .* diverges", output)
    fine = joined(folder / "studies/alone").isel(z_real=slice(1, None))
    true = np.sqrt(np.pi / (fine["z_real"] + 1j * fine["z_imag"]))
    assert (fine["real"] + 1j * fine["imag"]).values == pytest.approx(true.values, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ("title: Cusp", set()),
        ("title: Other", {"map_figure", "study_figures"}),
        ("map_tolerance: 1e-9", {"map_block", "map_figure"}),
        ("map_curves: false", {"map_figure"}),
        ("max_N: 9", {"coefficients", "hyperterminants", "estimates", "optima", "values", "study_figures"}),
    ],
)
def test_a_change_reruns_only_what_it_affects(mapped, change, rules):
    folder, config, _ = mapped
    jobs = scheduled(folder, *config, "--config", f"studies={{both é: {{{change}}}}}")
    assert {rule for rule, _ in jobs} == rules


@pytest.mark.slow
def test_bytes_depend_on_neither_the_cores_nor_how_jobs_start(mapped, tmp_path):
    folder, config = study_folder(tmp_path, config=STUDIES)
    snakemake(folder, *config, cores=1, env={"HWT_SERVER": "off", "OPENBLAS_NUM_THREADS": "2"})
    assert results(folder) == results(mapped[0])


def test_a_block_that_fails_its_check_is_not_stored(tmp_path, monkeypatch):
    """One bad value among 400 is found, because its error is the largest."""
    right = blocks.Vectorized.evaluation

    def wrong(*arguments):
        found = right(*arguments)
        found.values[3, 5] += 1e-6
        found.errors[3, 5] = 1e-7
        return found

    monkeypatch.setattr(blocks.Vectorized, "evaluation", wrong)
    plane = [["x", "", 0.0, 39.0, 40], ["y", "", 0.0, 1.9, 20]]
    settings = {
        "integral": {"phase": "pearcey"},
        "plane": plane,
        "spans": [[20, 40], [0, 20]],
        "tolerance": 1e-12,
    }
    with pytest.raises(ComputationError, match=r"fails its check at x = 23\.0, y = 0\.5:"):
        map_stage.run(Job([], [tmp_path / "block.nc"], settings))
    assert not list(tmp_path.iterdir())


def test_blocks_cover_the_map_evenly():
    ranges = "x: {from: 0, to: 1, count: 2001}, y: {from: 1, to: -1, count: 1000}"
    fine = study(f"integral: pearcey, map: {{{ranges}}}, map_curves: No").map
    assert not fine.has_curves
    assert fine.blocks == {f"{n}_0": ((667 * n, 667 * (n + 1)), (0, 1000)) for n in range(3)}
    assert fine.plane.up.values()[0] == -1


@pytest.mark.parametrize(
    "ranges",
    [
        "{x: {from: 1, to: -0.1, step: -1/4}, k: {from: 1, to: 2, count: 3}}",
        "{x: {from: -1 - i, to: 2 + i/2, count: [4, 3]}}",
        "{x: {from: 0, to: pi + i, count: [2, 3]}}",
    ],
)
def test_a_sweep_and_a_map_read_ranges_alike(ranges):
    both = study(f"integral: {{phase: airy}}, sweep: {ranges}, map: {ranges}")
    with ctx.workprec(128):
        swept = {tuple(complex(ball(constant(text))) for text in point) for point in both.batches["b"]}
    grid = product(*(axis.values() for axis in both.map.plane))
    assert swept == {(complex(x, y),) if both.map.plane.across.part else (x, y) for x, y in grid}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("integral: pearcey", "give a sweep, a map or both"),
        (f"integral: pearcey, map: {{x: {RANGE}}}", "map: a map needs two real ranges"),
        ("integral: pearcey, map: {x: {from: 0, to: 1}}", "map: x: a range needs either step or count"),
        ("integral: pearcey, map: {x: {from: 0, to: 1, count: [3, 3]}}", "only a complex range takes two"),
        (
            f"integral: pearcey, map: {{x: {RANGE}, y: {RANGE}}}, map_tolerance: 1",
            "map_tolerance: it must be",
        ),
        ("integral: pearcey, sweep: {x: 1, y: 1}, map_block: 50", "map_block needs a map"),
        (f"integral: {{phase: airy}}, map: {{x: {RANGE}, q: {RANGE}}}", "does not depend on 'q'"),
        (
            f"integral: {{phase: pearcey}}, sweep: {{x: 1, y: 1}}, map: {{x: {RANGE}, k: {RANGE}}}",
            "map: pearcey needs a value for y",
        ),
        (
            "integral: {phase: pearcey, parameters: {y: {stokes_near: 1}}}, "
            f"map: {{x: {RANGE}, k: {RANGE}}}",
            "replace stokes_near by a value",
        ),
    ],
)
def test_bad_maps_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        study(keys)
