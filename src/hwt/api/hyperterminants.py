"""The public hyperterminants."""

from collections.abc import Callable, Sequence

from flint import acb, arb, ctx
from mpmath import mpc, mpf

from hwt.api.method_names import SIDES
from hwt.asymptotics.hyperterminants import single
from hwt.asymptotics.hyperterminants.orders import Order, Orders, split
from hwt.asymptotics.hyperterminants.recurrences import Tables, starting_bits
from hwt.core import caps, exact
from hwt.core.balls import ZERO, bits_for, log2_size, power_of_two, until_accurate
from hwt.core.conversion import to_mpc, to_mpf
from hwt.core.errors import ComputationError, InputError, excerpt
from hwt.core.threads import taking_turns
from hwt.expressions.evaluation import constant, looks_zero
from hwt.expressions.inputs import Number, Side
from hwt.expressions.parsing.tree import blaming

Reader = Callable[[], exact.Scalar]


@taking_turns
def hyperterminant(
    orders: Sequence[Number],
    singulants: Sequence[Number],
    z: Number,
    digits: int = 30,
    *,
    side: Side | Sequence[Side] = "mean",
) -> mpf | mpc:
    """Return Olde Daalhuis's hyperterminant F(z; M_0, ..., M_l; sigma_0, ..., sigma_l).

    It is the integral over t_0, ..., t_l of

        exp(sum of sigma_j t_j) * product of t_j^(M_j - 1) / ((z - t_0) (t_0 - t_1) ... (t_l-1 - t_l)),

    each t_j running from 0 to infinity along the ray on which sigma_j t_j is negative. Its argument there
    is pi - Arg sigma_j. The orders M_j may be complex. The integral converges if the real part of any r
    consecutive orders sums to more than r - 1, and at z = 0 that of the first r to more than r.

    The pole t_j-1 (z for j = 0) is on the path of t_j if sigma_j t_j-1 is negative too. `side` then says
    whether that product is taken just "above" or "below" the negative axis, or as the "mean" of the two.
    A list gives one side for each j.

    >>> from mpmath import nstr
    >>> nstr(hyperterminant([3, 2, 4], [1, -1, 1], "2.5"), 15)
    '0.144078901064717'
    >>> nstr(hyperterminant(["7/2"], [1], "2 + i"), 15)
    '(-0.141066184007522 - 0.637683447319907j)'
    """
    if any(isinstance(part, str) or not hasattr(part, "__len__") for part in (orders, singulants)):
        raise InputError("orders and singulants must be lists")
    if len(orders) != len(singulants) or len(orders) > caps.LEVEL:
        raise InputError(f"orders and singulants must have the same length, at most {caps.LEVEL}")
    sides = list(side) if isinstance(side, list | tuple) else [side] * len(orders)
    if len(sides) != len(orders) or any(not isinstance(s, str) or s not in SIDES for s in sides):
        raise InputError(f"side must be 'above', 'below', 'mean' or one for each order, not {excerpt(side)}")
    position = _reader(z, "z", may_vanish=True)
    parts = split([Order(order, f"M_{j}") for j, order in enumerate(orders)], looks_zero(z))
    readers = [_reader(singulant, "a singulant") for singulant in singulants]

    def factor() -> acb:
        """The tables' integrand has (-sigma t)^shift, where this one has t^shift."""
        product = acb(1)
        for read, shift in zip(readers, parts.shifts(), strict=True):
            if not shift.is_zero():
                sigma = exact.ball(read())
                log_ray = -(-sigma).log() if _is_negative(read) else acb(0, arb.pi()) - sigma.log()
                product *= (shift * log_ray).exp()
        return product

    return _evaluate(parts, readers, position, [SIDES[str(s)] for s in sides], digits, factor)


@taking_turns
def hyperterminant1(n: Number, beta: Number, digits: int = 30) -> mpf | mpc:
    """Return the paper's K1_n(beta), the principal value for negative beta.

        K1_n(beta) = beta^(1-n) * integral of exp(-v) v^(n-1) / (v + beta) over v > 0

    n may be complex, with Re n > 0. The power of beta is the principal one.

    >>> from mpmath import nstr
    >>> nstr(hyperterminant1(1, 1), 15)
    '0.596347362323194'
    """
    parts = split([Order(n, "n")], at_zero=False)
    read = _reader(beta, "beta")

    def factor() -> acb:
        return (-1) ** (parts.powers[0] + 1) * _principal_power(read, -parts.shifts()[0])

    return _evaluate(parts, [read], lambda: exact.ONE, [0], digits, factor)


@taking_turns
def hyperterminant2(n: Number, m: Number, beta: Number, gamma: Number, digits: int = 30) -> mpf | mpc:
    """Return the paper's K2_n,m(beta; gamma).

        K2 = beta^(1-n-m) * integral of exp(-u - gamma v) u^m v^(n-1) / ((u + beta) (u + v)) over u, v > 0

    n and m may be complex, with Re n > 0, Re m > -1 and Re (n + m) > 0. The power of beta is the principal
    one. For negative beta the integral is a principal value. For Re gamma <= 0 it is the continuation in
    gamma, and for negative gamma the mean of the values on the two sides of the cut.

    >>> from mpmath import nstr
    >>> nstr(hyperterminant2(3, 2, -2, "1.7"), 15)
    '-0.00159839322625067'
    """
    parts = split([Order(m, "m", offset=1), Order(n, "n")], at_zero=False)
    read_beta, read_gamma = _reader(beta, "beta"), _reader(gamma, "gamma")

    def factor() -> acb:
        shifts = parts.shifts()
        # The phase of a negative gamma differs between the sides, so it is left to `_evaluate`.
        base = (lambda: -read_gamma()) if _is_negative(read_gamma) else read_gamma
        return (
            (-1) ** parts.powers[1]
            * exact.ball(read_beta()) ** -sum(parts.powers)
            * _principal_power(read_beta, -parts.total_shift())
            * _principal_power(base, -shifts[1])
        )

    readers = [lambda: -exact.ONE, read_gamma]
    return _evaluate(parts, readers, lambda: -read_beta(), [0, 0], digits, factor, turn_last=True)


def _is_negative(read: Reader) -> bool:
    """Tell whether a number is negative, or as for exp(i*pi) cannot be told from a negative one."""
    for bits in exact.JUDGING_BITS:
        with ctx.workprec(bits):
            ball = exact.ball(read())
        if ball.real > 0 or not ball.imag.contains(0):
            return False
    return True


def _principal_power(read: Reader, exponent: acb) -> acb:
    if exponent.is_zero():
        return acb(1)
    if _is_negative(read):
        return (-exact.ball(read())) ** exponent * exponent.exp_pi_i()
    return exact.ball(read()) ** exponent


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
    orders: Orders,
    readers: list[Reader],
    z: Reader,
    sides: list[int],
    digits: int,
    factor: Callable[[], acb],
    turn_last: bool = False,
) -> mpf | mpc:
    """Return `factor` times the tables' integral.

    With `turn_last`, a pole on the last path gives the mean of e^(-i pi side shift) times each side's value.
    """
    goal = bits_for(caps.whole_number(digits, "digits", 1, caps.DIGITS)) + 8
    powers = orders.powers
    if not powers:
        return to_mpf(acb(1).real)
    with ctx.workprec(exact.JUDGING_BITS[0]):
        products = [exact.ball(read()) * exact.ball(z()) for read in readers]
        rough_shifts = orders.shifts()
    size = sum(powers) + 1
    possible = single.can_take(powers, rough_shifts, goal)
    most = caps.SINGLE_ORDERS[len(powers)] if possible else caps.TOTAL_ORDER
    if size > most:
        raise InputError(f"at this level and these digits the orders must sum to at most {most}")
    chosen, is_real = _poles_on_paths(readers, z, sides)
    is_shifted = not all(shift.is_zero() for shift in rough_shifts)
    if is_real and is_shifted:
        with ctx.workprec(exact.JUDGING_BITS[0] + orders.extra_bits):
            is_real = all(ball.imag.is_zero() for ball in (*rough_shifts, factor()))
    turns = (1, -1) if turn_last and chosen[-1] == 0 and not rough_shifts[-1].is_zero() else (0,)
    alone = possible and single.is_cheaper(powers, goal)
    start = goal + 64 if alone else starting_bits(goal, size, len(powers), products) + orders.extra_bits

    def compute() -> acb:
        singulants, shifts = [exact.ball(read()) for read in readers], orders.shifts()
        tables = Tables(exact.ball(z()), size)
        value = ZERO
        for turn in turns:
            passing = [*chosen[:-1], turn] if turn else chosen
            if alone:
                part = single.value(powers, shifts, singulants, tables.z, passing)
            else:
                chain = tables.seeds.chain(singulants, passing, shifts)
                part = tables.row(chain, tuple(powers[:-1]))[powers[-1]]
            value += part * (-turn * shifts[-1]).exp_pi_i()
        value *= factor() / len(turns)
        if value.is_finite() and value.contains(0) and ctx.prec > 8 * start + 4096:
            bound = power_of_two(log2_size(value)).str(2, radius=False)
            raise ComputationError(f"at {ctx.prec} bits the hyperterminant is still 0 +/- {bound}")
        return value

    value = until_accurate(compute, acb.rel_accuracy_bits, goal, start, "the hyperterminant")
    with ctx.workprec(goal):
        return to_mpf(+value.real) if is_real else to_mpc(+value)
