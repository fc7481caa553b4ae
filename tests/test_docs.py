"""Run the examples in the manual."""

import doctest
import inspect
import re
import shlex

import pytest

import hwt
from hwt.cli.main import main

from helpers.folders import REPOSITORY
from helpers.workflows import rows, snakemake, study_folder

PAGES = [REPOSITORY / "README.md", REPOSITORY / "config/README.md", *sorted(REPOSITORY.glob("docs/*.md"))]
SLOW_PAGES = ("resum", "arrays", "gallery")


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def examples(language):
    return [pytest.param(block, id=page.stem) for page in PAGES for block in blocks(page, language)]


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[pytest.mark.slow] if page.stem in SLOW_PAGES else [])
        for page in PAGES
        if blocks(page, "pycon")
    ],
)
@pytest.mark.filterwarnings("error::hwt.InputWarning", "error::hwt.AccuracyWarning")
def test_python_examples(page, monkeypatch):
    monkeypatch.chdir(REPOSITORY)
    session = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    outcome = doctest.DocTestRunner().run(session)
    assert outcome.attempted > outcome.failed == 0


@pytest.mark.parametrize("block", examples("console"))
def test_command_examples(block, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    command, _, shown = block.partition("\n")
    assert main(shlex.split(command.removeprefix("$ hwt "))) == 0
    assert capsys.readouterr() == (shown, "")


@pytest.mark.slow
def test_config_examples(tmp_path, request):
    """All in one run, to share Snakemake's start. The largest sweeps are thinned unless --full is given."""
    folder, _ = study_folder(tmp_path)
    files = sorted(REPOSITORY.glob("config/examples/*.yaml"))
    for number, block in enumerate(block for page in PAGES for block in blocks(page, "yaml")):
        files.append(folder / f"example{number}.yaml")
        files[-1].write_text(block, encoding="utf-8")
    thinned = (
        "studies={pearcey: {sweep: {x: [-5, 1], y: [1, 3]}}, quartic: {sweep: {k: 2}}, "
        "listed: {max_N: 10}, cusp: {sweep: {x: -4, y: 1/3}}, "
        "lens: {map: {strength: {from: 0, to: 1, count: 2}, y: {from: 0, to: 1, step: 1}},"
        " map_curves: false}, edge: {sweep: {y: [-1, 2]}}, slit: {sweep: {y: 1}}}"
    )
    snakemake(
        folder, "--configfile", *files, *(() if request.config.getoption("--full") else ("--config", thinned))
    )
    assert sorted(path.parent.name for path in folder.glob("studies/*/values.csv")) == [
        "cusp",
        "edge",
        "listed",
        "pearcey",
        "quartic",
        "slit",
        "well",
    ]
    mapped = sorted(path.parts[-3] for path in folder.glob("studies/*/figures/fine_map.png"))
    assert mapped == ["fold", "lens", "pearcey_map", "umbilic_map", "zeros"]
    assert not any(row["failure"] for row in rows(folder / "studies/edge/values.csv"))
    comparison = hwt.open_dataset(folder / "studies/cusp/data/comparison/cusp.nc")
    assert comparison["algorithm"].values.tolist() == ["rational", "hwt level 3", "hwt level 4"]
    assert (comparison["error"] <= comparison["error_estimate"]).all()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\(([\w./#-]+)\)", page.read_text("utf-8"))
    ):
        linked = page.parent / target if target else page
        assert linked.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


@pytest.mark.parametrize("name", hwt.__all__)
def test_the_reference_has_each_signature(name):
    text, thing = " ".join((REPOSITORY / "docs/reference.md").read_text("utf-8").split()), getattr(hwt, name)
    expected = f"`hwt.{name}`"
    if inspect.isfunction(thing) or name == "Adjacent":
        parameters = [p.replace(annotation=p.empty) for p in inspect.signature(thing).parameters.values()]
        expected = f"`hwt.{name}{inspect.Signature(parameters)}`"
    assert expected in text


def test_the_guide_to_the_source_names_files_that_exist():
    guide = (REPOSITORY / "docs/development.md").read_text(encoding="utf-8").partition("## The packages")[2]
    names = set(re.findall(r"`([\w./-]+(?:/|\.(?:py|smk|yaml|md|zip)))`", guide)) - {"__init__.py"}
    assert len(names) > 40
    homes = {name: REPOSITORY if name.startswith("./") else REPOSITORY / "src/hwt" for name in names}
    assert [name for name, home in homes.items() if not (home / name).exists()] == []
