import itertools
import random

import pytest
from workflows import REPOSITORY

import hwt
from hwt.config.experiments import read_experiments
from hwt.config.loading import load_config
from hwt.config.points_file import read_points
from hwt.config.sweeps import batches, expand

STUDY = (
    "studies:\n  mine:\n    integral: {phase: s^4 + y*s}\n    sweep: {y: [1e-3, 0.10000000000000000000001]}\n"
)
POINTS = [["-6", "2.5"], ["0.25", "1e-3"]]


def study(tmp_path, content, *assignments):
    path = tmp_path / "study.yaml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    files = [REPOSITORY / "config/config.yaml", path]
    return read_experiments(
        load_config(REPOSITORY / "workflow/schemas/config.schema.yaml", files, assignments)
    )[-1]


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
        ("y", "batch", "use the name 'batch' themselves"),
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
    ],
)
def test_points_as_spreadsheets_save_them(tmp_path, text):
    (tmp_path / "p.csv").write_text(text, encoding="utf-8", newline="")
    assert read_points(tmp_path / "p.csv") == (["x", "y"], POINTS)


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
        ("1,2\n3,4\n", "no header"),
        ("x,y\n", "no points"),
        ("", "no header"),
    ],
)
def test_ambiguous_points_are_refused(tmp_path, text, cause):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(hwt.InputError, match=cause):
        read_points(tmp_path / "p.csv")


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
