import mpmath
import pytest
from flint import ctx

pytest.register_assert_rewrite("helpers.workflows")


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="run the property tests on all their seeds")


def pytest_generate_tests(metafunc):
    """`@pytest.mark.seeds(quick, full)` runs a test for so many seeds. `slow=N` adds slow ones up to N."""
    if marker := metafunc.definition.get_closest_marker("seeds"):
        quick, full = marker.args
        count = full if metafunc.config.getoption("--full") else marker.kwargs.get("slow", quick)
        slow_seeds = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, count)]
        metafunc.parametrize("seed", [*range(quick), *slow_seeds])


@pytest.fixture(autouse=True)
def global_precision_is_left_alone():
    before = ctx.prec, ctx.cap, mpmath.mp.prec
    yield
    assert (ctx.prec, ctx.cap, mpmath.mp.prec) == before
