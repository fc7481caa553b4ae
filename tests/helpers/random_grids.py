"""Seeded grids for `hwt.vectorize`: an integrand, a frequency, a window, and a layout of the points."""

import numpy as np

import hwt

LINE, RAY = ["-inf", "inf"], [0, "inf"]
# The integrand, its limits, and the widest ranges of x and y.
FAMILIES = [
    ("exp(i*k*(s^4 + x*s^2 + y*s))", LINE, (-4, 2), (-3, 3)),
    ("exp(i*k*((s-y)^2/2 + x/(1+s^2)))", LINE, (0, 3), (-2, 2)),
    ("exp(i*k*(s^3/3 + (x + i*y)*s))", ["inf*exp(5*pi*i/6)", "inf*exp(pi*i/6)"], (-1, 0.5), (-0.3, 0.3)),
    ("exp(i*k*(s^3/3 + x*s))/(2 + y*s)", [-1, 2], (-2, 1), (0, 0.9)),
    ("exp(i*k*(x*sin(s) - y*s))", [0, "pi"], (0.2, 2), (0, 2)),
    ("exp(i*k*(x*s + y*s^2))/sqrt(1 - s^2)", [-1, 1], (-2, 2), (-1, 1)),
    ("s^y*exp(i*k*(s^2/2 - x*s))", RAY, (-1, 2), (-0.5, 0.9)),
    ("exp(i*k*s^2)/(1 + s^2)", ["x", "y"], (-2, 0.3), (0.5, 2)),
    ("exp(-k*(x*cosh(s) - i*y*s))", LINE, (0.05, 0.5), (0, 0.3)),
    ("log(1 + s)*exp(i*k*(s^2 - x*s) - y*s)", RAY, (-1, 2), (0, 3)),
    ("exp(i*k*((s-y)^2/2 + x*exp(-s^2)))", LINE, (-2, 2), (-2, 2)),
    ("exp(i*k*(y*s + sqrt(x + s^2)))", [-2, 3], (0.5, 2), (-1.2, 1.2)),
]


class Grid:
    def __init__(self, seed, side=12):
        self.rng = rng = np.random.default_rng(seed)
        self.integrand, self.limits, *ranges = FAMILIES[seed % len(FAMILIES)]
        self.k = round(10 ** rng.uniform(0, 3), 1)
        layout = rng.choice(["open", "mesh", "scattered"])
        windows = [np.sort(rng.uniform(*bounds, 2)) for bounds in ranges]
        if layout == "scattered":
            self.x, self.y = (rng.uniform(*window, side**2) for window in windows)
        else:
            axes = (np.linspace(*window, side) for window in windows)
            self.x, self.y = np.meshgrid(*axes, sparse=layout == "open")

    def evaluated(self, **options):
        function = hwt.vectorize(
            self.integrand, self.limits, arguments="x y", parameters={"k": self.k}, **options
        )
        return function.with_error(self.x, self.y)

    def true_over_stated(self, values, errors, count):
        """Compare some points with the ball arithmetic."""
        ratios = []
        for n in self.rng.choice(values.size, count, replace=False):
            x, y = (float(array.flat[n]) for array in np.broadcast_arrays(self.x, self.y))
            truth = hwt.quad(self.integrand, self.limits, parameters={"k": self.k, "x": x, "y": y}, digits=20)
            ratios.append(float(abs(truth.value - complex(values.flat[n]))) / errors.flat[n])
        return ratios
