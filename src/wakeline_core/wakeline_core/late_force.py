"""What has become of the thrust commands so far, by the vehicle file."""

from collections import deque
from math import exp

from wakeline_core.vehicle import Vehicle


class LateForce:
    """A force after the thrusters' delay and lag. A complex number carries two axes at once."""

    def __init__(self, vehicle: Vehicle, steady: complex = 0.0, *, turning: bool = False) -> None:
        """With `turning` it is a yaw moment, which may come from the steering."""
        pushing = vehicle.thruster_delay, vehicle.thruster_lag
        delay, self._lag = vehicle.turn_timing if turning else pushing
        self._on_the_way: deque[tuple[float, complex]] = deque([(delay, steady)])
        self._force = steady

    def step(self, command: complex, dt: float) -> complex:
        """The mean force over the last `dt` seconds, during which `command` stood."""
        if dt <= 0:
            return self._force
        queue, left = self._on_the_way, dt
        queue.append((dt, command))
        arrived: complex = 0.0
        while queue and left > 1e-9:
            seconds, force = queue.popleft()
            if seconds > left:
                queue.appendleft((seconds - left, force))
                seconds = left
            arrived += force * seconds / dt
            left -= seconds
        change = (arrived - self._force) * (1 - exp(-dt / self._lag) if self._lag else 1.0)
        self._force += change
        return arrived - change * self._lag / dt
