"""The slow work: planning a mission to look at it, outlining a route, and making a report."""

import json
from math import inf
from pathlib import Path
from typing import Any

from wakeline_core.files import Source
from wakeline_core.signals import State
from wakeline_core.vehicle import Vehicle
from wakeline_paths.formats.mission_writer import mission_yaml
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import Planning, adjusted, duration, plan
from wakeline_paths.route import Route
from wakeline_paths.site import on_site

_MOST_POINTS = 100_000


def preview(source: Source, vehicle: Vehicle, options: Planning, here: Point | None) -> bytes:
    """The route as the paths node would plan it, and why it could not start from `here`."""
    mission = read_mission(source, options)
    route = plan(on_site(mission, options), vehicle, options)
    facts = {
        "format": mission.format,
        "top_speed": max(route.plan.values),
        "refusal": route.refusal(*here) if here else route.crossing,
        # With no origin of its own, a simulated vehicle takes the mission's. A real one refuses.
        "unplaced": bool(route.origin and not options.origin),
    }
    return _json(_picture(route, vehicle) | facts)


def as_yaml(source: Source, options: Planning) -> bytes:
    return mission_yaml(adjusted(read_mission(source, options), options)).encode()


def outline(message: bytes, vehicle: Vehicle) -> bytes:
    """The picture of a serialised wakeline_msgs/Route."""
    from rclpy.serialization import deserialize_message

    from wakeline_msgs import msg
    from wakeline_paths.messages import route_of

    route = deserialize_message(message, msg.Route)
    return _json(_picture(route_of(route), vehicle) | {"id": route.id})


def report(folder: str) -> bytes:
    from wakeline_recorder.report.run_report import write_report
    from wakeline_recorder.run_log import read_run

    run = read_run(folder)
    last = next((event for event in reversed(run.events) if "state" in event), None)
    if last and last["state"] not in State.ENDED:  # This log is open, not cut short.
        under_way = last["state"] in State.UNDER_WAY
        run.summary["reason"] = "it is still under way" if under_way else last["reason"]
    return write_report(run, Path(folder)).read_bytes()


def _picture(route: Route, vehicle: Vehicle) -> dict[str, Any]:
    endless = route.loop_start is not None or any(s.hold == inf for s in route.sections)
    points = [(round(p.east, 2), round(p.north, 2)) for p in route.outline()]
    return {
        "name": route.name,
        "length": route.length,
        "duration": duration(route, vehicle),
        "endless": endless,
        "points": [*points[: -1 : 1 + len(points) // _MOST_POINTS], points[-1]],
        "fence": [zone._asdict() for zone in route.fence],
        "origin": route.origin,
        "warnings": list(route.warnings),
    }


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()
