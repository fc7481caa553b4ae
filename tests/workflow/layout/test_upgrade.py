"""Folders that `hwt init` laid out, after the package has moved on."""

import random
import re
import shlex
import stat
import subprocess

import pytest

import hwt
from hwt.cli.main import main
from hwt.core.files import write_bytes
from hwt.workflow.layout import upgrade
from hwt.workflow.layout.fit import check_fit
from hwt.workflow.layout.merging import merge
from hwt.workflow.layout.origin import FIRST_RELEASE, ORIGIN, read_origin, write_origin
from hwt.workflow.layout.template import template_files

from helpers.folders import REPOSITORY
from helpers.layouts import edit, lay_out, second_release
from helpers.workflows import assert_tables_are_the_printed_ones, scheduled, snakemake

EDITS = {
    "config/config.yaml": ("    max_N: 38\n", "    max_N: 20\n"),
    "workflow/profiles/slurm/config.yaml": (
        "default-resources:\n",
        "default-resources:\n  slurm_account: é\n",
    ),
    "workflow/rules/topology.smk": ("rule topology:\n", "# Mine.\nrule topology:\n"),
    "workflow/rules/common.smk": ("wildcard_constraints:\n", "MINE = 1\n\n\nwildcard_constraints:\n"),
    "paper/report.typ": ('#import "style.typ": *\n', '#import "style.typ": *\n// Mine.\n'),
}


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def upgraded(folder):
    return main(["init", "--upgrade", str(folder)])


@pytest.fixture
def released(tmp_path):
    return lay_out(tmp_path / "it's old", read_origin(FIRST_RELEASE))


@pytest.fixture
def earlier(tmp_path):
    """A folder with a record, from a release that had one more rule file, one less, and other settings."""
    files = template_files()
    files["workflow/rules/gone.smk"] = files["workflow/rules/also_gone.smk"] = b"# An old rule.\n"
    del files["workflow/rules/optima.smk"]
    files["config/config.yaml"] = files["config/config.yaml"].replace(b"\ndigits: 40", b"\ndigits: 30")
    write_origin(tmp_path, files)
    return lay_out(tmp_path, files)


def test_the_record_of_the_first_release_is_that_commits():
    def git(*words):
        return subprocess.run(["git", "-C", REPOSITORY, *words], capture_output=True, check=False)

    if git("cat-file", "-e", "6d9ea2f").returncode:
        pytest.skip("this copy has no history")
    files = read_origin(FIRST_RELEASE)
    assert len(files) == 41
    assert files == {name: git("show", f"6d9ea2f:{name}").stdout for name in files}


def test_the_rules_import_only_the_stable_module():
    rules = [
        content.decode() for name, content in template_files().items() if name.endswith(("smk", "Snakefile"))
    ]
    assert set(re.findall(r"^ *(?:from|import) (hwt\S*)", "".join(rules), re.MULTILINE)) == {"hwt.workflow"}


@pytest.mark.slow
def test_a_released_folder_names_the_upgrade_that_keeps_its_edits(released):
    for name, change in EDITS.items():
        edit(released / name, *change)
    before = contents(released)
    (line,) = snakemake(released, "--dry-run", succeeds=False).splitlines()
    command = shlex.split(line.split("`")[1])
    assert f"from hwt 1.0.0 and does not fit the installed {hwt.__version__};" in line
    assert command == ["hwt", "init", "--upgrade", str(released)]

    assert main(command[1:]) == 0
    after = contents(released)
    for name, content in template_files().items():
        old, new = (text.encode() for text in EDITS.get(name, ("", "")))
        assert after[name] == content.replace(old, new, 1)
    for name in EDITS:
        assert before[name] in (after[name], after.get(f"before-upgrade/{name}"))
    assert ("report_pdf", "paper/report.pdf") in scheduled(released)


@pytest.mark.slow
def test_an_upgraded_folder_computes_the_papers_tables(released):
    assert upgraded(released) == 0
    snakemake(released, "tables")
    assert_tables_are_the_printed_ones(released)


def test_an_unedited_folder_becomes_a_new_one(released, tmp_path):
    assert main(["init", str(tmp_path / "new")]) == upgraded(released) == 0
    assert contents(released) == contents(tmp_path / "new")
    assert upgraded(released) == 0
    assert contents(released) == contents(tmp_path / "new")


def test_an_upgrade_keeps_the_modes_of_files(released):
    modes = {"Snakefile": 0o775, "config/config.yaml": 0o600, "workflow/rules/common.smk": 0o444}
    edit(released / "config/config.yaml", *EDITS["config/config.yaml"])
    for name, mode in modes.items():
        (released / name).chmod(mode)
    assert upgraded(released) == 0
    modes["before-upgrade/config/config.yaml"] = 0o600
    assert {name: stat.S_IMODE((released / name).stat().st_mode) for name in modes} == modes


def test_a_folder_that_fitted_is_stopped_when_half_upgraded(tmp_path, monkeypatch):
    def interrupt(path, content, model):
        raise KeyboardInterrupt

    check_fit(second_release(tmp_path))
    monkeypatch.setattr(upgrade, "write_like", interrupt)
    assert upgraded(tmp_path) == 130
    with pytest.raises(hwt.InputError, match="was interrupted"):
        check_fit(tmp_path)


def test_plain_init_names_the_upgrade(released, capsys):
    before = contents(released)
    assert main(["init", str(released)]) == 2
    assert "`hwt init --upgrade`" in capsys.readouterr().err
    assert contents(released) == before


@pytest.mark.slow
def test_a_later_folder_is_stopped_by_its_record(earlier):
    output = snakemake(earlier, "--dry-run", succeeds=False)
    assert output.splitlines()[-1].startswith("hwt: this workflow is from another build")
    assert "Traceback" not in output


def test_files_come_and_go_and_the_users_stay(earlier, capsys):
    edit(earlier / "workflow/rules/gone.smk", "An old", "My")
    (earlier / "config/examples/points.csv").unlink()
    (earlier / "config/mine.yaml").write_text("digits: 50")
    config = earlier / "config/config.yaml"
    config.write_text(config.read_text().replace("max_N: 16", "max_N: 17"), "utf-16", newline="\r\n")
    assert upgraded(earlier) == 0
    check_fit(earlier)
    assert "gone.smk: kept for your edits, but the release no longer uses it" in capsys.readouterr().out
    assert "\ndigits: 40\nmax_N: 17\n" in config.read_text()
    assert contents(earlier).keys() ^ template_files().keys() == {
        ORIGIN,
        "before-upgrade/config/config.yaml",
        "config/examples/points.csv",
        "config/mine.yaml",
        "workflow/rules/gone.smk",
    }


def test_a_conflict_keeps_both_sides_and_stops_the_workflow(earlier, capsys):
    config = earlier / "config/config.yaml"
    edit(config, "\ndigits: 30", "\ndigits: 60")
    mine = config.read_bytes()
    write_bytes(earlier / "before-upgrade/config/config.yaml", b"from the upgrade before")
    assert upgraded(earlier) == upgraded(earlier) == 1
    assert f"the same lines of {config};" in capsys.readouterr().err
    assert (earlier / "before-upgrade/config/config.yaml").read_bytes() == b"from the upgrade before"
    assert (earlier / "before-upgrade-2/config/config.yaml").read_bytes() == mine
    with pytest.raises(hwt.InputError, match=r"config.yaml, line \d+: an upgrade left"):
        check_fit(earlier)
    edit(config, "<<<<<<< yours\ndigits: 60\n=======\ndigits: 40\n>>>>>>> release\n", "digits: 60\n")
    check_fit(earlier)


def test_an_interrupted_upgrade_is_finished_by_the_next(released, monkeypatch):
    def interrupt_after_the_rules(path, content, model):
        write_bytes(path, content)
        if path == released / "workflow/rules/common.smk":
            raise KeyboardInterrupt

    edit(released / "workflow/rules/common.smk", *EDITS["workflow/rules/common.smk"])
    with monkeypatch.context() as patch:
        patch.setattr(upgrade, "write_like", interrupt_after_the_rules)
        assert upgraded(released) == 130
    with pytest.raises(hwt.InputError, match="hwt init --upgrade"):
        check_fit(released)
    assert upgraded(released) == 0
    check_fit(released)
    assert (released / "workflow/rules/common.smk").read_text().count("MINE = 1") == 1


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("Snakefile", b"rule mine:", "not a folder that `hwt init` laid out"),
        ("src/hwt/version.py", b"", "update it with git"),
        (ORIGIN, b"PK", "origin.zip is damaged"),
    ],
)
def test_other_folders_are_left_alone(tmp_path, capsys, name, content, cause):
    lay_out(tmp_path, {name: content})
    assert upgraded(tmp_path) != 0
    assert cause in capsys.readouterr().err
    assert contents(tmp_path) == {name: content}


def test_an_unreadable_edit_stops_the_upgrade_before_it_writes(released, capsys):
    with (released / "workflow/rules/topology.smk").open("ab") as file:
        file.write("# é\n".encode("cp1252"))
    before = contents(released)
    assert upgraded(released) == 2
    assert "save the file as UTF-8" in capsys.readouterr().err
    assert contents(released) == before


@pytest.mark.seeds(50, 2000)
def test_merging_loses_no_line_of_either_side(seed):
    rng = random.Random(seed)
    base = [f"line {number}\n" for number in range(rng.randint(0, 12))]

    def edited(side):
        choices = ([line, "", f"{side} {line}", f"{line}{side} after {line}"] for line in base)
        return [rng.choices(options, (9, 1, 1, 1))[0] for options in choices]

    yours, theirs = edited("your"), edited("their")
    original, mine, release = map("".join, (base, yours, theirs))
    assert (
        merge(original, mine, original)
        == merge(original, original, mine)
        == merge(original, mine, mine)
        == mine
    )
    merged = merge(original, mine, release)
    assert set((mine + release).splitlines()) - set(original.splitlines()) <= set(merged.splitlines())
    if "<<<<<<<" not in merged:
        assert merged == "".join(
            b if a == line else a for line, a, b in zip(base, yours, theirs, strict=True)
        )
