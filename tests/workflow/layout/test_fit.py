"""Which folders run as they are, and what stops the others."""

import pytest

import hwt
from hwt.cli.main import main
from hwt.workflow.layout.fit import check_fit
from hwt.workflow.layout.origin import FIRST_RELEASE, ORIGIN, read_origin, write_origin
from hwt.workflow.layout.template import template_files

from helpers.layouts import edit, lay_out, second_release
from helpers.workflows import assert_tables_are_the_printed_ones, results, scheduled, snakemake

SLURM = "workflow/profiles/slurm/config.yaml"


def given(folder, name, addition, version="0.9"):
    """Lay out a release that differs from this one at the start of one file."""
    files = template_files()
    files[name] = addition + files[name]
    write_origin(folder, files, version)
    return lay_out(folder, files)


@pytest.mark.parametrize(
    ("name", "addition"),
    [
        (SLURM, b"# A comment.\n"),
        (SLURM, b"<<<<<<< yours\n"),
        ("workflow/envs/hwt.yaml", b"name: old\n"),
        ("workflow/report/map.rst", b"Another caption.\n"),
        ("workflow/rules/common.smk", b"# A comment.\n\n"),
        ("config/config.yaml", b"# A comment.\n"),
        ("paper/report.typ", b"// A comment.\n"),
    ],
)
def test_what_no_run_depends_on_stops_none(tmp_path, name, addition):
    assert check_fit(given(tmp_path, name, addition)) == {}


@pytest.mark.parametrize(
    ("version", "source"), [("0.9", "hwt 0.9"), (hwt.__version__, f"another build of hwt {hwt.__version__}")]
)
def test_a_folder_that_does_not_fit_is_told_the_versions(tmp_path, version, source):
    with pytest.raises(
        hwt.InputError, match=f"from {source} and does not fit the installed {hwt.__version__};"
    ):
        check_fit(given(tmp_path, "workflow/rules/common.smk", b"OLD = '#'\n", version))


def test_conda_needs_this_releases_files(tmp_path):
    for folder in (
        given(tmp_path / "a", "workflow/envs/hwt.yaml", b"name: old\n"),
        second_release(tmp_path / "b"),
    ):
        with pytest.raises(hwt.InputError, match="hwt init --upgrade"):
            check_fit(folder, uses_conda=True)


@pytest.mark.slow
def test_an_old_report_stops_only_the_report(tmp_path):
    given(tmp_path, "paper/levels.typ", b"#old()\n")
    assert list(check_fit(tmp_path)) == ["paper/levels.typ"]
    output = snakemake(tmp_path, "levels", "--dry-run", succeeds=False)
    assert "hwt: this workflow is from hwt 0.9" in output
    assert "Traceback" not in output


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["first release", "config"])
def test_nothing_stops_unlocking(tmp_path, fault):
    if fault == "first release":
        lay_out(tmp_path, read_origin(FIRST_RELEASE))
    else:
        given(tmp_path, "config/config.yaml", b"unknown: 1\n")
    lock = ".snakemake/locks/0.output.lock"
    lay_out(tmp_path, {lock: b"data/formulas.nc\n"})
    assert "Unlocked working directory" in snakemake(tmp_path, "--unlock")
    assert not (tmp_path / lock).exists()


@pytest.mark.slow
def test_the_second_releases_folder_runs_unchanged_and_after_an_upgrade(tmp_path):
    folder = second_release(tmp_path)
    edit(
        folder / "workflow/rules/common.smk",
        "wildcard_constraints:\n",
        "MINE = 1\n\n\nwildcard_constraints:\n",
    )
    assert len(scheduled(folder, "figures")) > 20
    snakemake(folder, "tables")
    assert_tables_are_the_printed_ones(folder)
    before = results(folder)

    assert main(["init", "--upgrade", str(folder)]) == 0
    assert read_origin(folder / ORIGIN) == template_files()
    assert "MINE = 1" in (folder / "workflow/rules/common.smk").read_text()
    assert results(folder) == before
    (folder / "paper/tables/table1.csv").unlink()
    snakemake(folder, "tables")
    assert_tables_are_the_printed_ones(folder)
