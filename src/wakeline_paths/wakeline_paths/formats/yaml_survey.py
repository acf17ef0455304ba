"""The keys of a survey in Wakeline's mission format. docs/surveys.md describes them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from wakeline_core.document import Value
from wakeline_core.geometry import from_compass
from wakeline_paths.formats.yaml_shapes import Fields, is_true, size
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.survey import Area, Corridor, Survey, checked_area, checked_corridor

_Reader = Callable[[Value], Point]


def _course(value: Value) -> float | str:
    if value.text()[:1].isalpha():
        return value.choice(("best", "longest_side"))
    return from_compass(value.number())


_WHERE = ("polygon", "areas", "corridor")
_SETTINGS: dict[str, Callable[[Value], Any]] = {
    **dict.fromkeys(("margin", "lead_in", "lead_out"), partial(Value.number, least=0, most=1e5)),
    "course_deg": _course,
    "turns": partial(Value.choice, choices=("inside", "outside", "auto")),
    "order": partial(Value.choice, choices=("best", "plain", "auto")),
    "cross_spacing": size,
    "shore_lap": is_true,
    "keep_in": is_true,
}
SURVEY_KEYS = (*_WHERE, "holes", *_SETTINGS)
_DEFAULTS_OF_VERSION_1 = {
    "course": "longest_side",
    "margin": 0.0,
    "turns": "auto",
    "order": "auto",
    "shore_lap": False,
}


def read_survey(value: Value, fields: Fields, point: _Reader, version: float) -> Survey:
    """`point` reads a position, and `version` is that of the file."""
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
    corridor = _corridor(fields["corridor"], point) if "corridor" in fields else None
    settings: dict[str, Any] = dict(_DEFAULTS_OF_VERSION_1 if version < 2 else {})
    for key, read in _SETTINGS.items():
        if key in fields:
            settings[key.removesuffix("_deg")] = read(fields[key])
    return Survey(size(fields["spacing"]), areas, corridor, **settings)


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
