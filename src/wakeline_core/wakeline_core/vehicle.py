"""The one description of a vehicle, shared by simulators, allocation, feed-forward and gains."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from wakeline_core.actuators import Thruster
from wakeline_core.files import Source
from wakeline_core.hull import Axis, Hull
from wakeline_core.signals import Thrust, Wrench
from wakeline_core.steering import Rudder, Servo

FORESIGHT = 0.85
"""Dead times by which the velocity loops look ahead, unless told otherwise."""
STEERAGE = 0.15
"""The least speed of a vehicle that cannot pivot, as a share of its limit."""


@dataclass(frozen=True)
class Limits:
    """What guidance may ask for. Speeds are through the water."""

    speed: float
    sway_speed: float
    """Zero for a vehicle that cannot push sideways."""
    yaw_rate: float
    acceleration: float
    turning_radius: float = 0.0
    """Of the tightest turn to plan, m. Zero for a vehicle that can turn on the spot."""
    lateral_acceleration: float = field(default=math.inf, repr=False)
    """Speed times yaw rate. This and the next two are finite only behind an autopilot."""
    yaw_acceleration: float = field(default=math.inf, repr=False)
    yaw_bandwidth: float = field(default=math.inf, repr=False)
    """One over the seconds by which the yaw rate trails its reference."""


class Ability(NamedTuple):
    """What a vehicle can do now, as its allocator or its autopilot has it."""

    limits: Limits
    out_of_service: tuple[int, ...] = ()
    """The thrusters that are not used, by their place in the vehicle file."""
    jammed: tuple[int, ...] = ()
    jammed_at: float = 0.0
    """As in `Defects`."""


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
    rudders: tuple[Rudder, ...] = ()

    def reduced_to(self, ability: Ability) -> Vehicle:
        """Each part keeps its place: a thruster with no force, or a servo with no travel."""
        thrusters, rudders = list(self.thrusters), list(self.rudders)
        swivels = [number for number, unit in enumerate(thrusters) if unit.steering]
        for place, servo in enumerate(self.servos):
            if place + len(thrusters) not in ability.jammed:
                continue
            fast = replace(servo, max_angle=0.0)
            if place < len(swivels):
                unit = thrusters[swivels[place]]
                angle = unit.angle + ability.jammed_at * servo.max_angle
                thrusters[swivels[place]] = replace(unit, angle=angle, steering=fast)
            else:  # What its angle adds is left to the loops, as a steady disturbance.
                rudders[place - len(swivels)] = replace(rudders[place - len(swivels)], servo=fast)
        left = tuple(
            replace(unit, max_force=0.0, max_reverse_force=0.0)
            if number in ability.out_of_service
            else unit
            for number, unit in enumerate(thrusters)
        )
        return replace(self, thrusters=left, rudders=tuple(rudders), limits=ability.limits)

    def forces(self, commands: Sequence[float]) -> tuple[float, ...]:
        """Of each thruster, once it has settled."""
        return tuple(unit.force(each) for unit, each in zip(self.thrusters, commands, strict=False))

    def as_taken(self, thrust: Thrust) -> Thrust:
        """What actuators with known defects make of it."""
        acting = thrust.acting
        return Thrust(self.forces(acting), acting, thrust.wrench) if acting else thrust

    @cached_property
    def ideal(self) -> bool:
        """The paper's kinematic vehicle has no thrusters: it obeys its references at once."""
        return not self.thrusters

    @cached_property
    def fully_actuated(self) -> bool:
        return self.limits.sway_speed > 0

    @cached_property
    def behind_autopilot(self) -> bool:
        return self.limits.yaw_acceleration < math.inf

    @cached_property
    def can_pivot(self) -> bool:
        """Whether it can turn without making way."""
        return not self.limits.turning_radius

    @cached_property
    def can_reverse(self) -> bool:
        return self.astern_speed > 0

    @cached_property
    def turning_radius(self) -> float:
        """Of the tightest turn to plan, with steering in reserve. Going slower does not help."""
        return self.limits.turning_radius

    @cached_property
    def servos(self) -> tuple[Servo, ...]:
        """Those of the steerable thrusters, and then those of the rudders."""
        swivels = (unit.steering for unit in self.thrusters if unit.steering)
        return (*swivels, *(rudder.servo for rudder in self.rudders))

    @cached_property
    def channels(self) -> int:
        """How many commands it takes: one for each thruster, and then one for each servo."""
        return len(self.thrusters) + len(self.servos)

    @cached_property
    def rest(self) -> Thrust:
        """No thrust, and the steering amidships."""
        return Thrust((0.0,) * len(self.thrusters), (0.0,) * self.channels)

    def wrench(
        self, forces: Sequence[Any], angles: Sequence[Any], surge: Any, trig: Any = math
    ) -> Wrench:
        """What the thrusters' forces and the servos' angles come to, at a speed through the water.

        With NumPy as `trig`, all of them may be arrays.
        """
        x = y = n = 0.0
        turned = iter(angles)
        for unit, force in zip(self.thrusters, forces, strict=True):
            angle = unit.angle + next(turned) if unit.steering else unit.angle
            ahead, aside = force * trig.cos(angle), force * trig.sin(angle)
            x, y, n = x + ahead, y + aside, n + unit.forward * aside - unit.port * ahead
        for rudder, angle in zip(self.rudders, turned, strict=True):
            thrust = 0.0 if rudder.behind is None else forces[rudder.behind]
            ahead, aside = rudder.force(angle, surge, thrust)
            x, y, n = x + ahead, y + aside, n + rudder.forward * aside - rudder.port * ahead
        return Wrench(x, y, n)

    @cached_property
    def turn_timing(self) -> tuple[float, float]:
        """The delay and the lag with which a yaw moment follows its command, s."""
        timings = [(servo.delay, servo.lag) for servo in self.servos]
        if self.can_pivot or not timings:
            timings.append((self.thruster_delay, self.thruster_lag))
        return max(timings, key=sum)

    @cached_property
    def side_force(self) -> float:
        """Newtons to port that come with each N m of a turn to port, where it turns by steering."""
        places = [unit.forward for unit in self.thrusters if unit.steering]
        places += [rudder.forward for rudder in self.rudders]
        if self.can_pivot or not any(places):
            return 0.0
        return sum(places) / sum(place**2 for place in places)

    @cached_property
    def crab(self) -> float:
        """Newtons to port for each newton ahead, where steering must cancel off-centre thrust."""
        units = [unit.wrench for unit in self.thrusters if unit.in_service]
        moment = self.side_force and sum(unit.yaw for unit in units)
        return moment and -self.side_force * moment / sum(unit.surge for unit in units)

    @cached_property
    def dead_time(self) -> float:
        """Seconds from a sample to its force, with half of a 10 Hz control period."""
        usual_swing = 0.15  # rad
        servos = (servo.delay + servo.lag + usual_swing / servo.rate for servo in self.servos)
        return max([self.thruster_delay + self.thruster_lag, *servos]) + 0.05

    @cached_property
    def steerage_speed(self) -> float:
        """The least speed through the water that guidance asks for while under way."""
        return (0.08 if self.can_pivot else STEERAGE) * self.limits.speed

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

        The yaw-rate loop adapts to errors in the model, and so bears twice as much, unless that
        would keep a servo chattering.
        """
        bold = axis is self.hull.yaw and not self.side_force
        return (1.5 if bold else 0.75) * axis.inertia / max(self.dead_time, 0.25)

    def loop_lag(self, axis: Axis, speed: float) -> float:
        """Mean seconds by which a velocity near `speed` trails its reference, on that gain."""
        if self.ideal:
            return 0.0
        slope, gain = axis.damping(speed, 0.4 * self.limits.speed), self.loop_gain(axis)
        return (axis.inertia + (slope + FORESIGHT * gain) * self.dead_time) / (slope + gain)

    @cached_property
    def turn_lag(self) -> float:
        """The same for the yaw rate, in a gentle turn."""
        return max(self.loop_lag(self.hull.yaw, 0.0), 1 / self.limits.yaw_bandwidth)

    @cached_property
    def settling_time(self) -> float:
        """Seconds: the time constant with which a law can close on the path without weaving."""
        lag = self.turn_lag + self.slip_lag(0.3 * self.limits.speed, 0.1 * self.limits.yaw_rate)
        return max(2.5 * lag, 3.0)

    def slip_lag(self, speed: float, yaw_rate: float) -> float:
        """Seconds by which the course trails the heading in a steady turn.

        Sway drag must supply the centripetal force m_u u r, so the hull slips outwards. Steering
        at the stern pushes it further out.
        """
        if self.fully_actuated:
            return 0.0
        surge, sway, _ = self.hull
        turning = max(abs(speed * yaw_rate), 1e-3)
        if self.side_force:
            ahead = max(abs(speed), 0.1)
            return max(-self.hull.slip(ahead, turning / ahead, self.side_force), 0.0) / turning
        return sway.speed_under(surge.inertia * turning, speed) / turning
