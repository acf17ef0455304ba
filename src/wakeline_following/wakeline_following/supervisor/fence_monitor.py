"""Watches the fence, as far ahead as the vehicle needs to stop or turn."""

from cmath import rect
from math import pi

from wakeline_core.faults import Cause, Fault
from wakeline_core.geometry import clamp
from wakeline_following.supervisor.monitors import Alarm, Monitor, Situation
from wakeline_following.supervisor.options import WARN
from wakeline_following.supervisor.waters import Waters
from wakeline_following.vectors import velocity_of
from wakeline_paths.geometry.fence import Fence


class FenceMonitor(Monitor):
    def __init__(self, waters: Waters) -> None:
        self._waters = waters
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
        vehicle, state, goal = now.vehicle, now.state, now.goal
        bow, velocity = rect(1.0, state.heading), velocity_of(state) + state.current
        if goal and goal.course is not None:
            along = rect(1.0, goal.course)
            velocity -= along * clamp((velocity / along).real, 0.0, 1.2 * goal.speed)
        relative, surge = velocity / bow, vehicle.hull.surge
        reaction = now.options.fence_delay + vehicle.dead_time
        braking = vehicle.loop_lag(surge, relative.real)
        # A drift abeam is stemmed by turning into it, and falls off as the bow comes round.
        if vehicle.fully_actuated:
            turning = braking
        elif vehicle.can_pivot:
            turning = pi / 4 / vehicle.limits.yaw_rate
        else:
            turning = pi / 4 * vehicle.turning_radius / (2 * vehicle.steerage_speed)
        ahead, abeam = relative.real * (reaction + braking), relative.imag * (reaction + turning)
        if not (vehicle.can_pivot or vehicle.can_reverse):  # It can only turn away.
            ahead += vehicle.turning_radius * clamp(relative.real / vehicle.steerage_speed, 0, 1)
        return complex(ahead, abeam) * bow
