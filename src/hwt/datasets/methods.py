"""Read a comparison of methods."""

import xarray as xr


def error_at_equal_terms(point: xr.Dataset, family: str) -> float | None:
    """Return a convergent method's error with no more coefficients than the highest H-WT level took.

    Where even its lowest order takes more, that order's error is returned.
    """
    allowed = int(point["terms"][point["family"] == "hwt"][-1])
    result = point.sel(algorithm=family)
    terms, errors = result["history_terms"].values, result["history_error"].values
    within = errors[(terms > 0) & (terms <= max(allowed, terms[0]))]
    return float(within[-1]) if len(within) else None
