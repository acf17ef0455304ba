"""The force on the hull from the commands so far, after the thrusters' delay and lag."""

from collections import deque
from collections.abc import Sequence
from math import exp

from wakeline_core.steering import MovingServo
from wakeline_core.vehicle import Vehicle


class Thrusters:
    """The lag acts on each shaft's speed, so restless commands give less force than their mean."""

    def __init__(self, vehicle: Vehicle) -> None:
        steady: Sequence[float] = vehicle.rest.command
        self._units = [(i, unit.force, *unit.wrench) for i, unit in enumerate(vehicle.thrusters)]
        self._lag, self._shafts = vehicle.thruster_lag, list(steady)
        self._on_the_way = deque([(vehicle.thruster_delay, steady)])
        self._vehicle, self._count = vehicle, len(vehicle.thrusters)
        self._servos = [*map(MovingServo, vehicle.servos, steady[self._count :])]

    def step(
        self, commands: Sequence[float], dt: float, surge: float = 0.0
    ) -> tuple[float, float, float]:
        """The mean wrench over the last `dt` seconds, during which `commands` stood."""
        queue, shafts, lag, left = self._on_the_way, self._shafts, self._lag, dt
        queue.append((dt, commands))
        x = y = n = 0.0
        forces = [0.0] * self._count
        while left > 1e-9 and queue:
            seconds, targets = queue.popleft()
            if seconds > left + 1e-9:
                queue.appendleft((seconds - left, targets))
                seconds = left
            elif seconds <= 0:
                continue
            left -= seconds
            keep = exp(-seconds / lag) if lag else 0.0
            mean, share = (1 - keep) * lag / seconds, seconds / dt
            for i, curve, a, b, c in self._units:
                target = targets[i]
                gap = shafts[i] - target
                force, shafts[i] = share * curve(target + mean * gap), target + keep * gap
                x, y, n = x + a * force, y + b * force, n + c * force
                forces[i] += force
        if not self._servos:
            return x, y, n
        angles = []
        for servo, command in zip(self._servos, commands[self._count :], strict=True):
            servo.command(command)
            before, middle, after = servo.angle, servo.advance(dt / 2), servo.advance(dt / 2)
            angles.append((before + 4 * middle + after) / 6)
        return self._vehicle.wrench(forces, angles, surge)
