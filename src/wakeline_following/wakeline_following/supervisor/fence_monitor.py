"""Watches the fence, as far ahead as the vehicle needs to stop or turn."""

from cmath import rect
from math import pi

from wakeline_core.faults import Cause, Fault
from wakeline_core.geometry import clamp
from wakeline_core.vehicle import Vehicle
from wakeline_following.supervisor.monitors import Alarm, Situation
from wakeline_following.supervisor.options import WARN
from wakeline_following.supervisor.waters import Waters
from wakeline_paths.geometry.fence import Fence


class FenceMonitor:
    def __init__(self, vehicle: Vehicle, waters: Waters) -> None:
        self._vehicle, self._waters = vehicle, waters
        self._turning_time = pi / 2 / vehicle.limits.yaw_rate
        if not vehicle.can_pivot:
            self._turning_time = pi / 2 * vehicle.turning_radius / (2 * vehicle.steerage_speed)
        self._threatened, self._breached = 0.0, False

    def reset(self) -> None:
        """A breach stands whatever the operator says, who may only overrule it."""
        if not self._breached:
            self._threatened = 0.0

    def check(self, now: Situation) -> Alarm | None:
        waters, state, options = self._waters, now.state, now.options
        if state.fault or not waters.whole.zones:
            return None
        waters.notice(state.east, state.north)
        fault = self._threat(waters.binding.fence, now)
        self._breached = fault is not None and fault.cause is Cause.FENCE_BREACHED
        self._threatened = self._threatened + now.dt if fault else 0.0
        if fault and self._threatened >= options.fence_delay:
            return Alarm(fault, options.fence_action)
        if waters.binding is not waters.whole and (
            where := waters.whole.fence.breach(*state.position)
        ):
            return Alarm(Cause.FENCE_BREACHED.fault(where=where), WARN)
        return None

    def _threat(self, fence: Fence, now: Situation) -> Fault | None:
        east, north = now.state.position
        if where := fence.breach(east, north):
            return Cause.FENCE_BREACHED.fault(where=where)
        run = now.options.fence_lookahead * self._run(now)
        if fence.is_far(east, north, abs(run)):
            return None
        where = fence.crossing([(east, north), (east + run.real, north + run.imag)])
        return Cause.FENCE_AHEAD.fault(where=where) if where else None

    def _run(self, now: Situation) -> complex:
        """How far the vehicle would go before it could be brought up, as east + north j.

        The motion that the plan asks for is left out. The plan keeps to the fence, and its lanes
        may well run straight at it before they turn.
        """
        vehicle, state, goal = self._vehicle, now.state, now.goal
        bow = rect(1.0, state.heading)
        velocity = complex(state.surge, state.sway) * bow
        velocity += complex(state.current_east, state.current_north)
        if goal and goal.course is not None:
            along = rect(1.0, goal.course)
            velocity -= along * clamp((velocity / along).real, 0.0, 1.2 * goal.speed)
        relative, surge = velocity / bow, vehicle.hull.surge
        reaction = now.options.fence_delay + vehicle.dead_time
        braking = vehicle.loop_lag(surge, relative.real)
        # A drift abeam is stemmed by turning into it, and falls off as the bow comes round.
        turning = braking if vehicle.fully_actuated else self._turning_time / 2
        ahead, abeam = relative.real * (reaction + braking), relative.imag * (reaction + turning)
        if not (vehicle.can_pivot or vehicle.can_reverse):  # It can only turn away.
            ahead += vehicle.turning_radius * clamp(relative.real / vehicle.steerage_speed, 0, 1)
        return complex(ahead, abeam) * bow
