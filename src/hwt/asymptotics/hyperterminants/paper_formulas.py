"""The paper's own formulas for K1 and K2, in mpmath at its current precision: a check on the recurrences."""

import mpmath
from mpmath import mp, mpc


def k1_closed_form(n: int, beta: mpc) -> mpc:
    """K1 through the exponential integral, with the term that makes it a principal value."""
    value = mp.exp(beta) * mp.expint(n, beta) * mp.factorial(n - 1) / beta ** (n - 1)
    return value + (-1) ** (n - 1) * mp.j * mp.pi * mp.exp(beta) if _is_negative(beta) else value


def k2_meijer(n: int, m: int, beta: mpc) -> mpc:
    """K2 at gamma = 1."""
    value = mp.factorial(n - 1) * mp.meijerg([[1 - n - m], [1]], [[1 - n, 1 - n - m, 0], []], beta)
    return value + extra_term(n, m, beta, 1) if _is_negative(beta) else value


def k2_integral(n: int, m: int, beta: mpc, gamma: mpc) -> mpc:
    """K2 by the semi-analytical integral. None if every usable ray crosses the cut of its 2F1."""
    ray = _ray(beta, gamma)
    if ray is None:
        return None

    def integrand(length: mpc) -> mpc:
        shrink = 1 / (1 + length * ray / beta)
        return ray * mp.exp(-length * ray) * shrink * _f11(n, 1 - gamma * shrink)

    whole = (
        gamma
        / n
        * mp.quad(integrand, [0, min(1, abs(beta)), 4, 16, 64, 6 * mp.prec], method="gauss-legendre")
    )
    value = _from_whole_series(n, m, beta, gamma, whole)
    return value + extra_term(n, m, beta, gamma) if _is_negative(beta) else value


def k2_finite_integral(n: int, m: int, beta: mpc, gamma: mpc) -> mpc:
    """K2 by the same integral mapped to (0, 1), for Re beta > 0."""

    def integrand(p: mpc) -> mpc:
        return mp.exp(-beta * (1 / p - 1)) / p * _f11(n, 1 - gamma * p)

    whole = (
        beta
        * gamma
        / n
        * mp.quad(integrand, [beta.real / (2 * mp.prec), 0.1, 0.3, 1], method="gauss-legendre")
    )
    return _from_whole_series(n, m, beta, gamma, whole)


def _from_whole_series(n: int, m: int, beta: mpc, gamma: mpc, whole: mpc) -> mpc:
    head = mp.fsum(
        (-1 / beta) ** k * mp.factorial(k) / (k + n) * mp.hyp2f1(n, 1, k + n + 1, 1 - 1 / gamma)
        for k in range(m)
    )
    return (-1) ** m * mp.factorial(n - 1) / (beta * gamma) ** n * (whole - head)


def extra_term(n: int, m: int, beta: mpc, gamma: mpc) -> mpc:
    """What turns K2 just above the negative beta axis into the principal value."""
    return printed_extra_term(n, m, beta, gamma) * mpmath.mpmathify(gamma) ** (1 - n)


def printed_extra_term(n: int, m: int, beta: mpc, gamma: mpc) -> mpc:
    """The paper's version, which is right at gamma = 1 only."""
    factor = mp.j * mp.pi * (-1) ** (n + m - 1) * mp.factorial(n - 1)
    return factor * mp.exp(beta * (1 - gamma)) / (-beta) ** (n - 1) * mp.expint(n, -beta * gamma)


def k2_hypergeometric(n: int, m: int, beta: mpc, beta_power: int) -> mpc:
    """K2 at gamma = 1 as an integral of 2F1, over beta^beta_power. The paper has n - 1; n is right."""

    def integrand(t: mpc) -> mpc:
        # 2F1(m + n, 1; m + n + 1; -t/beta), by Pfaff's transformation.
        return mp.exp(-t) * (t / beta) ** m * _f11(m + n, t / (t + beta)) * beta / (t + beta)

    integral = mp.quad(integrand, [0, 4, 16, 64, 2 * mp.prec], method="gauss-legendre")
    return mp.factorial(n - 1) / ((m + n) * beta**beta_power) * integral


def _f11(n: int, z: mpc) -> mpc:
    """Return 2F1(1, 1; n + 1; z). Away from 0 it is elementary, and mpmath's general routine is slow."""
    if abs(z) < 0.5:
        return mp.hyp2f1(1, 1, n + 1, z)
    with mpmath.extradps(n):
        value = -mp.log(1 - z) / z
        for order in range(1, n):
            value = 1 / (order * z) + (1 - 1 / z) * value
        return n * value


def _is_negative(number: mpc) -> bool:
    return number.imag == 0 and number.real < 0


def _ray(beta: mpc, gamma: mpc) -> mpc:
    """Turn the path of t away from the pole at -beta, if gamma / (1 + t/beta) then stays off the cut."""
    for turn in (0.9, 0.0, -0.9) if mp.arg(beta) >= 0 else (-0.9, 0.0, 0.9):
        swing = turn - mp.arg(beta)
        if max(abs(swing), abs(mp.arg(gamma)), abs(mp.arg(gamma) - swing)) < 2.6:
            return mp.expj(turn)
    return None
