"""A result keeps its digits on its way through Python, and acts as a number."""

import copy
import math
import multiprocessing
import pickle
import random
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import mpmath
import pytest
from flint import ctx

import hwt

CALLS = [
    lambda: hwt.integrate("s^4 - s^2"),
    lambda: hwt.integrate("pearcey", parameters={"x": -4, "y": 1}, k=100),
    lambda: hwt.integrate("s^4 - s^2", digits=60).value.real,
    lambda: hwt.hyperterminant([2, 3], [1, "2i"], 3),
    lambda: hwt.hyperterminant1(3, 2),
    lambda: hwt.hyperterminant2(3, 2, "1+i", 2, digits=80).imag,
    lambda: hwt.weniger_delta([(-1) ** n * math.factorial(n) for n in range(30)]),
]


@pytest.mark.parametrize("call", CALLS)
def test_pickling_and_copying_keep_every_bit(call):
    original = call()
    for protocol in range(2, pickle.HIGHEST_PROTOCOL + 1):
        assert pickle.loads(pickle.dumps(original, protocol)) == original
    assert copy.deepcopy(original) == copy.copy(original) == original
    assert isinstance(original, hwt.Result | mpmath.mpf | mpmath.mpc)


@pytest.mark.slow
def test_a_process_pool_keeps_every_bit():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = pool.submit(hwt.integrate, "s^4 - s^2").result()
    with mpmath.workdps(40):
        truth = mpmath.pi / 2 / 2 ** mpmath.mpf(0.5) * mpmath.exp(0.125)
        truth *= mpmath.besseli(0.25, 0.125) + mpmath.besseli(-0.25, 0.125)
        assert abs(result.value - truth) <= result.error < 1e-30


def test_threads_get_the_same_values_and_leave_the_precision_alone():
    expected, before, interval = [str(call()) for call in CALLS], ctx.prec, sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(lambda call: str(call()), CALLS * 4))
    finally:
        sys.setswitchinterval(interval)
    assert (found, ctx.prec) == (expected * 4, before)


def test_a_result_acts_as_a_number():
    result = hwt.integrate("s^2")
    assert float(result) == complex(result) == pytest.approx(math.sqrt(math.pi), rel=1e-15)
    with mpmath.workdps(40):
        root = mpmath.sqrt(mpmath.pi)
        for found in (
            *(abs(result), result.real, -(-result), mpmath.mpf(result), mpmath.mpc(result)),  # noqa: B002
            *(mpmath.pi / result, result * result / root, 2 * result - result, mpmath.sqrt(result**2)),
        ):
            assert abs(found - root) < 1e-30
    assert abs(result.imag) <= result.error
    assert f"{result:.25f}" == "1.7724538509055160272981675"
    assert f"{result}" == str(result)


def test_a_complex_result_is_no_float():
    result = hwt.integrate("-i*s^2")
    with pytest.raises(TypeError, match=r"imaginary part 1\.25"):
        float(result)
    assert f"{result:.3f}" == f"{complex(result):.3f}" == "1.253+1.253j"
    assert float(abs(result)) == pytest.approx(math.sqrt(math.pi))
    assert complex(mpmath.mpf(2) * result) == 2 * complex(result)


@pytest.mark.seeds(5, 50)
def test_formats_match_those_of_floats(seed):
    rng, template = random.Random(seed), hwt.integrate("s^2")
    for _ in range(100):
        number = rng.choice((0.0, 1.0, 0.99999, rng.uniform(-10, 10))) * 10.0 ** rng.randint(-9, 9)
        result = replace(template, value=mpmath.mpc(number), error=mpmath.mpf(0))
        start = rng.choice(("", "+", "12", "*<20", "^15,", "012"))
        specification = f"{start}{rng.choice(('', '.0', '.3', '.20'))}{rng.choice('eEfgG')}"
        assert format(result, specification) == format(number, specification)


def test_digits_that_a_result_lacks_are_not_shown_in_silence():
    with pytest.warns(hwt.AccuracyWarning, match="below the error"):
        format(hwt.integrate("s^2", digits=5), ".20f")
    for shift in (2000, -2000):
        result = hwt.integrate(f"s^2 + {shift}")
        with pytest.warns(hwt.AccuracyWarning, match="outside the range of floats"):
            float(result)
    assert f"{result:.3e}" == "6.879e+868"
