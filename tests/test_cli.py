import json
import subprocess
import sys

import mpmath
import pytest

from hwt.cli.main import main


def run(capsys, *words):
    try:
        status = main(words)
    except SystemExit as stop:
        status = stop.code
    return status, *capsys.readouterr()


def test_json_has_digits_as_strings(capsys):
    status, out, err = run(capsys, "eval", "airy", "--set", "x=-1.5", "--digits", "40", "--json")
    answer = json.loads(out)
    assert (status, err, answer["imag"], answer["method"]) == (0, "", "0", "series")
    with mpmath.workdps(60):
        assert abs(mpmath.mpf(answer["real"]) - mpmath.airyai(-1.5)) <= mpmath.mpf(answer["error"]) < 1e-40


def test_values_may_start_with_a_minus(capsys):
    named = run(capsys, "eval", "pearcey", "--set", "x=-2", "--set", "y=1")
    spelt = run(capsys, "eval", "--phase", "-s^4+2s^2-s", "--k", "i", "--contour", "-7*pi/8", "pi/8")
    assert named == spelt


def test_a_short_result_warns(capsys):
    status, out, err = run(capsys, "eval", "instanton", "--k", "3", "--method", "hwt", "--level", "3")
    assert status == 0
    assert "level 3" in out
    assert err.startswith("hwt: warning:")


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["eval"], 2, "give either"),
        (["eval", "bessel"], 2, "unknown name"),
        (["eval", "--phase=s^3"], 2, "diverges"),
        (["eval", "--phase=s^2", "--k", "0"], 2, "k must not be 0"),
        (["eval", "--phase=s^2", "--set", "x"], 2, "NAME=VALUE"),
        (["eval", "--phase=s^2", "--set", "x=1"], 2, "does not depend"),
        (["eval", "--phase=s^2", "--digits", "many"], 2, "invalid int"),
        (["eval", "--phase=s^2", "--contour", "1"], 2, "pair of angles"),
        (["eval", "--phase=s^4", "--method", "hwt2"], 1, "coalesce"),
        (["saddles", "--phase=s^2", "--plot", "a.doc"], 2, ".png"),
        (["saddles", "--phase=s^2", "--plot", "/dev/null/a.png", "--json"], 1, "cannot write"),
    ],
)
def test_errors_are_one_line(capsys, words, status, cause):
    code, _, err = run(capsys, *words)
    assert (code, err.count("\n")) == (status, 1)
    assert cause in err


def test_saddles_prints_and_plots(capsys, tmp_path):
    status, out, _ = run(
        capsys,
        "saddles",
        "instanton",
        "--contour",
        "-pi/2",
        "0",
        "--json",
        "--plot",
        str(tmp_path / "a é.png"),
    )
    assert status == 0
    assert [saddle["weight"] for saddle in json.loads(out)["saddles"]] == ["0", "1/2", "1"]
    assert (tmp_path / "a é.png").read_bytes().startswith(b"\x89PNG")


def test_init_overwrites_nothing(capsys, tmp_path):
    assert run(capsys, "init", str(tmp_path))[0] == run(capsys, "init", str(tmp_path))[0] == 0
    (tmp_path / "config/config.yaml").write_text("mine")
    status, _, err = run(capsys, "init", str(tmp_path))
    assert (status, (tmp_path / "config/config.yaml").read_text()) == (2, "mine")
    assert "config.yaml exists" in err


def test_evaluating_imports_nothing_heavy():
    script = "import sys; from hwt.cli.main import main; main(['eval', 'instanton']); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "flint" in loaded
    assert not {"numpy", "xarray", "matplotlib", "snakemake"} & set(loaded)
