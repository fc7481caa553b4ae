"""Which of the report's remarks on the paper the computed verdicts bear out."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from hwt.asymptotics.estimates.grid import SMALLEST_N
from hwt.core.errors import InputError
from hwt.workflow.report.verdicts import AGREES, CLOSE, DIFFERS, Claim, rounds_to, scientific

# The verdicts on the formulas, that the remark on misprints explains, by first words. $ ends a claim.
_MISPRINTS = {
    "Eq. (20), last line": DIFFERS,
    "Eq. (20) with": AGREES,
    "Eq. (21)": DIFFERS,
    "Eq. (22)": AGREES,
    "Eq. (30), extra term over i, beta = -2, gamma = 1.75": DIFFERS,
    "Eq. (30), extra term over i, beta = -2, gamma = 1$": AGREES,
    "Eq. (30) times": AGREES,
    "Eq. (B6), first line over i": DIFFERS,
    "Eq. (B6), first line with": AGREES,
}


def remarks(claims: Sequence[Claim]) -> dict[str, bool]:
    def starting(topic: str, words: str) -> list[Claim]:
        found = [claim for claim in claims if claim.topic == topic and f"{claim.claim}$".startswith(words)]
        if not found:
            raise InputError(f"the report remarks on the claim ({topic}) {words!r}, which was not judged")
        return found

    def verdicts(topic: str, words: str = "") -> set[str]:
        return {claim.verdict for claim in starting(topic, words)}

    airy = starting("Airy", "F = 2: best truncation, level 1")[0]
    root = "F_12 = F at F = 2, s1 = (-x)^(1/2) with the principal root"
    return {
        "misprints": all(verdicts("Formulas", words) == {verdict} for words, verdict in _MISPRINTS.items()),
        "airy_root": verdicts("Airy", root) == {DIFFERS},
        "airy_at_start": airy.ours == f"N = {SMALLEST_N}",
        "table1_off": verdicts("Table 1") - {AGREES} == {CLOSE},
        "table2_jump": DIFFERS not in verdicts("Table 2", "M = 13"),
        "instanton_tie": verdicts("Instanton", "k = 1/2: best truncation") == {CLOSE},
        "swallowtail_differs": verdicts("Swallowtail", "kappa = 2: best truncation, level 1") == {DIFFERS},
        "swallowtail_level2": verdicts("Swallowtail", "kappa = 2: best truncation, level 2") == {AGREES},
    }


def reading_facts(errors: xr.DataArray) -> dict[str, Any]:
    """Judge each of `hwt.workflow.report.readings` against the printed optimum. The first is hwt's own."""
    printed_n, printed_error = int(errors.attrs["at"]), float(errors.attrs["error"])
    searched = errors.sel(N=slice(SMALLEST_N, None))
    rows = [
        {
            "name": str(name),
            "errors": [scientific(error) for error in errors.sel(reading=name).values],
            "best": int(best),
            "same_place": int(best) == printed_n,
            "same_error": rounds_to(float(errors.sel(reading=name, N=printed_n)), printed_error),
        }
        for name, best in zip(errors["reading"].values, searched.idxmin("N").values, strict=True)
    ]
    ours = searched.isel(reading=0)
    return {
        "orders": errors["N"].values.tolist(),
        "rows": rows,
        "printed_n": printed_n,
        "printed_error": scientific(printed_error).replace(".0", ""),
        "rounding_to_printed": [int(own["N"]) for own in ours if rounds_to(float(own), printed_error)],
    }
