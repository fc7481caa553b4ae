"""Figures neither depend on the caller's matplotlib settings nor change them."""

import io
import os
import subprocess
import sys

import matplotlib
import pytest

import hwt
from hwt.cli.main import main
from hwt.workflow.figures import steepest_paths
from hwt.workflow.stages import study_figures
from hwt.workflow.stages.job import Job

from helpers.folders import FORMAT_1
from helpers.styles import FOREIGN


@pytest.mark.slow
def test_a_matplotlibrc_neither_shows_nor_is_changed(tmp_path):
    (tmp_path / "matplotlibrc").write_text("".join(f"{key}: {value}\n" for key, value in FOREIGN.items()))
    script = """if True:
        import matplotlib
        before = matplotlib.rcParams.copy()
        import hwt.workflow.stages.figure, hwt.workflow.stages.study_figures
        from hwt.cli.main import main
        assert main(["saddles", "--phase", "s^4 - s^2", "--plot", "theirs.svg"]) == 0
        assert before["text.usetex"] and matplotlib.rcParams == before
        assert matplotlib.get_backend() == "template"
    """
    environment = os.environ | {"MPLBACKEND": "template"}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    assert main(["saddles", "--phase", "s^4 - s^2", "--plot", str(tmp_path / "ours.svg")]) == 0
    assert (tmp_path / "theirs.svg").read_bytes() == (tmp_path / "ours.svg").read_bytes()


@pytest.mark.slow
def test_a_study_ignores_foreign_settings(tmp_path):
    def drawn(folder):
        study_figures.run(Job([FORMAT_1 / "optima.nc"], [tmp_path / folder / "map.pdf"], {"title": "5% & $"}))
        return (tmp_path / folder / "map.pdf").read_bytes()

    with matplotlib.rc_context(FOREIGN):
        theirs = drawn("theirs")
    assert theirs == drawn("ours")


@pytest.mark.slow
def test_a_figure_keeps_its_style_when_the_caller_draws_it():
    def pixels():
        figure = steepest_paths.networks([hwt.open_dataset(FORMAT_1 / "paths.nc").isel(point=0)], [""])
        figure.canvas.print_figure(buffer := io.BytesIO(), format="raw")
        return buffer.getvalue()

    with matplotlib.rc_context({key: value for key, value in FOREIGN.items() if "savefig" not in key}):
        theirs = pixels()
    assert theirs == pixels()
