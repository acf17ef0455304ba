"""Places and velocities as complex numbers, east + north j, and the thrust behind them."""

from cmath import phase, rect

from wakeline_core.signals import Odometry, Senses, VehicleState, Wrench
from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.shapes import Point


def velocity_of(motion: VehicleState | Odometry) -> complex:
    """A state's is through the water, and a sample's over ground."""
    return complex(motion.surge, motion.sway) * rect(1.0, motion.heading)


def course_of(vehicle: Vehicle, state: VehicleState) -> float:
    """On which a way should set off: the heading, as the current sets it, if it has headway."""
    ground = max(state.surge, 0.0) + state.current / rect(1.0, state.heading)
    return state.heading + phase(ground) * (
        ground.real > 0 and abs(ground) > vehicle.steerage_speed
    )


def wrench_of(vehicle: Vehicle, senses: Senses, surge: float) -> Wrench | None:
    """What the actuators were told to give since the last tick; None where that is not known."""
    if not senses.force or len(senses.steering) != len(vehicle.servos):
        return None
    pairs = zip(senses.steering, vehicle.servos, strict=True)
    return vehicle.wrench(senses.force, [told * servo.max_angle for told, servo in pairs], surge)


def point(place: complex) -> Point:
    return place.real, place.imag


def likely_error(state: VehicleState) -> float:
    """Metres by which a dead-reckoned position may be out; zero for one that has a fix."""
    return 2 * state.uncertainty.position if state.senses.reckoned_for else 0.0
