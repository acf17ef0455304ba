"""The values that flow down the control chain. East-north-up, SI units, radians."""

from typing import NamedTuple

from wakeline_core.faults import Fault

LONGEST_STEP = 1.0
"""Seconds. A longer gap between two ticks is a break: filters and integrators start afresh."""


class Odometry(NamedTuple):
    """One navigation sample. Velocities are over ground, in the body frame."""

    east: float
    north: float
    heading: float
    surge: float
    sway: float
    yaw_rate: float


class WaterVelocity(NamedTuple):
    """Velocity through the water, in the body frame."""

    surge: float
    sway: float


class VehicleState(NamedTuple):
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


class Reference(NamedTuple):
    """What the inner loops are to achieve. `None` in its place asks for zero thrust."""

    surge: float
    yaw_rate: float = 0.0
    """The rate to hold or, where there is a heading, a feed-forward."""
    heading: float | None = None
    sway: float = 0.0


class OpenLoop(Reference):
    """A surge, sway and yaw rate to be given by the hull's model alone, with no feedback.

    It needs no sensor, so it serves to drive by hand and to test a vehicle that misbehaves.
    """

    __slots__ = ()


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


class Senses(NamedTuple):
    """What lies behind a `VehicleState`, for the supervisor. An estimate can hide a fault."""

    sample: Odometry | None = None
    """As it came, if there was one at this tick and it was believed."""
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
    MANUAL = "manual"

    UNDER_WAY = (FOLLOWING, HOLDING)
    TROUBLE = (FAILSAFE, ABORTED, EMERGENCY_STOP)
    ENDED = (DONE, ABORTED, EMERGENCY_STOP, HOME)
    """The mission goes no further without an operator."""
