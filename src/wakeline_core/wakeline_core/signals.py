"""The values that flow down the control chain. East-north-up, SI units, radians."""

from typing import NamedTuple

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


class Wrench(NamedTuple):
    """Forces (N) and moment (N m) on the hull, in the body frame."""

    surge: float = 0.0
    sway: float = 0.0
    yaw: float = 0.0


class Thrust(NamedTuple):
    """The command to each thruster, and what they add up to."""

    force: tuple[float, ...] = ()
    command: tuple[float, ...] = ()
    wrench: Wrench = Wrench()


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

    UNDER_WAY = (FOLLOWING, HOLDING)
    TROUBLE = (FAILSAFE, ABORTED, EMERGENCY_STOP)
    ENDED = (DONE, ABORTED, EMERGENCY_STOP)
    """The mission goes no further without an operator."""
