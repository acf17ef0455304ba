"""What the sensors should read, given the states now.

A late sensor read the state of a moment ago, which is found by running the motion backwards. So
the filter always holds the present state, whatever the delays.
"""

from collections.abc import Sequence
from typing import Any

import casadi as ca

from wakeline_core.geometry import wrap
from wakeline_core.linear import Array
from wakeline_core.symbolic import Differentiated
from wakeline_navigation.filter import states as s
from wakeline_navigation.measurements import Measurement, Measurements

_NOTHING = Measurement(0.0)


def compass_error(x: s.States, trig: Any) -> Any:
    return x.compass + x.compass_sine * trig.sin(x.heading) + x.compass_cosine * trig.cos(x.heading)


class Sensing:
    def __init__(self) -> None:
        self._read = Differentiated(_readings, s.STATES, 2 * len(Measurements._fields) + 3)
        self.reset()

    def reset(self) -> None:
        self._east = self._north = self._yaw = self._fix_age = self._heading_age = 0.0

    def remember(self, acceleration: Sequence[float], dt: float) -> None:
        """Keep the mean acceleration over each sensor's delay."""
        east, north, yaw = acceleration
        share = 2 * dt / (max(self._fix_age, dt) + dt)
        self._east += share * (east - self._east)
        self._north += share * (north - self._north)
        self._yaw += 2 * dt / (max(self._heading_age, dt) + dt) * (yaw - self._yaw)

    def compare(self, x: Sequence[float], measured: Measurements) -> tuple[list[float], Array]:
        """The innovations and the readings' Jacobian. Both are zero for what was not measured."""
        parts = position, velocity, heading, rate, water = [each or _NOTHING for each in measured]
        self._fix_age = position.age or self._fix_age
        self._heading_age = heading.age or self._heading_age
        there, ages = [each is not None for each in measured], [each.age for each in parts]
        expected, slopes = self._read(*x, *there, *ages, self._east, self._north, self._yaw)
        read = s.Readings(
            fix_east=position.value.real,
            fix_north=position.value.imag,
            speed_east=velocity.value.real,
            speed_north=velocity.value.imag,
            bearing=heading.value,
            gyro=rate.value,
            log_surge=water.value.real,
            log_sway=water.value.imag,
        )
        errors = [a - b for a, b in zip(read, expected, strict=True)]
        errors[s.ROW.bearing] = wrap(errors[s.ROW.bearing])
        return errors, slopes


def _readings(states: list[Any], given: list[Any]) -> list[Any]:
    """In symbols, and in the order of `Readings`."""
    x, there, age = s.States(*states[: s.WAVES]), given[:5], Measurements(*given[5:10])
    gaining, turning = ca.vertcat(*given[10:12]), given[12]
    wave, swell = (ca.vertcat(states[s.WAVE_EAST + i], states[s.WAVE_NORTH + i]) for i in (0, 1))
    wave_yaw, wave_rate = states[s.WAVE_HEADING : s.WAVE_HEADING + 2]
    ahead = ca.vertcat(x.heading.cos(), x.heading.sin())
    port = _to_port(ahead)
    ground = x.surge * ahead + x.sway * port + ca.vertcat(x.current_east, x.current_north)

    position = ca.vertcat(x.east, x.north) + x.antenna * ahead + wave
    position -= age.position * (ground - age.position * gaining / 2)
    velocity = ground - age.velocity * gaining + swell + x.antenna * x.yaw_rate * port
    heading = x.heading - age.heading * (x.yaw_rate - age.heading * turning / 2) + wave_yaw
    readings = (
        position,
        velocity + x.velocity_skew * _to_port(velocity),
        heading + compass_error(x, ca),
        x.yaw_rate - age.yaw_rate * turning + wave_rate,
        ca.vertcat(x.surge + ca.dot(ahead, swell), x.sway + ca.dot(port, swell)),
    )
    return [measured * reading for measured, reading in zip(there, readings, strict=True)]


def _to_port(vector: Any) -> Any:
    return ca.vertcat(-vector[1], vector[0])
