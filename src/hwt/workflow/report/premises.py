"""What the documents' fixed text takes for granted. A config that breaks it stops the job."""

from collections.abc import Mapping, Sequence

import xarray as xr

from hwt.core.errors import ComputationError, InputError
from hwt.workflow.report.verdicts import DIFFERS, Claim

# The claims, by their first words, that identify an integral as the one that the captions describe.
_IDENTIFYING = (
    "Saddle",
    "Singulant",
    "Point on the Stokes set",
    "F_12 = F at F = 2, s1 = (-x)^(1/2) with the other root",
    "Eq. (33)",
    "Exact value",
)


def require_papers_integrals(claims: Sequence[Claim]) -> None:
    for claim in claims:
        if claim.verdict == DIFFERS and claim.claim.startswith(_IDENTIFYING):
            raise InputError(
                f"the report describes the paper's integrals, but ({claim.topic}) {claim.claim!r} is "
                f"{claim.ours} and not {claim.printed}; restore `integrals`, and put your own under `studies`"
            )


def require_methods(comparison: xr.Dataset, wanted: Mapping[str, Sequence[int]], name: str) -> None:
    """`wanted` gives each method's levels, and none for a method that has none."""
    for family, levels in wanted.items():
        own = comparison.isel(algorithm=comparison["family"].values == family)
        if own["level"].values.tolist() != (list(levels) or [-1]):
            entry = f"{{method: {family}, level: {list(levels)}}}" if levels else family
            raise InputError(f"{name}: the text needs the entry {entry} under its experiment's methods")
        failure = next(filter(None, own["method_failure"].values.ravel()), "")
        if failure:
            raise ComputationError(f"{name}: the text needs the method {family}, which failed: {failure}")
