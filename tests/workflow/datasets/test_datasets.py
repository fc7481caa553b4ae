"""The stored format: exactness, damage, and the fixtures that every later release must open."""

import random
import shutil
from pathlib import Path

import mpmath
import numpy as np
import pytest
import xarray as xr
from flint import acb, arb, ctx

import hwt
from hwt.asymptotics.topology.network import find_topology
from hwt.core.files import atomically
from hwt.workflow.datasets.batch import Batch
from hwt.workflow.datasets.columns import BallReader, ball_record, stack
from hwt.workflow.datasets.storage import save_dataset
from hwt.workflow.datasets.topology import TopologyReader
from hwt.workflow.stages import estimates, optima
from hwt.workflow.stages.job import Job

from helpers.configs import study
from helpers.folders import FORMAT_1

STAGES = (
    *("topology", "reference", "coefficients", "hyperterminants", "estimates", "optima", "methods"),
    *("comparison", "boundaries", "paths", "formulas", "claims", "conjecture"),
)


@pytest.mark.parametrize("stage", STAGES)
def test_format_1_opens_whole(stage):
    dataset = hwt.open_dataset(FORMAT_1 / f"{stage}.nc")
    assert (dataset.attrs["stage"], dataset.attrs["format_version"]) == (stage, 1)
    assert "precision" in dataset.attrs or "precision" in dataset
    xr.testing.assert_identical(dataset, xr.load_dataset(FORMAT_1 / f"{stage}.nc"))


@pytest.mark.parametrize(
    "path", sorted(FORMAT_1.with_name("format2").glob("*.nc")), ids=lambda path: path.stem
)
def test_format_2_opens_whole(path):
    assert hwt.open_dataset(path).attrs["format_version"] == 2
    xr.testing.assert_identical(hwt.open_dataset(path), xr.load_dataset(path))


def test_a_topology_of_format_1_is_migrated_on_reading():
    stored = hwt.open_dataset(FORMAT_1 / "topology.nc")
    index = stored["failure"].values.tolist().index("")
    read, fresh = TopologyReader(stored)[index], find_topology(Batch.of(stored).polynomial(index))
    assert (read.signs, read.multiples, read.weights) == (fresh.signs, fresh.multiples, fresh.weights)
    assert all(read.stokes_constant(*pair) == sign for pair, sign in fresh.signs.items())


@pytest.mark.slow
def test_format_1_still_feeds_the_later_stages(tmp_path):
    inputs = [
        FORMAT_1 / f"{stage}.nc" for stage in ("topology", "coefficients", "hyperterminants", "reference")
    ]
    estimates.run(Job(inputs, [tmp_path / "b.nc"], {}))
    optima.run(Job([tmp_path / "b.nc", FORMAT_1 / "reference.nc"], [tmp_path / "optima.nc"], {}))
    now, then = hwt.open_dataset(tmp_path / "optima.nc"), hwt.open_dataset(FORMAT_1 / "optima.nc")
    for name in ("level1_N", "level1_error", "level2_N", "level2_M", "level2_error"):
        np.testing.assert_allclose(now[name], then[name], rtol=1e-9)
    stored = then.sel(x=-5, y=2)
    value = hwt.integrate("pearcey", amplitude="1 + s/2", parameters={"x": -5, "y": 2}).value
    with mpmath.workdps(30):
        assert abs(mpmath.mpf(stored["exact_real_text"].item().decode()) - value.real) < 1e-20


def test_a_config_of_format_1_still_reads(tmp_path):
    kept = study(tmp_path, (FORMAT_1 / "study.yaml").read_text())
    assert [list(point) for point in kept.batches["b"]] == hwt.open_dataset(FORMAT_1 / "topology.nc")[
        "text"
    ].values.tolist()


@pytest.mark.seeds(10, 100)
def test_balls_lose_no_digits(tmp_path, seed):
    rng = random.Random(seed)
    bits = rng.randint(60, 900)
    with ctx.workprec(bits):
        balls = [
            acb(rng.random(), rng.random()).exp() * arb.fac_ui(rng.randint(0, 900)) ** rng.choice((1, -1))
            for _ in range(9)
        ]
        rows = [[*balls, acb(0), acb(arb.pi())], balls[:2]]
    record = {"precision": bits} | ball_record("x", rows, bits)
    save_dataset(
        stack([record], {"x": (("a", "b"), ""), "precision": ((), "")}, ["x"]), tmp_path / "x.nc", "test"
    )
    reader = BallReader(hwt.open_dataset(tmp_path / "x.nc"), "x")
    for place, row in enumerate(rows):
        for ball, read in zip(row, reader.row(0, place), strict=True):
            assert read.contains(ball)
            assert read.rel_accuracy_bits() >= min(bits, ball.rel_accuracy_bits()) - 5


@pytest.mark.seeds(12, 100)
def test_damage_is_noticed_or_harmless(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "my file.nc"
    content = bytearray((FORMAT_1 / "estimates.nc").read_bytes())
    place = rng.randrange(len(content))
    content[place : len(content) if seed % 2 else place + 40] = b"" if seed % 2 else rng.randbytes(40)
    path.write_bytes(content)
    try:
        opened = hwt.open_dataset(path)
    except hwt.HwtError as error:
        assert f"--forcerun '{path}'" in str(error)
    else:
        # The bytes hit unused space.
        xr.testing.assert_identical(opened, hwt.open_dataset(FORMAT_1 / "estimates.nc"))


def test_a_newer_format_and_a_changed_number_are_refused(tmp_path):
    dataset = xr.load_dataset(FORMAT_1 / "optima.nc")
    dataset.assign_attrs(format_version=3).to_netcdf(tmp_path / "newer.nc")
    with pytest.raises(hwt.HwtError, match=r"newer\.nc has format version 3.*--forcerun"):
        hwt.open_dataset(tmp_path / "newer.nc")
    dataset.assign(level2_N=dataset["level2_N"] + 1).to_netcdf(tmp_path / "changed.nc")
    with pytest.raises(hwt.HwtError, match="checksum"):
        hwt.open_dataset(tmp_path / "changed.nc")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = Path(shutil.copy(FORMAT_1 / "study.yaml", tmp_path))
    with pytest.raises(hwt.HwtError, match="No space"), atomically(path) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], (FORMAT_1 / "study.yaml").read_text())
