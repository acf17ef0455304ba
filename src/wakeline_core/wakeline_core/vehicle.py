"""The one description of a vehicle, shared by simulators, allocation, feed-forward and gains."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from wakeline_core.actuators import Thruster
from wakeline_core.files import Source
from wakeline_core.hull import Axis, Hull

FORESIGHT = 0.85
"""Dead times by which the velocity loops look ahead, unless told otherwise."""


@dataclass(frozen=True)
class Limits:
    """What guidance may ask for. Speeds are through the water."""

    speed: float
    sway_speed: float
    """Zero for a vehicle that cannot push sideways."""
    yaw_rate: float
    acceleration: float


@dataclass(frozen=True)
class Vehicle:
    name: str
    hull: Hull
    thrusters: tuple[Thruster, ...]
    limits: Limits
    thruster_delay: float = 0.0
    thruster_lag: float = 0.0
    """Time constant of the shaft's speed, s."""
    gains: Mapping[str, str] = field(default_factory=dict)
    """The file's own parameter values, by dotted key."""
    source: Source = field(default=Source("", b""), repr=False, compare=False)
    windage: Mapping[str, float] = field(default_factory=dict, repr=False)
    """What the file gives of `Windage`. Out of the repr, by which a stored route knows its boat."""

    @cached_property
    def ideal(self) -> bool:
        """The paper's kinematic vehicle has no thrusters: it obeys its references at once."""
        return not self.thrusters

    @cached_property
    def fully_actuated(self) -> bool:
        return self.limits.sway_speed > 0

    @cached_property
    def dead_time(self) -> float:
        """Seconds from a sample to its force, with half of a 10 Hz control period."""
        return self.thruster_delay + self.thruster_lag + 0.05

    @cached_property
    def steerage_speed(self) -> float:
        """The least speed through the water that guidance asks for while under way."""
        return 0.08 * self.limits.speed

    @cached_property
    def astern_speed(self) -> float:
        """The most that guidance asks for astern; zero for a vehicle that cannot reverse."""
        if self.ideal:
            return 0.3 * self.limits.speed
        pushes = ((t.wrench.surge, t.max_force, t.max_reverse_force) for t in self.thrusters)
        force = sum(max(-share * ahead, share * astern) for share, ahead, astern in pushes)
        return min(0.3 * self.limits.speed, self.hull.surge.speed_under(0.6 * force))

    def loop_gain(self, axis: Axis) -> float:
        """A velocity gain that the dead time leaves well damped, and noise leaves quiet.

        The yaw-rate loop adapts to errors in the model, and so bears twice as much.
        """
        return (1.5 if axis is self.hull.yaw else 0.75) * axis.inertia / max(self.dead_time, 0.25)

    def loop_lag(self, axis: Axis, speed: float) -> float:
        """Mean seconds by which a velocity near `speed` trails its reference, on that gain."""
        if self.ideal:
            return 0.0
        slope, gain = axis.damping(speed), self.loop_gain(axis)
        return (axis.inertia + (slope + FORESIGHT * gain) * self.dead_time) / (slope + gain)

    @cached_property
    def turn_lag(self) -> float:
        """The same for the yaw rate, in a gentle turn."""
        return self.loop_lag(self.hull.yaw, 0.0)

    @cached_property
    def settling_time(self) -> float:
        """Seconds: the time constant with which a law can close on the path without weaving."""
        lag = self.turn_lag + self.slip_lag(0.3 * self.limits.speed, 0.1 * self.limits.yaw_rate)
        return max(2.5 * lag, 3.0)

    def slip_lag(self, speed: float, yaw_rate: float) -> float:
        """Seconds by which the course trails the heading in a steady turn.

        Sway drag must supply the centripetal force m_u u r, so the hull slips outwards.
        """
        if self.fully_actuated:
            return 0.0
        surge, sway, _ = self.hull
        turning = max(abs(speed * yaw_rate), 1e-3)
        return sway.speed_under(surge.inertia * turning, speed) / turning
