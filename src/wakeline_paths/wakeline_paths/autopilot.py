"""Behind an autopilot: planning within its limits, and loading the mission that is on it."""

from dataclasses import replace
from hashlib import sha256
from math import isfinite
from typing import TYPE_CHECKING, Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from std_srvs.srv import Trigger

from wakeline_core.autopilot import BUSY, PLAN_NAME, Boundary, Envelope
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.ros import autopilot, topics
from wakeline_core.signals import State
from wakeline_core.vehicle import Vehicle
from wakeline_paths.mission import Mission
from wakeline_paths.planning.boundary import plan_within
from wakeline_paths.planning.planner import Planning
from wakeline_paths.route import Route

if TYPE_CHECKING:
    from wakeline_paths.node import PathsNode


class BehindAutopilot:
    def __init__(self, node: "PathsNode", first: str) -> None:
        """If the launch names a `first` mission, only a later upload is loaded."""
        self._node, self._first, self._named = node, first, bool(first)
        self._envelope: Envelope | None = None
        self._boundary = Boundary()
        self._planned_within: tuple[Envelope | None, Boundary] | None = None
        self._plan: str | None = None
        self._seen = node.option("autopilot_plan", "", "The last that this launch saw, hashed.")
        self._begun, self._refusal = False, ""
        self._diagnostics = node.publisher(topics.DIAGNOSTICS)
        node.subscribe(autopilot.REPORT, self._on_report)
        node.subscribe(autopilot.PLAN, self._on_plan)
        node.serve("pull_mission", Trigger, self._pull)
        node.every(0.25, self._attend)
        node.every(1.0, self._tell)

    @property
    def _limits(self) -> tuple[Envelope | None, Boundary]:
        return self._envelope, self._boundary

    def plan(self, mission: Mission, vehicle: Vehicle, options: Planning) -> Route:
        """The autopilot's own mission goes at WP_SPEED, unless it says otherwise."""
        envelope = self._envelope or Envelope()
        if mission.source.name == PLAN_NAME and not mission.speed and isfinite(envelope.speed):
            mission = replace(mission, speed=envelope.speed)
        return plan_within(self._boundary, mission, envelope.around(vehicle), options)

    def overrule(self) -> None:
        """The operator has loaded a mission, which stands until the next upload."""
        self._named, self._refusal, self._planned_within = True, "", self._limits

    def _on_report(self, message: Any) -> None:
        if (report := autopilot.report_of(message)).envelope:
            self._envelope, self._boundary = report.envelope, report.boundary

    def _on_plan(self, message: Any) -> None:
        self._plan = message.data

    def _attend(self) -> None:
        if not (self._envelope and self._node.origin):
            return
        try:
            if not self._begun:
                self._begun = True
                if self._node.shown is None:
                    self._node.begin(self._first)
            elif (status := self._node.status.get()).state and status.state not in BUSY:
                self._take_plan()
                self._replan(status)
        except Exception as error:  # Whatever is on the autopilot, the loaded mission stays.
            cause = str(error) if isinstance(error, InputError) else repr(error)
            self._refusal = f"mission refused: {cause}"
            self._node.get_logger().error(self._refusal)

    def _take_plan(self) -> None:
        if self._plan is None or (seen := _digest(self._plan.encode())) == self._seen:
            return
        first, self._seen, self._refusal = not self._seen, seen, ""
        self._node.keep_setting("autopilot_plan", seen)
        shown = self._node.shown
        loaded = shown and shown.source.name == PLAN_NAME and _digest(shown.source.content) == seen
        if self._plan and not loaded and not (first and self._named):
            self._load(self._plan)

    def _pull(self, _: object) -> str:
        if not (self._plan and self._begun):
            raise InputError("no mission has come from the autopilot; upload one, and try again")
        if self._node.status.get().state in BUSY:
            raise InputError("the vehicle is under way; pause it first")
        return f"loaded the autopilot's mission, {self._load(self._plan).length:.1f} m"

    def _load(self, plan: str) -> Route:
        route = self._node.plan(Source(PLAN_NAME, plan.encode()))
        self._node.publish(route)
        self._planned_within, self._refusal = self._limits, ""
        return route

    def _replan(self, status: Any) -> None:
        """A mission that has been begun keeps its plan, since a new one would lose its progress."""
        shown = self._node.shown
        unfinished = 0 < status.progress < status.length and status.state != State.DONE
        if shown and status.route_id and not unfinished and self._planned_within != self._limits:
            self._planned_within = self._limits
            route = self._node.plan(shown.source)
            if _outline(route) != _outline(shown):
                self._node.publish(route)

    def _tell(self) -> None:
        level = DiagnosticStatus.ERROR if self._refusal else DiagnosticStatus.OK
        shown = self._node.shown
        ours = shown and shown.source.name == PLAN_NAME
        if text := self._refusal or ("it is the loaded mission" if ours else ""):
            status = DiagnosticStatus(level=level, name=PLAN_NAME, message=text)
            self._diagnostics.publish(DiagnosticArray(status=[status]))


def _outline(route: Route) -> object:
    """What other limits may change."""
    zones = [(zone.radius, [*map(tuple, zone.points)]) for zone in route.fence]
    return route.length, route.duration(), route.crossing, zones


def _digest(plan: bytes) -> str:
    """Without the header and the row of home, which moves whenever the boat is armed."""
    return "#" + sha256(b"\n".join(plan.splitlines()[2:])).hexdigest()
