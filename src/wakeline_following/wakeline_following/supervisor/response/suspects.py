"""The defects that a vehicle could have, and what each is called."""

from itertools import combinations
from math import ceil, degrees, radians

from wakeline_core.authority import thrusters_named
from wakeline_core.defects import SOUND, Defects
from wakeline_core.faults import Cause, Fault
from wakeline_core.vehicle import Vehicle

BLAMES = (
    *(Cause.AGROUND, Cause.THRUSTER_DEAD, Cause.THRUSTER_REVERSED, Cause.THRUSTERS_SWAPPED),
    *(Cause.STEERING_DEAD, Cause.STEERING_REVERSED),
)
_JAM_STEP = radians(10)
"""The loops make up for half of this."""


def suspects(vehicle: Vehicle, believed: Defects) -> list[Defects]:
    """What is believed, no defect, and then each failure: alone, and on top of what is believed."""
    thrusters = tuple(range(len(vehicle.thrusters)))
    servos = tuple(range(len(thrusters), vehicle.channels))
    pairs = list(combinations(thrusters, 2))
    failures = [Defects(dead=which) for which in (*_each_and_all(thrusters), *pairs)]
    failures += [Defects(reversed=which) for which in _each_and_all(thrusters)]
    failures += [Defects(reversed=which) for which in _each_and_all(servos)]
    failures += [Defects(swapped=pair) for pair in pairs]
    steps = ceil(max((servo.max_angle for servo in vehicle.servos), default=0.0) / _JAM_STEP)
    failures += [
        Defects(jammed=which, jammed_at=step / steps)
        for which in _each_and_all(servos)
        for step in range(-steps, steps + 1)
    ]
    further = [_both(believed, failure) for failure in failures]
    return list(dict.fromkeys([believed, SOUND, *failures, *further]))


def _each_and_all(parts: tuple[int, ...]) -> list[tuple[int, ...]]:
    return [*((part,) for part in parts), parts] if parts else []


def _both(old: Defects, new: Defects) -> Defects:
    jam = new if new.jammed else old
    return Defects(
        tuple(sorted({*old.dead, *new.dead})),
        tuple(sorted({*old.reversed} ^ {*new.reversed})),
        new.swapped or old.swapped,
        jam.jammed,
        jam.jammed_at,
    )


def named(defects: Defects, vehicle: Vehicle) -> Fault:
    """By the gravest of them. A hull that is held fast looks as if no thruster turned."""
    count = len(vehicle.thrusters)
    if len(defects.dead) == count:
        return Cause.AGROUND.fault()
    if defects.dead:
        return Cause.THRUSTER_DEAD.fault(evidence=f"no thrust from {thrusters_named(defects.dead)}")
    if defects.jammed:
        angle = degrees(
            abs(defects.jammed_at) * vehicle.servos[defects.jammed[0] - count].max_angle
        )
        where = f"about {angle:.0f}° over" if angle else "amidships"
        return Cause.STEERING_DEAD.fault(evidence=f"it stays {where}")
    if defects.swapped:
        which = thrusters_named(defects.swapped)
        return Cause.THRUSTERS_SWAPPED.fault(evidence=f"{which} get each other's commands")
    if backwards := [number for number in defects.reversed if number < count]:
        which = thrusters_named(backwards)
        return Cause.THRUSTER_REVERSED.fault(evidence=f"the commands to {which} are inverted")
    return Cause.STEERING_REVERSED.fault(evidence="its commands are inverted")
