"""The public hyperterminants."""

from collections.abc import Callable, Sequence

from flint import acb, ctx
from mpmath import mpc, mpf

from hwt import limits
from hwt.balls import bits_for, log2_size, power_of_two, until_accurate
from hwt.conversion import to_mpc, to_mpf
from hwt.errors import ComputationError, InputError, excerpt
from hwt.hyperterminants import single
from hwt.hyperterminants.tables import Tables, starting_bits
from hwt.inputs import Number, Side
from hwt.integral import exact
from hwt.integral.evaluation import constant, looks_zero
from hwt.integral.tree import blaming
from hwt.threads import taking_turns

_SIDES = {"above": 1, "below": -1, "mean": 0}
_HIGHEST_ORDER = limits.SINGLE_ORDERS[1]
Reader = Callable[[], exact.Scalar]


@taking_turns
def hyperterminant(
    orders: Sequence[int],
    singulants: Sequence[Number],
    z: Number,
    digits: int = 30,
    *,
    side: Side | Sequence[Side] = "mean",
) -> mpf | mpc:
    """Return Olde Daalhuis's hyperterminant F(z; M_0, ..., M_l; sigma_0, ..., sigma_l).

    It is the integral over t_0, ..., t_l of

        exp(sum of sigma_j t_j) * product of t_j^(M_j - 1) / ((z - t_0) (t_0 - t_1) ... (t_l-1 - t_l)),

    each t_j running from 0 to infinity along the ray on which sigma_j t_j is negative.

    The pole t_j-1 (z for j = 0) is on the path of t_j if sigma_j t_j-1 is negative too. `side` then says
    whether that product is taken just "above" or "below" the negative axis, or as the "mean" of the two.
    A list gives one side for each j.

    >>> from mpmath import nstr
    >>> nstr(hyperterminant([3, 2, 4], [1, -1, 1], "2.5"), 15)
    '0.144078901064717'
    """
    if any(isinstance(part, str) or not hasattr(part, "__len__") for part in (orders, singulants)):
        raise InputError("orders and singulants must be lists")
    if len(orders) != len(singulants) or len(orders) > limits.LEVEL:
        raise InputError(f"orders and singulants must have the same length, at most {limits.LEVEL}")
    sides = list(side) if isinstance(side, list | tuple) else [side] * len(orders)
    if len(sides) != len(orders) or any(not isinstance(s, str) or s not in _SIDES for s in sides):
        raise InputError(f"side must be 'above', 'below', 'mean' or one for each order, not {excerpt(side)}")
    powers = [limits.whole_number(order, "an order", 1, _HIGHEST_ORDER) - 1 for order in orders]
    readers = [_reader(singulant, "a singulant") for singulant in singulants]
    position = _reader(z, "z", may_vanish=not powers or powers[0] > 0)
    return _evaluate(powers, readers, position, [_SIDES[str(s)] for s in sides], digits, lambda: acb(1))


@taking_turns
def hyperterminant1(n: int, beta: Number, digits: int = 30) -> mpf | mpc:
    """Return the paper's K1_n(beta), the principal value for negative beta.

        K1_n(beta) = beta^(1-n) * integral of exp(-v) v^(n-1) / (v + beta) over v > 0

    >>> from mpmath import nstr
    >>> nstr(hyperterminant1(1, 1), 15)
    '0.596347362323194'
    """
    power = limits.whole_number(n, "n", 1, _HIGHEST_ORDER) - 1
    read = _reader(beta, "beta")
    return _evaluate([power], [read], lambda: exact.ONE, [0], digits, lambda: acb((-1) ** n))


@taking_turns
def hyperterminant2(n: int, m: int, beta: Number, gamma: Number, digits: int = 30) -> mpf | mpc:
    """Return the paper's K2_n,m(beta; gamma).

        K2 = beta^(1-n-m) * integral of exp(-u - gamma v) u^m v^(n-1) / ((u + beta) (u + v)) over u, v > 0

    For Re gamma <= 0 it is the continuation in gamma. For negative beta or gamma it is the mean of the
    values on the two sides of the cut.

    >>> from mpmath import nstr
    >>> nstr(hyperterminant2(3, 2, -2, "1.7"), 15)
    '-0.00159839322625067'
    """
    n = limits.whole_number(n, "n", 1, _HIGHEST_ORDER)
    m = limits.whole_number(m, "m", 0, _HIGHEST_ORDER)
    read = _reader(beta, "beta")
    return _evaluate(
        [m, n - 1],
        [lambda: -exact.ONE, _reader(gamma, "gamma")],
        lambda: -read(),
        [0, 0],
        digits,
        lambda: (-1) ** (n - 1) * exact.ball(read()) ** (1 - n - m),
    )


def _reader(source: Number, name: str, may_vanish: bool = False) -> Reader:
    with blaming(name):
        vanishes = looks_zero(source)
    if vanishes and not may_vanish:
        raise InputError(f"{name} must not be 0: the integral diverges")
    return lambda: exact.NOUGHT if vanishes else constant(source)


def _poles_on_paths(readers: list[Reader], z: Reader, sides: list[int]) -> tuple[list[int | None], bool]:
    """Return the side of each pole that is on its path, else None; and whether the value is real."""
    for bits in exact.JUDGING_BITS:
        with ctx.workprec(bits):
            singulants = [read() for read in readers]
            poles = [z(), *(-exact.reciprocal(singulant) for singulant in singulants[:-1])]
            arguments = [exact.ball(exact.multiply(*pair)) for pair in zip(singulants, poles, strict=True)]
            on_path = [argument.real < 0 and argument.imag.contains(0) for argument in arguments]
            all_real = all(exact.ball(x).imag.is_zero() for x in (*singulants, poles[0]))
        if all(argument.is_zero() or not argument.contains(0) for argument in arguments) and not any(on_path):
            break
    chosen = [side if hit else None for side, hit in zip(sides, on_path, strict=True)]
    return chosen, all_real and not any(chosen)


def _evaluate(
    powers: list[int],
    readers: list[Reader],
    z: Reader,
    sides: list[int],
    digits: int,
    factor: Callable[[], acb],
) -> mpf | mpc:
    goal = bits_for(limits.whole_number(digits, "digits", 1, limits.DIGITS)) + 8
    if not powers:
        return to_mpf(acb(1).real)
    size = sum(powers) + 1
    most = limits.SINGLE_ORDERS[len(powers)] if single.can_take(powers, goal) else limits.TOTAL_ORDER
    if size > most:
        raise InputError(f"at this level and these digits the orders must sum to at most {most}")
    chosen, is_real = _poles_on_paths(readers, z, sides)
    alone = single.is_cheaper(powers, goal)
    with ctx.workprec(exact.JUDGING_BITS[0]):
        products = [exact.ball(read()) * exact.ball(z()) for read in readers]
    start = goal + 64 if alone else starting_bits(goal, size, len(powers), products)

    def compute() -> acb:
        singulants = [exact.ball(read()) for read in readers]
        if alone:
            value = single.value(powers, singulants, exact.ball(z()), chosen) * factor()
        else:
            tables = Tables(exact.ball(z()), size)
            chain = tables.seeds.chain(singulants, chosen)
            value = tables.row(chain, tuple(powers[:-1]))[powers[-1]] * factor()
        if value.is_finite() and value.contains(0) and ctx.prec > 8 * start + 4096:
            bound = power_of_two(log2_size(value)).str(2, radius=False)
            raise ComputationError(f"at {ctx.prec} bits the hyperterminant is still 0 +/- {bound}")
        return value

    value = until_accurate(compute, acb.rel_accuracy_bits, goal, start, "the hyperterminant")
    with ctx.workprec(goal):
        return to_mpf(+value.real) if is_real else to_mpc(+value)
