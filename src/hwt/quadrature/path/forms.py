"""Choose the form of each special function, piece by piece along the path.

A near form equals its function everywhere. A far form does so only in its own directions, so it is chosen
only where balls show the argument to lie in them: on a piece by an enclosure, and at an end by a germ.
"""

import math

from flint import acb, arb, ctx

from hwt.core.balls import angle_of
from hwt.expressions.formulas import far_forms
from hwt.expressions.formulas.algebra import Formula
from hwt.expressions.formulas.constants import Constants
from hwt.expressions.formulas.far_forms import NEAR, NEAR_LEFT, Form
from hwt.expressions.formulas.program import PRINCIPAL, Irregular, Program, Region, argument_of
from hwt.quadrature.ends.expander import Expander
from hwt.quadrature.ends.germs import Germ
from hwt.quadrature.ends.scales import Further, Unbounded

Forms = tuple[Form, ...]
# The near forms of K and Y are kept this many degrees from their cuts.
_CLEAR_OF_CUT = 50
# K, Y and Gamma are reflected beyond this many degrees.
_LEFT = 100
# A near form is kept up to so many times the size at which the far form begins. A range of arguments needs
# the two to overlap further.
_OVERLAP, _WIDE_OVERLAP = 1.5, 4
# Empirical: the size of a Bessel function's argument at which its far form begins.
_THRESHOLD_PER_BIT, _EARLY_THRESHOLD = 0.36, 3.0
# A far form begins this many times beyond the order, and is chosen for a limit as far beyond its beginning.
_CLEARANCE = 1.2
# Near an end, an argument stays within this share of the threshold from its limit, so that one form holds.
_REST_SHARE = 1 / 8


class FormChooser:
    def __init__(self, integrand: Formula, constants: Constants) -> None:
        self._integrand, self._constants = integrand, constants
        self._functions = [node for node in integrand.walk() if far_forms.has_far_form(node)]
        arguments = [far_forms.lowered(argument_of(node), {}) for node in self._functions]
        self._arguments = [Program([argument], constants) for argument in arguments]
        self._squares = [Program([argument**2], constants) for argument in arguments]
        smooth = far_forms.in_smooth_sums(integrand)
        self._thresholds = {node: _threshold(node, node in smooth, constants) for node in self._functions}
        self._formulas: dict[Forms, Formula] = {}
        self._guards: dict[Forms, Program] = {}
        self.near = (NEAR,) * len(self._functions)

    def formula(self, forms: Forms) -> Formula:
        if forms not in self._formulas:
            chosen = dict(zip(self._functions, forms, strict=True))
            self._formulas[forms] = far_forms.lowered(self._integrand, chosen)
        return self._formulas[forms]

    def over(self, region: Region, before: Forms) -> Forms | None:
        """Return forms that hold on the region, those `before` if they can; or None if it is too long.

        Raises `Irregular` unless their formula is analytic there and keeps off its cuts.
        """
        chosen = []
        for place, kept in enumerate(before):
            if (form := self._form_over(region, place, kept)) is None:
                return None
            chosen.append(form)
        forms = tuple(chosen)
        if forms not in self._guards:
            self._guards[forms] = Program([self.formula(forms)], self._constants, guards_only=True)
        self._guards[forms].over(region, PRINCIPAL)
        return forms

    def at_end(self, germs: Expander) -> Formula:
        """Return a form of the integrand that holds on the whole ray of `germs`. May raise `Further`."""
        chosen: dict[Formula, Form] = {}
        for node in self._integrand.walk():
            if far_forms.has_far_form(node) or far_forms.is_gamma(node):
                argument = germs.of(far_forms.lowered(argument_of(node), chosen))
                choose = _gamma_at_end if far_forms.is_gamma(node) else self._form_at_end
                chosen[node] = choose(node, argument, germs)
        return far_forms.lowered(self._integrand, chosen) if chosen else self._integrand

    def at_gap(self, point: acb) -> Formula:
        """Return a near form whose only cuts at a point are those of logarithms and powers."""
        values = (argument.at([point], PRINCIPAL)[0][0] for argument in self._arguments)
        return self.formula(tuple(map(_near_form, self._functions, values)))

    def _form_over(self, region: Region, place: int, kept: Form) -> Form | None:
        node = self._functions[place]
        try:
            (value,) = self._arguments[place].over(region, PRINCIPAL)
        except Irregular:
            # J_0(sqrt(x)) is analytic where its argument is not.
            if node.calls("besselk", "bessely"):
                raise
            (square,) = self._squares[place].over(region, PRINCIPAL)
            if abs(square) < self._near_limit(node) ** 2:
                return NEAR
            raise
        candidates = kept, _near_form(node, value), _far_form(value)
        return next((form for form in candidates if self._holds(node, form, value)), None)

    def _form_at_end(self, node: Formula, argument: Germ, germs: Expander) -> Form:
        if germs.is_bounded(argument):
            limit, rest = germs.limit_and_rest(argument)
            values = limit + germs.small(rest, self._thresholds[node] * _REST_SHARE)
            far = _far_form(limit)
            if abs(limit) > _CLEARANCE * self._thresholds[node] and self._holds(node, far, values):
                return far
            if limit.is_zero() and argument and node.calls("besselk", "bessely"):
                # An argument that tends to 0 has the direction of its leading term.
                return _near_form(node, germs.factored(argument)[1])
            return _near_form(node, limit)
        _, lead, _ = germs.factored(argument)
        far = _far_form(lead)
        heading = germs.heading(argument)
        if not _points_along(heading, far.angle, far_forms.MARGIN):
            settles = germs.is_real(germs.factored(argument)[0])
            raise Further if settles and _points_along(lead, far.angle, far_forms.MARGIN) else Unbounded
        germs.small(germs.whole_power(argument, -1), 1 / (_OVERLAP * self._thresholds[node]))
        return far

    def _holds(self, node: Formula, form: Form, value: acb) -> bool:
        if form.far:
            return abs(value) > self._thresholds[node] and _points_along(value, form.angle, far_forms.MARGIN)
        if not abs(value) < self._near_limit(node):
            return False
        return not node.calls("besselk", "bessely") or _points_along(value, form.angle, 180 - _CLEAR_OF_CUT)

    def _near_limit(self, node: Formula) -> float:
        return self._thresholds[node] * (_WIDE_OVERLAP if self._constants.is_wide(node) else _OVERLAP)


def _gamma_at_end(_: Formula, argument: Germ, germs: Expander) -> Form:
    """Reflect Gamma on its way to the left. Both reflections hold everywhere, so a guess may choose."""
    if germs.is_bounded(argument) or abs(_degrees(germs.factored(argument)[1])) <= _LEFT:
        return NEAR
    heights = germs.collected((scale, acb(value.imag)) for scale, value in argument.items())
    below = bool(heights) and heights[germs.descending(list(heights))[0]].real < 0
    return Form(True, -180 if below else 180)


def _near_form(node: Formula, value: acb) -> Form:
    return NEAR_LEFT if node.calls("besselk", "bessely") and abs(_degrees(value)) > _LEFT else NEAR


def _far_form(value: acb) -> Form:
    angle = far_forms.DIRECTION_STEP * round(_degrees(value) / far_forms.DIRECTION_STEP)
    return Form(True, 180 if angle == -180 else angle)


def _degrees(value: acb) -> float:
    return math.degrees(angle_of(value)) if value.is_finite() else 0


def _points_along(value: acb, degrees: float, leeway: float) -> bool:
    """Tell whether all of the ball is sure to lie within `leeway` degrees of a direction."""
    turned = value * (acb(-degrees) / 180).exp_pi_i()
    return not turned.contains(0) and abs(turned.arg()) < arb.pi() * leeway / 180


def _threshold(node: Formula, is_smooth: bool, constants: Constants) -> float:
    """Return the size of argument from which a far form is quick to evaluate, and does not cancel.

    K does not oscillate, so its far form has only one term, and nothing to cancel. In a smooth sum it is
    the near forms that cancel.
    """
    size = _EARLY_THRESHOLD if is_smooth or node.calls("besselk") else _THRESHOLD_PER_BIT * ctx.prec
    if node.calls(*far_forms.BESSEL):
        return max(size, _CLEARANCE * float(constants.ball(node.operands[0]).abs_upper()))
    return math.sqrt(size) if node.calls("erf", "erfc") else size ** (2 / 3)
