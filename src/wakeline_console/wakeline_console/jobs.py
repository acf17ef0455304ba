"""The slow work: planning, outlining and exporting missions, and reporting and packing logs."""

import json
from bisect import bisect_left
from dataclasses import replace
from io import BytesIO
from math import inf
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import yaml
from rclpy.serialization import deserialize_message

from wakeline_console.logs import files_of, runs_of
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame
from wakeline_core.vehicle import Vehicle
from wakeline_following.energy.budget import Boat, budget
from wakeline_following.supervisor.options import BatteryOptions
from wakeline_msgs import msg
from wakeline_paths.formats.export import drawn_points, gpx, kml, left_out
from wakeline_paths.formats.mission_writer import mission_yaml
from wakeline_paths.formats.plan_writer import qgc_plan
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.loading import read_mission
from wakeline_paths.messages import route_of
from wakeline_paths.planning.planner import Planning, adjusted, duration, plan, with_lines_laid
from wakeline_paths.planning.way import WayPlanner
from wakeline_paths.route import Route
from wakeline_paths.site import on_site

EXPORTS = ("yaml", "plan", "kml", "gpx")


def preview(
    source: Source, vehicle: Vehicle, options: Planning, battery: BatteryOptions, boat: Boat
) -> bytes:
    """The route as the paths node would plan it, its energy, and why it could not start now."""
    mission = read_mission(source, options)
    route = plan(on_site(mission, options), vehicle, options)
    refusal = route.refusal(*boat.here) if boat.here else route.crossing
    facts = {
        "format": mission.format,
        "top_speed": max(route.plan.values),
        "refusal": refusal,
        # With no origin of its own, a simulated vehicle takes the mission's. A real one refuses.
        "unplaced": bool(route.origin and not options.origin),
        "energy": _energy(route, vehicle, battery, boat),
    }
    home = None if refusal else boat.home or boat.here  # Home is where it is first started.
    return _json(_picture(route, vehicle, home) | facts)


def export(source: Source | bytes, vehicle: Vehicle, options: Planning, kind: str) -> bytes:
    """Only YAML can hold a survey as such. The others get the lines that this vehicle would run."""
    mission = adjusted(read_mission(_source(source), options), options)
    if kind == "yaml":
        return _json({"text": mission_yaml(mission), "left_out": ""})
    if mission.origin is None:
        raise InputError("this mission has no place on the Earth; set mission.origin, or save YAML")
    frame = LocalFrame(*mission.origin)
    mission = with_lines_laid(on_site(mission, options), vehicle, options)
    if kind == "plan":
        text = qgc_plan(mission, frame)
    elif kind == "kml":
        text = kml(mission.name, frame, drawn_points(mission), mission.fence)
    else:
        text = gpx(mission.name, frame, drawn_points(mission), track=False)
    return _json({"text": text, "left_out": left_out(mission, kind)})


def document(source: Source | bytes, options: Planning) -> bytes:
    """Any mission as the keys of Wakeline's format, for the page to edit."""
    try:
        mission = read_mission(_source(source), options)
    except InputError as error:
        if options.survey_spacing or "survey_spacing" not in str(error):
            raise
        # An area has no lanes yet. It gets the spacing that a newly drawn survey starts with.
        mission = read_mission(_source(source), replace(options, survey_spacing=5.0))
    text = mission_yaml(adjusted(mission, options))
    if len(text) > 2**20:
        raise InputError("this mission is too large to edit here; save it as YAML, and edit that")
    return _json(yaml.safe_load(text))


def _source(source: Source | bytes) -> Source:
    """Bytes are a serialised wakeline_msgs/Route, which carries the file that it was read from."""
    if isinstance(source, Source):
        return source
    route = deserialize_message(source, msg.Route)
    if not route.source:
        raise InputError(f"{route.name} came without a file, so it cannot be edited or saved")
    return Source(route.source_name, bytes(route.source))


def outline(message: bytes, home: Point | None, vehicle: Vehicle) -> bytes:
    """The picture of a serialised wakeline_msgs/Route."""
    route = deserialize_message(message, msg.Route)
    return _json(_picture(route_of(route), vehicle, home) | {"id": route.id})


def energy(message: bytes, vehicle: Vehicle, battery: BatteryOptions, boat: Boat) -> bytes:
    """Of a serialised wakeline_msgs/Route, from its start."""
    return _json(_energy(route_of(deserialize_message(message, msg.Route)), vehicle, battery, boat))


def report(folder: Path, current: str) -> bytes:
    """Of the whole job. `current` is the folder that the recorder is writing."""
    from wakeline_recorder.report.job_report import report_job

    is_open = str(runs_of(folder)[-1]) == current
    return report_job([folder], is_open=is_open).read_bytes()


def left(folder: Path) -> bytes:
    """What the job has yet to do, with a mission that does it; null if it has no lines."""
    from wakeline_recorder.report.job_report import what_is_left

    found = what_is_left(runs_of(folder)[-1])
    return _json(found and found._asdict())


def archive(folder: Path) -> bytes:
    packed = BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED, strict_timestamps=False) as zipped:
        for name, file in files_of(folder).items():
            zipped.writestr(f"{folder.name}/{name}", whole_lines(file))
    return packed.getvalue()


def whole_lines(file: Path) -> bytes:
    """A log that is being written may end in half a row."""
    content = file.read_bytes()
    growing = file.name in ("track.csv", "path.csv", "events.jsonl")
    return content[: content.rfind(b"\n") + 1] if growing else content


def _energy(
    route: Route, vehicle: Vehicle, battery: BatteryOptions, boat: Boat
) -> dict[str, Any] | None:
    if vehicle.ideal:
        return None
    if boat.here and route.refusal(*boat.here):  # It will have to be launched somewhere else.
        boat = boat._replace(here=None, home=None)
    return budget(route, vehicle, battery, boat)._asdict() | {"learnt": bool(boat.drain)}


def _place(route: Route, progress: float) -> list[float]:
    point = route.legs[route.leg_at(progress)].path.at(progress)
    return [round(point.east, 2), round(point.north, 2)]


def _picture(route: Route, vehicle: Vehicle, home: Point | None) -> dict[str, Any]:
    """A return to launch leads to `home`, as the follower will lay it."""
    returns = route.home_from is not None
    if route.home_from is not None and home:
        ways = WayPlanner(route.fence, vehicle, Planning().fence_margin, route.margin)
        speed = max(route.plan.values[bisect_left(route.plan.positions, route.home_from) :])
        route = ways.returning(route, home, speed) or route
    endless = route.loop_start is not None or any(s.hold == inf for s in route.sections)
    points = [(round(p.east, 2), round(p.north, 2)) for p in route.outline()]
    stride = 1 + len(points) // 100_000  # No more than a page can draw.
    return {
        "name": route.name,
        "length": route.length,
        "duration": duration(route, vehicle),
        "endless": endless,
        "returns": returns,
        "points": [*points[:-1:stride], points[-1]],
        "fence": [zone._asdict() for zone in route.fence],
        "lines": [
            {"number": line.number, "end": line.end, "at": _place(route, line.begin)}
            for line in route.lines
        ],
        "origin": route.origin,
        "warnings": list(route.warnings),
    }


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()
