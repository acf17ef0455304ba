"""Loads, checks and plans missions, and publishes each as a whole route."""

from dataclasses import replace
from random import SystemRandom
from typing import Any

from sensor_msgs.msg import NavSatFix

from wakeline_core import files
from wakeline_core.errors import InputError, unknown
from wakeline_core.files import Source
from wakeline_core.memory import Unreadable
from wakeline_core.ros import topics
from wakeline_core.ros.latest import Latest
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage
from wakeline_core.signals import State
from wakeline_msgs import msg, srv
from wakeline_paths import stored_route
from wakeline_paths.autopilot import BehindAutopilot
from wakeline_paths.loading import read_mission
from wakeline_paths.messages import path_message, route_message, route_of
from wakeline_paths.planning.planner import Planning, plan
from wakeline_paths.route import Route
from wakeline_paths.site import on_site


class PathsNode(Stage):
    own_thread = True

    def __init__(self) -> None:
        super().__init__("paths")
        self.configure({"mission": Planning})
        self._simulated = self.option("simulated", False, "Whether the vehicle is a simulated one.")
        # A restart must not bring back a mission that has since been replaced.
        self._memory = self.memory("route", perishable=True)
        self.origin, self.status = "", Latest(self, topics.STATUS)
        self._route, self._path = self.publisher(topics.ROUTE), self.publisher(topics.PATH)
        self._fence = self.publisher(topics.FENCE)
        self.shown: Route | None = None
        self.follow_frame(self._show)
        self.subscribe(topics.ORIGIN, self._on_origin)
        first = self.option("mission_name", "", "The first mission: a name, or a file.")
        self._autopilot: BehindAutopilot | None = None
        if self.option("mavlink_address", "", "Of the autopilot, if the boat has one."):
            self._autopilot = BehindAutopilot(self, first)
        else:
            self.begin(first)
        self.create_service(srv.LoadMission, "load_mission", self._on_load)

    def close(self) -> None:
        self._memory.flush()
        self.status.close()

    def begin(self, mission: str) -> None:
        """Go on with the route that a restart interrupted, unless a launch asks for another."""
        launch, kept = self._recall()
        if kept and kept.origin and self.origin not in ("", "{!r},{!r}".format(*kept.origin)):
            kept = None  # The boat has been taken to other waters.
        if kept and (launch == self.launch_id or not mission):
            self.publish(route_of(kept), kept.id)
        elif mission:
            route = self.plan(files.find("mission", mission))
            same = kept and _same_way(kept, route_message(route, 0))
            self.publish(route, kept.id if kept and same else 0)

    def _on_origin(self, fix: NavSatFix) -> None:
        self.origin = f"{fix.latitude!r},{fix.longitude!r}"

    def _on_load(self, request: Any, response: Any) -> Any:
        try:
            route = self.plan(_source(request.name, bytes(request.content)))
            self._admit(route)
            self.publish(route)
            if self._autopilot:
                self._autopilot.overrule()
        except Exception as error:  # Whatever a file does to a reader, the running mission stays.
            cause = str(error) if isinstance(error, InputError) else f"{request.name}: {error!r}"
            self.get_logger().warning(f"load_mission refused: {cause}")
            response.message = cause
        else:
            response.success, response.warnings = True, list(route.warnings)
            response.message = f"loaded {route.name}, {route.length:.1f} m"
        return response

    def plan(self, source: Source) -> Route:
        options = self.groups["mission"]
        assert isinstance(options, Planning)
        options = replace(options, origin=options.origin or self.origin)
        mission = on_site(read_mission(source, options), options)
        route = (self._autopilot.plan if self._autopilot else plan)(mission, self.vehicle, options)
        if route.origin and not (options.origin or self._simulated):
            raise InputError(
                f"{source.name} is tied to a latitude and longitude, but where the vehicle's own "
                "east = north = 0 lies is not known; set mission.origin to LAT,LON"
            )
        return route

    def _admit(self, route: Route) -> None:
        """Refuse a route that would begin at once, and cannot."""
        status = self.status.get()
        waiting = status.state in (State.PAUSED, State.EMERGENCY_STOP)
        # Through a fault the position is dead-reckoned; before the first fix it is all zero.
        located = status.state and (not status.vehicle.fault or status.vehicle.east)
        here = status.vehicle if located else route.start
        under_way = bool(located) and status.state in (*State.UNDER_WAY, State.FAILSAFE)
        at_once = (under_way or self._simulated) and not waiting
        if at_once and (refusal := route.refusal(here.east, here.north, under_way=under_way)):
            raise InputError(refusal)

    def publish(self, route: Route, route_id: int = 0) -> None:
        message = route_message(route, route_id or SystemRandom().randrange(1, 2**32))
        self._route.publish(message)
        self.shown = route
        self._show()
        self._fence.publish(msg.Fence(zones=message.fence))
        stored = stored_route.Stored(self.launch_id, message)
        self._memory.keep(stored_route.encode(stored, self.vehicle, self._given_origin))
        if self._simulated and route.origin:  # Later missions are placed in the same waters.
            self.origin = "{!r},{!r}".format(*route.origin)
        self.get_logger().info(f"mission {route.name}: {route.length:.1f} m")
        for warning in route.warnings:
            self.get_logger().warning(warning)

    def _show(self) -> None:
        if self.shown:
            self._path.publish(path_message(self.shown, self.frame))

    @property
    def _given_origin(self) -> str:
        return str(self.get_parameter("mission.origin").value)

    def _recall(self) -> "tuple[str, msg.Route | None]":
        try:
            if (content := self._memory.read()) is not None:
                return stored_route.decode(content, self.vehicle, self._given_origin)
        except Unreadable as why:
            self.get_logger().warning(f"the last mission is not taken up: {why}")
        return "", None


def _same_way(kept: msg.Route, planned: msg.Route) -> bool:
    """Whether a bookmark in one is the same place in the other, even if their speeds differ."""
    old, new = (
        (route.source, route.origin, [(each.kind, each.numbers) for each in route.sections])
        for route in (kept, planned)
    )
    return bool(old == new)


def _source(name: str, content: bytes) -> Source:
    """A caller gives the bytes, because it may be on another computer. No path here is read."""
    if content:
        return Source(name, content)
    if name.lower() not in (names := files.built_in("mission")):
        raise InputError(f"{unknown('mission', name, names)}, or send a file's bytes as `content`")
    return files.find("mission", name)


def main() -> int:
    return run_nodes(PathsNode)
