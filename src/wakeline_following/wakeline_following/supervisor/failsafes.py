"""Watches for whatever should interrupt a mission, and says what to do about it."""

from dataclasses import dataclass
from math import hypot, inf
from typing import NamedTuple

from wakeline_core.parameters import Parameters, parameter
from wakeline_core.signals import VehicleState
from wakeline_paths.route import Route

WARN, WAIT, HOLD, STOP = _BY_SEVERITY = ("warn", "wait", "hold", "stop")
"""warn: say so and carry on. wait: interrupt the mission until the cause clears.
hold: abort it, and keep station. stop: abort it, with zero thrust."""

_CRUMB_SPACING = 2.0


def _action(default: str, cause: str, *choices: str) -> str:
    return parameter(default, choices=choices or (HOLD, STOP, WARN), doc=f"What to do {cause}.")


@dataclass(frozen=True)
class FailsafeOptions(Parameters):
    """The group `failsafe`. The thresholds of navigation itself are in `navigation`."""

    navigation_action: str = _action(WAIT, "on bad navigation; thrust is zero anyway", WAIT, STOP)
    patience: float = parameter(
        30.0, "s", least=0, doc="A cause that is waited out for longer aborts the mission."
    )
    off_path_distance: float = parameter(
        30.0, "m", above=0, doc="The furthest that the vehicle may stray from its path or station."
    )
    off_path_action: str = _action(HOLD, "beyond that distance")
    progress_time: float = parameter(60.0, "s", above=0, doc="Progress is judged over this time.")
    progress_share: float = parameter(
        0.1, least=0, most=1, doc="Less than this share of the planned progress counts as none."
    )
    progress_action: str = _action(HOLD, "when there is no progress")
    fence_delay: float = parameter(
        0.5, "s", least=0, doc="A shorter breach of the fence is taken for noise."
    )
    fence_action: str = _action(HOLD, "on a breach of the fence; `hold` goes back a few metres")
    heartbeat_timeout: float = parameter(
        0.0, "s", least=0, doc="The longest silence on `heartbeat`; 0 asks for no heartbeat."
    )
    heartbeat_action: str = _action(WAIT, "when it is lost", WAIT, HOLD, STOP, WARN)


class Alarm(NamedTuple):
    reason: str
    action: str
    refuge: tuple[float, float] | None = None
    """Where to keep station, if not on the spot."""


class Goal(NamedTuple):
    """How the vehicle stands towards the path or the station that it is steering for."""

    what: object
    """Progress is compared only while this stays the same."""
    name: str
    distance: float
    progress: float
    speed: float
    """The planned speed; zero where the vehicle is content to stay."""


class Failsafes:
    def __init__(self, options: FailsafeOptions) -> None:
        self.options = options
        self._silence = 0.0
        self.reset()

    def reset(self) -> None:
        self._waited = self._stalled = self._gain = self._in_breach = 0.0
        self._goal: object = None
        self._best = -inf
        self._crumbs: list[tuple[float, float]] = []

    def hear_heartbeat(self) -> None:
        self._silence = 0.0

    def obstacle(self, state: VehicleState, route: Route) -> str:
        """The alarm that would interrupt a mission as soon as it began; empty if there is none."""
        options = self.options
        if state.fault:
            return state.fault
        if (alarm := self._heartbeat()) and alarm.action != WARN:
            return alarm.reason
        if options.fence_action != WARN and (breach := route.breach(state.east, state.north)):
            return f"the vehicle is {breach}; move it, or set failsafe.fence_action to warn"
        return ""

    def check(
        self, state: VehicleState, route: Route | None, goal: Goal | None, dt: float
    ) -> Alarm | None:
        """The most severe alarm at this tick. With no `route`, the vehicle is at rest."""
        self._silence += dt
        if route is None:
            return None
        if state.fault:
            found = [Alarm(state.fault, self.options.navigation_action), self._heartbeat()]
        else:
            found = [self._fence(state, route, dt), self._heartbeat()]
            found += (self._off_path(goal), self._progress(goal, dt)) if goal else ()
        if not any(found):
            self._waited = 0.0
            return None
        alarm = max(filter(None, found), key=lambda alarm: _BY_SEVERITY.index(alarm.action))
        self._waited = self._waited + dt if alarm.action == WAIT else 0.0
        if self._waited > self.options.patience:
            reason = f"{alarm.reason}; gave up after {self.options.patience:g} s"
            return Alarm(reason, STOP if state.fault else HOLD)
        return alarm

    def _heartbeat(self) -> Alarm | None:
        if 0 < self.options.heartbeat_timeout < self._silence:
            return Alarm("the operator's heartbeat is lost", self.options.heartbeat_action)
        return None

    def _off_path(self, goal: Goal) -> Alarm | None:
        limit = self.options.off_path_distance
        if goal.distance <= limit:
            return None
        return Alarm(f"more than {limit:g} m from the {goal.name}", self.options.off_path_action)

    def _progress(self, goal: Goal, dt: float) -> Alarm | None:
        """Closing on the goal counts as much as moving along it."""
        options, gained = self.options, goal.progress - goal.distance
        enough = options.progress_share * options.progress_time * goal.speed
        self._stalled += dt
        if goal.what != self._goal:  # A new goal excuses no stall on the way to the last.
            if self._gain >= enough * (self._stalled - dt) / options.progress_time:
                self._stalled = 0.0
            self._goal, self._best = goal.what, gained
        if not enough or gained >= self._best + enough:
            self._best, self._stalled = gained, 0.0
        self._gain = gained - self._best
        if self._stalled <= options.progress_time:
            return None
        cause = "the current is too strong, or a thruster is fouled"
        return Alarm(
            f"no progress in {options.progress_time:g} s: {cause}", options.progress_action
        )

    def _fence(self, state: VehicleState, route: Route, dt: float) -> Alarm | None:
        if not route.fence:
            return None
        east, north, crumbs = state.east, state.north, self._crumbs
        if breach := route.breach(east, north):
            self._in_breach += dt
            if self._in_breach < self.options.fence_delay:
                return None
            refuge = crumbs[0] if crumbs else None
            return Alarm(f"geofence: the vehicle is {breach}", self.options.fence_action, refuge)
        self._in_breach = 0.0
        if not crumbs or hypot(east - crumbs[-1][0], north - crumbs[-1][1]) > _CRUMB_SPACING:
            self._crumbs = [*crumbs[-1:], (east, north)]
        return None
