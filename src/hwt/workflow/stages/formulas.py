"""Evaluate the paper's formulas for the hyperterminants as printed, beside hwt's recurrences."""

from collections.abc import Iterator
from typing import Any

import mpmath
from mpmath import mp

from hwt.api.hyperterminants import hyperterminant1, hyperterminant2
from hwt.asymptotics.hyperterminants import paper_formulas as paper
from hwt.core.balls import bits_for
from hwt.workflow.datasets.storage import save_dataset
from hwt.workflow.report.swallowtail_formula import b_polynomial
from hwt.workflow.report.verdicts import Claim, as_dataset, formula
from hwt.workflow.stages.job import Job

_DIGITS = 20
# Unequal orders, so that a mix-up of n and m shows.
_N, _M = 3, 2


def run(job: Job) -> None:
    with mpmath.workdps(_DIGITS):
        dataset = as_dataset([*_main_text(), *_appendices()])
    save_dataset(dataset.assign_attrs(precision=bits_for(_DIGITS), n=_N, m=_M), job.outputs[0], "formulas")


def _main_text() -> Iterator[Claim]:
    n, m, two, gamma = _N, _M, mp.mpf(2), mp.mpf("1.75")
    for beta in (two, -two):
        yield formula(
            f"Eq. (13), K1 in closed form, beta = {int(beta)}",
            paper.k1_closed_form(n, beta),
            hyperterminant1(n, beta),
        )
    ours = hyperterminant2(n, m, two, 1)
    yield formula("Eq. (20), last line, beta = 2", paper.k2_hypergeometric(n, m, two, n - 1), ours)
    yield formula("Eq. (20) with 1/beta^n for 1/beta^(n-1)", paper.k2_hypergeometric(n, m, two, n), ours)
    x = mp.mpf("0.3")
    printed = x ** (m + 1) * mp.meijerg([[-n - m, -1], []], [[-1], [-n - m - 1]], x) / two ** (n - 1)
    needed = x**m * mp.hyp2f1(m + n, 1, m + n + 1, -x) / ((m + n) * two**n)
    yield formula("Eq. (21), integrand at t/beta = 0.3, beta = 2", printed, needed)
    yield formula("Eq. (22), K2 as a Meijer function, beta = 2", paper.k2_meijer(n, m, two), ours)
    left = mp.hyp2f1(n, 1, m + n + 1, 1 - 1 / gamma)
    yield formula(
        "Eq. (26), identity of 2F1, gamma = 1.75", gamma * mp.hyp2f1(1 + m, 1, n + 1 + m, 1 - gamma), left
    )
    ours = hyperterminant2(n, m, two, gamma)
    yield formula(
        "Eqs. (23), (28), K2 as an integral, gamma = 1.75", paper.k2_integral(n, m, two, gamma), ours
    )
    yield formula("Eqs. (23), (29), its finite form", paper.k2_finite_integral(n, m, two, gamma), ours)
    for value in (mp.one, gamma):
        term = paper.printed_extra_term(n, m, -two, value)
        yield formula(
            f"Eq. (30), extra term over i, beta = -2, gamma = {float(value):g}", term / mp.j, _extra(value)
        )
    corrected = paper.extra_term(n, m, -two, gamma) / mp.j
    yield formula("Eq. (30) times gamma^(1-n), gamma = 1.75", corrected, _extra(gamma))


def _appendices() -> Iterator[Claim]:
    n, m, beta, gamma = _N, _M, mp.mpf(2), mp.mpf("1.75")

    def scaled(v: Any) -> Any:
        return mp.exp(v) * mp.expint(m + 1, v)

    def integrand(v: Any) -> Any:
        return mp.exp(-gamma * v) * v ** (n - 1) * (scaled(v) - at_beta) / (beta - v)

    at_beta = scaled(beta)
    single = mp.factorial(m) / beta ** (n + m - 1) * mp.quad(integrand, [0, 1, 3.5, 12, 40])
    yield formula("Eq. (B2), K2 as a single integral", single, hyperterminant2(n, m, beta, gamma))
    limit = (1 - mp.exp(beta) * beta**m * (m + beta) * mp.gammainc(-m, beta)) / beta
    yield formula("Eq. (B3), limit of its integrand", limit, -mp.diff(scaled, beta))
    beta = -beta
    integral = mp.quad(lambda v: mp.exp(-gamma * v) * v ** (n - 1) / (v - beta), [0, 4, 50])
    first_line = mp.pi * mp.exp(beta) * (-beta) ** n / beta ** (n + m - 1) * integral
    yield formula("Eq. (B6), first line over i", first_line, _extra(gamma))
    yield formula(
        "Eq. (B6), first line with (-beta)^m for (-beta)^n", first_line * (-beta) ** (m - n), _extra(gamma)
    )
    u, v, power = mp.mpf("0.75"), mp.mpf("-1.25"), mp.mpf("3.5")
    series = mp.taylor(lambda t: (t**3 + u * t**2 + v * t + 1) ** -power, 0, 6)
    yield formula("Eq. (41), recurrence of B, order 6", b_polynomial(6, power, u, v), series[6])


def _extra(gamma: Any) -> Any:
    """Return the principal value minus the value just above the cut, over i, at beta = -2."""
    return (hyperterminant2(_N, _M, -2, gamma) - hyperterminant2(_N, _M, "-2 + 1e-30*i", gamma)) / mp.j
