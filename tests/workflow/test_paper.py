"""The whole paper, built from an installed wheel outside the checkout, and what a change then reruns."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import mpmath
import numpy as np
import pytest
import xarray as xr

import hwt
from hwt.workflow.report.equal_terms import hwt_error_within
from hwt.workflow.report.paper_point import PaperPoint

from helpers.documents import judged, prose, scaled
from helpers.folders import REPOSITORY
from helpers.paper_points import paper_point
from helpers.workflows import assert_tables_are_the_printed_ones, results, rows, scheduled, snakemake

pytestmark = pytest.mark.slow
SWEEPS = {"airy": ("F", 2, 4), "instanton": ("k", 0.5, 3), "swallowtail": ("kappa", 2, 4)}
DRAWING = {"draw", "report_pdf"}


def install(source, folder):
    """Make an environment with hwt from `source`, borrowing the other packages so that nothing is fetched."""
    venv.create(folder)
    python = folder / "bin/python"
    packages = next(folder.glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    subprocess.run([python, "-m", "pip", "install", *options, source], check=True)
    assert (packages / "hwt/template/Snakefile").exists()
    return python, packages / "hwt"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    top = tmp_path_factory.mktemp("an étude")
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--wheel-dir", top]
    subprocess.run([sys.executable, "-m", "pip", "wheel", *options, REPOSITORY], check=True)
    python, package = install(next(top.glob("*.whl")), top / "my env")
    subprocess.run([python.with_name("hwt"), "init", top / "the papér"], check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "executable", str(python))
        snakemake(top / "the papér", cores=8)
        yield top / "the papér", package


@pytest.fixture
def paper(installed):
    return installed[0]


@pytest.fixture
def edit():
    """Change files for one test. Their content and time stamps come back afterwards."""
    originals = {}

    def change(path, old, new):
        originals.setdefault(path, (path.read_bytes(), path.stat()))
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new, 1), encoding="utf-8")

    yield change
    for path, (content, stat) in originals.items():
        path.write_bytes(content)
        os.utime(path, ns=(stat.st_atime_ns, stat.st_mtime_ns))


def test_every_artifact_is_there(paper):
    for number in range(1, 17):
        assert (paper / f"figures/fig{number:02d}.pdf").read_bytes().startswith(b"%PDF")
        assert (paper / f"figures/fig{number:02d}.png").stat().st_size > 10_000
    assert (paper / "paper/report.pdf").stat().st_size > 100_000
    assert r"11 & $\underline{0.70158260}" in (paper / "paper/tables/table2.tex").read_text()


def test_the_tables_match_the_printed_ones(paper):
    assert_tables_are_the_printed_ones(paper)


def test_the_errors_match_an_independent_prototype(paper):
    points = {}
    for path in paper.glob("data/estimates/*/*.nc"):
        dataset = xr.load_dataset(path)
        for index, (text,) in enumerate(dataset["text"].values):
            points[path.parent.name.partition("_")[0], text] = dataset.isel(point=index)
        assert dataset["resolved"].all()
    reference = rows(REPOSITORY / "tests/data/errors.csv")
    assert len(reference) == 432
    for row in reference:
        place = {name: int(row[name]) for name in "NM" if row[name]}
        ours = points[row["integral"], row["parameter"]][f"level{row['level']}_error"].sel(place)
        assert float(ours) == pytest.approx(float(row["relative_error"]), rel=0.01, abs=0)


@pytest.mark.parametrize("name", SWEEPS)
def test_the_optima_lie_inside_the_searched_range(paper, name):
    parameter, first, last = SWEEPS[name]
    sweep = xr.load_dataset(paper / f"data/optima/{name}_sweep.nc")
    assert sweep[parameter].values == pytest.approx(np.arange(first, last + 0.05, 0.1))
    assert sweep["level2_N"].max() < sweep.attrs["max_N"] - 5
    assert ((sweep["level1_edge"] == -1) == (sweep["level1_N"] == 4)).all()
    assert (sweep["level2_M"] < sweep["level2_N"]).all()


@pytest.mark.filterwarnings("ignore::hwt.AccuracyWarning")
@pytest.mark.parametrize("level", [1, 2])
def test_automatic_truncation_over_the_sweeps(paper, level):
    """Through `hwt.integrate`, which sets its own range, as well as in the workflow's grids."""
    best, chosen, judged = [], [[], []], [[], []]
    for name, (parameter, _, _) in SWEEPS.items():
        sweep = hwt.open_dataset(paper / f"data/optima/{name}_sweep.nc")
        best += sweep[f"level{level}_error"].values.tolist()
        chosen[0] += sweep[f"level{level}_auto_error"].values.tolist()
        judged[0] += sweep[f"level{level}_auto_error_estimate"].values.tolist()
        for text, real, imag in zip(
            *(sweep[key].values for key in (f"{parameter}_text", "exact_real_text", "exact_imag_text")),
            strict=True,
        ):
            result = hwt.integrate(**paper_point(name, text), method=f"hwt{level}", digits=20)
            with mpmath.workdps(40):
                exact = mpmath.mpc(real.decode(), imag.decode())
                chosen[1].append(float(abs(result.value / exact - 1)))
                judged[1].append(float(result.error / abs(exact)))
    lost = np.log10(np.array(chosen) / best)
    covered = np.mean(np.array(judged) >= chosen, axis=1)
    print(f"level {level}: median {np.median(lost, axis=1)}, worst {lost.max(axis=1)}, covered {covered}")
    assert (np.median(lost, axis=1) <= 1).all()
    assert lost.max() <= 2.5
    assert (covered >= 0.95).all()


def test_the_verdicts(paper):
    claims = rows(paper / "paper/claims.csv")
    differing = [claim["claim"].partition(",")[0] for claim in claims if claim["verdict"] == "differs"]
    assert differing == [
        "F_12 = F at F = 2",
        "kappa = 2: best truncation",
        "kappa = 2: error at the printed truncation",
        "Eq. (20)",
        "Eq. (21)",
        "Eq. (30)",
        "Eq. (B6)",
    ]
    topological = [claim["verdict"] for claim in claims if claim["claim"].startswith(("Saddle", "Orient"))]
    assert topological == ["agrees"] * 26


def test_each_cache_was_checked_against_the_papers_formulas(paper):
    caches = list(paper.glob("data/hyperterminants/*/*.nc"))
    assert len(caches) >= 5
    assert all("Meijer G" in hwt.open_dataset(path).attrs["checks"] for path in caches)


def test_a_cache_holds_the_papers_k2_with_all_its_digits(paper):
    cache = xr.load_dataset(next(paper.glob("data/hyperterminants/airy_sweep/*.nc")))
    entry = cache.isel(point=cache["text"].values[:, 0].tolist().index("2")).sel(table2=1, n=3, m=2)
    with mpmath.workdps(80):
        stored = mpmath.mpf(entry["K2_real_text"].item().decode())
        assert (
            abs(stored - hwt.hyperterminant2(3, 2, -2, 1, digits=80))
            < 10 ** float(entry["K2_log10_radius"])
            < 1e-70
        )


@pytest.mark.skipif(not shutil.which("ncdump"), reason="ncdump is not installed")
def test_ncdump_opens_every_dataset(paper):
    for path in paper.glob("data/**/*.nc"):
        assert (
            b":format_version = 2"
            in subprocess.run(["ncdump", "-h", path], capture_output=True, check=True).stdout
        )


def test_a_second_run_does_nothing(paper):
    assert "Nothing to be done" in snakemake(paper, cores=8)


def test_touching_and_commenting_rerun_nothing(installed, edit):
    paper, package = installed
    edit(
        package / "asymptotics/hyperterminants/recurrences.py",
        "import math\n",
        "import math  # A comment.\n\n\n",
    )
    edit(package / "core/balls.py", "Helpers for", "Some helpers for")
    edit(paper / "config/config.yaml", "# The paper's", "# All the paper's")
    for path in (*package.rglob("*.py"), *paper.glob("workflow/**/*.*"), paper / "Snakefile"):
        path.touch()
    assert scheduled(paper) == set()


def test_touching_large_datasets_reruns_nothing(paper):
    large = [path for path in paper.glob("data/**/*.nc") if path.stat().st_size > 1_000_000]
    assert large
    stats = [path.stat() for path in large]
    for path in large:
        path.touch()
    try:
        assert scheduled(paper) == set()
        assert scheduled(paper, "--max-checksum-file-size", "1MB") != set()
    finally:
        for path, stat in zip(large, stats, strict=True):
            os.utime(path, ns=(stat.st_atime_ns, stat.st_mtime_ns))


def test_a_change_of_style_reruns_no_numerics(installed, edit):
    paper, package = installed
    edit(package / "plots/style.py", '"font.size": 10', '"font.size": 11')
    assert {rule for rule, _ in scheduled(paper)} == DRAWING


def test_a_change_of_the_hyperterminants_reruns_them_and_what_follows(installed, edit):
    paper, package = installed
    edit(package / "asymptotics/hyperterminants/laplace.py", "STRIDE = 1 / 3", "STRIDE = 1 / 4")
    rules = {rule for rule, _ in scheduled(paper)}
    assert rules >= {"hyperterminants", "estimates", "optima", "table_files", *DRAWING}
    assert not rules & {"topology", "coefficients", "reference", "paths"}


def test_a_change_of_one_experiment_leaves_the_others_alone(paper):
    jobs = scheduled(paper, "--config", "experiments={instanton_sweep: {max_N: 34}}")
    outputs = {output for _, output in jobs}
    assert not [output for output in outputs if "airy" in output or "swallowtail" in output]
    assert not {rule for rule, _ in jobs} & {"topology", "reference", "methods"}
    assert {output for output in outputs if output.startswith("figures/fig")} == {
        f"figures/fig0{n}.pdf" for n in (6, 7)
    }


@pytest.mark.parametrize("value", ["1.9", "3.05", "4.5"])
def test_adding_a_point_recomputes_one_batch(paper, value):
    assert len(list(paper.glob("data/topology/swallowtail_sweep/*.nc"))) > 1
    values = ", ".join([value, *(f"{tenths}/10" for tenths in range(20, 41))])
    jobs = scheduled(
        paper, "--config", f"experiments={{swallowtail_sweep: {{sweep: {{kappa: [{values}]}}}}}}"
    )
    for stage in ("topology", "reference", "coefficients", "hyperterminants", "estimates"):
        assert len([output for rule, output in jobs if rule == stage]) == 1


def test_a_sweep_without_a_point_of_the_paper_says_so(paper):
    output = snakemake(
        paper, "--config", "experiments={airy_points: {sweep: {F: [3]}}}", "--dry-run", succeeds=False
    )
    assert "hwt: experiments.airy_points: the paper's figures need the point 16" in output
    assert "Traceback" not in output


def test_the_html_report_has_captions(paper):
    snakemake(paper, "--report", "report.html")
    assert "From each hangs a leg" in (paper / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def levels(installed):
    snakemake(installed[0], "levels")
    return installed[0]


def test_the_section_on_higher_levels(levels):
    assert (levels / "paper/levels.pdf").stat().st_size > 50_000
    for path in levels.glob("data/comparison/*_levels.nc"):
        comparison = hwt.open_dataset(path)
        assert (comparison["error"] <= comparison["error_estimate"]).all()
    conjecture = hwt.open_dataset(levels / "data/conjecture.nc")
    assert conjecture["ratio"].median(["F", "N"]).values == pytest.approx([2, 8**0.5, 4], rel=0.03)


def assert_findings_go(folder, document, scratch, changes, findings):
    before, after = prose(folder, document, scratch), prose(folder, document, scratch, changes)
    assert [finding for finding in findings if finding not in before or finding in after] == []
    return after


def test_remarks_go_with_their_verdicts(paper, tmp_path):
    def revised(claims):
        judged(("Eq. (21)", "WT order", "k = 1/2: best", "kappa = 2: best", "F_12"), "agrees")(claims)
        judged("M = 13", "differs")(claims)
        claims["ours"] = claims["ours"].where(claims["ours"] != "N = 4", "N = 5")

    remarks = ["inherits the slip", "not the principal", "Just outside it", "a few units", "but is real"]
    remarks += ["all but tied", "stays unexplained"]
    assert_findings_go(paper, "report", tmp_path, {"claims": revised}, remarks)


def test_the_swallowtails_story_follows_its_readings(paper, tmp_path):
    changes = {
        "claims.nc": scaled("swallowtail_readings", 100),
        "claims": judged("kappa = 2: best truncation, level 2", "differs"),
    }
    findings = ["Our guess", "The error alone", "optimum reproduces"]
    assert "The place alone" in assert_findings_go(paper, "report", tmp_path, changes, findings)


def test_a_floor_is_not_denied(paper, tmp_path):
    def stalled(comparison):
        comparison["error"][:] = comparison["history_error"][:] = 1

    changes = {"comparison/instanton": stalled}
    after = assert_findings_go(paper, "report", tmp_path, changes, ["No error floor", "with every order"])
    assert "does not pass the best of levels 1 and 2 for Instanton, k = 0.5." in after


def test_the_report_refuses_other_integrals(paper, tmp_path):
    with pytest.raises(hwt.InputError, match=r"paper's integrals, but \(Swallowtail\) 'Point on the Stokes"):
        prose(paper, "report", tmp_path, {"claims": judged("Point on the Stokes set", "differs")})


def test_findings_on_levels_follow_the_errors(levels, tmp_path):
    changes = {
        "comparison/airy": scaled("error", 1e30, "hwt level 4"),
        "comparison": scaled("history_error", 1e99),
        "conjecture": scaled("predicted", 2),
    }
    findings = ["keep paying", "real rivals", "medians bear it out"]
    assert_findings_go(levels, "levels", tmp_path, changes, findings)


def test_the_conjecture_holds_if_the_errors_are_equal(levels, tmp_path):
    changes = {"conjecture": lambda dataset: dataset["ratio"].values.fill(1)}
    after = assert_findings_go(levels, "levels", tmp_path, changes, ["not for their size", "drift apart"])
    assert "and for their size" in after


def test_the_races_at_endpoints_follow_the_errors(levels, tmp_path):
    changes = {"comparison/interval": scaled("error", 1e-60, "hyperasymptotic")}
    finding = "Interval. At equal level the H-WT wins all"
    after = assert_findings_go(levels, "levels", tmp_path, changes, [finding])
    assert "Interval. At equal level the H-WT never wins" in after


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        ("comparison/airy", lambda d: d["level"].values.fill(1), r"Airy, F = 2: the text needs the entry"),
        ("comparison/caustic", lambda d: d["method_failure"].values.fill("?"), r"caustic, x = -1: .* failed"),
        ("estimates/interval", lambda d: d.attrs.update(max_N=16), r"k = 6: .* max_N of at least 24"),
    ],
)
def test_the_section_on_levels_says_what_it_lacks(levels, tmp_path, part, change, message):
    with pytest.raises(hwt.HwtError, match=message):
        prose(levels, "levels", tmp_path, {part: change})


def test_a_budget_that_does_not_bind_gives_the_automatic_choice(paper):
    batch = next(paper.glob("data/estimates/airy_points/*.nc"))
    stages = "topology", "reference", "coefficients", "estimates"
    text = hwt.open_dataset(batch)["text"].values[:, 0].tolist()
    point = PaperPoint(
        {
            s: {"file": paper / f"data/{s}/airy_points/{batch.name}", "point": [min(text, key=float)]}
            for s in stages
        }
    )
    estimates = point.datasets["estimates"]
    for level in (1, 2):
        chosen = np.nanargmin(estimates[f"level{level}_error_estimate"].values)
        free = estimates[f"level{level}_error"].values.flat[chosen]
        assert hwt_error_within(point, level, 40) == pytest.approx(free, rel=1e-3, abs=0)
    assert hwt_error_within(point, 2, 6) > 100 * free


def test_one_core_in_another_folder_gives_the_same_bytes(paper, tmp_path, request):
    snakemake(tmp_path, "paper" if request.config.getoption("--full") else "tables", cores=1)
    again = results(tmp_path)
    assert len(again) >= 9
    assert again.items() <= results(paper).items()


@pytest.mark.skipif(not (REPOSITORY / ".git").exists(), reason="this is no git checkout")
def test_an_install_from_a_git_url_plans_the_paper(tmp_path, monkeypatch):
    python, _ = install(f"git+{REPOSITORY.as_uri()}", tmp_path / "env")
    subprocess.run([python.with_name("hwt"), "init", tmp_path / "work"], check=True)
    monkeypatch.setattr(sys, "executable", str(python))
    assert ("report_pdf", "paper/report.pdf") in scheduled(tmp_path / "work")
