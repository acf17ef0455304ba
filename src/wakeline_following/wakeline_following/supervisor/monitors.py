"""What a monitor sees and says, and the simple ones. Each has its own timer."""

from math import inf
from typing import NamedTuple, Protocol

from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import Senses, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.avoid import Avoider
from wakeline_following.behaviours.behaviour import Goal
from wakeline_following.supervisor.options import HOLD, HOME, STOP, WAIT, WARN, FailsafeOptions
from wakeline_following.supervisor.waters import Waters
from wakeline_following.vectors import likely_error, velocity_of


class Situation(NamedTuple):
    """One tick, as every monitor sees it."""

    vehicle: Vehicle
    """As it is now."""
    state: VehicleState
    senses: Senses
    goal: Goal | None
    """None unless a behaviour is steering."""
    homing: bool
    """On the way home, or there."""
    on_mission: bool
    """Following the mission, or waiting to go on with it."""
    room: float
    """Metres to the nearest still hull."""
    options: FailsafeOptions
    dt: float
    """Seconds of motion, by the samples' stamps."""
    elapsed: float
    """Seconds by the steady clock, or by a simulator's. Timeouts count these."""
    overpowered: bool = False
    """Wind or current holds the vehicle back, which giving up its errand would not mend."""
    beyond: bool = False
    """Even its reserve of thrust gains nothing."""


class Alarm(NamedTuple):
    fault: Fault
    action: str


class Monitor(Protocol):
    def check(self, now: Situation) -> Alarm | None: ...

    def reset(self) -> None:
        """The operator has set the vehicle going again. A cause that is not timed still stands."""
        return


def _gave_up(fault: Fault, options: FailsafeOptions, action: str) -> Alarm:
    sentence = f"{fault.sentence}; gave up after {options.patience:g} s"
    return Alarm(Fault(fault.cause, sentence), action)


class NavigationMonitor(Monitor):
    def __init__(self) -> None:
        self.fault: Fault | None = None
        self.reset()

    def reset(self) -> None:
        self._outage = 0.0

    def check(self, now: Situation) -> Alarm | None:
        if not now.state.fault:
            self._outage, self.fault = 0.0, None
            return None
        self._outage += now.elapsed
        options = now.options
        self.fault = fault = now.senses.fault or Fault(Cause.NAVIGATION_BAD, now.state.fault)
        # Giving up the way home, only to keep station, would help nobody.
        patient = now.homing and options.outage_action != STOP
        if options.navigation_action == WAIT and self._outage > options.patience and not patient:
            return _gave_up(fault, options, options.outage_action)
        return Alarm(fault, options.navigation_action)


class ReckoningMonitor(Monitor):
    """Without a fix the boat goes on while its likely error fits its room, and then waits."""

    def __init__(self, waters: Waters) -> None:
        self._waters, self._waiting = waters, False

    def check(self, now: Situation) -> Alarm | None:
        state, why = now.state, now.senses.warning
        if state.fault or not (now.senses.reckoned_for and why):
            self._waiting = False
            return None
        error = likely_error(state)
        ahead = complex(*state.position) + velocity_of(state) + state.current  # In a second.
        fence = self._waters.binding.fence.clearance([state.position, (ahead.real, ahead.imag)])
        self._waiting |= error > min(fence, now.room, now.options.off_path_distance)
        if now.options.navigation_action == STOP:
            return Alarm(why, STOP)
        if self._waiting:
            return Alarm(Cause.POSITION_UNCERTAIN.fault(metres=error, why=why.sentence), WAIT)
        return Alarm(Cause.DEAD_RECKONING.fault(metres=error, why=why.sentence), WARN)


class ShiftMonitor(Monitor):
    """After a lasting jump, only the operator can say whether the new position is right."""

    def __init__(self) -> None:
        self._shifts: int | None = None
        self.just_now = False
        self.reset()

    def reset(self) -> None:
        self._since = inf

    def check(self, now: Situation) -> Alarm | None:
        shifts, action = now.senses.shifts, now.options.shift_action
        self.just_now = self._shifts is not None and shifts > self._shifts
        self._shifts, self._since = shifts, 0.0 if self.just_now else self._since + now.elapsed
        if self._since < (10.0 if action == WARN else inf):  # A mere warning lapses.
            return Alarm(Cause.POSITION_SHIFTED.fault(), action)
        return None


class SensorMonitor(Monitor):
    """Passes on what the estimator has chosen to do without."""

    def __init__(self) -> None:
        self._unguided_for = 0.0

    def check(self, now: Situation) -> Alarm | None:
        warning, without = now.senses.warning, now.senses.without
        unguided = without == ("compass", "gyro")  # With no fix either, home is no safer.
        self._unguided_for = self._unguided_for + now.elapsed if unguided else 0.0
        lasting = self._unguided_for > now.options.patience / 3
        return Alarm(warning, now.options.imu_action if lasting else WARN) if warning else None


class HeartbeatMonitor(Monitor):
    def __init__(self) -> None:
        self._silence = 0.0

    def hear(self) -> None:
        self._silence = 0.0

    def check(self, now: Situation) -> Alarm | None:
        self._silence += now.elapsed
        return self.alarm(now.options, now.homing)

    def alarm(self, options: FailsafeOptions, homing: bool) -> Alarm | None:
        lost_for, action = self._silence - options.heartbeat_timeout, options.heartbeat_action
        if not options.heartbeat_timeout or lost_for <= 0:
            return None
        fault = Cause.HEARTBEAT_LOST.fault()
        if homing and action not in (STOP, HOME):  # The link is likeliest to return at home.
            return Alarm(fault, WARN)
        if action == WAIT and lost_for > options.patience:
            return _gave_up(fault, options, HOLD)
        return Alarm(fault, action)


class LogMonitor(Monitor):
    """A mission waits for its log without a limit: the battery's levels bring the boat home."""

    def __init__(self) -> None:
        self._trouble = ""

    def hear(self, trouble: str) -> None:
        """Why the log cannot be written; empty if it can."""
        self._trouble = trouble

    def check(self, now: Situation) -> Alarm | None:
        return self.alarm(now.options, now.on_mission)

    def alarm(self, options: FailsafeOptions, on_mission: bool) -> Alarm | None:
        if not self._trouble:
            return None
        fault = Cause.LOG_FAILED.fault(evidence=self._trouble)
        return Alarm(fault, options.log_action if on_mission else WARN)


class TrafficMonitor(Monitor):
    """Raises what avoidance cannot mend by itself."""

    def __init__(self, avoider: Avoider) -> None:
        self._avoider = avoider

    def reset(self) -> None:
        self._avoider.blocked_for = 0.0

    def check(self, now: Situation) -> Alarm | None:
        avoider, patience = self._avoider, self._avoider.options.patience
        if avoider.blocked_for > patience:
            return Alarm(Cause.PATH_BLOCKED.fault(seconds=patience), HOLD)
        # Only a warning: any other action would take the boat off the least bad way.
        return Alarm(avoider.danger, WARN) if avoider.danger else None


class WeatherMonitor(Monitor):
    def check(self, now: Situation) -> Alarm | None:
        return Alarm(Cause.OVERPOWERED.fault(), WARN) if now.beyond else None


class OffPathMonitor(Monitor):
    def __init__(self) -> None:
        self._swept = False
        """Whether it was overpowered, and has yet to come back."""

    def check(self, now: Situation) -> Alarm | None:
        limit = now.options.off_path_distance
        near = now.goal is None or now.goal.distance <= limit
        self._swept = now.overpowered or (self._swept and not near)
        if now.goal is None or near or self._swept:
            return None
        fault = Cause.OFF_PATH.fault(limit=limit, goal=now.goal.name)
        return Alarm(fault, now.options.off_path_action)


class Headway:
    """Times how long a vehicle has gained next to nothing on its goal."""

    def __init__(self) -> None:
        self.stalled = self._gain = 0.0
        self._goal: object = None
        self._best = self._record = self._worst = -inf

    def step(self, goal: Goal, share: float, window: float, dt: float) -> None:
        """Closing on the goal counts as much as moving along it."""
        gained, enough = goal.progress - goal.distance, share * window * goal.speed
        self.stalled += dt
        if goal.what != self._goal:  # A new goal excuses no stall on the way to the last.
            if self._gain >= enough * (self.stalled - dt) / window:
                self.stalled = 0.0
            self._goal = goal.what
            self._best = self._record = self._worst = gained
        self._worst = min(self._worst, gained)
        # Winning back lost ground counts too, but only once for each record, or circling would.
        recovering = self._best == self._record and self._worst + 2 * enough <= gained < self._best
        if not enough or recovering or gained >= self._best + enough:
            self._best = self._worst = gained
            self._record = max(self._record, gained) if enough else gained
            self.stalled = 0.0
        self._gain = gained - self._best


class ProgressMonitor(Monitor):
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._headway, self._legs = Headway(), 0

    def check(self, now: Situation) -> Alarm | None:
        if now.goal is None:
            return None
        options = now.options
        # Pivots in a row take long, and gain few metres.
        if now.goal.legs > self._legs or now.overpowered:
            self._headway, self._legs = Headway(), now.goal.legs
        self._headway.step(now.goal, options.progress_share, options.progress_time, now.dt)
        if self._headway.stalled <= options.progress_time:
            return None
        fault = Cause.NO_PROGRESS.fault(seconds=options.progress_time)
        return Alarm(fault, options.progress_action)
