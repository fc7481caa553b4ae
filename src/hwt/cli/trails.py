"""`hwt saddles` for all but polynomials: what each term's path rests on."""

import json
from typing import Any

from flint import acb, ctx

from hwt.core.digits import write
from hwt.expressions.integrals.written import WrittenIntegral
from hwt.plots.landscape.sketch import Sketch, TermSketch
from hwt.plots.landscape.terrain import Landmark, Terrain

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
        for first, *rests, last in term["paths"]:
            for word, point in (("from", first), *(("past", rest) for rest in rests), ("to", last)):
                print(f"  {word} {_sentence(point, sketch.variable)}")


def text_of(ball: acb) -> str:
    return write(ball, ball.rad(), _SHOWN_DIGITS).value()


def _paths(term: TermSketch) -> list[list[dict[str, Any]]]:
    return [
        [_described(point, term.terrain) for point in (trail.ends[0], *rests, trail.ends[1])]
        for trail, rests in zip(term.trails, term.rests, strict=True)
    ]


def _described(point: Landmark | str, terrain: Terrain) -> dict[str, Any]:
    if isinstance(point, str):
        return {"kind": "infinity", "position": point}
    described: dict[str, Any] = {"kind": point.kind, "position": text_of(point.position)}
    if point.order is not None:
        described["order"] = point.order
    if point.kind == "saddle":
        described["exponent"] = text_of(terrain.exponents([point.position], point.sheet)[0])
    return described


def _sentence(point: dict[str, Any], variable: str) -> str:
    name = "" if point["kind"] == "infinity" else f"the {point['kind']} "
    order = f"of order {point['order']} " if point.get("order", 1) > 1 + (point["kind"] == "saddle") else ""
    exponent = f", where the exponent is {point['exponent']}" if "exponent" in point else ""
    return f"{name}{order}{variable} = {point['position']}{exponent}"
