"""Thin a map to the points that a picture can show, holding one block at a time."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from hwt.api.maps.plane import Plane

# A little more than the pixels along a panel's side.
_MOST_POINTS = 1200


def overview(blocks: Iterable[xr.Dataset], plane: Plane) -> xr.Dataset:
    """Join every nth point of the blocks, along each side."""
    kept = {axis.dimension: axis.values()[:: -(-axis.points // _MOST_POINTS)] for axis in plane}
    arrays = {
        name: np.full([len(side) for side in kept.values()], np.nan) for name in ("real", "imag", "error")
    }
    for block in blocks:
        shared = [np.intersect1d(side, block[name], return_indices=True) for name, side in kept.items()]
        _, places, own = zip(*shared, strict=True)
        for name, array in arrays.items():
            array[np.ix_(*places)] = block[name].values[np.ix_(*own)]
    return xr.Dataset(
        {name: (list(kept), array) for name, array in arrays.items()},
        {
            axis.dimension: (axis.dimension, kept[axis.dimension], {"long_name": axis.argument})
            for axis in plane
        },
    )
