"""The parts of a navigation sample. Each is gated and weighed by itself."""

from cmath import rect
from math import hypot, inf, isfinite
from typing import NamedTuple

from wakeline_core.signals import Deviations, Odometry, WaterVelocity


class Measurement(NamedTuple):
    value: complex
    """A vector in the plane is east + north j. An angle or a rate is real."""
    deviation: float = 0.0
    """As the sensor states it. Zero if it does not, since the filter learns the usual one."""
    age: float = 0.0
    """Seconds before this tick at which it held."""


class Measurements(NamedTuple):
    """Those of one tick. A part that was not measured is None."""

    position: Measurement | None = None
    velocity: Measurement | None = None
    """Over ground."""
    heading: Measurement | None = None
    yaw_rate: Measurement | None = None
    water: Measurement | None = None
    """The velocity through the water, ahead + to port j."""


def split(
    odometry: Odometry | None,
    water: WaterVelocity | None,
    stated: Deviations,
    position_age: float,
    heading_age: float,
) -> Measurements:
    through_water = Measurement(complex(*water)) if water else None
    if odometry is None:
        return Measurements(water=through_water)
    east, north, heading, surge, sway, yaw_rate = odometry
    # A receiver measures its velocity over the Earth, and the heading turned that into surge.
    turned = isfinite(heading) and stated.heading < inf
    velocity = complex(surge, sway) * rect(1.0, heading if turned else 0.0)
    place = complex(east, north)
    of_position, of_velocity, of_heading, of_rate = stated
    return Measurements(
        Measurement(place, of_position, position_age) if of_position < inf else None,
        Measurement(velocity, of_velocity, position_age) if turned and of_velocity < inf else None,
        Measurement(heading, of_heading, heading_age) if of_heading < inf else None,
        Measurement(yaw_rate, of_rate, heading_age) if of_rate < inf else None,
        through_water,
    )


def size_of(vector: complex) -> float:
    return hypot(vector.real, vector.imag)  # abs() can overflow.
