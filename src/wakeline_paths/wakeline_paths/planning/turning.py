"""The turns that a hull can hold, with authority left over to correct errors.

In a steady turn at speed u and rate r the centripetal force m_u u r must come from somewhere. A
hull that cannot push sideways gets it by slipping outwards, and the Munk moment of that slip then
tightens the turn. The thrusters have to be able to overcome it, or the boat spins out.
A boat that turns by its steering has a least radius instead, which slowing down does not shrink.
"""

from collections.abc import Callable
from functools import lru_cache
from math import inf, sqrt

from wakeline_core.authority import greatest_moment, turns_by_thrust, useful_moment
from wakeline_core.vehicle import Vehicle

_RATE_SHARE = 0.7
"""Of the rate at which the heading loop clips. A following current and the lead into a turn both
ask for more than the path's own rate."""
_FORCE_SHARE = 0.25
"""Of the thrusters' greatest moment, and of their greatest push sideways."""
_SLEWS = 4.0
"""Out of a bend's rate, into and out of a turn as fast, and as long again to settle."""


class Turning:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._top_rate = vehicle.limits.yaw_rate * (1.0 if vehicle.ideal else _RATE_SHARE)
        self._moment = _FORCE_SHARE * greatest_moment(vehicle)
        self._most_drag = useful_moment(vehicle)
        self._by_thrust = not vehicle.ideal and turns_by_thrust(vehicle.thrusters)
        self.steerable_speed = _steerable_speed(vehicle)
        self.rate_at = lru_cache(maxsize=64)(self._rate_at)
        """The fastest turn to plan at a speed."""

    def speed_for(self, curvature: float, speed: float) -> float:
        """As much of `speed` as can be kept in a bend."""
        if speed * curvature > self._top_rate:
            speed = self._top_rate / curvature
        return _most(speed, lambda slower: self._holds(slower, slower * curvature))

    def settling(self, curvature: float, speed: float, faster: float) -> float:
        """Seconds for which to keep a bend's speed on either side of it, before going `faster`.

        The slip outlasts the bend, and its Munk moment grows with the speed. In a cross current a
        change of speed is a turn too, and an autopilot cannot slew into both at once.
        """
        vehicle, rate = self._vehicle, speed * curvature
        slewing = _SLEWS * rate / vehicle.limits.yaw_acceleration if self._by_thrust else 0.0
        if self._holds(speed, rate, faster):
            return slewing
        return max(slewing, vehicle.turn_lag + 2 * vehicle.slip_lag(speed, rate))

    def _rate_at(self, speed: float) -> float:
        radius = self._vehicle.turning_radius
        top = min(self._top_rate, speed / radius if radius else inf)
        return _most(top, lambda rate: self._holds(speed, rate))

    def _holds(self, speed: float, rate: float, faster: float = 0.0) -> bool:
        vehicle, hull = self._vehicle, self._vehicle.hull
        if abs(speed * rate) > _RATE_SHARE * vehicle.limits.lateral_acceleration:
            return False
        if not (self._by_thrust and rate):  # Steering gains with speed as the Munk moment does.
            return True
        if hull.yaw.drag(abs(rate), speed) > self._most_drag:
            return False
        centripetal = hull.surge.inertia * speed * rate
        # The turn has to be ended too, when yaw drag no longer helps against the Munk moment.
        munk = abs(hull.munk) * max(speed, faster) * hull.sway.speed_under(centripetal, speed)
        sideways = hull.sway.drag(vehicle.limits.sway_speed) if vehicle.fully_actuated else -inf
        return munk <= self._moment or centripetal <= _FORCE_SHARE * sideways


def _steerable_speed(vehicle: Vehicle) -> float:
    """Above this the hull sheers off a straight course faster than its thrusters can answer.

    A sheer grows as exp(λt), where (m_v λ + d_v)(m_r λ + d_r) = m_u (m_v - m_u) u². Feedback that
    comes a dead time late holds it only while λ is below about one over that time.
    """
    surge, sway, yaw = vehicle.hull
    if vehicle.ideal or vehicle.fully_actuated or vehicle.hull.munk >= 0:
        return inf
    in_sway, in_yaw = (axis.inertia / vehicle.dead_time + axis.linear_drag for axis in (sway, yaw))
    sheer = surge.inertia * -vehicle.hull.munk - sway.speed_drag * yaw.speed_drag
    if sheer <= 0:  # The damping grows with the speed as fast as the sheer does.
        return inf
    lift = (in_sway * yaw.speed_drag + in_yaw * sway.speed_drag) / (2 * sheer)
    return lift + sqrt(lift**2 + in_sway * in_yaw / sheer)


def _most(high: float, holds: Callable[[float], bool]) -> float:
    """The largest value up to `high` that holds, by bisection."""
    if holds(high):
        return high
    low = 0.0
    for _ in range(12):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low or high
