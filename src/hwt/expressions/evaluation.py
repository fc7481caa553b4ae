"""The value of an expression without a variable. Like any other, it goes from tree to formula to ball."""

from flint import ctx

from hwt.core import exact
from hwt.core.exact import Scalar
from hwt.expressions.formulas.building import Builder
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.parsing.syntax import expression


def constant(source: object) -> Scalar:
    """Evaluate a number, or a text without parameters: exactly if it is rational, else as a ball."""
    tree = expression(source)
    if tree.number is not None and tree.number.height_bits() < exact.LARGEST_BINARY_EXPONENT:
        return tree.number
    formula, constants = Builder({}, {}).formula(tree), Constants()
    constants.check(formula)
    return constants.scalar(formula)


def looks_zero(source: object) -> bool:
    """Tell whether a constant is 0, or cannot be told from 0 in the whole range of inputs."""
    for bits in exact.JUDGING_BITS:
        with ctx.workprec(bits):
            if not exact.ball(constant(source)).contains(0):
                return False
    return True
