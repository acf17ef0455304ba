"""A vessel in the plane: the hull's equations, late thrusters, and a current that carries it."""

from cmath import rect
from collections import deque
from collections.abc import Sequence
from math import ceil, exp, sqrt

from wakeline_core.errors import InputError
from wakeline_core.geometry import clamp, into_frame, out_of_frame, wrap
from wakeline_core.signals import Odometry, Reference
from wakeline_core.steering import MovingServo
from wakeline_core.vehicle import Vehicle
from wakeline_sim.plant import Drive, Load

_LONGEST_STEP = 0.06
_SHORTEST_STEP = 1e-4
_Triple = tuple[float, float, float]


class Vessel:
    def __init__(self, vehicle: Vehicle, pose: _Triple, current: tuple[float, float]) -> None:
        self._vehicle, self._current = vehicle, current
        self._state = (*pose, 0.0, 0.0, 0.0)
        self._time = 0.0
        self._shafts = [0.0] * len(vehicle.thrusters)
        self._targets: Sequence[float] = self._shafts.copy()
        self._on_the_way: deque[tuple[float, Sequence[float]]] = deque()
        self._units = [(i, unit.force, *unit.wrench) for i, unit in enumerate(vehicle.thrusters)]
        self._servos = [MovingServo(servo) for servo in vehicle.servos]
        self._force: _Triple = (0.0, 0.0, 0.0)
        self._load = Load()
        self._accelerations = vehicle.hull.accelerations
        self._step = _stable_step(vehicle)

    @property
    def truth(self) -> Odometry:
        east, north, heading, surge, sway, yaw_rate = self._state
        ahead, port = into_frame(heading, *self._current)
        return Odometry(east, north, wrap(heading), surge + ahead, sway + port, yaw_rate)

    def bear(self, load: Load) -> None:
        self._load = load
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
                self._runge_kutta((until - self._time) / steps)
            self._time = until

    def close(self) -> None:
        """There is nothing to release."""

    def _spin(self, keep: float, seconds: float) -> _Triple:
        """Move each shaft and servo towards its command, and return the wrench that results."""
        x, y, n = self._load
        shafts, targets = self._shafts, self._targets
        if self._servos:
            shafts[:] = (to + (now - to) * keep for now, to in zip(shafts, targets, strict=False))
            forces = [curve(shafts[i]) for i, curve, *_ in self._units]
            angles = [servo.advance(seconds) for servo in self._servos]
            a, b, c = self._vehicle.wrench(forces, angles, self._state[3])
            return x + a, y + b, n + c
        for i, curve, a, b, c in self._units:
            shafts[i] = targets[i] + (shafts[i] - targets[i]) * keep
            force = curve(shafts[i])
            x, y, n = x + a * force, y + b * force, n + c * force
        return x, y, n

    def _runge_kutta(self, h: float) -> None:
        lag, half, accelerations = self._vehicle.thruster_lag, h / 2, self._accelerations
        keep = exp(-half / lag) if lag else 0.0
        first = self._force if lag else self._spin(0.0, 0.0)
        middle = self._spin(keep, half)
        self._force = self._spin(keep, half)
        east, north, psi, u1, v1, r1 = self._state
        du1, dv1, dr1 = accelerations(u1, v1, r1, first)
        u2, v2, r2 = u1 + half * du1, v1 + half * dv1, r1 + half * dr1
        du2, dv2, dr2 = accelerations(u2, v2, r2, middle)
        u3, v3, r3 = u1 + half * du2, v1 + half * dv2, r1 + half * dr2
        du3, dv3, dr3 = accelerations(u3, v3, r3, middle)
        u4, v4, r4 = u1 + h * du3, v1 + h * dv3, r1 + h * dr3
        du4, dv4, dr4 = accelerations(u4, v4, r4, self._force)
        # The velocity through the water at each of the four points, as east + north j.
        w1 = rect(1.0, psi) * complex(u1, v1)
        w2 = rect(1.0, psi + half * r1) * complex(u2, v2)
        w3 = rect(1.0, psi + half * r2) * complex(u3, v3)
        w4 = rect(1.0, psi + h * r3) * complex(u4, v4)
        sixth, moved = h / 6, w1 + 2 * (w2 + w3) + w4
        self._state = (
            east + sixth * moved.real + h * self._current[0],
            north + sixth * moved.imag + h * self._current[1],
            psi + sixth * (r1 + 2 * (r2 + r3) + r4),
            u1 + sixth * (du1 + 2 * (du2 + du3) + du4),
            v1 + sixth * (dv1 + 2 * (dv2 + dv3) + dv4),
            r1 + sixth * (dr1 + 2 * (dr2 + dr3) + dr4),
        )


def _stable_step(vehicle: Vehicle) -> float:
    """A step no longer than the hull's shortest time constant, at full thrust."""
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
    step = min(_LONGEST_STEP, 1 / max(*rates, r, u * sqrt(munk)))
    if step < _SHORTEST_STEP:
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
