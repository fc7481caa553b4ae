"""Compare what today's source did with what a release did."""

import mpmath
from released.observing import DIGITS


def assert_agrees(now, then):
    """Both are from `observing.outcome_of`."""
    if "raises" in then:
        assert "raises" not in now or set(then["raises"]) <= set(now["raises"])
        return
    assert "raises" not in now
    assert set(now.get("warns", ())) <= set(then.get("warns", ()))
    assert (now.get("type"), now.get("repr")) == (then.get("type"), then.get("repr"))
    # Otherwise a large enough error would agree with anything.
    assert now.get("digits", 0) >= then.get("digits", 0)
    with mpmath.workdps(DIGITS):
        for texts in zip(now.get("numbers", ()), then.get("numbers", ()), strict=True):
            (x, y, error), (old_x, old_y, old_error) = (map(mpmath.mpf, text.split()) for text in texts)
            assert mpmath.hypot(x - old_x, y - old_y) <= error + old_error, texts
