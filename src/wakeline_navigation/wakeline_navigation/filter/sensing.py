"""What the sensors should read, given the states now.

A late sensor read the state of a moment ago, which is found by running the motion backwards. So
the filter always holds the present state, whatever the delays.
"""

from collections.abc import Sequence
from functools import cache
from math import tau
from typing import Any

import casadi as ca

from wakeline_core.linear import Array
from wakeline_core.symbolic import Linearised, function_of
from wakeline_navigation.filter import states as s
from wakeline_navigation.measurements import Measurements

_NOTHING = (0.0,) * 4


def compass_error(x: s.States) -> Any:
    return x.compass + x.compass_sine * x.heading.sin() + x.compass_cosine * x.heading.cos()


class Sensing:
    def __init__(self) -> None:
        self._read = Linearised(_comparison())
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
        given = [*x, self._east, self._north, self._yaw]
        for part in measured:
            given += (1.0, part.age, part.value.real, part.value.imag) if part else _NOTHING
        if (position := measured.position) and position.age:
            self._fix_age = position.age
        if (heading := measured.heading) and heading.age:
            self._heading_age = heading.age
        return self._read.at(given)


@cache
def _comparison() -> ca.Function:
    def compare(given: Any) -> list[Any]:
        x, acceleration, parts = ca.vertsplit(given, [0, s.STATES, s.STATES + 3, given.numel()])
        there, age = (Measurements(*ca.vertsplit(parts[i::4])) for i in (0, 1))
        readings = _readings(ca.vertsplit(x), age, acceleration[:2], acceleration[2])
        expected = [measured * reading for measured, reading in zip(there, readings, strict=True)]
        errors = ca.vertcat(
            *(parts[4 * i + 2 : 4 * i + 2 + due.numel()] - due for i, due in enumerate(expected))
        )
        errors[s.ROW.bearing] -= tau * ca.floor(errors[s.ROW.bearing] / tau + 0.5)
        return [errors, ca.jacobian(ca.vertcat(*expected), x)]

    return function_of(compare, s.STATES + 3 + len(_NOTHING) * len(Measurements._fields))


def _readings(states: list[Any], age: Measurements, gaining: Any, turning: Any) -> Sequence[Any]:
    """In symbols, and in the order of `Measurements` and of `Readings`."""
    x = s.States(*states[: s.WAVES])
    wave, swell = (ca.vertcat(states[s.WAVE_EAST + i], states[s.WAVE_NORTH + i]) for i in (0, 1))
    wave_yaw, wave_rate = states[s.WAVE_HEADING : s.WAVE_HEADING + 2]
    ahead = ca.vertcat(x.heading.cos(), x.heading.sin())
    port = _to_port(ahead)
    ground = x.surge * ahead + x.sway * port + ca.vertcat(x.current_east, x.current_north)

    position = ca.vertcat(x.east, x.north) + x.antenna * ahead + wave
    position -= age.position * (ground - age.position * gaining / 2)
    velocity = ground - age.velocity * gaining + swell + x.antenna * x.yaw_rate * port
    heading = x.heading - age.heading * (x.yaw_rate - age.heading * turning / 2) + wave_yaw
    return (
        position,
        velocity + x.velocity_skew * _to_port(velocity),
        heading + compass_error(x),
        x.yaw_rate - age.yaw_rate * turning + wave_rate,
        ca.vertcat(x.surge + ca.dot(ahead, swell), x.sway + ca.dot(port, swell)),
    )


def _to_port(vector: Any) -> Any:
    return ca.vertcat(-vector[1], vector[0])
