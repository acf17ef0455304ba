"""What instruments measure. SI units, except for what is named in degrees."""

from datetime import datetime
from typing import NamedTuple

from wakeline_core.fix_quality import FixQuality


class Position(NamedTuple):
    quality: FixQuality
    lat: float
    lon: float
    time_of_day: float | None = None
    """Seconds since midnight UTC."""
    height: float | None = None
    """Above the ellipsoid."""
    satellites: int | None = None
    dilution: float | None = None
    deviation: float | None = None
    """As the receiver estimates it, along the worse of east and north."""
    utc: float | None = None
    """Seconds since 1970. Other sentences than the position's own give this and the deviation."""


class Course(NamedTuple):
    velocity: complex
    """Over ground: east + i north."""
    time_of_day: float | None = None


class Heading(NamedTuple):
    degrees: float
    """Clockwise from north."""
    magnetic: bool = False


class TurnRate(NamedTuple):
    yaw_rate: float
    """Positive to port."""


class WaterSpeed(NamedTuple):
    surge: float
    sway: float | None = None
    """To port. Only a log with two axes measures it."""


class Depth(NamedTuple):
    below_transducer: float


class Accuracy(NamedTuple):
    deviation: float


class Variation(NamedTuple):
    degrees: float
    """East is positive."""


class Date(NamedTuple):
    instant: datetime
    weeks_behind: int = 0
    """By which the receiver's own date was too early."""


Measurement = Position | Course | Heading | TurnRate | WaterSpeed | Depth
Reading = Measurement | Accuracy | Variation | Date

QUANTITIES: dict[type, str] = {
    Position: "position",
    Course: "course",
    Heading: "heading",
    TurnRate: "rate_of_turn",
    WaterSpeed: "water_speed",
    Depth: "depth",
}
"""What the user calls each kind of measurement."""
