"""The parameters of navigation, and of satellite and IMU input."""

from dataclasses import dataclass

from wakeline_core.parameters import Parameters, parameter


@dataclass(frozen=True)
class NavigationOptions(Parameters):
    """The group `navigation`."""

    rate: float = parameter(
        10.0, "Hz", least=2, most=100, fixed=True, doc="Faster odometry is thinned to this rate."
    )
    trust_stamps: bool = parameter(
        False, fixed=True, doc="Take time from the stamps alone, as a free-running simulator needs."
    )
    timeout: float = parameter(
        0.5,
        "s",
        least=0,
        doc="A fix or a heading that is missing for longer is lost. "
        "Below 5 Hz, the longer wait for each sample is added.",
    )
    blind_time: float = parameter(
        20.0, "s", least=0, doc="The thrust stops after this long with no fix, heading or yaw rate."
    )
    jump: float = parameter(
        3.0, "m", above=0, doc="A position further than this from dead reckoning is not believed."
    )
    max_deviation: float = parameter(
        10.0, "m", above=0, doc="A position that is stated to be less certain is not used."
    )
    drift: float = parameter(
        0.3, "m/s", above=0, doc="How fast that allowance grows while there is no sample."
    )
    settle_time: float = parameter(
        10.0, "s", least=0, doc="After a jump, fixes that agree for this long are believed."
    )
    position_delay: float = parameter(
        0.0, "s", least=0, most=1, doc="How old the position and ground velocity are on arrival."
    )
    heading_delay: float = parameter(
        0.0, "s", least=0, most=1, doc="How old the heading and yaw rate are on arrival."
    )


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
