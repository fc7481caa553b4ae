"""An integral as it was written: an integrand, its variable, its limits and its parameters, all as trees."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from hwt.core.errors import InputError, excerpt
from hwt.expressions.evaluation import CONSTANTS, Scope, unknown_name
from hwt.expressions.integrals.doubts import lone_letters, unused_parameters
from hwt.expressions.integrals.limits import limit_trees
from hwt.expressions.parsing.symbolic import is_symbolic
from hwt.expressions.parsing.syntax import expression
from hwt.expressions.parsing.tree import FUNCTIONS, IMAGINARY_UNITS, INFINITY, NOT_ANALYTIC, Node, blaming

_RESERVED = ("pi", *IMAGINARY_UNITS)


@dataclass(frozen=True)
class WrittenIntegral:
    integrand: Node
    limits: tuple[Node, ...]
    variable: str
    definitions: Mapping[str, Node]

    def used_names(self) -> set[str]:
        nodes = Scope(self.definitions).reached_from(self.integrand, *self.limits)
        return {node.name for node in nodes if node.kind == "name"}

    def doubts(self, arguments: Collection[str] = ()) -> list[str]:
        """Return one warning for each thing in the input that is legal, but probably not meant."""
        given = [*self.definitions, *arguments]
        doubts = unused_parameters(given, self.used_names())
        doubts += lone_letters(
            [self.integrand, *self.limits, *self.definitions.values()], [*given, self.variable]
        )
        names = self.integrand.names()
        if self.variable not in names and names - {"pi"}:
            doubts.append("every name in the integrand has a value, so it is a constant")
        return doubts


def name_of(source: object, role: str, reserved: Collection[str] = ()) -> str:
    """Return a parameter's or the variable's name, given as text or as a sympy symbol."""
    name = str(source) if is_symbolic(source) else source
    if not isinstance(name, str) or not name.isidentifier() or name in (*reserved, *_RESERVED):
        raise InputError(f"{excerpt(name)} cannot name {role} (nor can {', '.join((*reserved, *_RESERVED))})")
    return name


def read_parameters(parameters: Any, reserved: Collection[str]) -> tuple[dict[str, Node], dict[str, Node]]:
    """Return the parameters that have a value, and the guesses of those that are to lie on a Stokes set."""
    if not isinstance(parameters, Mapping | None):
        raise InputError("parameters must map names to values, such as {'x': '1.5'}")
    values: dict[str, Node] = {}
    guesses: dict[str, Node] = {}
    for key, source in (parameters or {}).items():
        name = name_of(key, "a parameter", reserved)
        with blaming("k" if name == "k" else f"parameter {name}"):
            if isinstance(source, Mapping) and set(source) == {"stokes_near"}:
                guesses[name] = expression(source["stokes_near"])
            else:
                values[name] = expression(source)
    return values, guesses


def refuse_guesses(guesses: Collection[str]) -> None:
    if guesses:
        raise InputError(
            f"parameter {min(guesses)}: stokes_near needs a polynomial phase between two valleys"
        )


def read_problem(
    integrand: Any, limits: Any, variable: Any = None, parameters: Any = None, arguments: Collection[str] = ()
) -> WrittenIntegral:
    """The arguments are those of `hwt.quad`. `arguments` are names that will get their values later."""
    if callable(integrand) and not is_symbolic(integrand):
        raise InputError(
            'the integrand must be a formula, such as "exp(i*x^2)"; a Python function cannot be analysed'
        )
    with blaming("integrand"):
        tree = expression(integrand)
    reserved = [] if variable is None else [name_of(variable, "the variable")]
    definitions, guesses = read_parameters(parameters, reserved)
    refuse_guesses(guesses)
    with blaming("integrand"):
        name = reserved[0] if reserved else _variable_of(tree, {*definitions, *arguments})
    return WrittenIntegral(tree, limit_trees(limits), name, definitions)


def _variable_of(tree: Node, given: set[str]) -> str:
    names = tree.names() - given
    free = sorted(names - CONSTANTS.keys()) or sorted(names & {"E"})
    for name in free:
        if name == INFINITY or (len(free) > 1 and (name in FUNCTIONS or name.lower() in NOT_ANALYTIC)):
            raise unknown_name(name, given)
    if len(free) > 1:
        raise InputError(
            f"the names {', '.join(free[:-1])} and {free[-1]} have no value; "
            "give all but the variable as parameters"
        )
    return free[0] if free else "the variable"
