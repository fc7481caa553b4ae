"""From a study's config to its datasets, table and figures, with the stages called in this process."""

import csv
import re
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
import xarray as xr

import hwt
from hwt.workflow.config.swept_names import check_swept_names
from hwt.workflow.datasets.storage import save_dataset
from hwt.workflow.datasets.sweep import along_parameters, as_points
from hwt.workflow.figures import study as figures
from hwt.workflow.figures.slices import views
from hwt.workflow.report.spreadsheets import write_table
from hwt.workflow.stages import (
    coefficients,
    estimates,
    hyperterminants,
    optima,
    reference,
    study_figures,
    topology,
    values,
)
from hwt.workflow.stages.job import Job

from helpers.configs import study
from helpers.folders import FORMAT_1

RELEASED_COLUMNS = "real imag error level1_N level2_N level2_M level1_error level2_error failure"


def run_study(folder, phase, sweep):
    """Return the optima and the rows of values.csv."""
    entry = f"{{integral: {{phase: '{phase}'}}, sweep: {sweep}, max_N: 6, digits: 20, delta_terms: 30}}"
    mine = study(folder, f"studies: {{mine: {entry}}}")

    def made(stage, *inputs, **settings):
        output = folder / stage.__name__
        stage.run(Job(inputs, [output], mine.settings | settings))
        return output

    saddles = made(topology, integral=mine.integral, names=mine.names, points=mine.batches["b"])
    exact = made(reference, saddles, closed_form="")
    grids = made(estimates, saddles, made(coefficients, saddles), made(hyperterminants, saddles), exact)
    best = made(optima, grids, exact)
    return hwt.open_dataset(best), rows(made(values, best))


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def bare_sweep(names, points):
    """A sweep's coordinates without any results."""
    both, numbers = ("point", "parameter"), np.array(points, complex)
    coordinates = {
        "parameter": names,
        "text": (both, np.array(points, str)),
        "swept": (both, numbers.real),
        "swept_imag": (both, numbers.imag),
    }
    return as_points(along_parameters(xr.Dataset(coords=coordinates)))


@pytest.fixture(scope="module")
def swallowtail(tmp_path_factory):
    sweep = "{x: [1/3, -pi/8], y: {from: 1, to: 3, count: 3}, z: [-2, -1/3, 2]}"
    return run_study(tmp_path_factory.mktemp("swallowtail"), "swallowtail", sweep)


@pytest.mark.slow
def test_three_parameters_make_a_grid(swallowtail):
    dataset, table = swallowtail
    assert dict(dataset["exact_real"].sizes) == {"x": 2, "y": 3, "z": 3}
    assert len(table) == 18
    for row in table:
        value = hwt.integrate("swallowtail", parameters={name: row[name] for name in "xyz"}, digits=15).value
        stored = dataset.sel({name: float(row[f"{name}.real"]) for name in "xyz"})
        assert complex(stored["exact_real"], stored["exact_imag"]) == pytest.approx(complex(value))
        assert complex(float(row["real"]), float(row["imag"])) == pytest.approx(complex(value))


def test_the_table_keeps_its_columns_and_gains_numeric_ones(swallowtail):
    _, table = swallowtail
    assert " ".join(table[0]) == f"x y z {RELEASED_COLUMNS} x.real y.real z.real exact_proved exact_digits"
    assert {row["x"]: float(row["x.real"]) for row in table} == {" -pi/8": -np.pi / 8, " 1/3": 1 / 3}
    assert [Fraction(row["z"]) for row in table[:3]] == [-2, Fraction(-1, 3), 2]


def test_each_panel_shows_the_slice_that_it_names(swallowtail):
    dataset, _ = swallowtail
    panels = figures.function(dataset, None).axes[0:4:2]
    assert [panel.get_title("left") for panel in panels] == [
        "$|I|$ at $x$ = −pi/8 (slice 1 of 2)",
        "$|I|$ at $x$ = 1/3 (slice 2 of 2)",
    ]
    moduli = 10 ** dataset["exact_log10"].values
    for panel, own in zip(panels, moduli, strict=True):
        assert (panel.get_xlabel(), panel.get_ylabel()) == ("$y$", "$z$")
        np.testing.assert_allclose(panel.collections[0].get_array(), own.T)
        assert panel.collections[0].get_clim() == pytest.approx((0, moduli.max()))


@pytest.mark.slow
def test_scattered_points_of_a_file_are_not_joined(tmp_path):
    (tmp_path / "p.csv").write_text(",x,y,z\n0,1,2,3\n1,-2,1,0.5\n2,3,-1,2\n")
    dataset, table = run_study(tmp_path, "swallowtail", "p.csv")
    assert [[row[name] for name in "xyz"] for row in table] == [
        ["-2", "1", "0.5"],
        ["1", "2", "3"],
        ["3", "-1", "2"],
    ]
    panels = figures.errors(dataset, None, None).axes
    assert panels[1].get_title("left") == "all points; $x$ and $z$ vary too"
    assert panels[1].lines[0].get_xdata().tolist() == [1, 2, -1]
    assert {line.get_linestyle() for panel in panels for line in panel.lines} == {"None"}


@pytest.mark.parametrize(
    ("axes", "expected"),
    [
        ({"x": [1], "y": [1, 2]}, [("y", "$x$ = 1")]),
        ({"x": [1j, 2j]}, [("x_imag", "Re $x$ = 0")]),
        ({"x": [1, 2], "x_imag": [1, 2]}, [("x x_imag", "")]),
        ({"x": [1, 2], "y": [5], "z": [1, 2]}, [("x z", "$y$ = 5")]),
        (
            {"x": [1, 2, 1 + 1j, 2 + 1j], "y": [1, 2, 3]},
            [("x y", f"Im $x$ = {n} (slice {n + 1} of 2)") for n in (0, 1)],
        ),
        (
            {"x": range(9), "y": range(9), "z": range(9)},
            [("x y", f"$z$ = {n} (slice {n + 1} of 9)") for n in (0, 2, 4, 6, 8)],
        ),
    ],
)
def test_views_name_all_that_they_hold_fixed(axes, expected):
    shown = views(bare_sweep(list(axes), list(product(*axes.values()))))
    assert [(" ".join(axis.key for axis in view.axes), view.title) for view in shown] == expected


@pytest.mark.slow
def test_a_name_that_netcdf_respells_and_values_past_floats(tmp_path):
    ohm, omega = "\u2126", "\u03a9"
    dataset, table = run_study(tmp_path, f"s^4 + s^2 + {ohm}*s", f"{{{ohm}: [1e-600, -1+i/4, exp(i*pi)]}}")
    assert dataset[omega].values.tolist() == [-1, -1, 0]
    assert [row[ohm] for row in table[:2]] == ["exp(i*pi)", " -1+i/4"]
    assert [row[f"{ohm}.imag"] for row in table] == ["0", "0.25", "0"]
    assert mpmath.almosteq(mpmath.mpf(table[2][f"{ohm}.real"]) * 10**600, 1)
    study_figures.run(Job([tmp_path / optima.__name__], [tmp_path / "map.pdf"], {"title": ohm}))
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")


def test_no_accepted_name_overwrites_anything(tmp_path):
    """Every name in the datasets and the table is tried, and every name that a suffix turns into one."""
    own = {*RELEASED_COLUMNS.split(), "point"}
    for stage in ("optima", "comparison"):
        dataset = hwt.open_dataset(FORMAT_1 / f"{stage}.nc")
        own |= {*dataset.variables, *dataset.dims}
    own -= {"x", "y", "y_text"}
    for name in own | {re.sub("_(text|imag)$", "", name) for name in own} - {"x"}:
        with pytest.raises(hwt.InputError, match="rename"):
            check_swept_names(["x", name], [("i", "i")], ())
    # The names of a batch's own coordinates are free, since those are dropped.
    batch = hwt.open_dataset(FORMAT_1 / "reference.nc")[["failure", "text"]]
    for names in (["text", "parameter"], ["swept", "swept_imag"], ["x", "x_imag"]):
        check_swept_names(names, batch["text"].values.tolist(), ())
        renamed = batch.assign_coords(parameter=names).isel(point=[0])
        save_dataset(along_parameters(renamed), tmp_path / "named.nc", "optima")
        stored = as_points(hwt.open_dataset(tmp_path / "named.nc"))
        assert [stored[f"{name}_text"].item() for name in names] == renamed["text"].values[0].tolist()
        assert [stored[name].item() for name in names] == renamed["swept"].values[0].tolist()


def test_no_text_becomes_a_formula(tmp_path):
    marked = {
        "=1+1": "'=1+1",
        "@SUM(A1)": "'@SUM(A1)",
        "-A1": "'-A1",
        " =A1": "' =A1",
        "\t=A1": "'\t=A1",
        "+pi": " +pi",
        "-0.1 + 0.2i": " -0.1 + 0.2i",
        "3-4": " 3-4",
        "-1.5e-30": "-1.5e-30",
        "two saddles coalesce": "two saddles coalesce",
    }
    write_table(tmp_path / "t.csv", [["cell"], *([text] for text in marked)])
    assert [row["cell"] for row in rows(tmp_path / "t.csv")] == list(marked.values())
