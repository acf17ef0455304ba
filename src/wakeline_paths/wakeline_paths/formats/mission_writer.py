"""Writing any mission in Wakeline's own format. Repeats with a count come out unrolled."""

from collections.abc import Iterable, Sequence
from math import degrees, inf
from typing import Any

import yaml

from wakeline_core.geometry import to_compass, wrap
from wakeline_paths.formats.switches import written
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.heading import HeadingRule
from wakeline_paths.geometry.shapes import Line, Shape
from wakeline_paths.mission import CORNER_TOLERANCE, Mission, Step
from wakeline_paths.survey import Survey

MISSION_FORMAT = 2

_Mapping = dict[str, Any]


def mission_yaml(mission: Mission) -> str:
    document: _Mapping = {"format_version": MISSION_FORMAT, "name": mission.name}
    if mission.origin:
        lat, lon = mission.origin
        document["origin"] = {"lat": round(lat, 9), "lon": round(lon, 9)}
    if mission.speed:
        document["speed"] = mission.speed
    profiles = {"progress": mission.speed_over_progress, "time": mission.speed_over_time}
    for over, profile in profiles.items():
        if profile:
            document["speed"] = {over: _pairs(zip(*profile, strict=True))}
    if mission.corner_tolerance != CORNER_TOLERANCE:
        document["corner_tolerance"] = mission.corner_tolerance
    if mission.start_line:
        document["start_line"] = mission.start_line
    if mission.job:
        document["job"] = {key: value for key, value in mission.job._asdict().items() if value}
    if mission.switches:
        document["switch"] = [*map(written, mission.switches)]
    first = mission.steps[0]
    if not (first.survey and first.survey.opening):
        east, north = _pair(first.shape.start)
        document["start"] = {"east": east, "north": north}
    document["sections"] = _sections(mission.steps[: mission.loop_start])
    if mission.loop_start is not None:
        lap = _sections(mission.steps[mission.loop_start :])
        document["sections"].append({"repeat": {"times": "forever", "sections": lap}})
    if mission.fence:
        document["fence"] = [_zone(zone) for zone in mission.fence]
    style: _Mapping = {"default_flow_style": None, "width": 200, "allow_unicode": True}
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return str(yaml.dump(document, Dumper=dumper, sort_keys=False, **style))


def _round(number: float, places: int = 4) -> float:
    rounded = round(float(number), places)
    return int(rounded) if rounded.is_integer() else rounded


def _pair(point: Sequence[float]) -> list[float]:
    return [_round(point[0]), _round(point[1])]


def _pairs(points: Iterable[Sequence[float]]) -> list[list[float]]:
    return [_pair(point) for point in points]


def _sections(steps: Sequence[Step]) -> list[_Mapping]:
    sections: list[_Mapping] = []
    before: Shape | None = None
    for step, after in zip(steps, [*steps[1:], None], strict=False):
        shape, settings = step.shape, _settings(step)
        if step.survey:
            if not (after and after.survey and after.survey.first == step.survey.first):
                sections.append({"survey": _survey(step.survey.survey) | settings})
            before = None
            continue
        if isinstance(shape, Line):
            if not isinstance(before, Line):
                sections.append({"waypoints": []})
            east, north = point = _pair(shape.end)
            waypoint = {"east": east, "north": north, **settings} if settings else point
            sections[-1]["waypoints"].append(waypoint)
        else:
            # A line's direction is only as exact as its rounded ends, so say the course again.
            if isinstance(before, Line | None) or abs(wrap(shape.numbers[2] - before.end.angle)):
                settings = {"course_deg": _round(to_compass(shape.numbers[2]), 6), **settings}
            sections.append({shape.kind: _dimensions(shape) | settings})
        before = shape
    return sections


def _survey(survey: Survey) -> _Mapping:
    areas = [
        {"polygon": _pairs(outline), **({"holes": [*map(_pairs, holes)]} if holes else {})}
        for outline, holes in survey.areas
    ]
    keys: _Mapping = {"spacing": survey.spacing}
    course, usual = survey.course, Survey(survey.spacing)
    if course != usual.course and not survey.corridor:
        keys["course_deg"] = course if isinstance(course, str) else _round(to_compass(course), 9)
    for key, value in vars(survey).items():
        if key not in ("areas", "corridor", "course") and value != getattr(usual, key):
            keys[key] = value
    if survey.corridor:
        centre_line, width = survey.corridor
        return keys | {"corridor": {"through": _pairs(centre_line), "width": width}}
    return keys | (areas[0] if len(areas) == 1 else {"areas": areas})


def _dimensions(shape: Shape) -> _Mapping:
    numbers = shape.numbers[3:]
    if shape.kind == "spline":
        return {"through": _pairs(zip(numbers[::2], numbers[1::2], strict=True))}
    if shape.kind == "sinusoid":
        return dict(zip(("length", "amplitude", "wavelength"), map(_round, numbers), strict=True))
    direction = {"direction": "anticlockwise" if numbers[-1] > 0 else "clockwise"}
    if shape.kind == "lemniscate":
        return {"half_width": _round(abs(numbers[0])), **direction}
    angle = _round(degrees(abs(numbers[1])), 6)
    return {"radius": _round(numbers[0], 6), "angle_deg": angle, **direction}


def _settings(step: Step) -> _Mapping:
    settings: _Mapping = {}
    if step.speed:
        settings["speed"] = _round(step.speed)
    if step.heading:
        settings["heading"] = _heading(step.heading)
    if step.hold:
        settings["hold"] = "forever" if step.hold == inf else _round(step.hold)
    if step.corner_tolerance is not None:
        settings["corner_tolerance"] = _round(step.corner_tolerance)
    if not step.drawn:
        settings["drawn"] = False
    if step.line:
        settings["line"] = max(step.line.key, 1)
    if step.switches:
        settings["switch"] = [*map(written, step.switches)]
    if step.home:
        settings["home"] = True
    return settings


def _heading(rule: HeadingRule) -> Any:
    mode, numbers = rule
    if mode == "tangent":
        return f"tangent{_round(-degrees(numbers[0])):+}"
    if mode == "fixed":
        return _round(to_compass(numbers[0]))
    if mode == "face":
        return {"face": _pair(numbers)}
    half = len(numbers) // 2
    compass = (90 - degrees(angle) for angle in numbers[half:])
    return {mode: _pairs(zip(numbers[:half], compass, strict=True))}


def _zone(zone: Zone) -> _Mapping:
    area: _Mapping = {"polygon": _pairs(zone.points)}
    if zone.radius:
        area = {"centre": _pair(zone.points[0]), "radius": _round(zone.radius)}
    return {"keep_in" if zone.keep_in else "keep_out": area}
