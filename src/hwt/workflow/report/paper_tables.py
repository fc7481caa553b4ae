"""The paper's two tables, from the estimates at one point."""

from dataclasses import dataclass
from itertools import takewhile

import xarray as xr
from flint import acb, arb, ctx

from hwt.core.errors import InputError
from hwt.workflow.datasets.columns import BallReader

DECIMALS = 14


@dataclass(frozen=True)
class Table:
    heading: tuple[str, str]
    rows: dict[int, acb]
    # What the rows converge to.
    limit: acb
    limit_name: str

    def cells(self) -> list[tuple[str, list[tuple[str, str, str]]]]:
        """Return each row's name and, for both parts, the sign, the correct digits and the rest."""
        rows = [*((str(row), value) for row, value in self.rows.items()), (self.limit_name, self.limit)]
        return [
            (name, [_split(value.real, self.limit.real), _split(value.imag, self.limit.imag)])
            for name, value in rows
        ]


def paper_tables(estimates: xr.Dataset, reference: xr.Dataset, n: int = 15) -> tuple[Table, Table]:
    """Both datasets hold one point."""
    if n not in estimates["N"]:
        raise InputError(f"Table 2 is for N = {n}; raise max_N of the experiment airy_sweep to at least that")
    orders = BallReader(estimates, "plain").row(0)
    by_order = {
        int(order): value
        for order, value in zip(estimates["order"].values, orders, strict=True)
        if order <= 11
    }
    values = BallReader(estimates.sel(N=n), "level2").row(0)
    by_m = dict(zip(estimates["M"].values.tolist(), values, strict=False))
    return (
        Table(
            ("WT order", "Share of the subdominant saddle"),
            by_order,
            BallReader(estimates, "plain_sum").one(0),
            "limit",
        ),
        Table(("M", f"Level-2 estimate, N = {n}"), by_m, BallReader(reference, "exact").one(0), "exact"),
    )


def fixed(part: arb, decimals: int = DECIMALS) -> str:
    with ctx.workprec(256):
        count = int((abs(part.mid()) * 10**decimals + 0.5).mid().floor().unique_fmpz() or 0)
    whole, fraction = divmod(count, 10**decimals)
    sign = "-" if part < 0 else ""
    return f"{sign}{whole}.{fraction:0{decimals}d}"


def as_latex(table: Table) -> str:
    lines = [r"\begin{tabular}{c|c}", r"\hline", rf"{' & '.join(table.heading)} \\", r"\hline"]
    for name, parts in table.cells():
        if name == table.limit_name:
            lines.append(r"\hline")
            real, imag = (f"{sign}{right}{rest}" for sign, right, rest in parts)
        else:
            real, imag = (
                rf"{sign}\underline{{{right}}}{rest}" if right else sign + rest for sign, right, rest in parts
            )
        lines.append(rf"{name} & ${real.lstrip('+')}{imag}\,\mathrm{{i}}$ \\")
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


def _split(part: arb, limit: arb) -> tuple[str, str, str]:
    text, truth = fixed(part), fixed(limit)
    agreeing = takewhile(lambda pair: pair[0] == pair[1], zip(text, truth, strict=False))
    right = "".join(figure for figure, _ in agreeing).lstrip("-")
    # "0." alone is no correct digit.
    right = "" if right.rstrip(".") == "0" else right
    sign = "-" if text.startswith("-") else "+"
    return sign, right, text.lstrip("-")[len(right) :]
