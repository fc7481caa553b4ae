"""The paper's closed form of the swallowtail's coefficients, in mpmath: a check on the general recurrence."""

from mpmath import mp, mpc, mpf


def b_polynomial(order: int, power: mpf, u: mpc, v: mpc) -> mpc:
    """Return the coefficient of t^order in (t^3 + u t^2 + v t + 1)^-power, by the paper's recurrence."""
    values = [mp.one, -power * v, -u * power + v**2 * power * (power + 1) / 2]
    for n in range(3, order + 1):
        earlier = (n - 3 + 3 * power) * values[n - 3] + u * (n - 2 + 2 * power) * values[n - 2]
        values.append(-(earlier + v * (n - 1 + power) * values[n - 1]) / n)
    return values[order]


def swallowtail_coefficient(r: int, saddle: mpc, x: mpc, y: mpc) -> mpc:
    """Return T_r, up to the choice of root that is common to all r."""
    base = mp.mpc(10 * saddle**3 + 5 * saddle * x + 5 * y / 2)
    alpha, beta = 5 * saddle / mp.cbrt(base), (10 * saddle**2 + 5 * x / mp.mpf(3)) / mp.cbrt(base) ** 2
    power = r + mp.mpf(0.5)
    scale = mp.mpc(0, 5) ** power * mp.gamma(power) / base ** (5 * r / mp.mpf(3) + 0.5)
    return scale * b_polynomial(2 * r, power, alpha, beta)
