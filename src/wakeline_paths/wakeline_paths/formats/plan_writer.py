"""Writing a mission as a QGroundControl plan for a boat with ArduPilot."""

import json
from collections.abc import Sequence
from math import inf
from typing import Any

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_core.switch import Switch, command_of
from wakeline_paths.formats.mavlink import Command
from wakeline_paths.geometry import planar
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.shapes import Line, Point, Shape
from wakeline_paths.mission import Mission, Step


def qgc_plan(mission: Mission, frame: LocalFrame) -> str:
    items = _Items(mission, frame)
    if len(items.items) > 65_534:  # MAVLink counts them, and home, in 16 bits.
        raise InputError(f"{mission.source.name}: a plan may have 65,534 items; split it")
    last = mission.steps[-1]
    home = last.shape.end if last.home else mission.steps[0].shape.start
    zones = [_zone(zone, frame) for zone in mission.fence]
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Wakeline",
        "mission": {
            "version": 2,
            "firmwareType": 3,  # MAV_AUTOPILOT_ARDUPILOTMEGA
            "vehicleType": 11,  # MAV_TYPE_SURFACE_BOAT
            **({"cruiseSpeed": mission.speed} if mission.speed else {}),
            "plannedHomePosition": [*_degrees(frame, home[:2]), 0],
            "items": items.items,
        },
        "geoFence": {
            "version": 2,
            "polygons": [zone for zone in zones if "polygon" in zone],
            "circles": [zone for zone in zones if "circle" in zone],
        },
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(plan, indent=2) + "\n"


class _Items:
    def __init__(self, mission: Mission, frame: LocalFrame) -> None:
        self.items: list[dict[str, Any]] = []
        self._frame, steps = frame, mission.steps
        self._speed: float | None = None
        self._set_speed(steps[0].speed or mission.speed)
        self._switch(mission.switches)
        lap = 0
        if steps[0].shape.length:
            self._go(steps[0].shape.start[:2])
        for index, step in enumerate(steps):
            if index == mission.loop_start:
                # A jump leads to the lap's first point, unless that would repeat a hold there.
                before = steps[index - 1]
                lap = len(self.items) + bool(index and (before.hold or before.switches))
                self._speed = self._speed if steps[-1].speed == step.speed else -1.0
            self._set_speed(step.speed or mission.speed)
            if step.home and index == len(steps) - 1 and not step.switches:
                self._add(Command.RETURN_HOME, (0, 0, 0, 0))
                continue
            *between, end = _chords(step.shape)
            for point in between:
                self._go(point)
            self._arrive(end, step)
        if lap:
            self._add(Command.JUMP, (lap, -1, 0, 0))

    def _set_speed(self, speed: float | None) -> None:
        """The plan's cruiseSpeed is never sent to an autopilot, so an item must say it too."""
        if speed != self._speed:
            self._speed = speed
            self._add(Command.CHANGE_SPEED, (1, speed or -2, -1, 0))  # Over ground; -2 is WP_SPEED.

    def _arrive(self, point: Point, step: Step) -> None:
        """Its hold is cut into pieces, with the switches between them."""
        if not step.switches:
            self._go(point, step.hold)
            return
        waited = min(step.switches[0].after, step.hold)
        self._go(point, waited)
        for switch in step.switches:
            if (due := min(switch.after, step.hold)) > waited:
                self._add(Command.DELAY, (due - waited, -1, -1, -1))
                waited = due
            self._switch([switch])
        if step.hold > waited:
            self._go(point, step.hold - waited)

    def _switch(self, switches: Sequence[Switch]) -> None:
        for switch in switches:
            self._add(*command_of(switch))

    def _go(self, point: Point, hold: float = 0.0) -> None:
        command, seconds = (
            (Command.LOITER_FOR_EVER, 0.0) if hold == inf else (Command.WAYPOINT, hold)
        )
        self._add(command, (seconds, 0, 0, None), _degrees(self._frame, point))

    def _add(self, command: int, params: Sequence[float | None], at: Sequence[float] = ()) -> None:
        self.items.append(
            {
                "type": "SimpleItem",
                "doJumpId": len(self.items) + 1,
                "command": command,
                "frame": 3 if at else 2,  # MAV_FRAME_GLOBAL_RELATIVE_ALT or MAV_FRAME_MISSION
                "params": [*params, *(at or (0, 0)), 0],
                "autoContinue": True,
            }
        )


def _chords(shape: Shape) -> list[Point]:
    """The ends of straight lines within 0.1 m of it. An autopilot has room for few waypoints."""
    if isinstance(shape, Line):
        return [shape.end[:2]]
    points = [point[:2] for point in shape.outline()]
    # A few points at a time, or the laps of a circle would be taken for one.
    pieces = (
        planar.LineString(points[first : first + 17]) for first in range(0, len(points) - 1, 16)
    )
    thinned = (piece.simplify(0.1, preserve_topology=False) for piece in pieces)
    return [point for piece in thinned for point in piece.coords[1:]]


def _zone(zone: Zone, frame: LocalFrame) -> dict[str, Any]:
    corners = [_degrees(frame, point) for point in zone.points]
    circle = {"circle": {"center": corners[0], "radius": zone.radius}}
    return {"version": 1, "inclusion": zone.keep_in} | (
        circle if zone.radius else {"polygon": corners}
    )


def _degrees(frame: LocalFrame, point: Point) -> list[float]:
    """Latitude first, to a millimetre."""
    return [round(angle, 8) for angle in frame.to_geographic(*point)]
