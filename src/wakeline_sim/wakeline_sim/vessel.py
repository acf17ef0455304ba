"""A vessel in the plane: the hull's equations, late thrusters, and a current that carries it."""

from collections import deque
from collections.abc import Sequence
from functools import cache
from math import ceil, exp, sqrt
from typing import Any

from wakeline_core.errors import InputError
from wakeline_core.geometry import clamp, into_frame, out_of_frame, wrap
from wakeline_core.signals import Odometry, Reference
from wakeline_core.steering import MovingServo
from wakeline_core.vehicle import Vehicle
from wakeline_sim.plant import Drive, Load

_Triple = tuple[float, float, float]


class Vessel:
    def __init__(self, vehicle: Vehicle, pose: _Triple, current: tuple[float, float]) -> None:
        import numpy as np

        from wakeline_core.symbolic import Buffered, figures_of

        self._vehicle, self._current = vehicle, current
        self._state = [*pose, 0.0, 0.0, 0.0]
        self._time = 0.0
        self._shafts = [0.0] * len(vehicle.thrusters)
        self._targets: Sequence[float] = self._shafts.copy()
        self._on_the_way: deque[tuple[float, Sequence[float]]] = deque()
        self._units = [(i, unit.force, *unit.wrench) for i, unit in enumerate(vehicle.thrusters)]
        self._servos = [MovingServo(servo) for servo in vehicle.servos]
        self._force: _Triple = (0.0, 0.0, 0.0)
        self._load = Load()
        self._integrate = Buffered(_runge_kutta(), np.array(figures_of(vehicle.hull)))
        self._step = _stable_step(vehicle)

    @property
    def truth(self) -> Odometry:
        east, north, heading, surge, sway, yaw_rate = self._state
        ahead, port = into_frame(heading, *self._current)
        return Odometry(east, north, wrap(heading), surge + ahead, sway + port, yaw_rate)

    def bear(self, load: Load) -> None:
        self._load = load
        if self._servos:  # Their force follows the speed.
            self._force = self._spin(1.0, 0.0)

    def advance(self, drive: Drive, dt: float) -> None:
        self._current = drive.current_east, drive.current_north
        queue, end = self._on_the_way, self._time + dt
        commands = [clamp(command, -1.0, 1.0) for command in drive.commands]
        queue.append((self._time + self._vehicle.thruster_delay, commands))
        for servo, command in zip(self._servos, commands[len(self._shafts) :], strict=False):
            servo.command(command)
        # Split the period where a command arrives, so that the delay is exact.
        while self._time < end - 1e-9:
            while queue and queue[0][0] <= self._time + 1e-9:
                self._targets = queue.popleft()[1]
            until = min(queue[0][0], end) if queue else end
            steps = max(ceil((until - self._time) / self._step - 1e-6), 1)
            for _ in range(steps):
                self._move((until - self._time) / steps)
            self._time = until

    def close(self) -> None:
        """There is nothing to release."""

    def _spin(self, keep: float, seconds: float) -> _Triple:
        """Move each shaft and servo towards its command, and return the wrench that results."""
        shafts, targets = self._shafts, self._targets
        if self._servos:
            shafts[:] = (to + (now - to) * keep for now, to in zip(shafts, targets, strict=False))
            forces = [curve(shafts[i]) for i, curve, *_ in self._units]
            angles = [servo.advance(seconds) for servo in self._servos]
            return self._vehicle.wrench(forces, angles, self._state[3])
        x = y = n = 0.0
        for i, curve, a, b, c in self._units:
            shafts[i] = shaft = targets[i] + (shafts[i] - targets[i]) * keep
            force = curve(shaft)
            x, y, n = x + a * force, y + b * force, n + c * force
        return x, y, n

    def _move(self, h: float) -> None:
        lag, half = self._vehicle.thruster_lag, h / 2
        keep = exp(-half / lag) if lag else 0.0
        first = self._force if lag else self._spin(0.0, 0.0)
        middle = self._spin(keep, half)
        self._force = last = self._spin(keep, half)
        given = [*self._state, *first, *middle, *last, *self._load, *self._current, h]
        self._state = self._integrate.at(given)


@cache
def _runge_kutta() -> Any:
    """One step, as a CasADi function, which evaluates the hull several times faster than Python.

    It takes the state; the thrust at the step's start, middle and end; the load; the current; and
    the time.
    """
    import casadi as ca

    from wakeline_core.symbolic import HULL_FIGURES, function_of, hull_of

    def step(given: ca.SX, figures: ca.SX) -> list[ca.SX]:
        hull = hull_of(figures)
        x, first, middle, last, load, current, h = ca.vertsplit(
            given, [0, 6, 9, 12, 15, 18, 20, 21]
        )

        def rates(state: ca.SX, thrust: ca.SX) -> Any:
            _, _, psi, u, v, r = ca.vertsplit(state)
            c, s, wrench = ca.cos(psi), ca.sin(psi), ca.vertsplit(thrust + load)
            over_ground = ca.vertcat(c * u - s * v, s * u + c * v) + current
            return ca.vertcat(over_ground, r, *hull.accelerations(u, v, r, wrench))

        k1 = rates(x, first)
        k2 = rates(x + h / 2 * k1, middle)
        k3 = rates(x + h / 2 * k2, middle)
        k4 = rates(x + h * k3, last)
        return [x + h / 6 * (k1 + 2 * (k2 + k3) + k4)]

    return function_of(step, 21, HULL_FIGURES)


def _stable_step(vehicle: Vehicle) -> float:
    """A step no longer than the hull's shortest time constant at full thrust, or than 0.06 s."""
    surge, sway, yaw = vehicle.hull
    pushes = [(t.wrench, max(t.max_force, t.max_reverse_force)) for t in vehicle.thrusters]
    u, v, r = (
        axis.speed_under(sum(abs(wrench[i]) * force for wrench, force in pushes))
        for i, axis in enumerate(vehicle.hull)
    )
    if vehicle.servos:  # Steering can turn the hull about as fast as it can be asked to.
        r = max(r, 2 * vehicle.limits.yaw_rate)
    rates = [
        axis.damping(top, u) / axis.inertia
        for axis, top in zip(vehicle.hull, (u, max(u, v), r), strict=True)
    ]
    munk = abs(vehicle.hull.munk) * surge.inertia / (sway.inertia * yaw.inertia)
    step = min(0.06, 1 / max(*rates, r, u * sqrt(munk)))
    if step < 1e-4:
        raise InputError(
            f"{vehicle.source.name}: the hull is too light for its drag to be simulated "
            f"(a time constant of {step:.1g} s); check the units of inertia and drag"
        )
    return step


class IdealVessel:
    """The paper's kinematic vehicle, which obeys its references at once."""

    def __init__(self, pose: _Triple, current: tuple[float, float]) -> None:
        self.truth = Odometry(*pose, *into_frame(pose[2], *current), 0.0)

    def advance(self, drive: Drive, dt: float) -> None:
        asked = drive.reference or Reference(0.0)
        surge, sway, yaw_rate = asked.surge, asked.sway, asked.yaw_rate
        east, north, before = self.truth[:3]
        before = before if asked.heading is None else asked.heading
        to_east, to_north = out_of_frame(before + yaw_rate * dt / 2, surge, sway)
        after = wrap(before + yaw_rate * dt)
        ahead, port = into_frame(after, drive.current_east, drive.current_north)
        east += (to_east + drive.current_east) * dt
        north += (to_north + drive.current_north) * dt
        self.truth = Odometry(east, north, after, surge + ahead, sway + port, yaw_rate)

    def close(self) -> None:
        """There is nothing to release."""
