"""A user's study: its results, and what survives kills, a full disk, damage and bad points."""

import os
import random
import re
import shlex
import signal
import subprocess
import time

import mpmath
import pytest

import hwt

from helpers.folders import REPOSITORY
from helpers.workflows import command, results, rows, snakemake, study_folder

# docs/workflow.md gives these two commands for resuming.
RESUME = (("--unlock",), ("--rerun-incomplete",))
PLANE = """\
studies:
  cusp:
    integral: {phase: -i*(a*s^4 + x*s^2 + y*s), parameters: {a: 1}}
    sweep: {x: [-6, -3, 3], y: [0.5, 8]}
    max_N: 8
  sign:
    integral: {phase: a*s^4 + s}
    sweep: {a: [-1, 1, 2+i]}
    max_N: 8
  end:
    integral: {phase: -i*(s^3/3 - s^2), k: 12, limits: [a, inf]}
    sweep: {a: [0, 1e-20, 1]}
    max_N: 8
  gauss:
    integral: {phase: s^2 + x*s, amplitude: s}
    sweep: {x: [0, 1, 2]}
    max_N: 8
"""


def table(folder, study):
    return rows(folder / f"studies/{study}/values.csv")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder, config = study_folder(tmp_path_factory.mktemp("study"))
    snakemake(folder, *config, cores=8)
    return folder, results(folder)


def test_a_study_stays_in_its_folder_and_keeps_its_decimals(undisturbed):
    folder, files = undisturbed
    assert all(name.startswith("studies/double well é/") for name in files)
    assert {
        f"studies/double well é/figures/{name}.png" for name in ("map", "errors", "truncations")
    } <= files.keys()
    tilt = "0." + "3" * 49 + "4"
    assert tilt in hwt.open_dataset(next(folder.glob("studies/*/data/optima/*.nc"))).attrs["integral"]
    values = table(folder, "double well é")
    assert [row["k"] for row in values] == ["1", "1.5", "2", "2.5", "3"]
    with mpmath.workdps(50):
        truth = mpmath.quad(
            lambda s: mpmath.exp(-3 * ((s * s - 1) ** 2 + mpmath.mpf(tilt) * s)), [-5, -1, 0, 1, 5]
        )
        assert abs(mpmath.mpf(values[-1]["real"]) - truth) <= mpmath.mpf(values[-1]["error"]) < 1e-38


@pytest.mark.slow
def test_a_deleted_figure_is_drawn_again(undisturbed):
    folder, files = undisturbed
    next(folder.glob("studies/*/figures/errors.png")).unlink()
    snakemake(folder, "--configfile", "study.yaml")
    assert results(folder) == files


@pytest.mark.slow
def test_one_core_and_no_server_give_the_same_bytes(undisturbed, tmp_path):
    folder, _ = study_folder(tmp_path)
    # Snakemake itself cannot read UTF-16, so such a file comes in through `include`.
    (folder / "study.yaml").write_text((folder / "study.yaml").read_text("utf-8"), "utf-16", newline="\r\n")
    snakemake(folder, "--config", "include=study.yaml", cores=1, env={"HWT_SERVER": "off"})
    assert results(folder) == undisturbed[1]


@pytest.mark.slow
@pytest.mark.seeds(2, 10)
def test_resuming_after_sigkill(undisturbed, tmp_path, seed):
    folder, config = study_folder(tmp_path)
    rng = random.Random(seed)
    run = subprocess.Popen(
        command(folder, *config), stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL, start_new_session=True
    )
    # The moment is set by progress, so that it falls inside the run on any machine. Odd seeds hit a write.
    jobs, pause = rng.randint(1, 13), rng.uniform(0, 0.6)
    while run.poll() is None and len(list(folder.glob("studies/*/logs/**/*.log"))) < jobs:
        time.sleep(0.02)
    if seed % 2:
        while run.poll() is None and not any(folder.glob("studies/**/.*.part")):
            time.sleep(0.001)
    else:
        time.sleep(pause)
    os.killpg(run.pid, signal.SIGKILL)
    assert run.wait() == -signal.SIGKILL
    for option in RESUME:
        snakemake(folder, *config, *option)
    assert results(folder) == undisturbed[1]


@pytest.mark.slow
def test_resuming_after_a_full_disk(undisturbed, tmp_path):
    folder, config = study_folder(tmp_path)
    disk = tmp_path / "disk"
    disk.mkdir()
    private = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run(
        ["env", *private, "mount", "-t", "tmpfs", "none", disk], capture_output=True
    ).returncode:
        pytest.skip("this system lets no user mount a small disk")
    first, *resumed = (shlex.join(command(disk, *config, *option)) for option in ((), *RESUME))
    script = f"""set -e
        mount -t tmpfs -o size=500k none disk
        if {first} > first.log 2>&1; then exit 9; fi
        mount -o remount,size=100m disk
        {"; ".join(resumed)}
        cp -r disk/studies {shlex.quote(str(folder))}"""
    done = subprocess.run([*private, "bash", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    assert "No space left on device" in (tmp_path / "first.log").read_text()
    assert results(folder) == undisturbed[1]


@pytest.mark.slow
def test_a_damaged_dataset_names_the_command_that_mends_it(undisturbed):
    folder, files = undisturbed
    config = ("--configfile", "study.yaml")
    victim = min(folder.glob("studies/*/data/coefficients/*/*.nc"))
    victim.write_bytes(victim.read_bytes()[:5000])
    output = snakemake(folder, *config, succeeds=False)
    assert "Traceback" not in output
    message = re.search(r"hwt: (.*) is damaged or truncated; rebuild it by adding `(.*)`", output)
    assert folder / message[1] == victim
    snakemake(folder, *config, *shlex.split(message[2]))
    assert results(folder) == files


@pytest.mark.slow
def test_bad_points_are_named_and_cost_only_themselves(tmp_path):
    folder, config = study_folder(tmp_path, config=PLANE)
    output = snakemake(folder, *config)
    assert "Traceback" not in output
    assert ": two saddles, or a saddle and an end, nearly coalesce" in output
    assert "cannot compute a = -1: the integral diverges" in output
    cusp = table(folder, "cusp")
    assert all(row["real"] and row["level2_error"] for row in cusp)
    assert (cusp[1]["x"], cusp[1]["y"], float(cusp[1]["level2_error"]) < 1e-8) == ("-6", "8", True)
    on_saddle, beside, apart = table(folder, "end")
    assert beside["real"] and not beside["level2_error"]
    assert float(on_saddle["level2_error"]) < 1e-7 > float(apart["level2_error"])
    assert [bool(row["real"]) for row in table(folder, "sign")] == [False, True, True]
    assert [row["real"][:8] for row in table(folder, "gauss")] == ["0", "-1.13793", "-4.81802"]
    boundaries = hwt.open_dataset(folder / "studies/cusp/data/boundaries/cusp.nc")
    x, y = boundaries["ends"].values.reshape(-1, 2).T
    caustic = boundaries["is_caustic"].values.repeat(2) == 1
    assert min(caustic.sum(), (~caustic).sum()) > 20
    assert y[caustic] ** 2 == pytest.approx(-8 * x[caustic] ** 3 / 27, rel=1e-3)
    # Wright's Stokes set of the Pearcey integral.
    assert y[~caustic] ** 2 == pytest.approx((5 + 27**0.5) * 2 * x[~caustic] ** 3 / 27, rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_N", "maxN", "studies.double well é: unknown key 'maxN'; did you mean 'max_N'?"),
        pytest.param(
            "tilt*s", "tilt*s)", "studies.double well é: integral: phase: cannot read", marks=pytest.mark.slow
        ),
        pytest.param(
            "(s^2 - 1)^2",
            "s^3",
            "studies.double well é: integral: the integral diverges",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_bad_config_stops_before_any_job(tmp_path, old, new, message):
    folder, config = study_folder(tmp_path)
    (folder / "study.yaml").write_text((folder / "study.yaml").read_text("utf-8").replace(old, new), "utf-8")
    output = snakemake(folder, *config, succeeds=False)
    assert f"hwt: {message}" in output
    assert "Traceback" not in output
    assert not (folder / "studies").exists()


@pytest.mark.slow
def test_a_batch_may_be_longer_than_a_command(tmp_path):
    study = "studies: {tiny: {integral: {phase: s^2 + x*s}, sweep: {x: {from: 1e-600, to: 2, count: 250}}}}"
    folder, config = study_folder(tmp_path, config=study)
    batch = "studies/tiny/data/topology/tiny/b.nc"
    snakemake(folder, batch, *config)
    texts = hwt.open_dataset(folder / batch)["text"].values[:, 0].tolist()
    # Linux takes no longer argument.
    assert sum(map(len, texts)) > 2**17
    assert (len(texts), min(texts)) == (250, f"0.{'0' * 599}1")


@pytest.mark.slow
def test_a_job_may_have_more_inputs_than_a_command(tmp_path):
    """A rule of the user's own, with names that add up to more than all arguments of a command may."""
    count = 1 + os.sysconf("SC_ARG_MAX") // 800
    deep = tmp_path.joinpath(*["long name é" * 16] * 4)
    deep.mkdir(parents=True)
    (deep / "optima.nc").write_bytes((REPOSITORY / "tests/data/format1/optima.nc").read_bytes())
    (tmp_path / "Snakefile").write_text(f"""
include: {str(REPOSITORY / "Snakefile")!r}
rule many:
    input: [{str(deep / "optima.nc")!r}] * {count}
    output: "values.csv"
    log: "values.log"
    params: stage=stage("values"), settings=settings_of(lambda _: {{}})
    shell: JOB
""")
    assert len(snakemake(tmp_path, "many").encode()) > os.sysconf("SC_ARG_MAX")
    assert rows(tmp_path / "values.csv")[0]["real"]


@pytest.mark.slow
def test_files_named_in_config_are_found_from_where_snakemake_was_started(tmp_path):
    (tmp_path / "a.yaml").write_text("studies: {mine: {integral: airy, sweep: {F: 2}, max_N: 6}}")
    (tmp_path / "points.csv").write_text("F\n2.25\n")
    folder = tmp_path / "work"
    batch = "studies/mine/data/topology/mine/b.nc"
    config = ("--config", "include=a.yaml", "studies={mine: {sweep: points.csv}}")
    assert "hwt: warning" not in snakemake(folder, batch, *config, started_in=tmp_path)
    assert hwt.open_dataset(folder / batch)["text"].values.tolist() == [["2.25"]]

    # The working directory comes first.
    (folder / "points.csv").write_text("F\n3.5\n")
    output = snakemake(folder, batch, *config, started_in=tmp_path)
    assert output.count(f"hwt: warning: points.csv is taken to mean {folder / 'points.csv'}") == 1
    assert hwt.open_dataset(folder / batch)["text"].values.tolist() == [["3.5"]]
