"""The methods that can be asked for, and the levels that each takes."""

from hwt.core import caps
from hwt.core.errors import InputError, excerpt

METHODS = ("auto", "quadrature", "series", "rational", "hwt1", "hwt2", "hwt", "hyperasymptotic", "borel-pade")
RESUM_METHODS = ("auto", "delta", "borel-pade", "conformal", "hwt")
SIDES = {"mean": 0, "above": 1, "below": -1}
_FIXED_LEVELS = {"hwt1": 1, "hwt2": 2}
_LOWEST_LEVELS = {"hwt": 1, "hyperasymptotic": 0}
DEFAULT_LEVEL = 2


def check_method(method: object, level: object) -> int | None:
    """Return the level that the method will run at, None if it has none."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"unknown method {excerpt(method)}; choose from {', '.join(METHODS)}")
    if method in _LOWEST_LEVELS:
        level = DEFAULT_LEVEL if level is None else level
        return caps.whole_number(level, "level", _LOWEST_LEVELS[method], caps.LEVEL)
    if level is not None and level != _FIXED_LEVELS.get(method):
        raise InputError(f"the method {method!r} takes no level; 'hwt' and 'hyperasymptotic' do")
    return _FIXED_LEVELS.get(method)
