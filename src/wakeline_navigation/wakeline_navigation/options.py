"""The parameters of satellite and IMU input."""

from dataclasses import dataclass

from wakeline_core.parameters import Parameters, parameter


def _antenna(way: str) -> float:
    doc = f"How far the antenna is {way} the point that is to follow the path."
    return parameter(0.0, "m", least=-100, most=100, fixed=True, doc=doc)


def _swing(function: str) -> float:
    doc = f"Added to the compass heading too, times the {function} of what the compass reads."
    return parameter(0.0, "deg", least=-45, most=45, doc=doc)


@dataclass(frozen=True)
class GnssOptions(Parameters):
    """The group `gnss`."""

    antenna_forward: float = _antenna("ahead of")
    antenna_port: float = _antenna("to port of")
    antenna_up: float = _antenna("above")
    heading_offset_deg: float = parameter(
        0.0,
        "deg",
        least=-360,
        most=360,
        doc="Added to the IMU's compass heading, clockwise: its mounting, and east declination.",
    )
    heading_sine_deg: float = _swing("sine")
    heading_cosine_deg: float = _swing("cosine")
    velocity_type: str = parameter(
        "twist",
        choices=("twist", "twist_with_covariance"),
        fixed=True,
        doc="The stamped message type on `velocity`.",
    )
    max_deviation: float = parameter(10.0, "m", above=0, doc="A less certain fix is no sample.")
    max_heading_deviation_deg: float = parameter(
        30.0, "deg", above=0, doc="A less certain heading is no sample."
    )
    max_age: float = parameter(
        0.3, "s", above=0, doc="An older message on `imu` or `velocity` is not used."
    )
    smoothing: float = parameter(
        0.5, "s", above=0, doc="Time constant of the velocity, where it is taken from the fixes."
    )
