"""Record what a release offers, does and stores, for the tests in tests/released.

With the release's files in TREE, from the repository's root:

    PYTHONPATH=TREE/src:tests python tests/data/released/record.py COMMIT

Add COMMIT to RELEASES in tests/released/observing.py first.
"""

import contextlib
import gzip
import json
import pickle
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from released import observing
from released.observing import RELEASES, evaluated, outcome_of
from released.unpickling import uses_of

import hwt

# Each of these tables has what the first release brought, and then what the second one added.
AIRY = 'hwt.integrate("airy", parameters={"x": 5}, digits=12, method='
GAUSS = 'hwt.vectorize("exp(-a*t^2)", ["-inf", "inf"], arguments=["a"])'
SHARED = 'hwt.integrate("s^4 - s^2", k=40, method="hwt2", digits=8)'
EULER = "[(-1) ** n * factorial(n) for n in range(24)]"
FACTORIALS = "[factorial(n) for n in range(24)]"
LATE = "hwt.late_terms([factorial(n + 2) * 3**n for n in range(24)])"
POLE = "hwt.Adjacent([1] + [0] * 23, singulant=1, exponent=1)"
SINE = 'hwt.quad("sin(x)/x", [0, "inf"], digits=15)'

RETURNED = (
    [SHARED, f"{SHARED}.shares[0]"],
    [GAUSS, LATE, f"{LATE}.singulants[0]", POLE],
)
CALLS = (
    [
        'hwt.integrate("s^4 - s^2")',
        'hwt.integrate("s**4 - 2s^2 + s/3", amplitude="1 + s^2", k="2 + i", digits=40)',
        'hwt.integrate("π*s^2 + sqrt(2)*s", k=0.1)',
        'hwt.integrate([0, "1/3", -1, 0, 1], amplitude=(1, 0.5, 2j), k=Fraction(3, 2), digits=15)',
        "hwt.integrate(np.array([0.0, 1.0, 2.0]), k=np.float64(2), digits=np.int64(15))",
        'hwt.integrate("s^2", k=mpmath.mpc(1, 2))',
        'hwt.integrate("-i*(s^3/3 + x*s)", contour=("5*pi/6", "pi/6"), parameters={"x": "1+2i"})',
        'hwt.integrate("s^3", contour=[2 * np.pi / 3, 0], digits=15)',
        'hwt.integrate("s^4 + b*s", parameters={"a": "0.1", "b": "2*a + k"}, digits=15)',
        'hwt.integrate("instanton", k="1/2")',
        'hwt.integrate("pearcey", parameters={"x": -4, "y": "0.5"}, k=100, digits=20)',
        'hwt.integrate("swallowtail", parameters={"x": 0, "y": "2^(3/2)", "z": {"stokes_near": 0.9}})',
        *(f'{AIRY}"{method}")' for method in ("quadrature", "series", "rational", "borel-pade")),
        *(f'{AIRY}"{method}")' for method in ("hwt1", "hwt2")),
        f'{AIRY}"hwt", level=3)',
        f'{AIRY}"hyperasymptotic", level=1)',
        'hwt.integrate("instanton", k=3, method="hwt1")',
        f"{SHARED}.shares[0]",
        f"[(r.method, r.level, r.proved, r.complete, r.requested_digits, len(r.shares)) for r in [{SHARED}]]",
        f"[share.weight for share in {SHARED}.shares]",
        'complex(hwt.integrate("s^2"))',
        'str(hwt.integrate("s^2", digits=10)).split()[:2]',
        'hwt.hyperterminant([3, 2, 4], [1, -1, 1], "2.5")',
        'hwt.hyperterminant([3], [1], -2, 35, side="above")',
        'hwt.hyperterminant([4, 3], [1, "1+i"], -2, side=["below", "mean"])',
        "hwt.hyperterminant1(1, 1)",
        'hwt.hyperterminant1(5, "-7/2", digits=40)',
        'hwt.hyperterminant2(3, 2, -2, "1.7")',
        "hwt.hyperterminant2(4, 3, 2 + 1j, -1)",
        f"hwt.weniger_delta({EULER})",
        "hwt.weniger_delta((Fraction((-1) ** n, n + 1) for n in range(12)), 40)",
        'hwt.weniger_delta([1, "i/2", 0, "-1/3", "-i/4", "1/5"])',
        'hwt.open_dataset(DATA / "format1/optima.nc")["level1_error"].sel(x=-5)',
    ],
    [
        "hwt.integrate(np.polynomial.Polynomial([0, 1, -1, 0, 1]), digits=15)",
        "hwt.integrate(np.poly1d([1, 0, 0, 1, 0]), amplitude=np.poly1d([1, 2]), digits=15)",
        'hwt.integrate(sympy.Symbol("t") ** 4 - sympy.pi, variable=sympy.Symbol("t"), digits=15)',
        'hwt.integrate("s^3/3 - s", limits=[0, "inf"], k=12, method="hwt1", digits=5)',
        'hwt.integrate("i*(sin(t) - t)", variable="t", limits=[0, "pi"], k=100, digits=12)',
        'hwt.integrate("cosh(s)", amplitude="1/(1 + s^2)", digits=12)',
        'hwt.integrate("butterfly", parameters={"w": 1, "x": 0, "y": -1, "z": 2}, digits=12)',
        'hwt.integrate("elliptic_umbilic", parameters={"x": 1, "y": 2, "z": 1}, digits=10)',
        'hwt.integrate("hyperbolic_umbilic", parameters={"x": -2, "y": 1, "z": 0}, digits=10)',
        'hwt.integrate("s^2", parameters={"idle": 1}, digits=10)',
        '[(float(r), f"{r:.5f}", float(2 * r - r**2), float(abs(-r))) for r in [hwt.integrate("s^2")]]',
        SINE,
        'hwt.quad("exp(i*k*x^2)/(1 + x^2)", [-1, 2], parameters={"k": "1e9"}, digits=15)',
        'hwt.quad("exp(z)/z^3", [1, "i", -1, "-i", 1], digits=15)',
        'hwt.quad("exp(i*t^3)", [0, "inf*exp(i*pi/6)"], variable="t", digits=15)',
        'hwt.quad("log(x)/sqrt(x)", (0, 1), digits=12)',
        'hwt.quad("besselj(0, x)*exp(-x)", [0, np.inf], digits=10)',
        'hwt.quad(sympy.exp(-sympy.Symbol("x") ** 2), [-sympy.oo, sympy.Rational(1, 2)], digits=15)',
        f"{GAUSS}([[1], [4 + 1j]])",
        f"{GAUSS}(a=2)",
        f'{GAUSS}(xarray.DataArray([1.0, 2.0], dims="a"))',
        'hwt.vectorize("cos(c*t^2)", [0, "x"], arguments="x", variable="t", parameters={"c": "pi/2"}, '
        "tolerance=1e-8).with_error([1, 3])",
        "hwt.special.airy([-3, 2j])",
        "hwt.special.pearcey.with_error([0, -4], y=1)",
        "hwt.special.swallowtail(1, 0, -1)",
        "hwt.special.butterfly(1, 0, -1, 2)",
        "hwt.special.elliptic_umbilic(1, 2, 1)",
        "hwt.special.hyperbolic_umbilic(-2, 1, 0)",
        "hwt.special.cuspoid([0, 1], -2)",
        "hwt.special.cuspoid.with_error(1)",
        "hwt.resum(lambda n: (-1) ** n * factorial(n), 1, digits=12)",
        *(
            f'hwt.resum({EULER}, 0.1, method="{way}", digits=8)'
            for way in ("delta", "borel-pade", "conformal")
        ),
        f'hwt.resum({FACTORIALS}, "1/5", side="below", digits=8)',
        f'hwt.resum({FACTORIALS}, "1/5", digits=8).on_stokes_line',
        f'hwt.resum({FACTORIALS}, "1/5", method="hwt", adjacent={POLE}, digits=8)',
        f'hwt.resum(np.array({EULER}, float), "i/20", digits=8)',
        LATE,
        'hwt.hyperterminant(["7/2"], [1], "2 + i")',
        'hwt.hyperterminant1("1/2 + i", 2)',
        'hwt.hyperterminant2("5/2", "1/3", 2, 1)',
    ],
)
REFUSALS = (
    [
        'hwt.integrate("s^")',
        'hwt.integrate("s^2 + x")',
        'hwt.integrate("-s^2")',
        'hwt.integrate("s^2", k=0)',
        'hwt.integrate("s^2", digits=0)',
        'hwt.integrate("s^2", method="best")',
        'hwt.integrate("s^2", method="series", level=2)',
        'hwt.integrate("s^2", contour=[0])',
        'hwt.integrate("pearcey", parameters={"x": 1})',
        'hwt.integrate("pearcey", parameters={"x": -4, "y": 1}, k=10**6, method="series")',
        "hwt.hyperterminant([1, 2], [1], 1)",
        'hwt.hyperterminant([3], [1], 1, side="left")',
        "hwt.hyperterminant1(1, 0)",
        "hwt.hyperterminant2(0, 1, 1, 1)",
        "hwt.weniger_delta([])",
        'hwt.open_dataset(DATA / "absent.nc")',
        'hwt.open_dataset(DATA / "errors.csv")',
    ],
    [
        'hwt.integrate("cosh(s)", method="hwt1")',
        'float(hwt.integrate("s^2", amplitude="i"))',
        'hwt.quad("1/x", [0, 1])',
        'hwt.quad("1/x", [-1, 1])',
        'hwt.quad("x*y", [0, 1])',
        'hwt.quad("x", [0])',
        'hwt.vectorize("a*t", [0, 1], arguments=[])',
        'hwt.vectorize("a*t", [0, 1], arguments=["a"], tolerance=0)',
        "hwt.special.pearcey(1)",
        'hwt.special.airy("one")',
        "hwt.special.cuspoid()",
        f'hwt.resum({EULER}, 1, method="hwt")',
        f"hwt.resum({EULER}, 0.1, digits=5).plot()",
        "hwt.resum([], 1)",
        "hwt.late_terms([2**n for n in range(24)])",
    ],
)
COMMANDS = (
    [
        "--version",
        'eval --phase "-i*(s^3/3 + x*s)" --contour 5*pi/6 pi/6 --set x=1+2i --digits 12 --json',
        "eval instanton --k 12 --amplitude 1 --contour real --method hwt --level 1 --digits 4 --json",
        "saddles pearcey --set x=-6 --set y=2 --json",
        "eval --phase s^",
        "eval pearcey --set x=-4 --set y=1 --k 1000000 --method series",
    ],
    [
        "eval --phase t^3/3-t --variable t --limits 0 inf --k 12 --method hwt1 --digits 4 --json",
        "quad exp(i*k*x^2) -1 2 --set k=100 --variable x --digits 10 --json",
        "saddles --phase s^3/3-s --limits 0 inf --json",
        "saddles --phase i*(sin(t)-t) --variable t --k 100 --limits 0 pi --json",
        "resum oscillator.csv --at 1/10 --method delta --side mean --digits 6 --json",
        "map pearcey --range x=-3:1 y=-2:2 --points 3 2 --tolerance 1e-8 --no-curves --title T --save m.nc",
    ],
)

# What is done with each pickle. `it` is what was loaded, and `again` is that after another round trip.
OF_A_RESULT = ["it", "str(it)", "repr(again)", "it == again and hash(it) == hash(again)", "complex(it)"]
WITH_SHARES = [*OF_A_RESULT, "it.shares[0]", "str(again.shares[0])", 'it.as_dict()["shares"][0]["weight"]']
DRAWN = "bool(again.plot().axes)"
OF_AN_ERROR = ["repr(again)", "isinstance(it, hwt.InputError)"]
PICKLES = (
    {
        "integrate": (SHARED, WITH_SHARES),
        "error": ('hwt.InputError("k must not be 0")', OF_AN_ERROR),
        "functions": ("[hwt.integrate, hwt.hyperterminant1]", ["it == [hwt.integrate, hwt.hyperterminant1]"]),
    },
    {
        "integrate": (
            'hwt.integrate([0, 0, "-a", 0, 1], k=40, parameters={"a": 1.0}, method="hwt2", digits=8)',
            [*WITH_SHARES, DRAWN],
        ),
        "quad": (
            'hwt.quad("exp(i*k*x)/(1 + x^2)", [0, "inf"], parameters={"k": "5/2"}, digits=10)',
            [*OF_A_RESULT, DRAWN],
        ),
        "resum": (f'hwt.resum({FACTORIALS}, "1/5", side="above", digits=8)', [*OF_A_RESULT, "it.plot()"]),
        "vectorized": (
            'hwt.vectorize("cos(c*t^2)", [0, "x"], arguments=["x"], parameters={"c": "pi/2"})',
            ["repr(it)", "it([1, 2])", "again.with_error(x=3)"],
        ),
        "pearcey": ("hwt.special.pearcey", ["repr(it)", "it(0, 1)", "again.with_error(x=-4, y=1)"]),
        "cuspoid": ("hwt.special.cuspoid", ["it(1)", "again.with_error(1, -2)"]),
        "late_terms": (LATE, ["it", "str(it)", "it == again", DRAWN]),
        "adjacent": (
            POLE,
            ["repr(it)", f"again == {POLE}", f'hwt.resum({FACTORIALS}, "1/5", adjacent=it, digits=8)'],
        ),
        "functions": (
            "[getattr(hwt, name) for name in hwt.__all__ if callable(getattr(hwt, name))]",
            ["[getattr(hwt, each.__name__) is each for each in it]"],
        ),
    },
)

# The kinds of dataset that have another form than any in format1/ and format2/.
STUDY = """\
studies:
  line:
    integral: {integrand: "exp(i*x*s^2)/(1 + s^2)", limits: [0, 1]}
    sweep: {x: [1, 2]}
    digits: 20
"""
DATASETS = {"sweep": "studies/line/data/sweep/line.nc", "paths": "data/paths/airy_sweep.nc"}
SAVED_MAP = "map pearcey --range x=-3:1 y=-2:2 --points 4 --save saved_map.nc"


def write(folder, topic, entries):
    """One entry to a line."""
    lines = (
        f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in entries.items()
    )
    (folder / f"{topic}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def up_to(age, table):
    return [entry for entries in table[: age + 1] for entry in entries]


def record_calls(folder, age):
    modules = up_to(age, (["hwt"], ["hwt.special", "hwt.workflow"]))
    names = [f"{module}.{name}" for module in modules for name in evaluated(f"{module}.__all__")]
    interfaces = {name: observing.interface_of(evaluated(name)) for name in [*names, *up_to(age, RETURNED)]}
    write(
        folder, "interfaces", {name: observing.interface_of(evaluated(name)) for name in modules} | interfaces
    )
    for topic, table in (("calls", CALLS), ("refusals", REFUSALS)):
        outcomes = {source: outcome_of(source) for source in up_to(age, table)}
        misplaced = [
            source for source, outcome in outcomes.items() if ("raises" in outcome) == (table is CALLS)
        ]
        assert not misplaced, misplaced
        write(folder, topic, outcomes)


def record_pickles(folder, age):
    uses = {}
    for name, (source, its_uses) in (PICKLES[0] | PICKLES[age]).items():
        content = pickle.dumps(evaluated(source), protocol=4)
        (folder / f"{name}.pickle").write_bytes(content)
        uses[name] = uses_of(content, its_uses)
    write(folder, "pickles", uses)


def record_command(folder, age, tree):
    if age:
        rows = (tree / "config/examples/oscillator.csv").read_text().splitlines(keepends=True)
        (folder / "oscillator.csv").write_text("".join(rows[:21]))
        shutil.copy(folder / "oscillator.csv", ".")
    write(folder, "arguments", observing.command_arguments())
    outcomes = {line: observing.command_outcome(shlex.split(line)) for line in up_to(age, COMMANDS)}
    write(folder, "commands", outcomes)


def record_configs(folder, tree):
    left_out = shutil.ignore_patterns("README.md", "oscillator.csv")
    copy = shutil.copytree(tree / "config", folder / "config", ignore=left_out, dirs_exist_ok=True)
    default = copy / "config.yaml"
    configs = {"config.yaml": observing.experiments_in("hwt.config", tree, default)}
    for path in sorted(copy.glob("examples/*.yaml")):
        configs[f"examples/{path.name}"] = observing.experiments_in("hwt.config", tree, default, path)
    write(folder, "configs", configs)
    write(folder, "schema", observing.schema_keys(tree))
    write(folder, "targets", {"rules": observing.rules_of(tree, Path.cwd())})


def record_datasets(folder, tree):
    Path("study.yaml").write_text(STUDY)
    snakemake = [sys.executable, "-m", "snakemake", "-s", tree / "Snakefile", "--configfile", "study.yaml"]
    subprocess.run([*snakemake, "-c1", "--", *DATASETS.values()], check=True, capture_output=True)
    observing.command_outcome(shlex.split(SAVED_MAP))
    forms = {}
    for name, file in (DATASETS | {"saved_map": "saved_map.nc"}).items():
        (folder / f"{name}.nc.gz").write_bytes(gzip.compress(Path(file).read_bytes(), mtime=0))
        dataset = hwt.open_dataset(file)
        forms[name] = {"stage": dataset.attrs["stage"], "variables": sorted(dataset.variables)}
    write(folder, "datasets", forms)


def main(release):
    age, tree, folder = RELEASES.index(release), Path(hwt.__file__).parents[2], observing.folder_of(release)
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        record_calls(folder, age)
        record_pickles(folder, age)
        record_command(folder, age, tree)
        record_configs(folder, tree)
        if age:
            record_datasets(folder, tree)


if __name__ == "__main__":
    main(sys.argv[1])
