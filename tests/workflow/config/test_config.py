import itertools
import random

import pandas
import pytest

import hwt
from hwt.workflow.config.points_file import read_points
from hwt.workflow.config.sweeps import batches, expand

from helpers.configs import study

STUDY = (
    "studies:\n  mine:\n    integral: {phase: s^4 + y*s}\n    sweep: {y: [1e-3, 0.10000000000000000000001]}\n"
)
POINTS = [["-6", "2.5"], ["0.25", "1e-3"]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_unicode_file_keeps_its_decimals(tmp_path, encoding, line_end):
    mine = study(tmp_path, STUDY.replace("\n", line_end).encode(encoding))
    assert sorted(mine.batches["b"]) == [("0.001",), ("0.10000000000000000000001",)]


def test_the_command_line_overrides_exactly(tmp_path):
    mine = study(tmp_path, STUDY, "digits=55", "studies={mine: {sweep: {y: 0.30000000000000000000004}}}")
    assert (mine.settings["digits"], mine.batches["b"]) == (55, [("0.30000000000000000000004",)])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("studies", "study", "unknown key 'study'; did you mean 'studies'"),
        ("phase", "fase", "studies.mine.integral: unknown key 'fase'"),
        ("{phase: s^4 + y*s}", "pearcy", "did you mean 'pearcey'"),
        ("    sweep", "    digits: 2.5\n    sweep", "studies.mine.digits: expected a whole number"),
        ("    sweep", "    integral: airy\n    sweep", "line 4: the key 'integral' is there twice"),
        ("    sweep", "    methods: [hwt3]\n    sweep", "unknown method 'hwt3'"),
        ("    sweep", "\tsweep", "line 4"),
        ("y*s}", "y*s, closed_form: airyai(w)}", "closed_form: unknown name 'w'"),
        ("{y: [", "{y: 1, z: [", "does not depend on 'z'"),
        ("y", "batch", "uses the name 'batch' itself"),
        ("y", "y" * 250, "longer than 240 bytes"),
        ("y*s}\n    sweep: {y", "μ*s}\n    sweep: {µ", r"'\\xb5' here and '\\u03bc' in the integral"),
        ("sweep: {", "sweep:\xa0{", "no-break spaces"),
        ("[1e-3, 0.10000000000000000000001]", "[0,5, 1,5]", "decimal commas"),
        ("[1e-3, 0.10000000000000000000001]", "{from: 0, to: 1, step: 1e-9}", "100000 points"),
        ("[1e-3, 0.10000000000000000000001]", "{from: 0, to: 1, step: -1}", "do not lead"),
        ("[1e-3, 0.10000000000000000000001]", "{from: 0, to: 1}", "step or count"),
        ("{y: [1e-3, 0.10000000000000000000001]}", "absent.csv", "cannot read .*absent.csv"),
        ("mine", "../mine", "expected a name"),
    ],
)
def test_mistakes_are_named(tmp_path, old, new, cause):
    with pytest.raises(hwt.InputError, match=cause):
        study(tmp_path, STUDY.replace(old, new))


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ("x", "x_text", "keep the exact x in 'x_text'"),
        ("x_text", "x", "keep the exact x in 'x_text'"),
        ("x", "x_imag", "keep the imaginary part of x in 'x_imag'"),
        ("\u2126", "\u03a9", "one name to NetCDF"),
    ],
)
def test_names_that_would_overwrite_each_other_are_refused(tmp_path, first, second, cause):
    integral = f"{{phase: s^4 + {first}*s^2 + {second}*s}}"
    with pytest.raises(hwt.InputError, match=f"studies.mine: sweep: .*{cause}"):
        study(tmp_path, f"studies: {{mine: {{integral: {integral}, sweep: {{{first}: 1+i, {second}: 2}}}}}}")


def test_a_doubtful_integral_is_named_and_the_papers_are_not(tmp_path, capsys):
    study(tmp_path, STUDY)
    assert not capsys.readouterr().err
    study(tmp_path, STUDY.replace("y*s}", "y*s, contour: [-3, -0.2]}"))
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("hwt: warning: studies.mine: ") and "angles" in line
    study(tmp_path, STUDY.replace("y*s}", "y*s, parameters: {K: 2}}"))
    assert "nothing uses the parameter 'K'" in capsys.readouterr().err


def test_a_legacy_code_page_is_refused(tmp_path):
    with pytest.raises(hwt.InputError, match=r"line 1: .* UTF-8"):
        study(tmp_path, f"# é\n{STUDY}".encode("cp1252"))


def test_ranges_are_exact():
    assert expand({"x": {"from": "0.1", "to": "0.35", "step": "0.1"}})[1] == [("0.1",), ("0.2",), ("0.3",)]
    assert expand({"x": {"from": 1, "to": 0, "count": 4}})[1] == [("1",), ("2/3",), ("1/3",), ("0",)]
    assert expand({"x": ["2", "2.0", "4/2", "-1e-2"], "y": "pi"})[1] == [("2", "pi"), ("-0.01", "pi")]


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n-6,2.5\n0.25,1e-3\n",
        "x;y\r\n-6;2,5\r\n0,25;1e-3",
        "\ufeffsep=;\nx;y\n-6;2.5\n0.25;1e-3\n",
        "My points, December\n\nx\ty\n-6\t2.5\n\t\n0.25\t1e-3\n\n",
        "Points,,\n,,\n x , y ,\n-6,2.5,\n# next\n0.25,1e-3,\n",
        "x,note,y\n-6,first try,2.5\n0.25,,1e-3\n",
        '"x","y"\n"-6","2,5"\n"0,25","1e-3"\n',
        '"","x","y"\n"first",-6,2.5\n"2",0.25,1e-3\n',
        ",Unnamed: 0,x,y\n0,7,-6,2.5\n1,9,0.25,1e-3\n",
        "x,,y,my notes\n-6,,2.5,good\n0.25,,1e-3\n",
        "Runs,December\nx,y\n-6,2.5\n0.25,1e-3\n",
        "Runs; December\nRun,5\nx,y\n-6,2.5\n0.25,1e-3\n",
    ],
)
def test_points_as_spreadsheets_save_them(tmp_path, capsys, text):
    (tmp_path / "p.csv").write_text(text, encoding="utf-8", newline="")
    assert read_points(tmp_path / "p.csv", {"x", "y", "k"}) == (["x", "y"], POINTS)
    assert not capsys.readouterr().err


@pytest.mark.parametrize("names", [["n"], ["n", "lambda"], ["n", "lambda", "k"]])
def test_points_as_pandas_saves_them(tmp_path, names):
    pandas.DataFrame({name: [3, 0.5] for name in names}).to_csv(tmp_path / "p.csv")
    integral = "{phase: s^4 + n*s^2 + lambda*s, parameters: {lambda: 1}}"
    mine = study(tmp_path, f"studies: {{mine: {{integral: {integral}, sweep: p.csv}}}}")
    assert (mine.names, sorted(mine.batches["b"])) == (names, [("0.5",) * len(names), ("3",) * len(names)])


@pytest.mark.parametrize("known", [(), {"x", "y", "m"}])
@pytest.mark.parametrize(
    "units", ["m,s", "[m],[1/s]", "(m),(J)", "J,J", "-,°", ",rad", "m,", "1/m,m/s²", "%,10^3 Pa"]
)
def test_a_row_of_units_is_skipped_aloud(tmp_path, capsys, units, known):
    (tmp_path / "p.csv").write_text(f"Title\nx,y\n{units}\n-6,2.5\n0.25,1e-3\n", encoding="utf-8")
    assert read_points(tmp_path / "p.csv", known) == (["x", "y"], POINTS)
    assert "line 3: skipped" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "name", "values"),
    [
        ("k\nm\n2\n", "k", ["2"]),
        ("k\ne\n2\n", "k", ["e", "2"]),
        ("Orbits\ne\n2\n", "e", ["2"]),
        ("Points (draft)\n2026\nk\nsqrt(2)\n", "k", ["sqrt(2)"]),
        ("fixed,e\nk\n2\n", "k", ["2"]),
        ("k,note\npi,first\n2,second\n", "k", ["pi", "2"]),
    ],
)
def test_the_integral_tells_which_row_is_the_header(tmp_path, text, name, values):
    (tmp_path / "p.csv").write_text(text)
    assert read_points(tmp_path / "p.csv", {"k", "e"}) == ([name], [[value] for value in values])


@pytest.mark.parametrize(
    "text", ["k\n1,5\n2\n", "Title\nk\n1.5\n\n2\n", 'k\n"1,5"\n2\n', "Runs, part 1\nk;\n1,5;\n2;\n"]
)
def test_a_single_column(tmp_path, text):
    (tmp_path / "p.csv").write_text(text)
    assert read_points(tmp_path / "p.csv") == (["k"], [["1.5"], ["2"]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,5,2,5\n", "line 2: 4 values.*semicolons"),
        ("x;y\n1,234;2\n", "decimals or thousands"),
        ("x;y\n1.234;2,5\n", "decimals or thousands"),
        ("x,y\n1,2\n3\n", "line 3: 1 values"),
        ("x,y\n1,2\nNA,NA\n3,4\n", "line 3: 'NA' is not a number"),
        ("k\nNaN\n3\n", "line 2: 'NaN' is not a number"),
        ("x,y\n#DIV/0!,1\n3,4\n", "line 2: '#DIV/0!' is not a number"),
        ("x,y\n(6),1\n", "negative number"),
        ("x,y\n1,2\n3,2026-01-02\n", "looks like a date"),
        ("x,x.1\n1,2\n", "line 1: 'x.1' is what pandas and R call a repeated column 'x'"),
        ("Points\nx.1\n1\n", "line 2: 'x.1' is what pandas"),
        (",x,x.1\n,m,s\n0,1,2\n", "line 1: 'x.1' is what pandas"),
        ("x (m),y (s)\n1,2\n", "'x .m.' cannot name a parameter; leave the unit out"),
        ("x,y value\n1,2\n", "'y value' cannot name a parameter"),
        (",y\n0.5,2\n", "the column that holds '0.5' has no name"),
        ("x,y\n1,m\n3,4\n", "line 2: 'm' is not a number; if this is a row of units, put # before it"),
        ("x,y\n1x,2y\n3,4\n", "line 2: '1x' is not a number"),
        ("x,y\n1,2 m\n3,4 m\n", "line 2: '2 m' is not a number"),
        ("x,y\nk,y\n3,4\n", "lines 1 and 2 both name parameters"),
        ("1,2\n3,4\n", "no header"),
        ("x,y\n", "no points"),
        ("", "no header"),
    ],
)
def test_ambiguous_points_are_refused(tmp_path, text, cause):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(hwt.InputError, match=cause):
        read_points(tmp_path / "p.csv", {"x", "y", "k"})


@pytest.mark.seeds(20, 200)
def test_a_new_point_disturbs_one_batch(seed):
    rng = random.Random(seed)
    points = [(str(value),) for value in rng.sample(range(10**6), rng.randint(2, 400))]
    size = rng.choice((1, 7, 64))
    before, after = batches(points[1:], size), batches(points, size)
    assert sorted(itertools.chain(*after.values())) == sorted(points)
    assert max(map(len, after.values())) <= size
    changed = [members for name, members in after.items() if before.get(name) != members]
    assert len(changed) == 1 or (len(changed) == 2 and sum(map(len, changed)) == size + 1)
