"""An integral as it was written: its integrand, variables, limits and parameters, all as trees."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from hwt.core.errors import InputError
from hwt.expressions.integrals.contour_angles import ContourAngle
from hwt.expressions.integrals.limits import limit_trees
from hwt.expressions.parsing.names import CONSTANTS, name_of, reached_from, unknown_name
from hwt.expressions.parsing.symbolic import is_symbolic
from hwt.expressions.parsing.syntax import expression
from hwt.expressions.parsing.tree import FUNCTIONS, INFINITY, NOT_ANALYTIC, Node, blaming

K = Node("name", name="k")


class Span(NamedTuple):
    """A variable of integration, and the points that its path joins."""

    variable: str
    limits: tuple[Node, ...]


class PhaseForm(NamedTuple):
    """The integrand as amplitude * exp(-k phase). `angles` are those of a contour, if one was given."""

    phase: Node
    amplitude: Node
    angles: tuple[ContourAngle, ...]


@dataclass(frozen=True)
class WrittenIntegral:
    integrand: Node
    # One for each variable, the innermost first. The engine takes one.
    spans: tuple[Span, ...]
    definitions: Mapping[str, Node]
    phase_form: PhaseForm | None = None
    # The parameters that are to lie on a Stokes set, each with a guess of its value.
    guesses: Mapping[str, Node] = field(default_factory=dict)

    @property
    def variable(self) -> str:
        return self.spans[0].variable

    @property
    def limits(self) -> tuple[Node, ...]:
        return self.spans[0].limits

    @property
    def angles(self) -> tuple[ContourAngle, ...]:
        return self.phase_form.angles if self.phase_form else ()

    def used_names(self) -> set[str]:
        trees = [self.integrand, *(limit for span in self.spans for limit in span.limits)]
        nodes = reached_from(trees, {**self.definitions, **self.guesses})
        return {node.name for node in nodes if node.kind == "name"}

    def with_values(self, values: Mapping[str, Node]) -> "WrittenIntegral":
        return replace(self, definitions={**self.definitions, **values})

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "spans" not in state:
            # A pickle of release 1.0.0, which knew one variable and no phase form.
            span = Span(state["variable"], state["limits"])
            state = vars(WrittenIntegral(state["integrand"], (span,), state["definitions"]))
        vars(self).update(state)


# The name under which release 1.0.0 pickled it.
Problem = WrittenIntegral


def read_integral(
    integrand: object,
    limits: object,
    variable: object = None,
    parameters: object = None,
    arguments: Collection[str] = (),
) -> WrittenIntegral:
    """Read the arguments of `hwt.quad`. `arguments` are names that will get their values later."""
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
    return WrittenIntegral(tree, (Span(name, limit_trees(limits)),), definitions)


def read_parameters(parameters: object, reserved: Collection[str]) -> tuple[dict[str, Node], dict[str, Node]]:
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


def _variable_of(tree: Node, given: set[str]) -> str:
    names = tree.names() - given
    free = sorted(names - CONSTANTS) or sorted(names & {"E"})
    for name in free:
        if name == INFINITY or (len(free) > 1 and (name in FUNCTIONS or name.lower() in NOT_ANALYTIC)):
            raise unknown_name(name, given)
    if len(free) > 1:
        raise InputError(
            f"the names {', '.join(free[:-1])} and {free[-1]} have no value; "
            "give all but the variable as parameters"
        )
    return free[0] if free else "the variable"
