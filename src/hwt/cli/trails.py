"""`hwt saddles` for all but polynomials: the landmarks that each term's path passes.

The package `hwt.plots.landscape` defines the words.
"""

import json
from typing import Any

from flint import acb, ctx

from hwt.core.digits import write
from hwt.expressions.integrals.written import WrittenIntegral
from hwt.plots.landscape.relief import Landmark, Relief
from hwt.plots.landscape.sketch import Sketch, TermSketch

_SHOWN_DIGITS = 12


def print_trails(written: WrittenIntegral, digits: int, as_json: bool) -> None:
    sketch = Sketch(written, digits)
    with ctx.workprec(sketch.precision):
        terms: list[dict[str, Any]] = [{"term": term.name, "paths": _paths(term)} for term in sketch.terms]
    if as_json:
        print(
            json.dumps({"variable": sketch.variable, "mirrored": sketch.mirrored, "terms": terms}, indent=2)
        )
        return
    if sketch.mirrored:
        print("the integrand is even, so the path is mirrored and gives twice the integral")
    for number, term in enumerate(terms, 1):
        print(f"term {number}: {term['term']}")
        for first, *passed, last in term["paths"]:
            for word, point in (("from", first), *(("past", point) for point in passed), ("to", last)):
                print(f"  {word} {_sentence(point, sketch.variable)}")


def text_of(ball: acb) -> str:
    return write(ball, ball.rad(), _SHOWN_DIGITS).value()


def _paths(term: TermSketch) -> list[list[dict[str, Any]]]:
    return [
        [_described(point, term.relief) for point in (trail.ends[0], *passed, trail.ends[1])]
        for trail, passed in zip(term.trails, term.passed, strict=True)
    ]


def _described(point: Landmark | str, relief: Relief) -> dict[str, Any]:
    if isinstance(point, str):
        return {"kind": "infinity", "position": point}
    described: dict[str, Any] = {"kind": point.kind, "position": text_of(point.position)}
    if point.order is not None:
        described["order"] = point.order
    if point.kind == "saddle":
        described["exponent"] = text_of(relief.exponents([point.position], point.sheet)[0])
    return described


def _sentence(point: dict[str, Any], variable: str) -> str:
    name = "" if point["kind"] == "infinity" else f"the {point['kind']} "
    usual_order = 2 if point["kind"] == "saddle" else 1
    order = f"of order {point['order']} " if point.get("order", 1) > usual_order else ""
    exponent = f", where the exponent is {point['exponent']}" if "exponent" in point else ""
    return f"{name}{order}{variable} = {point['position']}{exponent}"
