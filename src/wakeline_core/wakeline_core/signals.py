"""The values that flow down the control chain. East-north-up, SI units, radians.

None is changed once it is made. Only states and references are frozen, and not their parts, since
that makes a dataclass five times slower to build.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from wakeline_core.defects import SOUND, Defects
from wakeline_core.faults import Fault
from wakeline_core.geometry import clamp, into_frame
from wakeline_core.hull import Hull, Mismatch

LONGEST_STEP = 1.0
"""Seconds. A longer gap between two ticks is a break: filters and integrators start afresh."""
GUST_TIME = 5.0
"""Seconds in which a gust or a group of waves dies away."""


class Odometry(NamedTuple):
    """One navigation sample. Velocities are over ground, in the body frame."""

    east: float
    north: float
    heading: float
    surge: float
    sway: float
    yaw_rate: float


class Deviations(NamedTuple):
    """What a source states of each part of its `Odometry`. Infinite where it measured none."""

    position: float = 0.0
    velocity: float = 0.0
    heading: float = 0.0
    yaw_rate: float = 0.0


class WaterVelocity(NamedTuple):
    """Velocity through the water, in the body frame."""

    surge: float
    sway: float


@dataclass(slots=True, unsafe_hash=True)
class Estimates:
    """The state filter's view of the water, the hull and the sensors."""

    surge: float = 0.0
    sway: float = 0.0
    current_east: float = 0.0
    current_north: float = 0.0
    """The motion through the water, and the current, with which the forces below balance."""
    force_east: float = 0.0
    force_north: float = 0.0
    """The steady force of wind and waves, N."""
    gust_east: float = 0.0
    gust_north: float = 0.0
    """A further force that dies away over `GUST_TIME`, N."""
    moment: float = 0.0
    """The steady yaw moment, with that of unequal thrusters, N m."""
    gust_moment: float = 0.0
    turning_scale: float = 1.0
    yaw_drag_scale: float = 1.0
    sway_drag_scale: float = 1.0
    """The true effect of each, over what the vehicle file says."""
    extra_munk: float = 0.0
    """The Munk moment beyond the vehicle file's, for each unit of surge and of sway, kg."""
    compass_error: float = 0.0
    """The compass's heading less the true one, at this heading."""
    wave_motion: float = 0.0
    """RMS distance by which the waves move the hull to and fro, m. Zero in a calm."""
    wave_period: float = 0.0
    """As the hull meets them, s."""
    fix_noise: float = 0.0
    """Standard deviation of a fix's own noise on each axis, m."""
    fix_wander: float = 0.0
    """How far the fixes wander on each axis in one second, m."""
    thrust_known: bool = False
    """Without the thrust, no force, moment or scale of the yaw can be learnt."""

    @property
    def mismatch(self) -> Mismatch:
        return Mismatch(1.0, self.sway_drag_scale, self.yaw_drag_scale, self.extra_munk)

    def heaviness(self, hull: Hull) -> float:
        """From 0 in an ordinary sea to 1 in a rough one, whose wave groups can stop that hull."""
        pushed = abs(complex(self.force_east, self.force_north)) / hull.surge.inertia  # m/s²
        return clamp(self.wave_motion / 0.02 - 2, 0.0, 1.0) * clamp(pushed / 0.1 - 2, 0.0, 1.0)

    def leeway(self, hull: Hull, heading: float) -> float:
        """The sway that the steady force gives."""
        force = into_frame(heading, self.force_east, self.force_north)[1]
        return hull.sway.speed_under(force / self.sway_drag_scale, self.surge)

    def side_force(self, heading: float) -> float:
        """The whole force to port, N."""
        east, north = self.force_east + self.gust_east, self.force_north + self.gust_north
        return into_frame(heading, east, north)[1]


@dataclass(slots=True, unsafe_hash=True)
class Uncertainty:
    """How well each part of a state is known: one standard deviation, along the worse axis."""

    position: float = 0.0
    heading: float = 0.0
    velocity: float = 0.0
    yaw_rate: float = 0.0
    current: float = 0.0


@dataclass(slots=True, unsafe_hash=True)
class Senses:
    """What lies behind a state, for the supervisor and the log. An estimate can hide a fault."""

    sample: Odometry | None = None
    """If its fix was believed: as it came, with estimates for the parts that were not."""
    force: tuple[float, ...] = ()
    """What each thruster was told to give since the last tick; empty where that is not known."""
    fault: Fault | None = None
    """Why the state cannot be trusted."""
    warning: Fault | None = None
    """A sensor that is being done without."""
    shifts: int = 0
    """How often the position has jumped and stayed there."""
    steering: tuple[float, ...] = ()
    """The command to each servo since the last tick, beside `force`."""
    reckoned_for: float = 0.0
    """Seconds since the last fix, while the position is dead-reckoned. Otherwise zero."""
    without: tuple[str, ...] = ()
    """Which of "fix", "compass" and "gyro" have failed, and are done without."""
    command: tuple[float, ...] = ()
    """As sent to each thruster and servo. `force` and `steering` allow for known defects."""


@dataclass(frozen=True, slots=True)
class VehicleState:
    """All that the controllers know of the vehicle. Surge and sway are through the water."""

    east: float = 0.0
    north: float = 0.0
    heading: float = 0.0
    surge: float = 0.0
    sway: float = 0.0
    yaw_rate: float = 0.0
    current_east: float = 0.0
    current_north: float = 0.0
    fault: str = ""
    """Why the state cannot be trusted; empty when it can."""
    estimates: Estimates = field(default_factory=Estimates)
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    senses: Senses = field(default_factory=Senses)

    @property
    def position(self) -> tuple[float, float]:
        return self.east, self.north

    @property
    def current(self) -> complex:
        """East + north j."""
        return complex(self.current_east, self.current_north)


MOTION = (*Odometry._fields, "current_east", "current_north")
"""The fields of a state that are numbers."""


@dataclass(slots=True, unsafe_hash=True)
class PathAhead:
    """The path as the yaw regulator needs it, and what keeping to it is worth."""

    cross_track: float
    times: tuple[float, ...]
    """Seconds from now, rising from zero."""
    courses: tuple[float, ...]
    """The direction through the water that keeps to the path at each time, without wrapping."""
    share: float
    """How far the regulator is to take over from the yaw-rate loop, from 0 to 1."""
    effort: float
    """Metres of error that cost as much as commands that change by 1 a second."""
    damping: float
    """Metres of error that cost as much as 1 m/s across the path."""
    activity: float
    """Steering costs more while its RMS rate of change exceeds this, 1/s."""


@dataclass(frozen=True, slots=True)
class Reference:
    """What the inner loops are to achieve. `None` in its place asks for zero thrust."""

    surge: float
    yaw_rate: float = 0.0
    """The rate to hold or, where there is a heading, a feed-forward."""
    heading: float | None = None
    sway: float = 0.0
    open_loop: bool = False
    """Give the speeds and the rate by the hull's model alone. That needs no sensor, so it serves
    to drive by hand."""
    ahead: PathAhead | None = None
    by_gyro: bool = False
    """With `open_loop`: the yaw rate is held by feedback all the same."""
    defects: Defects = SOUND
    """What the allocator is to correct for, or do without. The supervisor sets this and `probe`."""
    probe: tuple[float, ...] = ()
    """None, or for each actuator a share of its range to add, which tests it."""


class Wrench(NamedTuple):
    """Forces (N) and moment (N m) on the hull, in the body frame."""

    surge: float = 0.0
    sway: float = 0.0
    yaw: float = 0.0


class Thrust(NamedTuple):
    """The command to each actuator, and what they add up to."""

    force: tuple[float, ...] = ()
    """Of each thruster, N."""
    command: tuple[float, ...] = ()
    """From -1 to 1: for each thruster, and then for each of the vehicle's servos."""
    wrench: Wrench = Wrench()
    """It leaves out a probe, which the loops are to meet as a disturbance."""
    acting: tuple[float, ...] = ()
    """The commands as actuators with defects take them; empty while none is known."""


class Status(NamedTuple):
    """What the follower is doing. The fields are those of wakeline_msgs/Status."""

    state: str
    reason: str
    method: str
    leg: int = 0
    progress: float = 0.0
    cross_track: float = 0.0
    along_track: float = 0.0
    heading_error: float = 0.0
    reference_east: float = 0.0
    reference_north: float = 0.0
    speed: float = 0.0
    fallbacks: int = 0
    warning: bool = False
    fault: str = ""
    """The name of what `reason` tells of, if that is a fault."""
    avoiding: bool = False


class State:
    """The names that `Status.state` takes."""

    IDLE = "idle"
    FOLLOWING = "following"
    HOLDING = "holding"
    PAUSED = "paused"
    DONE = "done"
    FAILSAFE = "failsafe"
    ABORTED = "aborted"
    EMERGENCY_STOP = "emergency_stop"
    HOMING = "homing"
    HOME = "home"
    DETOUR = "detour"
    MANUAL = "manual"

    UNDER_WAY = (FOLLOWING, HOLDING)
    TROUBLE = (FAILSAFE, ABORTED, EMERGENCY_STOP)
    ENDED = (DONE, ABORTED, EMERGENCY_STOP, HOME)
    """The mission goes no further without an operator."""
