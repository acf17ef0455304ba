"""What a real receiver and compass add to noise: delay, a low rate, a lever arm and deviation."""

from collections import deque
from math import cos, floor, radians, sin

from wakeline_core.geometry import into_frame, out_of_frame, wrap
from wakeline_core.signals import Odometry
from wakeline_sim.options import PERIOD, SimOptions

_Values = tuple[float, ...]


class _Delay:
    """Between ticks it interpolates. Before the first, things were as they are at the first."""

    def __init__(self, seconds: float) -> None:
        ticks = round(seconds / PERIOD, 9)
        self._older = ticks - floor(ticks)
        self._past: deque[_Values] = deque(maxlen=floor(ticks) + 2)

    def step(self, now: _Values) -> _Values:
        past = self._past
        past.append(now)
        while len(past) != past.maxlen:
            past.append(now)
        if not self._older:
            return past[1]
        return tuple(b + self._older * (a - b) for a, b in zip(past[0], past[1], strict=True))


class Equipment:
    """At each tick, `view` comes before the sensors' noise and `report` after it."""

    def __init__(self, options: SimOptions) -> None:
        self._options = options
        self._receiver = _Delay(options.position_delay)
        self._compass = _Delay(options.heading_delay)
        self._steady = radians(options.imu_error_deg)
        self._swing = radians(options.compass_swing_deg)
        self._ticks, self._fixes = 0, -1
        self._heading = self._seen_heading = 0.0
        self._fix: _Values = ()
        self.fresh = True
        """Whether this tick brought a new fix."""

    def view(self, truth: Odometry) -> Odometry:
        """What noiseless sensors would give. Ground velocity is turned by the compass's heading."""
        east, north, heading, surge, sway, yaw_rate = truth
        forward, port = self._options.antenna_forward, self._options.antenna_port
        c, s = cos(heading), sin(heading)
        surge, sway = surge - yaw_rate * port, sway + yaw_rate * forward
        east, north = east + c * forward - s * port, north + s * forward + c * port
        antenna = east, north, c * surge - s * sway, s * surge + c * sway
        east, north, to_east, to_north = self._receiver.step(antenna)
        self._heading += wrap(heading - self._heading)  # Unwrapped, to be interpolated.
        # The sine of a compass heading is the cosine of the angle from east.
        compass = self._heading + self._steady + self._swing * c
        self._seen_heading, yaw_rate = self._compass.step((compass, yaw_rate))
        surge, sway = into_frame(self._seen_heading, to_east, to_north)
        return Odometry(east, north, self._seen_heading, surge, sway, yaw_rate)

    def report(self, sample: Odometry) -> Odometry:
        """The sample with the position and ground velocity of the last fix."""
        fixes = floor(self._ticks * PERIOD * self._options.fix_rate + 1e-9)
        self.fresh, self._fixes, self._ticks = fixes > self._fixes, fixes, self._ticks + 1
        if self.fresh:
            velocity = out_of_frame(self._seen_heading, sample.surge, sample.sway)
            self._fix = sample.east, sample.north, *velocity
        east, north, to_east, to_north = self._fix
        surge, sway = into_frame(sample.heading, to_east, to_north)
        return Odometry(east, north, sample.heading, surge, sway, sample.yaw_rate)


def fitted(options: SimOptions) -> Equipment | None:
    """None where the sensors are prompt, true and in the right place."""
    flaws = (
        *(options.position_delay, options.heading_delay, options.fix_rate * PERIOD < 1),
        *(options.antenna_forward, options.antenna_port),
        *(options.imu_error_deg, options.compass_swing_deg),
    )
    return Equipment(options) if any(flaws) else None
