"""A learnt policy as a method. The Gymnasium environment observes and acts through this class."""

from abc import abstractmethod
from math import cos, isfinite, sin
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wakeline_core.authority import greatest_moment, hard_over
from wakeline_core.geometry import clamp, into_frame, wrap
from wakeline_core.parameters import Parameters
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Method, Track

ACTIONS = ("reference", "thrust")
_AHEAD = (1, 2, 4, 8)
"""Seconds, at the planned speed."""
OBSERVED = (
    *("cross_track", "heading_error", "along_speed", "cross_speed", "planned_speed"),
    *("surge", "sway", "yaw_rate", "current_along", "current_across"),
    *(f"bend_{seconds}s" for seconds in _AHEAD),
    *("speed_limit", "yaw_rate_limit", "turn_lag", "last_push", "last_turn"),
)
"""The elements of an observation, in SI units. docs/learning.md explains each."""
BOUND = 100.0
"""No element is further from zero."""

Observation = NDArray[np.float32]


class Policy(Method[Parameters]):
    """Define `act`. Its answer takes effect at the next tick, and holds until it is replaced."""

    kinematic = False
    actions: str = "reference"
    """One of `ACTIONS`, as in training."""
    interval: float = 0.2
    """Seconds from one action to the next, as in training."""
    title: ClassVar[str] = "A learnt policy"

    def __init__(self, gains: Parameters, vehicle: Vehicle) -> None:
        super().__init__(gains, vehicle)
        self._push = self._turn = self._wait = 0.0
        if self.actions == "thrust":
            self._force = sum(t.max_force * max(t.wrench.surge, 0.0) for t in vehicle.thrusters)
            steered = hard_over(vehicle, vehicle.limits.speed / 2).yaw
            self._moment = max(greatest_moment(vehicle), steered)

    @abstractmethod
    def act(self, observation: Observation) -> ArrayLike:
        """A push and a turn to port, each from -1 to 1."""

    @classmethod
    def unsuitable(cls, vehicle: Vehicle) -> str:
        if cls.actions not in ACTIONS:
            return f"its actions must be {' or '.join(ACTIONS)}, not {cls.actions!r}"
        if cls.actions == "thrust" and (vehicle.ideal or vehicle.behind_autopilot):
            return f"it commands thrust, and Wakeline does not drive {vehicle.name}'s thrusters"
        return ""

    def reset(self, vehicle: VehicleState, track: Track) -> None:
        self._push = self._turn = self._wait = 0.0

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        reference = self._reference(track)
        self._wait -= dt
        if self._wait <= dt / 2:  # The tick that is nearest to the time.
            self._wait = self.interval
            self.take(self.act(self._observation(vehicle, track)))
        return reference

    def take(self, action: ArrayLike) -> None:
        """Act so from the next tick on."""
        numbers = np.asarray(action, dtype=float).ravel().tolist()
        if len(numbers) != 2 or not all(map(isfinite, numbers)):
            raise ValueError(f"an action is two finite numbers, a push and a turn; not {action!r}")
        self._push, self._turn = clamp(numbers[0], -1.0, 1.0), clamp(numbers[1], -1.0, 1.0)

    def _reference(self, track: Track) -> Reference:
        hull, limits = self.vehicle.hull, self.vehicle.limits
        if self.actions == "reference":
            return Reference(track.speed + self._push * limits.speed, self._turn * limits.yaw_rate)
        # An open loop gives the drag at the velocities asked for, which is then just this wrench.
        surge = hull.surge.speed_under(self._push * self._force)
        rate = hull.yaw.speed_under(self._turn * self._moment, surge)
        return Reference(surge, rate, open_loop=True)

    def _observation(self, state: VehicleState, track: Track) -> Observation:
        (progress, point, _, cross), speed, boat = track.closest, track.speed, self.vehicle
        error = wrap(state.heading - point.angle)
        with_us, across = into_frame(point.angle, state.current_east, state.current_north)
        along_speed = with_us + state.surge * cos(error) - state.sway * sin(error)
        cross_speed = across + state.surge * sin(error) + state.sway * cos(error)
        values = (
            *(cross, error, along_speed, cross_speed, speed),
            *(state.surge, state.sway, state.yaw_rate, with_us, across),
            *[wrap(track.path.at(progress + speed * t).angle - point.angle) for t in _AHEAD],
            *(boat.limits.speed, boat.limits.yaw_rate, boat.turn_lag, self._push, self._turn),
        )
        if max(map(abs, values)) > BOUND:
            values = tuple(clamp(each, -BOUND, BOUND) for each in values)
        return np.array(values, dtype=np.float32)
