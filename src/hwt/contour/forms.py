"""Choose the form of each special function, piece by piece along the path."""

import math

from flint import acb, ctx

from hwt.balls import angle_of
from hwt.ends.approach import Approach
from hwt.formulas import far_forms
from hwt.formulas.algebra import Formula
from hwt.formulas.constants import Constants
from hwt.formulas.far_forms import NEAR, NEAR_LEFT, Form
from hwt.formulas.program import PRINCIPAL, Program, Region

Forms = tuple[Form, ...]
# An end's form is chosen from the arguments at these distances beyond the start of its approach, in log |w|.
_LOOKOUTS = (45.0, 15.0, 5.0, 2.0, 0.7, 0.0)
_FURTHEST_START = 200
# The near forms of K and Y are kept this many degrees from their cuts.
_CLEAR_OF_CUT = 50


class FormChooser:
    def __init__(self, integrand: Formula, constants: Constants) -> None:
        self._integrand, self._constants = integrand, constants
        self._functions = [node for node in integrand.walk() if far_forms.has_far_form(node)]
        arguments = [far_forms.lowered(node.operands[-1], {}) for node in self._functions]
        self._arguments = Program(arguments, constants)
        self._formulas: dict[Forms, Formula] = {}
        self.near = (NEAR,) * len(self._functions)

    def formula(self, forms: Forms) -> Formula:
        if forms not in self._formulas:
            chosen = dict(zip(self._functions, forms, strict=True))
            self._formulas[forms] = far_forms.lowered(self._integrand, chosen)
        return self._formulas[forms]

    def over(self, region: Region, before: Forms) -> Forms | None:
        """Return forms that hold on the region, those `before` if they can; or None if it is too long."""
        forms = []
        values = self._arguments.over(region, PRINCIPAL) if before else []
        for node, value, kept in zip(self._functions, values, before, strict=True):
            candidates = kept, *self._candidates(node, value)
            form = next((form for form in candidates if self._holds(node, form, value)), None)
            if form is None:
                return None
            forms.append(form)
        return tuple(forms)

    def at_end(self, approach: Approach, log_radius: float) -> tuple[Formula, float]:
        """Return the integrand's form at an end, and the log |w| from which it seems to have that form."""
        while self._functions:
            last, *others = (
                self.formula(self._at(approach, log_radius + distance)) for distance in _LOOKOUTS
            )
            if set(others) == {last} or log_radius > _FURTHEST_START:
                return last, log_radius
            log_radius += 0.5 + log_radius / 4
        return self._integrand, log_radius

    def at_gap(self, point: acb) -> Formula:
        """Return a form whose only cuts near a point are those of logarithms and powers."""
        return self.formula(self._at_point(point))

    def _at(self, approach: Approach, log_radius: float) -> Forms:
        with ctx.workprec(ctx.prec + 4 * math.ceil(log_radius)):
            return self._at_point(approach.point(log_radius, 0, self._constants))

    def _at_point(self, point: acb) -> Forms:
        columns = self._arguments.at([point], PRINCIPAL)
        return tuple(
            self._candidates(node, value)[not abs(value) < 1.5 * self._threshold(node)]
            for node, (value,) in zip(self._functions, columns, strict=True)
        )

    def _candidates(self, node: Formula, value: acb) -> tuple[Form, Form]:
        """Return the near and the far form for the direction of a value."""
        degrees = math.degrees(angle_of(value)) if value.is_finite() else 0
        angle = far_forms.DIRECTION_STEP * round(degrees / far_forms.DIRECTION_STEP)
        left = abs(degrees) > 100 and node.calls("besselk", "bessely")
        return NEAR_LEFT if left else NEAR, Form(True, 180 if angle == -180 else angle)

    def _holds(self, node: Formula, form: Form, value: acb) -> bool:
        threshold = self._threshold(node)
        # A range of arguments needs the two forms to overlap further.
        overlap = 4 if self._constants.is_wide(node) else 1.5
        if not (abs(value) > threshold if form.far else abs(value) < overlap * threshold):
            return False
        if not form.far and not node.calls("besselk", "bessely"):
            return True
        leeway = far_forms.MARGIN if form.far else 180 - _CLEAR_OF_CUT
        return bool(abs((value * acb(-form.angle / 180).exp_pi_i()).arg()) < math.radians(leeway))

    def _threshold(self, node: Formula) -> float:
        """Return the size of argument from which a far form is quick to evaluate, and does not cancel."""
        size = 0.36 * ctx.prec
        if node.calls(*far_forms.BESSEL):
            order = float(self._constants.ball(node.operands[0]).abs_upper())
            # K does not oscillate, so its far form has only one term, and nothing to cancel.
            return max(3 if node.calls("besselk") else size, 1.2 * order)
        return math.sqrt(size) if node.calls("erf", "erfc") else size ** (2 / 3)
