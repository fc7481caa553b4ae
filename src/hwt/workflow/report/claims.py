"""The paper's claims about its three experiments. The printed values come from data/published."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import mpmath
import numpy as np
import xarray as xr

from hwt.asymptotics.estimates.weniger import settled_delta
from hwt.core.conversion import to_mpc
from hwt.workflow.report.network_claims import network_claims, our_indices
from hwt.workflow.report.paper_point import PaperPoint
from hwt.workflow.report.paper_tables import paper_tables
from hwt.workflow.report.swallowtail_formula import swallowtail_coefficient
from hwt.workflow.report.verdicts import (
    Claim,
    digits,
    formula,
    holds,
    one_digit,
    optimum,
    order_of,
    same,
    scientific,
)

Printed = Mapping[str, Any]


def table_claims(airy: PaperPoint, rows: Sequence[Mapping[str, str]], printed: Printed) -> Iterator[Claim]:
    tables = paper_tables(airy.datasets["estimates"], airy.datasets["reference"])
    for row in rows:
        table = tables[int(row["table"]) - 1]
        name = f"{table.heading[0]} = {row['row']}"
        yield digits(
            f"Table {row['table']}", name, row["real"], row["imag"], complex(table.rows[int(row["row"])])
        )
    real, imag = printed["exact"]
    yield digits("Table 2", "Exact value", real, imag, complex(airy.exact()))


def airy_claims(near: PaperPoint, far: PaperPoint, printed: Printed) -> Iterator[Claim]:
    """`near` is F = 2 and `far` is F = 16."""
    topic = "Airy"
    topology = near.topology
    principal = cmath.sqrt(-complex(near.parameter("x")))
    literal = our_indices(topology, {1: principal, 2: -principal})
    singulant = complex(near.parameter("F")).real
    for root, sign in (("principal", 1), ("other", -1)):
        ours = sign * complex(topology.singulant(literal[1], literal[2]))
        yield formula(f"F_12 = F at F = 2, s1 = (-x)^(1/2) with the {root} root", singulant, ours, topic)
    yield from network_claims(topic, topology, {1: literal[2], 2: literal[1]}, printed)
    yield _growth(topic, "Eq. (35)", near, literal[2], literal[1])
    errors = far.errors(2).sel(N=11, M=8), far.errors(1).sel(N=13)
    yield order_of(topic, "F = 16: error at (N, M) = (11, 8)", float(printed["error_16"]), float(errors[0]))
    yield order_of(topic, "F = 16: level-1 error at N = 13", float(printed["error_16"]), float(errors[1]))
    for level in (1, 2):
        best = printed[f"level{level}"]
        yield optimum(topic, f"F = 2: best truncation, level {level}", best["at"], near.errors(level))
        yield order_of(
            topic, f"F = 2: best error, level {level}", float(best["error"]), float(near.errors(level).min())
        )


def instanton_claims(whole: PaperPoint, half: PaperPoint, printed: Printed) -> Iterator[Claim]:
    """`whole` is the real line at k = 1/2, and `half` the paper's contour."""
    topic = "Instanton"
    topology = half.topology
    positions = {int(label): complex(place) for label, place in printed["saddles"].items()}
    index = our_indices(topology, positions)
    for label, place in positions.items():
        ours = complex(topology.saddles[index[label]].position)
        yield holds(topic, f"Saddle s{label}", f"{place.real:g}", f"{ours.real:g}", abs(ours - place) < 1e-12)
    yield from network_claims(topic, topology, index, printed)
    singulant = topology.singulant(index[3], index[2]) / half.parameter("k")
    yield formula("Singulant F_32", printed["F_32"], complex(singulant), topic)
    yield formula(
        "Eq. (33), twice the real part, k = 1/2",
        2 * complex(half.exact()).real,
        complex(whole.exact()),
        topic,
    )
    yield _closed_form(topic, "Eq. (34), Bessel form, k = 1/2", whole)
    yield _growth(topic, "Eq. (36)", whole, index[3], index[2])
    best = printed["level2"]
    yield optimum(topic, "k = 1/2: best truncation, level 2", best["at"], whole.errors(2))
    yield order_of(topic, "k = 1/2: best error, level 2", float(best["error"]), float(whole.errors(2).min()))
    least = float(whole.errors(1).min())
    yield holds(topic, "k = 1/2: level 1 fails (error above 0.1)", "fails", scientific(least), least > 0.1)


def swallowtail_claims(point: PaperPoint, printed: Printed) -> Iterator[Claim]:
    topic = "Swallowtail"
    topology = point.topology
    for name, text in printed["parameters"].items():
        yield digits(
            topic, f"Point on the Stokes set at kappa = 2: {name}", text, None, complex(point.parameter(name))
        )
    saddles = {int(label): parts for label, parts in printed["saddles"].items()}
    index = our_indices(topology, {label: complex(*map(float, parts)) for label, parts in saddles.items()})
    for label, (real, imag) in saddles.items():
        yield digits(
            topic, f"Saddle s{label}", real, str(imag), complex(topology.saddles[index[label]].position)
        )
    yield from network_claims(topic, topology, index, printed)
    label_of = {ours: theirs for theirs, ours in index.items()}
    joined = sorted(
        f"s{label_of[n]} to s{label_of[m]}" for n, m in topology.on_stokes_line if topology.weights[n]
    )
    yield same(
        topic,
        "Saddle connection on the contour",
        "s{} to s{}".format(*printed["connection"]),
        ", ".join(joined),
    )
    yield digits(
        topic, "Singulant F_34", "0", printed["F_34_imag"], complex(topology.singulant(index[3], index[4]))
    )
    nearest = min(topology.adjacent(index[4]), key=lambda m: abs(complex(topology.singulant(index[4], m))))
    yield same(topic, "Adjacent saddle nearest to s4", printed["dominant"], label_of[nearest])
    yield from _swallowtail_valleys(point, index, printed)
    yield from _swallowtail_series(point, index)
    for level in (1, 2):
        best = printed[f"level{level}"]
        errors = point.errors(level)
        yield optimum(topic, f"kappa = 2: best truncation, level {level}", best["at"], errors)
        there = float(errors.sel(dict(zip(errors.dims, best["at"], strict=True))))
        yield one_digit(
            topic, f"kappa = 2: error at the printed truncation, level {level}", float(best["error"]), there
        )


def general_claims(sweeps: Mapping[str, xr.Dataset], pairs: Sequence[xr.Dataset]) -> Iterator[Claim]:
    """`pairs` holds the Airy points of Figure 10, then the instanton's."""
    for topic, sweep in sweeps.items():
        count = sweep["level2_N"].size
        inside = int(
            ((sweep["level1_edge"] < 1) & (sweep["level2_edge"] < 1) & (sweep["level2_N"] > 0)).sum()
        )
        yield holds(
            topic,
            "Both levels' errors are bounded below",
            "yes",
            f"at {inside} of {count} points",
            inside == count,
        )
        better = int((sweep["level2_error"] < sweep["level1_error"]).sum())
        yield holds(topic, "Level 2 beats level 1", "yes", f"at {better} of {count} points", better == count)
    half = len(pairs) // 2
    for airy, instanton in zip(pairs[:half], pairs[half:], strict=True):
        ratio = float((instanton["level1_error"] / airy["level1_error"]).median())
        name = f"F = k = {airy['text'].values[0]}: level-1 errors follow one law (median ratio within 10)"
        yield holds("Airy and instanton", name, "yes", f"ratio {ratio:.2f}", 0.1 < ratio < 10)


def _swallowtail_valleys(point: PaperPoint, index: Mapping[int, int], printed: Printed) -> Iterator[Claim]:
    paths = point.datasets["paths"].isel(point=0)
    valleys = point.integral.valleys

    def tenths(label: int) -> int:
        return round(valleys.centre(label) / math.pi * 10) % 20

    ours = sorted(map(tenths, range(valleys.degree)))
    yield same("Swallowtail", "Valleys, in units of pi/10", printed["valleys"], ours)
    for label, ends in printed["arcs"].items():
        path = (paths["path_real"] + 1j * paths["path_imag"]).values[index[int(label)]]
        ours = [tenths(valleys.nearest(cmath.phase(end))) for end in path[np.isfinite(path)][[0, -1]]]
        yield same("Swallowtail", f"Valleys joined by the contour through s{label}", ends, ours)


def _swallowtail_series(point: PaperPoint, index: Mapping[int, int]) -> Iterator[Claim]:
    topic = "Swallowtail"
    terms = point.coefficients()
    x, y = (to_mpc(point.parameter(name)) for name in "xy")
    with mpmath.workdps(40):
        for label, n in index.items():
            first, late = (
                swallowtail_coefficient(r, to_mpc(point.topology.saddles[n].position), x, y) for r in (0, 10)
            )
            root = 1 if (first / to_mpc(terms[n][0])).real > 0 else -1
            yield formula(
                f"Eq. (38), T_10 of s{label}, up to the root", root * late, to_mpc(terms[n][10]), topic
            )
    mirrored, second = 1j * complex(terms[index[1]][0]).conjugate(), complex(terms[index[2]][0])
    root = 1 if (mirrored / second).real > 0 else -1
    yield formula(
        "T_0 of s2 is i times the conjugate of s1's, up to the root", root * mirrored, second, topic
    )
    for label, summable in ((2, True), (3, True), (4, False)):
        value, error = settled_delta(terms[index[label]][:30])
        change = float(error / abs(value))
        claim = f"Plain delta of s{label} settles to 1e-5 within 30 terms"
        yield holds(
            topic,
            claim,
            "yes" if summable else "no",
            f"changes by {scientific(change)}",
            (change < 1e-5) == summable,
        )


def _growth(topic: str, equation: str, point: PaperPoint, n: int, m: int) -> Claim:
    """Check T_r ~ (r - 1)! / F^r through the ratio of late terms, whose correction is of order 1/r^2."""
    terms = point.coefficients()[n]
    r = 30
    ratio = complex(terms[r + 1] / terms[r] * point.topology.singulant(n, m) / r).real
    return holds(
        topic, f"{equation}, T_31 F / (30 T_30)", "about 1", f"{ratio:.5f}", abs(ratio - 1) < 1 / r**2
    )


def _closed_form(topic: str, claim: str, point: PaperPoint) -> Claim:
    difference = float(point.datasets["reference"]["closed_form_log10_difference"][0])
    return holds(
        topic,
        claim,
        "exact",
        f"within 1e{math.ceil(difference)}" if difference < 0 else "not set",
        difference < -15,
    )
