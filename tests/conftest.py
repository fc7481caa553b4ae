import mpmath
import pytest
from flint import ctx

pytest.register_assert_rewrite("workflows")


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="run the property tests on all their seeds")


def pytest_generate_tests(metafunc):
    """`@pytest.mark.seeds(quick, full)` runs a test for so many seeds."""
    if marker := metafunc.definition.get_closest_marker("seeds"):
        quick, full = marker.args
        metafunc.parametrize("seed", range(full if metafunc.config.getoption("--full") else quick))


@pytest.fixture(autouse=True)
def global_precision_is_left_alone():
    before = ctx.prec, ctx.cap, mpmath.mp.prec
    yield
    assert (ctx.prec, ctx.cap, mpmath.mp.prec) == before
