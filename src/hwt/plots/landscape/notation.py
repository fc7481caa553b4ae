"""Write a formula as one line of text, to name a term. Long constants are rounded to six digits."""

from decimal import Decimal

from flint import acb, fmpq

from hwt.core.digits import brief
from hwt.expressions.formulas.algebra import HALF, ZERO, Formula
from hwt.expressions.formulas.constants import Constants

# A constant whose exact text is longer is written as a decimal.
_LONGEST_CONSTANT = 14
_LARGEST_EXACT = 10**100


class Notation:
    def __init__(self, variable: str, constants: Constants) -> None:
        self.variable = variable
        self.constants = constants

    def text(self, node: Formula) -> str:
        if node.kind == "root":
            return brief(self.constants.ball(node))
        exact = self._spelt(node)
        return exact if node.varies or len(exact) <= _LONGEST_CONSTANT else brief(self.constants.ball(node))

    def _spelt(self, node: Formula) -> str:
        match node.kind:
            case "number":
                real, imag = node.data.real, node.data.imag
                parts = [_rational(real)] if real or not imag else []
                return _sum(parts + ([_scaled(_rational(imag), ["i"])] if imag else []))
            case "symbol":
                return node.data
            case "polynomial":
                powers = [
                    [],
                    [self.variable],
                    *([f"{self.variable}^{n}"] for n in range(2, len(node.operands))),
                ]
                listed = zip(node.operands, powers, strict=True)
                return _sum([_scaled(self.text(c), power) for c, power in listed if c is not ZERO][::-1])
            case "sum":
                return _sum([self.text(operand) for operand in node.operands])
            case "product" | "whole":
                return self._product(node.factors())
            case "power":
                base, exponent = map(self.text, node.operands)
                return f"sqrt({base})" if exponent == "1/2" else f"{_tight(base)}^{_tight(exponent)}"
            case "pair":
                return self.text(node.operands[0])
        return f"{node.data}({', '.join(map(self.text, node.operands))})"

    def _product(self, factors: tuple[Formula, ...]) -> str:
        scale = "1"
        above: list[str] = []
        below: list[str] = []
        # A short constant is taken apart, so that its divisors join the others.
        if factors[0].kind == "product" and len(self._spelt(factors[0])) <= _LONGEST_CONSTANT:
            factors = (*factors[0].operands, *factors[1:])
        for place, factor in enumerate(
            sorted(factors, key=lambda factor: (factor.varies, factor.calls("exp")))
        ):
            if factor.kind == "power" and factor.operands[1] is -HALF:
                below.append(f"sqrt({self.text(factor.operands[0])})")
            elif factor.kind == "whole":
                base, count = _tight(self.text(factor.operands[0])), abs(factor.data)
                (above if factor.data > 0 else below).append(base if count == 1 else f"{base}^{count}")
            elif place == 0 and not factor.varies:
                scale = self.text(factor)
            else:
                above.append(_enclosed(self.text(factor), " -"))
        return _scaled(scale, above, below)


def _rational(number: fmpq) -> str:
    """Write 60.3 and 1e9 as people do, and other numbers as fractions."""
    if max(abs(number.p), number.q) > _LARGEST_EXACT:
        return brief(acb(number))
    top, bottom = str(number.p), str(number.q)
    if bottom.rstrip("0") != "1" or (bottom == "1" and not top.endswith("00000")):
        return str(number)
    figures = top.rstrip("0")
    return f"{Decimal(f'{figures}e{len(top) - len(figures) + 1 - len(bottom)}'):g}".replace("+", "")


def _sum(terms: list[str]) -> str:
    return terms[0] + "".join(
        f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in terms[1:]
    )


def _scaled(scale: str, above: list[str], below: list[str] | None = None) -> str:
    """Write scale * above / below."""
    if not above and not below:
        return scale
    scale = _enclosed(scale, " ")
    sign, scale = ("-", scale[1:]) if scale.startswith("-") else ("", scale)
    top, slash, bottom = scale.rpartition("/")
    scale, divisors = (top, [bottom]) if slash and bottom.isdigit() else (scale, [])
    divisors += below or ()
    numerator = "*".join(above if scale == "1" and above else [scale, *above])
    return sign + "/".join([numerator, _enclosed("*".join(divisors), "*")] if divisors else [numerator])


def _tight(text: str) -> str:
    """Bracket a base or an exponent."""
    return _enclosed(text, " -*/^") if not (text[0].isdigit() and text.endswith("i")) else f"({text})"


def _enclosed(text: str, operators: str) -> str:
    """Bracket the text if one of `operators` stands outside its own brackets. A space marks a sum."""
    depth = 0
    for character in text:
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
        if not depth and character in operators:
            return f"({text})"
    return text
