"""Read a comparison of methods."""

import numpy as np
import xarray as xr


def error_at_equal_terms(point: xr.Dataset, family: str) -> float:
    """Return a convergent method's error with as many coefficients as the highest H-WT level took.

    Its logarithm is interpolated between the orders tried, and held constant beyond them.
    """
    allowed = int(point["terms"][point["family"] == "hwt"][-1])
    result = point.sel(algorithm=family)
    tried = result["history_terms"].values > 0
    if not tried.any():
        return np.nan
    logs = np.log(result["history_error"].values[tried])
    return float(np.exp(np.interp(allowed, result["history_terms"].values[tried], logs)))
