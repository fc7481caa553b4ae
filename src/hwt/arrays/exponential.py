"""exp(i y) for arrays, several times faster than NumPy's sine and cosine, which decide the cost of a tile."""

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
_STEPS = 4096
_STEP = 2 * np.pi / _STEPS
# The step in two parts, of which the first has so few bits that its multiples are exact.
_COARSE = float(np.float32(_STEP))
_FINE = (_STEP - _COARSE) + 2 * np.sin(np.pi) / _STEPS
_ANGLES = (np.arange(_STEPS) + _STEPS // 2) % _STEPS - _STEPS // 2
_TABLE = np.exp(1j * _COARSE * _ANGLES) * np.exp(1j * _FINE * _ANGLES)


def polar(modulus: Reals, angle: Reals) -> Complexes:
    """Return modulus * exp(i angle), from a table of turns and a short series for the rest."""
    steps = np.rint(angle * (1 / _STEP))
    rest = angle - steps * _COARSE
    rest -= steps * _FINE
    square = rest * rest
    result = np.empty(angle.shape, np.complex128)
    np.multiply(1 - square * (0.5 - square * (1 / 24)), modulus, out=result.real)
    np.multiply(rest - rest * square * (1 / 6), modulus, out=result.imag)
    result *= _TABLE.take(steps.astype(np.int64) & (_STEPS - 1))
    return result
