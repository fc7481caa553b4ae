"""Series in powers of zeta and log zeta: the form that a seed has near zeta = 0.

Exponents that differ by a whole number share one `LogBlock`, and only there do logarithms arise. A difference
counts as whole if its ball holds a whole number. One that is merely close gives large parts that cancel,
and the balls show by how much.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import acb, acb_poly, acb_series, arb, ctx

from hwt.core.balls import ZERO, leading, series_length, widened


class LogBlock(NamedTuple):
    """The sum over q of zeta^exponent log(zeta)^q polynomials[q](zeta)."""

    exponent: acb
    polynomials: list[acb_poly]


Series = list[LogBlock]


def whole(number: acb) -> int | None:
    """Return the whole number that the ball holds, if there is one."""
    return round(float(number.real)) if number.contains_integer() else None


def combination(terms: Iterable[tuple[acb, Series]]) -> Series:
    """Return the sum of the series, each times its factor."""
    total: Series = []
    for factor, series in terms:
        for exponent, polynomials in series:
            index, offset = _place(total, exponent)
            sums = total[index].polynomials
            sums += [acb_poly() for _ in range(len(polynomials) - len(sums))]
            for power, polynomial in enumerate(polynomials):
                sums[power] += (polynomial.left_shift(offset) if offset else polynomial) * factor
    return total


def _place(series: Series, exponent: acb) -> tuple[int, int]:
    """Make room in `series` for zeta^exponent. Return its part, and its index in that part's polynomials."""
    for index, part in enumerate(series):
        offset = whole(exponent - part.exponent)
        if offset is not None:
            if offset < 0:
                series[index] = LogBlock(exponent, [p.left_shift(-offset) for p in part.polynomials])
            return index, max(offset, 0)
    series.append(LogBlock(exponent, []))
    return len(series) - 1, 0


def solution(tau: acb, rho: acb, source: Series, constant: acb, count: int) -> Series:
    """Solve zeta E' = (tau zeta + rho) E + source, with `constant` as the coefficient of zeta^rho.

    With c[q][k] the coefficient of zeta^(b + k) log(zeta)^q, in the part whose exponent is b,

        (b + k - rho) c[q][k] + (q + 1) c[q + 1][k] = tau c[q][k - 1] + source[q][k].

    Where b + k = rho this gives c[q + 1][k] instead, and leaves c[0][k] free.
    """
    source = list(source)
    own, free = _place(source, rho)
    series = []
    for index, (exponent, polynomials) in enumerate(source):
        if index == own:
            drives = [*polynomials, acb_poly()]
            heads = _recur(tau, range(-free, 0), drives, [[] for _ in drives])
            lifted = [
                tau * head[-1] + p[free] if free else p[0] for head, p in zip(heads, drives, strict=True)
            ]
            for power, head in enumerate(heads):
                head.append(lifted[power - 1] / power if power else constant)
            terms = _recur(tau, range(-free, count - free), drives, heads)
        else:
            gap = exponent - rho
            terms = _recur(tau, [gap + k for k in range(count)], polynomials, [[] for _ in polynomials])
        series.append(LogBlock(exponent, [acb_poly(row) for row in terms]))
    return series


def _recur(
    tau: acb, divisors: Sequence[acb | int], drives: list[acb_poly], rows: list[list[acb]]
) -> list[list[acb]]:
    """Extend each row of c to the length of `divisors`, from the highest power of the logarithm down."""
    if not divisors:
        return rows
    higher = acb_poly()
    for power in reversed(range(len(rows))):
        row = rows[power]
        driving = leading(drives[power] - higher * (power + 1), len(divisors))
        last = row[-1] if row else ZERO
        for k in range(len(row), len(divisors)):
            last = (tau * last + driving[k]) / divisors[k]
            row.append(last)
        if power:
            higher = acb_poly(row)
    return rows


def terms_needed(reach: float) -> int:
    """Return how many terms of exp(reach) matter at the precision in force."""
    count, size = 4, 0.0
    while size > -ctx.prec or count < 2 * reach:
        size += math.log2(reach / (count - 3))
        count += 1
    return count


def summed(series: Series, zeta: acb, logs: Sequence[acb], count: int) -> acb:
    """Return the mean over `logs` of the series at zeta. The last two of `count` terms estimate the rest."""
    total = ZERO
    for exponent, polynomials in series:
        values = acb_poly([polynomial.truncate(count)(zeta) for polynomial in polynomials])
        last = acb_poly([abs(p[count - 1]) + abs(p[count - 2] / zeta) for p in polynomials])
        rest = abs(last(abs(logs[0]) + 1)) * abs(zeta) ** (count - 1)
        for log in logs:
            total += widened(values(log), 16 * rest) * (exponent * log).exp()
    return total / len(logs)


def transforms(
    series: Sequence[Series], alpha: acb, y: acb, log_y: acb, count: int, depth: int
) -> tuple[list[acb], list[acb]]:
    """Return y^alpha times the integral of exp(-y t) t^alpha E(t) over t, for each series E, term by term.

    Also return the finite parts of the same for the last series over t, t^2, ..., t^depth.
    The last series must have all the exponents and logarithms of the others.
    """
    values, finite_parts = [ZERO] * len(series), [ZERO] * depth
    for exponent, polynomials in series[-1]:
        moments = _moments(exponent, alpha, y, log_y, count, len(polynomials), depth)
        for j, parts in enumerate(series):
            for part in parts:
                offset = whole(part.exponent - exponent)
                if offset is not None:
                    values[j] += _paired(part.polynomials, moments, depth + offset)
        for drop in range(depth):
            finite_parts[drop] += _paired(polynomials, moments, depth - drop - 1)
    return values, finite_parts


def _moments(
    exponent: acb, alpha: acb, y: acb, log_y: acb, count: int, powers: int, depth: int
) -> list[list[acb]]:
    """Return moments[q][depth + k], the transform of t^(exponent + k) log(t)^q, for k from -depth.

    It is the q-th derivative at e = 0 of Gamma(x + k + e + 1) / y^(exponent + k + e + 1), where
    x = alpha + exponent. Where that has a pole in e, the pole is dropped.
    """
    x = alpha + exponent
    inverse = 1 / y
    pole = whole(x)
    # Dropping a pole uses up one term of the series in e.
    length = powers + 1 if depth > 0 and pole is not None else powers
    with series_length(length):
        e = acb_series([0, 1])
        mellin = (1 + x + e).gamma() * (-(exponent + e) * log_y).exp() * inverse
        columns = [leading(mellin, powers)]
        # From the pole on, `mellin` is e times the function.
        dropped = 0
        for k in range(depth):
            if k == pole:
                mellin = mellin * y
                dropped = 1
            else:
                mellin = mellin * y / (x - k + e)
            columns.append(leading(mellin, powers + dropped)[dropped:])
    factors = range(count) if x.is_zero() else [x + k for k in range(count)]
    moments, lower = [], [ZERO] * count
    for power in range(powers):
        row = [column[power] * math.factorial(power) for column in reversed(columns)]
        last = row[-1]
        for k in range(1, count):
            last = (last * factors[k] + lower[k - 1] * power if power else last * factors[k]) * inverse
            row.append(last)
        moments.append(row)
        lower = row[depth:]
    return moments


def _paired(polynomials: Sequence[acb_poly], moments: list[list[acb]], start: int) -> acb:
    products = (
        term * moment
        for polynomial, row in zip(polynomials, moments, strict=False)
        for term, moment in zip(polynomial.coeffs(), row[start:], strict=False)
    )
    return sum(products, ZERO)


def edge_term(series: Series, alpha: acb, rho: acb, log_gamma: acb) -> acb:
    """Return what the end u = 0 adds to the coefficient of zeta^rho in the next level's seed,

        -integral of exp(-u) u^alpha E(gamma u) / (zeta + u) over u > 0.

    A term u^(rho + e) of the numerator gives pi zeta^(rho + e) / sin(pi (rho + e)), and logarithms give
    derivatives in e. For whole rho the pole in e is dropped, as in the finite parts that go with it.
    """
    total = ZERO
    pole = whole(rho)
    for exponent, polynomials in series:
        top = whole(rho - alpha - exponent)
        if top is None:
            continue
        with series_length(len(polynomials) + 2):
            e = acb_series([0, 1])
            growth = (e * log_gamma).exp() * arb.pi()
            if pole is None:
                edge = leading(growth / (rho + e).sin_pi(), len(polynomials))
            else:
                sine = acb_series(e.sin_pi().coeffs()[1:]) * (-1) ** pole
                edge = leading(growth / sine, len(polynomials) + 1)[1:]
        for k in range(top + 1):
            weight = ((exponent + k) * log_gamma).exp() * (-1) ** (top - k) / math.factorial(top - k)
            for power, polynomial in enumerate(polynomials):
                total += polynomial[k] * weight * edge[power] * math.factorial(power)
    return total
