"""What a simulator knows of its weather. It goes to the log, and never to a controller."""

from typing import NamedTuple


class Conditions(NamedTuple):
    """At one tick. The fields are those of wakeline_msgs/Conditions, and columns of the log."""

    slow_east: float
    """Where the hull would be without its to and fro in the waves."""
    slow_north: float
    true_current_east: float
    true_current_north: float
    wind_east: float
    """The air's velocity over ground."""
    wind_north: float
    wave_elevation: float
    load_surge: float
    """Of wind and wave drift together, in the body frame."""
    load_sway: float
    load_yaw: float
