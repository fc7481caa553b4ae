"""`hwt.vectorize` with its errors, on one core, beside `np.exp` and beside a loop of scalar calls.

The loop's time is that of a seeded sample of the points at 12 digits, scaled up. The same sample, at more
digits, shows the largest true error as a share of the stated one.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = os.environ["MKL_NUM_THREADS"] = "1"

import numpy as np
from timing import finish, seconds, target

import hwt
from hwt import special

LINE, SAMPLE = ["-inf", "inf"], 40


def grid(x, y, side):
    return np.linspace(*x, side)[:, None], np.linspace(*y, side)


def pearcey_grid(side):
    return grid((-12, 4), (-12, 12), side)


def scattered(count):
    return np.random.default_rng(0).uniform(-6, 6, (3, count))


def named(name, **options):
    return lambda point, digits: hwt.integrate(name, parameters=point, digits=digits, **options)


def general(integrand, arguments):
    function = hwt.vectorize(integrand, LINE, arguments=arguments)
    return function, lambda point, digits: hwt.quad(integrand, LINE, parameters=point, digits=digits)


def against_exp():
    angles = 1j * np.random.default_rng(0).uniform(-100, 100, 10**6)
    unit, _ = seconds(lambda: np.exp(angles), budget=1)
    for layout, points in (("open", pearcey_grid(1000)), ("meshgrid", np.meshgrid(*pearcey_grid(1000)))):
        time, _ = seconds(lambda points=points: special.pearcey.with_error(*points), budget=2)
        measured = f"{time / unit:.1f} ({time:.2f} s)"
        target(f"Pearcey, 1000 by 1000, {layout}: at most 10 times np.exp", measured, time <= 10 * unit)


def against_loop(title, function, scalar, arrays):
    time, (values, errors) = seconds(lambda: function.with_error(*arrays), budget=1.5)
    chosen, whole = np.random.default_rng(1).choice(values.size, SAMPLE), np.broadcast_arrays(*arrays)
    points = [{name: a.flat[n] for name, a in zip(function.arguments, whole, strict=True)} for n in chosen]
    loop, _ = seconds(lambda: [scalar(point, 12) for point in points])
    gain = loop / SAMPLE * values.size / time
    share = max(
        float(abs(scalar(point, 20).value - complex(values.flat[n]))) / errors.flat[n]
        for point, n in zip(points, chosen, strict=True)
    )
    median = np.median(errors / abs(values))
    measured = f"{gain:.0f} ({time:.2f} s; median error {median:.0e}; true/stated {share:.2f})"
    target(f"{title}: at least 100 times a loop", measured, gain >= 100 and share <= 1)


def growth(title, function, few, many):
    small, large = (seconds(lambda a=arrays: function.with_error(*a), budget=2)[0] for arrays in (few, many))
    target(
        f"{title}: ten times the points, at most 11 times as long",
        f"{large / small:.1f}",
        large <= 11 * small,
    )


if __name__ == "__main__":
    against_exp()
    against_loop(
        "100,000 scattered swallowtail points", special.swallowtail, named("swallowtail"), scattered(10**5)
    )
    fast, _ = general("exp(100i*(s^4 + x*s^2 + y*s))", "x y")
    against_loop("Pearcey at k = 100, 200 by 200", fast, named("pearcey", k=100), pearcey_grid(200))
    lens = general("exp(30i*((s-y)^2/2 + x/(1+s^2)))", "x y")
    against_loop("The lens, 300 by 300", *lens, grid((0, 3), (-2, 2), 300))
    spectrum = general("exp(i*k*((s-1/2)^2/2 + 2/(1+s^2)))", "k")
    against_loop("A lens at 1,000 frequencies", *spectrum, [np.linspace(0.5, 500, 1000)])
    growth("Pearcey from 1000 by 1000", special.pearcey, pearcey_grid(1000), pearcey_grid(3163))
    growth("Swallowtail from 100,000", special.swallowtail, scattered(10**5), scattered(10**6))
    finish()
