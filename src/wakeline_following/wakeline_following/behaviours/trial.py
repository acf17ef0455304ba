"""A few seconds of known thrust, which show whether the vehicle answers it."""

from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.behaviour import Behaviour, Goal


class Trial(Behaviour):
    """Slow and turning to port; fast and straight; slow and turning to starboard; fast; and so on.

    It uses no feedback, since the sensors are among the suspects, and the thrust is never zero.
    """

    def __init__(self, vehicle: Vehicle, interrupted: Goal) -> None:
        self._goal = interrupted._replace(speed=0.0, course=None)
        step = 1.0  # m/s between slow and fast: well clear of waves and of a receiver's wander.
        limits, surge = vehicle.limits, vehicle.hull.surge
        self._slow = min(0.15 * limits.speed, step / 2)
        if not vehicle.can_pivot:  # A rudder needs some flow.
            self._slow = min(2 * vehicle.steerage_speed, 0.4 * limits.speed)
        self._fast = min(self._slow + step, 0.75 * limits.speed)
        self._rate = 0.7 * limits.yaw_rate
        if not vehicle.can_pivot:
            self._rate = min(self._rate, 1.5 * self._slow / vehicle.turning_radius)
        lag = surge.inertia / surge.damping(self._fast) + vehicle.dead_time
        self.phase_time = max(2 * lag, 3.0)
        self.time = 0.0

    @property
    def phase(self) -> int:
        return int(self.time / self.phase_time)

    def goal(self, state: VehicleState) -> Goal:
        return self._goal

    def steer(self, state: VehicleState, dt: float) -> Reference:
        self.time += dt
        if self.phase % 2:
            return Reference(self._fast, open_loop=True)
        return Reference(self._slow, -self._rate if self.phase % 4 else self._rate, open_loop=True)
