"""Places and velocities as complex numbers, east + north j."""

from cmath import rect

from wakeline_core.signals import Odometry, VehicleState
from wakeline_paths.geometry.shapes import Point


def velocity_of(motion: VehicleState | Odometry) -> complex:
    """A state's is through the water, and a sample's over ground."""
    return complex(motion.surge, motion.sway) * rect(1.0, motion.heading)


def point(place: complex) -> Point:
    return place.real, place.imag
