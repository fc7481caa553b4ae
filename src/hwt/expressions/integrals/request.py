"""An integral as `hwt.integrate` takes it: amplitude * exp(-k phase), on a contour or between limits."""

from collections.abc import Collection
from typing import Any

from flint import ctx

from hwt.core import exact
from hwt.core.errors import InputError
from hwt.expressions.evaluation import Scope
from hwt.expressions.integrals import catalogue
from hwt.expressions.integrals.contour_angles import ContourAngle, blaming_contour, like_limits, read_contour
from hwt.expressions.integrals.doubts import lone_letters, unused_parameters
from hwt.expressions.integrals.limits import limit_trees
from hwt.expressions.integrals.written import WrittenIntegral, name_of, read_parameters
from hwt.expressions.parsing.polynomials import polynomial_tree
from hwt.expressions.parsing.syntax import expression
from hwt.expressions.parsing.tree import INFINITY, Node, blaming, imaginary_unit

K = Node("name", name="k")


class Request:
    """The arguments as trees. `rays` is empty if there are `limits`.

    A name from the catalogue brings its own contour, and an amplitude that multiplies the one given.
    `arguments` are names that will get their values later.
    """

    def __init__(
        self,
        phase: Any,
        amplitude: Any = "1",
        k: Any = 1,
        contour: Any = "real",
        parameters: Any = None,
        limits: Any = None,
        variable: Any = None,
        arguments: Collection[str] = (),
    ) -> None:
        self.variable = "s" if variable is None else name_of(variable, "the variable", ["k"])
        self.definitions, self.guesses = read_parameters(parameters, [self.variable])
        if "k" in {*self.definitions, *self.guesses, *arguments}:
            if (isinstance(k, Collection) and not isinstance(k, str)) or k not in (1, "1", "k"):
                raise InputError("k is given twice: on its own and as a parameter")
        else:
            self.definitions = read_parameters({"k": k}, ())[0] | self.definitions
        if len(self.guesses) > 1:
            raise InputError("only one parameter can be solved for with stokes_near")
        on_real_line = isinstance(contour, str) and contour == "real"
        if limits is not None and not on_real_line:
            raise InputError("give either a contour or limits, not both")
        entry = catalogue.entry_for(phase, {*self.definitions, *self.guesses, *arguments})
        if entry and self.variable != "s":
            raise InputError("the variable of a named integral is s")
        with blaming("phase"):
            self.phase = polynomial_tree(entry.phase if entry else phase, self.variable)
        with blaming("amplitude"):
            self.amplitude = polynomial_tree(amplitude, self.variable)
        if entry:
            self.amplitude = Node("product", (self.amplitude, expression(entry.amplitude)))
            if on_real_line and limits is None:
                contour, limits = entry.contour, entry.limits
        self.limits = None if limits is None else limit_trees(limits)
        with blaming_contour():
            self.rays: list[ContourAngle] = [] if self.limits else read_contour(contour)

    def used_names(self) -> set[str]:
        """Return the parameters that the integrand or the limits depend on."""
        trees = self.phase, self.amplitude, K, *(self.limits or ())
        return {
            node.name
            for node in Scope(self.definitions | self.guesses).reached_from(*trees)
            if node.kind == "name"
        }

    def doubts(self, scope: Scope, in_one_valley: bool = False, centred: bool = False) -> list[str]:
        """Return one warning for each thing in the input that is legal, but probably not meant."""
        with ctx.workprec(exact.JUDGING_BITS[0]):
            with blaming_contour():
                doubts = [like_limits(self.rays, scope, in_one_valley, centred)] if self.rays else []
            holds_k = any(node == K for node in scope.reached_from(self.phase))
            if holds_k and exact.ball(scope.constant(K)) != 1:
                doubts.append(
                    "k is applied twice: the phase holds it, and exp(-k phase) multiplies by it again; "
                    "give the phase's k another name"
                )
        angles, given = [ray.angle for ray in self.rays], [*self.definitions, *self.guesses]
        doubts += unused_parameters(
            given, self.used_names() | {node.name for node in scope.reached_from(*angles)}
        )
        trees = self.phase, self.amplitude, *angles, *(self.limits or ()), *self.definitions.values()
        return [doubt for doubt in doubts if doubt] + lone_letters(trees, [*given, self.variable])

    def problem(self) -> WrittenIntegral:
        """Return the same integral as one integrand between limits."""
        exponential = Node("call", (Node("negative", (Node("product", (K, self.phase)),)),), "exp")
        turns = (Node("call", (Node("product", (imaginary_unit(), ray.angle)),), "exp") for ray in self.rays)
        limits = self.limits or tuple(Node("product", (Node("name", name=INFINITY), turn)) for turn in turns)
        return WrittenIntegral(
            Node("product", (self.amplitude, exponential)), limits, self.variable, self.definitions
        )
