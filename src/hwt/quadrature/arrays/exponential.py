"""exp(i y) for arrays, several times faster than NumPy's sine and cosine, which decide the cost of a tile."""

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
# What `polar` may lose, relative to its result: six in the table, two in the series, and their product.
# Its angles must be below 1e5, or be charged a rounding of their own.
POLAR_ROUNDINGS = 11
_STEPS = 4096
# So many entries at a time stay in the processor's cache.
_CACHED = 8192
_STEP = 2 * np.pi / _STEPS
# The step in two parts, of which the first has so few bits that its multiples are exact.
_COARSE = float(np.float32(_STEP))
_FINE = (_STEP - _COARSE) + 2 * np.sin(np.pi) / _STEPS
_ANGLES = (np.arange(_STEPS) + _STEPS // 2) % _STEPS - _STEPS // 2
_TABLE = np.exp(1j * _COARSE * _ANGLES) * np.exp(1j * _FINE * _ANGLES)


def polar(modulus: Reals, angle: Reals) -> Complexes:
    """Return modulus * exp(i angle), from a table of turns and a short series for the rest."""
    angles = angle.ravel()
    moduli = modulus.ravel()
    result = np.empty(angle.size, np.complex128)
    for start in range(0, angle.size, _CACHED):
        part = slice(start, start + _CACHED)
        steps = np.rint(angles[part] * (1 / _STEP))
        rest = angles[part] - steps * _COARSE
        rest -= steps * _FINE
        square = rest * rest
        out = result[part]
        np.multiply(1 - square * (0.5 - square * (1 / 24)), moduli[part], out=out.real)
        np.multiply(rest - rest * square * (1 / 6), moduli[part], out=out.imag)
        out *= _TABLE.take(steps.astype(np.int64) & (_STEPS - 1))
    return result.reshape(angle.shape)
