"""What each method delivers when asked for 30 digits, and its time relative to "auto"."""

import warnings

import mpmath
from timing import seconds

import hwt

POINTS = {
    "Airy, F = 2": {"phase": "airy", "parameters": {"x": "1.5^(2/3)*exp(2*pi*i/3)"}},
    "Airy, F = 16": {"phase": "airy", "parameters": {"x": "12^(2/3)*exp(2*pi*i/3)"}},
    "Pearcey (-6, 2)": {"phase": "pearcey", "parameters": {"x": -6, "y": 2}},
    "the same, k = 1000": {"phase": "pearcey", "parameters": {"x": -6, "y": 2}, "k": 1000},
    "caustic (-6, 8)": {"phase": "pearcey", "parameters": {"x": -6, "y": 8}},
    "half line, k = 12": {"phase": "-i*(s^3/3 + s)", "limits": [0, "inf"], "k": 12},
}
METHODS = [
    *((name, None) for name in ("auto", "quadrature", "series", "rational", "borel-pade", "hwt1", "hwt2")),
    ("hwt", 4),
    ("hyperasymptotic", 4),
]


def cell(point, method, level):
    try:
        took, result = seconds(lambda: hwt.integrate(**point, method=method, level=level))
    except hwt.ComputationError:
        return "refuses"
    # Timed next to each other, since the machine's speed drifts.
    unit, _ = seconds(lambda: hwt.integrate(**point))
    exact = hwt.integrate(**point, digits=50, method="quadrature").value
    with mpmath.workdps(60):
        assert abs(result.value - exact) <= result.error
    return f"{result.digits}, {float(f'{took / unit:.2g}'):,g}×"


if __name__ == "__main__":
    warnings.simplefilter("ignore", hwt.AccuracyWarning)
    # The first call loads the library.
    hwt.integrate("s^2")
    units = {name: seconds(lambda point=point: hwt.integrate(**point))[0] for name, point in POINTS.items()}
    print("| method |", " | ".join(POINTS), "|")
    for method, level in METHODS:
        cells = [
            f"30, {units[name] * 1e3:.1f} ms" if method == "auto" else cell(point, method, level)
            for name, point in POINTS.items()
        ]
        print(f"| {method}{f' level {level}' if level else ''} |", " | ".join(cells), "|", flush=True)
