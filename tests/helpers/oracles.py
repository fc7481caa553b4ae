"""Independent ways to the numbers under test. They share no code with hwt."""

import cmath
import itertools
import math

import mpmath
from flint import acb, acb_poly, arb, ctx


def relative_error(value, truth):
    with mpmath.workdps(400):
        return abs(mpmath.mpmathify(value) - truth) / abs(truth)


def as_mpc(ball):
    with mpmath.workprec(max(ball.bits(), 53)):
        return mpmath.mpc(
            *(mpmath.mpf(tuple(map(int, part.mid().man_exp()))) for part in (ball.real, ball.imag))
        )


def hyperterminant_by_quadrature(orders, singulants, z, sides=None, digits=18):
    """The defining multiple integral by the trapezoidal rule in log t, on rays turned clear of the poles.

    sides[j] is +1 or -1 where the pole lies on path j. Each integration is one discrete convolution.
    """
    level = len(orders)
    natural = [cmath.phase(-1 / complex(singulant)) for singulant in singulants]
    # How far counterclockwise each pole is from the next path, which no turn may carry past 0 or 2 pi.
    gaps = []
    for j, angle in enumerate(natural):
        gap = ((natural[j - 1] if j else cmath.phase(complex(z))) - angle) % math.tau
        if min(gap, math.tau - gap) < 1e-12:
            gap = math.tau if sides[j] > 0 else 0.0
        gaps.append(gap)

    def clearance(turns):
        moved = [gap + before - turn for gap, before, turn in zip(gaps, (0, *turns), turns, strict=False)]
        return min(*(min(gap, math.tau - gap) for gap in moved), *(math.pi / 2 - abs(turn) for turn in turns))

    options = [step * math.pi / 24 for step in range(-11, 12)]
    candidates = [()]
    for _ in range(level):
        grown = [(*turns, turn) for turns in candidates for turn in options]
        candidates = [max((turns for turns in grown if turns[-1] == turn), key=clearance) for turn in options]
    turns = max(candidates, key=clearance)
    depth = (digits + 4) * math.log(10)
    step = math.tau * 0.85 * clearance(turns) / (depth + 2 * sum(orders))
    sizes = [abs(complex(singulant)) for singulant in singulants]
    low = -depth - 3 * level - math.log(max(sizes))
    high = math.log(2 * (depth + 3 * sum(orders)) / min(sizes) / min(math.cos(turn) for turn in turns))
    count = int((high - low) / step)
    with ctx.workprec(int(3.33 * digits) + 80):
        radii = [(arb(low) + arb(step) * index).exp() for index in range(count)]
        rays = [acb(0, angle + turn).exp() for angle, turn in zip(natural, turns, strict=True)]
        inner = [acb(1)] * count
        for j in range(level - 1, -1, -1):
            nodes = [rays[j] * radius for radius in radii]
            weighted = [
                value * (acb(singulants[j]) * t).exp() * t ** (orders[j] - 1) * step
                for value, t in zip(inner, nodes, strict=True)
            ]
            if j == 0:
                return as_mpc(sum(w * t / (acb(z) - t) for w, t in zip(weighted, nodes, strict=True)))
            ratio = rays[j - 1] / rays[j]
            kernel = [1 / (ratio * (arb(step) * shift).exp() - 1) for shift in range(1 - count, count)]
            # Flushing the doubly exponential tail to zero keeps the product fast.
            floor = max(abs(w).mid() for w in weighted) * arb(10) ** (-4 * digits)
            kept = acb_poly([w.mid() if abs(w) > floor else 0 for w in weighted])
            product = kept * acb_poly(kernel)
            inner = [product[count - 1 + index].mid() for index in range(count)]


def polygon_integral(exponent, amplitude, vertices):
    """Arb's quadrature of amplitude * exp(-exponent) along straight segments."""
    return sum(
        acb.integral(lambda s, _: amplitude(s) * (-exponent(s)).exp(), start, end, eval_limit=10**6)
        for start, end in itertools.pairwise(vertices)
    )


def along_two_rays(exponent, amplitude, angles, bits):
    """The integral on straight rays through 0, cut off where the integrand has died for good."""
    ends, loss = [], 0.0
    for angle in angles:
        points = [acb(cmath.rect(step / 20, angle)) for step in range(1, 2000)]
        decays = [float(exponent(point).real) for point in points]
        ends.append(points[1 + max((n for n, decay in enumerate(decays) if decay < bits + 30), default=0)])
        loss = max(loss, -min(decays))
    return [ends[0], 0, ends[1]], int(1.5 * loss)


def term_by_contour_formula(exponent, amplitude, saddle, tangent, r):
    """T_r as Gamma(r + 1/2) times a Taylor coefficient of g ((f - f_n) / x^2)^(-r - 1/2)."""
    shift = acb_poly([saddle, 1])
    quotient = exponent(shift).coeffs()[2:]
    power, series = -arb(r + 0.5), [tangent ** (2 * r + 1)]
    for n in range(1, 2 * r + 1):
        earlier = range(1, min(n, len(quotient) - 1) + 1)
        series.append(
            sum(((power + 1) * j - n) * quotient[j] * series[n - j] for j in earlier) / (n * quotient[0])
        )
    return arb(r + 0.5).gamma() * (amplitude(shift) * acb_poly(series))[2 * r]
