"""What a vehicle's actuators can do to its hull, and the limits that follow from that."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from math import inf, pi, radians, sin

import numpy as np
from numpy.typing import NDArray

from wakeline_core.actuators import Thruster
from wakeline_core.defects import SOUND, Defects
from wakeline_core.document import Value
from wakeline_core.errors import InputError
from wakeline_core.signals import Wrench
from wakeline_core.vehicle import STEERAGE, Ability, Limits, Vehicle

HARD_OVER = radians(45)
"""A thruster that only steers goes no further over than this, so that it still drives."""


class _Unsteerable(Exception):
    """The cause, and what to check in a vehicle file."""


def sideways_parts(thrusters: Sequence[Thruster], least_swing: float = 0.0) -> list[Thruster]:
    """For each thruster that swings so far, a fixed one that stands for its push across itself."""
    parts = []
    for unit in thrusters:
        if unit.steering and unit.steering.max_angle >= least_swing:
            force = unit.max_force * sin(min(unit.steering.max_angle, HARD_OVER))
            parts.append(Thruster(unit.forward, unit.port, unit.angle + pi / 2, force, force, 1.0))
    return parts


def turns_by_thrust(thrusters: Sequence[Thruster]) -> bool:
    """Whether the thrusters can turn the vehicle while it lies still, and also drive it."""
    several = sum(unit.in_service for unit in thrusters) > 1
    return several and _drives_and_turns([*thrusters, *sideways_parts(thrusters, pi / 2)])


def steers_by_servos(vehicle: Vehicle) -> bool:
    """Whether, with its servos amidships, no choice of thrust would steer it."""
    return bool(vehicle.servos) and not _drives_and_turns(vehicle.thrusters)


def can_push_sideways(thrusters: Sequence[Thruster], least_swing: float = 0.0) -> bool:
    """Without turning. Only the steering of thrusters that swing so far is counted."""
    units = [*thrusters, *sideways_parts(thrusters, least_swing)]
    return bool(np.linalg.matrix_rank(_effect(units), tol=1e-3) == 3)


def cruising_forces(vehicle: Vehicle, push: float) -> list[float]:
    """Each thruster's part of a push ahead."""
    shares = [unit.wrench.surge for unit in vehicle.thrusters]
    return [push * share / sum(each**2 for each in shares) for share in shares]


def steering_angles(vehicle: Vehicle, share: float) -> list[float]:
    """The servos' angles for that share of the hardest turn to port."""
    swivels = [
        (unit.forward, min(unit.steering.max_angle, HARD_OVER) if unit.in_service else 0.0)
        for unit in vehicle.thrusters
        if unit.steering
    ]
    blades = [(rudder.forward, rudder.useful_angle) for rudder in vehicle.rudders]
    return [share * (angle if forward > 0 else -angle) for forward, angle in swivels + blades]


def hard_over(vehicle: Vehicle, speed: float) -> Wrench:
    """What steering hard to port adds, under the thrust that holds a speed straight ahead."""
    forces = cruising_forces(vehicle, vehicle.hull.surge.drag(speed))
    over, amidships = (vehicle.wrench(forces, steering_angles(vehicle, s), speed) for s in (1, 0))
    return Wrench(*(a - b for a, b in zip(over, amidships, strict=True)))


def greatest_moment(vehicle: Vehicle) -> float:
    """That the thrusters give in the weaker direction, whatever the speed."""
    units = _units_at_rest(vehicle)
    turn = _effect(units)[2]
    return min(_most(units, turn), _most(units, -turn))


def balanced_moment(vehicle: Vehicle) -> float:
    """The same, with no push ahead or astern."""
    units = _units_at_rest(vehicle)
    push, _, turn = _effect(units)
    return min(_most_without(units, turn, push), _most_without(units, -turn, push))


def useful_moment(vehicle: Vehicle) -> float:
    """Beyond this, a harder turn only widens the circle. It is infinite where that is never so.

    Thrusters are weaker astern, so their greatest moment comes with a push ahead. On a hull whose
    yaw drag grows with speed, that push calls for more moment still.
    """
    if vehicle.servos or vehicle.ideal or not vehicle.hull.yaw.speed_drag:
        return inf
    moment = balanced_moment(vehicle)
    turns_only_by_making_way = moment < greatest_moment(vehicle) / 4
    return inf if turns_only_by_making_way else moment


def derived_limits(vehicle: Vehicle, layout: Value) -> Limits:
    """Limits that leave the loops some thrust and steering in reserve."""
    try:
        return _limits(vehicle)
    except _Unsteerable as error:
        layout.refuse("; ".join(error.args))


def ability_without(vehicle: Vehicle, lost: Collection[int], defects: Defects = SOUND) -> Ability:
    """What is left without those thrusters, and with those defects. No limit exceeds the file's.

    Raises InputError if that cannot steer.
    """
    filed, lost = vehicle.limits, tuple(sorted({*lost, *defects.dead}))
    ability = Ability(filed, lost, defects.jammed, defects.jammed_at)
    if not (lost or defects.jammed):
        return ability
    try:
        left = _limits(vehicle.reduced_to(ability))
    except _Unsteerable as error:
        which = thrusters_named(lost) if lost else "its servos"
        raise InputError(f"{vehicle.name} cannot steer without {which}: {error.args[0]}") from None
    limits = replace(
        filed,
        speed=min(filed.speed, left.speed),
        sway_speed=min(filed.sway_speed, left.sway_speed),
        yaw_rate=min(filed.yaw_rate, left.yaw_rate),
        acceleration=min(filed.acceleration, left.acceleration),
        turning_radius=max(filed.turning_radius, left.turning_radius),
    )
    return ability._replace(limits=limits)


def thrusters_named(numbers: Collection[int]) -> str:
    return f"thruster{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"


def _limits(vehicle: Vehicle) -> Limits:
    if turns_by_thrust(vehicle.thrusters):
        return _limits_by_thrust(vehicle)
    if not vehicle.servos:
        raise _Unsteerable(
            "these thrusters cannot both drive and turn the vehicle",
            "check positions and angles, or add 'rudders', or 'steering' for an outboard",
        )
    surge = vehicle.hull.surge
    push = _most(vehicle.thrusters, _effect(vehicle.thrusters)[0])
    if max(unit.wrench.surge for unit in vehicle.thrusters) < 0.1:
        raise _Unsteerable("no thruster pushes ahead", "check 'angle_deg'")
    speed = surge.speed_under(0.8 * push)
    radius = max(_planned_radius(vehicle, share * speed) for share in (1.5 * STEERAGE, 0.5, 0.8))
    if radius == inf:
        raise _Unsteerable(
            "the steering is too weak to turn this hull, or to keep it from spinning out",
            "check the rudder's area and position, the yaw drag and 'hull.munk'",
        )
    return Limits(speed, 0.0, speed / radius, 0.2 * push / surge.inertia, radius)


def _limits_by_thrust(vehicle: Vehicle) -> Limits:
    hull, units = vehicle.hull, _units_at_rest(vehicle)
    push, _, turn = _effect(units)
    surge, yaw = _most_without(units, push, turn), greatest_moment(vehicle)
    if min(surge, yaw) < 1e-9:
        raise _Unsteerable(
            "these thrusters cannot push straight ahead and turn both ways",
            "check positions, angles and 'max_reverse_force'",
        )
    limits = Limits(
        speed=hull.surge.speed_under(0.8 * surge),
        sway_speed=0.0,
        yaw_rate=0.5 * hull.yaw.speed_under(yaw),
        acceleration=0.2 * surge / hull.surge.inertia,
    )
    if not can_push_sideways(vehicle.thrusters, pi / 2):
        return limits
    return replace(limits, sway_speed=hull.sway.speed_under(0.8 * _most_sideways(vehicle, units)))


def _most_sideways(vehicle: Vehicle, units: Sequence[Thruster]) -> float:
    effect = _effect(units)
    if not vehicle.servos and all(unit.in_service for unit in vehicle.thrusters):
        return _most(units, effect[1])
    # Azimuths at one end, or a set with a gap in it, must spend much thrust on not turning.
    needs = np.abs(np.linalg.pinv(effect)[:, 1]) + 1e-12
    forces = [min(unit.max_force, unit.max_reverse_force or inf) for unit in units]
    return float((forces / needs).min())


def _planned_radius(vehicle: Vehicle, speed: float) -> float:
    """The turn is tightened until the steering has too little left to hold it, or to end it."""
    hull = vehicle.hull
    _, side, most = hard_over(vehicle, speed)
    forces = cruising_forces(vehicle, hull.surge.drag(speed))
    # Thrust that is off the centreline takes up some of the steering, one way or the other.
    spare = min(s * vehicle.wrench(forces, steering_angles(vehicle, s), speed).yaw for s in (1, -1))
    radius, held = 2000.0, inf  # Metres. A boat that needs more does not steer.
    while min(most, spare) > 1e-9 and radius > 0.05:
        rate = speed / radius
        drag = hull.yaw.drag(rate, speed)
        moment = drag - hull.munk * speed * hull.slip(speed, rate, side / most)
        if abs(moment) > spare / 2 or drag > spare:  # The other half is for wind and current.
            break
        radius, held = radius / 1.03, radius
    return held


def _units_at_rest(vehicle: Vehicle) -> list[Thruster]:
    """Fixed thrusters that stand for all that it can do while it lies still."""
    units = [unit for unit in vehicle.thrusters if unit.in_service]
    return [*units, *sideways_parts(units, pi / 2)]


def _drives_and_turns(units: Sequence[Thruster]) -> bool:
    return bool(np.linalg.matrix_rank(_effect(units)[[0, 2]], tol=1e-3) == 2)


def _effect(units: Sequence[Thruster]) -> NDArray[np.float64]:
    return np.array([unit.wrench for unit in units]).reshape(-1, 3).T


def _most(units: Sequence[Thruster], row: NDArray[np.float64]) -> float:
    ahead = np.array([unit.max_force for unit in units])
    astern = np.array([unit.max_reverse_force for unit in units])
    return float(np.maximum(row * ahead, -row * astern).sum())


def _most_without(
    units: Sequence[Thruster], row: NDArray[np.float64], other: NDArray[np.float64]
) -> float:
    """The most of one effect that leaves none of the other, from the dual of that linear programme.

    Its minimum lies where one thruster's term vanishes.
    """
    prices = [0.0, *(a / b for a, b in zip(row, other, strict=True) if abs(b) > 1e-6)]
    return min(_most(units, row - price * other) for price in prices)
