"""What the state filter knows beyond a `VehicleState`, and how that travels with one.

`VehicleState` and `Reference` are unpacked by position, so they gain no field. Each has a subclass
here that carries more, and is in every other way the same tuple.
"""

from typing import NamedTuple

from wakeline_core.geometry import into_frame
from wakeline_core.signals import Odometry, Reference, VehicleState

GUST_TIME = 5.0
"""Seconds in which a gust or a group of waves dies away."""


class Estimates(NamedTuple):
    """The state filter's view of the water, the hull and the sensors. East-north-up, SI units."""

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
    commanded_moment: float = 0.0
    """What the thrusters were last asked for, N m by the vehicle file."""
    turning_scale: float = 1.0
    yaw_drag_scale: float = 1.0
    sway_drag_scale: float = 1.0
    """The true effect of each, over what the vehicle file says."""
    munk: float = 0.0
    """The Munk moment for each unit of surge and of sway, kg."""
    compass_error: float = 0.0
    """The compass's heading less the true one, at this heading."""
    wave_motion: float = 0.0
    """RMS distance by which the waves move the hull to and fro, m."""
    wave_period: float = 0.0
    """As the hull meets them, s."""
    fix_noise: float = 0.0
    """Standard deviation of a fix's own noise on each axis, m."""
    fix_wander: float = 0.0
    """How far the fixes wander on each axis in one second, m."""

    def side_force(self, heading: float) -> float:
        """The whole force to port, N."""
        east, north = self.force_east + self.gust_east, self.force_north + self.gust_north
        return into_frame(heading, east, north)[1]


class EstimatedState(VehicleState):
    """A state that comes from the state filter."""

    estimates: Estimates | None = None
    sample: Odometry | None = None
    """What was measured at this tick, which is what a log must keep for `identify`."""


class Steering(Reference):
    """A reference from a method that has planned the yaw moment itself."""

    moment = 0.0
    """N m by the vehicle file."""
    share = 0.0
    """How much of the yaw-rate loop's own moment it replaces, from 0 to 1."""


def estimates_of(state: VehicleState) -> Estimates | None:
    """None where the state filter is off or cannot run."""
    return state.estimates if isinstance(state, EstimatedState) else None


def with_estimates(
    state: VehicleState, estimates: Estimates, sample: Odometry | None = None
) -> VehicleState:
    carrier = EstimatedState(*state)
    carrier.estimates, carrier.sample = estimates, sample
    return carrier


def with_moment(reference: Reference, moment: float, share: float) -> Reference:
    carrier = Steering(*reference)
    carrier.moment, carrier.share = moment, share
    return carrier


def keeping_moment(reference: Reference, original: Reference) -> Reference:
    """`reference`, with the planned moment of the one that it was made from."""
    if isinstance(original, Steering) and original.share:
        return with_moment(reference, original.moment, original.share)
    return reference
