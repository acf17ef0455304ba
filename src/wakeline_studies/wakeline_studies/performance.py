"""What follows from a vehicle file: top speed, turning circle, stopping distance, and response."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from wakeline_core.authority import cruising_forces, derived_limits, steering_angles
from wakeline_core.document import Value
from wakeline_core.vehicle import Vehicle
from wakeline_paths.planning.turning import Turning
from wakeline_sim.plant import Drive
from wakeline_sim.vessel import Vessel

ADRIFT = 0.1
"""A boat that coasts never quite stops, so it counts as stopped at this share of its speed."""

_GENTLE = 0.3
"""Share of the steering, or of each thruster's force, with which the response is tried."""


class Stop(NamedTuple):
    metres: float
    seconds: float


class Response(NamedTuple):
    """The yaw rate's answer to a step of steering, as a dead time and a first-order lag."""

    delay: float
    lag: float


def top_speed(vehicle: Vehicle) -> float:
    """Straight ahead. The derived speed limit is that at 80% of the same thrust."""
    limit = derived_limits(vehicle, Value(vehicle.source.name, 1, "thrusters", "")).speed
    return vehicle.hull.surge.speed_under(vehicle.hull.surge.drag(limit) / 0.8)


def turning_circle(vehicle: Vehicle, speed: float) -> float | None:
    """The diameter of the tightest turn that is planned at a speed; None if it holds none."""
    rate = Turning(vehicle).rate_at(speed)
    return 2 * max(speed / rate, vehicle.turning_radius) if rate > 1e-6 else None


def stop(vehicle: Vehicle, speed: float, astern: bool) -> Stop:
    """With full reverse to a standstill, or with no thrust to `ADRIFT`."""
    surge, late = vehicle.hull.surge, vehicle.thruster_delay + vehicle.thruster_lag
    pushes = ((t.wrench.surge, t.max_force, t.max_reverse_force) for t in vehicle.thrusters)
    brake = sum(max(-share * ahead, share * back) for share, ahead, back in pushes) * astern
    edges = np.linspace(0.0 if brake else ADRIFT * speed, speed, 401)
    speeds = (edges[1:] + edges[:-1]) / 2
    seconds = surge.inertia * np.diff(edges) / (brake + surge.drag(speeds))
    return Stop(float(seconds @ speeds) + late * speed, float(seconds.sum()) + late)


def yaw_response(vehicle: Vehicle, speed: float) -> Response:
    """The nearest such pair to what the simulated vehicle does, from a straight run at `speed`."""
    surge, _, yaw = vehicle.hull
    forces = cruising_forces(vehicle, surge.drag(speed))
    angles = steering_angles(vehicle, _GENTLE)
    turning = forces
    if not vehicle.servos:
        push = _GENTLE * max(map(abs, forces))
        turning = [
            f + push * np.sign(t.wrench.yaw) for f, t in zip(forces, vehicle.thrusters, strict=True)
        ]
    vessel = Vessel(vehicle, (0.0, 0.0, 0.0), (0.0, 0.0))
    straight = _drive(vehicle, forces, [0.0] * len(angles))
    vessel.advance(straight, min(5 * surge.inertia / surge.damping(speed), 600.0))
    first = vessel.truth.yaw_rate
    span = 6 * (vehicle.dead_time + yaw.inertia / yaw.damping(0.1 * vehicle.limits.yaw_rate, speed))
    time, rates = np.linspace(0.0, span, 61)[1:], []
    for _ in time:
        vessel.advance(_drive(vehicle, turning, angles), float(time[0]))
        rates.append(vessel.truth.yaw_rate - first)
    shares = np.array(rates) / max(rates, key=abs)
    delay, lag, _ = least_squares(
        lambda x: x[2] * (1 - np.exp(-np.maximum(time - x[0], 0) / x[1])) - shares,
        [span / 50, span / 6, 1.0],
        bounds=([0, 1e-3, 0], np.inf),
    ).x
    return Response(float(delay), float(lag))


def _drive(vehicle: Vehicle, forces: Sequence[float], angles: Sequence[float]) -> Drive:
    shafts = (unit.command(force) for unit, force in zip(vehicle.thrusters, forces, strict=True))
    servos = (angle / servo.max_angle for servo, angle in zip(vehicle.servos, angles, strict=True))
    return Drive([*shafts, *servos], None, 0.0, 0.0)
