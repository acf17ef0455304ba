"""The keys of a survey in Wakeline's mission format. docs/surveys.md describes them."""

from collections.abc import Callable

from wakeline_core.document import Value
from wakeline_core.geometry import from_compass
from wakeline_paths.formats.yaml_shapes import Fields, is_true, size
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.survey import (
    Area,
    Corridor,
    Survey,
    checked_area,
    checked_corridor,
)

_WHERE = ("polygon", "areas", "corridor")
_DISTANCES = ("margin", "lead_in", "lead_out")
_RULES = ("best", "longest_side")
SURVEY_KEYS = (
    *_WHERE,
    *_DISTANCES,
    *("holes", "course_deg", "turns", "order", "cross_spacing", "shore_lap", "keep_in"),
)

_Reader = Callable[[Value], Point]


def read_survey(value: Value, fields: Fields, point: _Reader, classic: bool) -> Survey:
    """`point` reads a position, and `classic` asks for the defaults of version 1."""
    if len(fields.keys() & _WHERE) != 1:
        value.refuse("a survey needs 'polygon', 'areas' or 'corridor'; give it one of them")
    for key in ("holes", "keep_in"):
        if key in fields and "polygon" not in fields:
            fields[key].refuse(f"'{key}' belongs beside a 'polygon'; move or remove it")
    if "corridor" in fields and "course_deg" in fields:
        fields["course_deg"].refuse("a corridor's lanes follow its line; remove 'course_deg'")
    areas = [_area(fields, point)] if "polygon" in fields else []
    for item in fields["areas"].items() if "areas" in fields else ():
        areas.append(_area(item.fields(("polygon",), ("holes",)), point))
    margin, lead_in, lead_out = (
        fields[key].number(least=0, most=1e5) if key in fields else None for key in _DISTANCES
    )
    return Survey(
        spacing=size(fields["spacing"]),
        areas=areas,
        corridor=_corridor(fields["corridor"], point) if "corridor" in fields else None,
        course=_course(fields["course_deg"]) if "course_deg" in fields else None,
        margin=margin,
        turns=fields["turns"].choice(("inside", "outside")) if "turns" in fields else None,
        lead_in=lead_in,
        lead_out=lead_out,
        order=fields["order"].choice(("best", "plain")) if "order" in fields else None,
        cross_spacing=size(fields["cross_spacing"]) if "cross_spacing" in fields else 0.0,
        shore_lap=is_true(fields["shore_lap"]) if "shore_lap" in fields else None,
        keep_in="keep_in" in fields and is_true(fields["keep_in"]),
        classic=classic,
    )


def _area(fields: Fields, point: _Reader) -> Area:
    rings = [fields["polygon"], *(fields["holes"].items(0) if "holes" in fields else ())]
    for ring in rings[1:]:
        if isinstance(ring.content, list) and any(isinstance(x.content, str) for x in ring.content):
            ring.refuse(
                "holes is a list of polygons, so one hole needs brackets too: [[[0, 0], ...]]"
            )
    outline, *holes = ([point(item) for item in ring.items(3)] for ring in rings)
    return checked_area(outline, holes, fields["polygon"].place)


def _corridor(value: Value, point: _Reader) -> Corridor:
    fields = value.fields(("through", "width"))
    points = [point(item) for item in fields["through"].items(2)]
    return checked_corridor(points, size(fields["width"]), value.place)


def _course(value: Value) -> float | str:
    if value.text()[:1].isalpha():
        return value.choice(_RULES)
    return from_compass(value.number())
