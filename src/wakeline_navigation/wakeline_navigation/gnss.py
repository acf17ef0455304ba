"""From a satellite fix, an attitude and perhaps a velocity to odometry.

Vectors in the plane are complex: east + i north, or ahead + i port. The position is not smoothed,
so that the navigation gate sees a jump or a freeze as it is.
"""

from cmath import isfinite, rect
from math import atan2, cos, radians, sin, sqrt
from typing import NamedTuple

from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import wrap
from wakeline_core.signals import Odometry
from wakeline_navigation.options import GnssOptions
from wakeline_navigation.trackers import TurnTracker, VelocityTracker

_MOVING = 0.2
"""m/s. A receiver may repeat its position at rest, but not above this speed."""


class Fix(NamedTuple):
    time: float
    lat: float
    lon: float
    variance: float = 0.0
    """m², along the worse of east and north; zero if unknown."""
    found: bool = True


class Attitude(NamedTuple):
    """An IMU's sample, as REP 145 has it: the quaternion turns its frame into east-north-up."""

    xyzw: tuple[float, float, float, float]
    rates: tuple[float, float, float] | None
    """None from a sensor that has no gyro."""
    yaw_variance: float = 0.0
    time: float | None = None
    """None is that of the fix."""


class NoSample(Exception):
    """Says why these measurements give no odometry."""


class NoHeading(NoSample):
    """The attitude is at fault, and the fix may be good."""


class _Bearing(NamedTuple):
    heading: float
    yaw_rate: float
    antenna: complex
    """From the reference point, in the world."""
    swing: complex
    """The velocity that the hull's turning gives the antenna."""


def check_fix(fix: Fix, options: GnssOptions) -> None:
    if not fix.found:
        raise NoSample("the receiver has no fix")
    if not (abs(fix.lat) <= 90 and abs(fix.lon) <= 360) or fix.lat == fix.lon == 0:
        raise NoSample(f"the fix is at no place ({fix.lat:g}, {fix.lon:g})")
    if not fix.variance <= options.max_deviation**2:
        raise NoSample(f"the fix is uncertain by more than {options.max_deviation:g} m")


def bearing_of(
    attitude: Attitude, options: GnssOptions, rotation: float = 0.0, yaw_rate: float = 0.0
) -> _Bearing:
    """`rotation` turns true directions into local ones. `yaw_rate` stands in for missing rates."""
    size = sqrt(sum(part * part for part in attitude.xyzw))
    if not (0.5 < size < 2 and isfinite(sum(attitude.rates or ()))):
        raise NoHeading("the IMU gives no orientation")
    if not attitude.yaw_variance <= radians(options.max_heading_deviation_deg) ** 2:
        limit = options.max_heading_deviation_deg
        raise NoHeading(f"the heading is uncertain by more than {limit:g}°")
    x, y, z, w = (part / size for part in attitude.xyzw)
    # The IMU's three axes, as seen from above, and how far each points up.
    axes = (
        complex(1 - 2 * (y * y + z * z), 2 * (x * y + w * z)),
        complex(2 * (x * y - w * z), 1 - 2 * (x * x + z * z)),
        complex(2 * (x * z + w * y), 2 * (y * z - w * x)),
    )
    rises = 2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)
    if rises[2] <= 0:
        raise NoHeading("the IMU's z axis points down; it must report in east-north-up")
    p, q, _ = attitude.rates or (0.0, 0.0, 0.0)
    if attitude.rates:
        yaw_rate = sum(rise * rate for rise, rate in zip(rises, attitude.rates, strict=True))
    read = atan2(axes[0].imag, axes[0].real)
    # The sine of a compass heading is the cosine of the angle from east.
    deviation = options.heading_sine_deg * cos(read) + options.heading_cosine_deg * sin(read)
    heading = read - radians(options.heading_offset_deg + deviation) + rotation
    level = rect(1.0, heading) * complex(options.antenna_forward, options.antenna_port)
    up = options.antenna_up
    swing = 1j * yaw_rate * level + up * (q * axes[0] - p * axes[1])
    return _Bearing(wrap(heading), yaw_rate, level + up * axes[2], swing)


class NavigationFilter:
    def __init__(self, frame: LocalFrame, options: GnssOptions) -> None:
        self.frame, self.options = frame, options
        self._last: Fix | None = None
        self._position, self._antenna, self._rotation = 0j, 0j, 0.0
        self._turn, self._motion = TurnTracker(), VelocityTracker()
        """For the rates that nothing measures."""

    def step(self, fix: Fix, attitude: Attitude, velocity: complex | None = None) -> Odometry:
        """`velocity` is the antenna's, over ground, to true east and north. Raises NoSample."""
        check_fix(fix, self.options)
        rotation = self.frame.rotation_at(fix.lat, fix.lon)
        heading, yaw_rate, antenna, swing = self._bearing(attitude, rotation, fix.time)
        measured = None
        if velocity is not None and isfinite(velocity):
            measured = velocity * rect(1.0, rotation) - swing
        last, motion = self._last, self._motion
        if last and fix.time == last.time:
            raise NoSample("the fix's stamp does not advance")
        speed = abs(motion.velocity if measured is None else measured)
        if last and fix[1:3] == last[1:3] and speed > _MOVING:
            raise NoSample("the fix is frozen")
        position = complex(*self.frame.to_local(fix.lat, fix.lon)) - antenna
        motion.step(
            position, heading, self.options.smoothing, fix.time - last.time if last else -1.0
        )
        if measured is not None:
            motion.position, motion.velocity = position, measured
        self._last, self._position, self._rotation = fix, position, rotation
        self._antenna = antenna
        return self._odometry(heading, yaw_rate)

    def place(self, fix: Fix) -> Odometry:
        """A good fix that has no attitude. The antenna is taken to lie as it last did."""
        position = complex(*self.frame.to_local(fix.lat, fix.lon)) - self._antenna
        return Odometry(position.real, position.imag, 0.0, 0.0, 0.0, 0.0)

    def between(self, attitude: Attitude) -> Odometry:
        """A new attitude, with the last fix's position and velocity repeated. Raises NoSample."""
        if self._last is None:
            raise NoSample("the receiver has no fix")
        return self._odometry(*self._bearing(attitude, self._rotation, self._last.time)[:2])

    def _bearing(self, attitude: Attitude, rotation: float, time: float) -> _Bearing:
        bearing = bearing_of(attitude, self.options, rotation)
        if attitude.rates is not None:
            return bearing
        rate = self._turn.step(bearing.heading, time if attitude.time is None else attitude.time)
        return bearing_of(attitude, self.options, rotation, rate)

    def _odometry(self, heading: float, yaw_rate: float) -> Odometry:
        position, body = self._position, self._motion.velocity * rect(1.0, -heading)
        return Odometry(position.real, position.imag, heading, body.real, body.imag, yaw_rate)
