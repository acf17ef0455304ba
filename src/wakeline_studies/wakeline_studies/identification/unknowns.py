"""The figures that a fit may find, and the vehicle that a set of them describes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import exp, inf, log, radians
from typing import Any, NamedTuple

from wakeline_core.actuators import Thruster
from wakeline_core.hull import Axis, Hull, units_of
from wakeline_core.steering import Rudder, Servo
from wakeline_core.vehicle import Vehicle
from wakeline_studies.identification.record import Record

Figures = Mapping[str, Any]
"""By name: numbers, or arrays that stand for many boats at once."""

_COMPASS = ("compass offset", "compass sine", "compass cosine")
SENSORS = (*_COMPASS, "antenna forward", "antenna port", "position delay")
OF_EACH_LOG = ("current east", "current north", "wind east", "wind north")


class Unknown(NamedTuple):
    name: str
    unit: str
    guess: float
    doubt: float
    """How wrong the guess may be. It decides only what the logs leave open."""
    least: float = -inf
    most: float = inf
    optional: bool = False
    """It keeps the guess unless the logs clearly show another value."""
    by_factor: bool = False
    """The fit works on its logarithm, and the doubt and bounds are those of that."""

    @property
    def start(self) -> float:
        return log(self.guess) if self.by_factor else self.guess


def unknowns_of(guess: Vehicle, records: Sequence[Record], peaks: Sequence[float]) -> list[Unknown]:
    """`peaks` are the highest speeds in the logs on each axis."""
    actuators = [*_of_thrusters(guess, records), *_of_steering(guess)]
    return [*_of_hull(guess.hull, peaks), *actuators, *_of_setting(guess)]


def _of_hull(hull: Hull, peaks: Sequence[float]) -> list[Unknown]:
    found = []
    for name, axis, peak in zip(Hull._fields, hull, peaks, strict=True):
        units = list(units_of(name).values())
        slope = 2 * axis.drag(peak, peaks[0]) / peak
        found += [
            Unknown(f"{name} inertia", units[0], axis.inertia, log(4), -7, 20, by_factor=True),
            Unknown(f"{name} linear_drag", units[1], axis.linear_drag, slope, 0),
            Unknown(f"{name} quadratic_drag", units[2], axis.quadratic_drag, slope / peak, 0),
        ]
        if name != "surge":  # There it is the same term as the quadratic drag.
            doubt = slope / peaks[0]
            found.append(
                Unknown(f"{name} speed_drag", units[3], axis.speed_drag, doubt, 0, inf, True)
            )
    munk = hull.yaw.munk_scale
    return [*found, Unknown("munk", "", munk, 0.7, min(munk, 0), max(munk, 1), optional=True)]


def _of_thrusters(guess: Vehicle, records: Sequence[Record]) -> list[Unknown]:
    found = [
        Unknown("thruster delay", "s", guess.thruster_delay, 0.5, 0, 10),
        Unknown("thruster lag", "s", guess.thruster_lag, 0.5, 0, 10),
    ]
    for i in range(1, len(guess.thrusters)):
        found.append(Unknown(f"thruster {i} strength", "", 1.0, 0.15, -1, 1, True, True))
    first = guess.thrusters[0]
    shapes = {(unit.curve, unit.exponent, unit.dead_band) for unit in guess.thrusters}
    if len(shapes) == 1 and not first.curve and not any(each.in_newtons for each in records):
        found += [
            Unknown("thruster exponent", "", first.exponent, 0.5, 0.5, 4, optional=True),
            Unknown("thruster dead_band", "", first.dead_band, 0.05, 0, 0.9, optional=True),
        ]
        if any(unit.max_reverse_force for unit in guess.thrusters):
            found.append(Unknown("thruster reverse", "", 1.0, 0.4, -2, 2, True, True))
    return found


def _of_steering(guess: Vehicle) -> list[Unknown]:
    """All servos are taken to be alike, and so are all rudders."""
    if not guess.servos:
        return []
    servo = guess.servos[0]
    found = [
        Unknown("steering delay", "s", servo.delay, 0.3, 0, 10),
        Unknown("steering lag", "s", servo.lag, 0.3, 0, 10, optional=True),
        Unknown("steering rate", "rad/s", servo.rate, 0.8, -4, 4, True, True),
        Unknown("steering trim", "rad", 0.0, radians(4), optional=True),
    ]
    for rudder in guess.rudders[:1]:
        found.append(
            Unknown("rudder lift_slope", "", rudder.lift_slope, 0.4, -2.3, 2.3, True, True)
        )
        if all(each.behind is not None for each in guess.rudders):
            found.append(Unknown("rudder wash", "", rudder.wash, 0.4, 0, 2, optional=True))
    return found


def _of_setting(guess: Vehicle) -> list[Unknown]:
    size = (guess.hull.yaw.inertia / guess.hull.sway.inertia) ** 0.5
    """The radius of gyration, which is about a quarter of the length."""
    push = 0.03 * sum(unit.max_force for unit in guess.thrusters)
    return [
        Unknown("compass offset", "rad", 0.0, radians(15), optional=True),
        Unknown("compass sine", "rad", 0.0, radians(6), -0.6, 0.6, optional=True),
        Unknown("compass cosine", "rad", 0.0, radians(6), -0.6, 0.6, optional=True),
        Unknown("antenna forward", "m", 0.0, size, optional=True),
        Unknown("antenna port", "m", 0.0, size, optional=True),
        Unknown("position delay", "s", 0.0, 0.3, -2, 2, optional=True),
        Unknown("current east", "m/s", 0.0, 0.5, -10, 10),
        Unknown("current north", "m/s", 0.0, 0.5, -10, 10),
        Unknown("wind east", "N", 0.0, push, optional=True),
        Unknown("wind north", "N", 0.0, push, optional=True),
    ]


def hull_of(figures: Figures) -> Hull:
    surge, sway, yaw = (
        Axis(
            figures[f"{name} inertia"],
            figures[f"{name} linear_drag"],
            figures[f"{name} quadratic_drag"],
            figures.get(f"{name} speed_drag", 0.0),
        )
        for name in Hull._fields
    )
    return Hull(surge, sway, replace(yaw, munk_scale=figures["munk"]))


def _thrusters_of(guess: Vehicle, figures: Mapping[str, float]) -> tuple[Thruster, ...]:
    """Their strengths are relative: only the guess can say how large a newton is."""
    count = len(guess.thrusters)
    strengths = [figures.get(f"thruster {i} strength", 1.0) for i in range(count)]
    mean = exp(sum(map(log, strengths)) / count)
    reverse = figures.get("thruster reverse", 1.0)
    return tuple(
        replace(
            unit,
            max_force=unit.max_force * strength / mean,
            max_reverse_force=unit.max_reverse_force * strength / mean * reverse,
            exponent=figures.get("thruster exponent", unit.exponent),
            dead_band=figures.get("thruster dead_band", unit.dead_band),
            steering=unit.steering and _servo_of(unit.steering, figures),
        )
        for unit, strength in zip(guess.thrusters, strengths, strict=True)
    )


def _servo_of(servo: Servo, figures: Mapping[str, float]) -> Servo:
    delay, lag, rate = (figures[f"steering {key}"] for key in ("delay", "lag", "rate"))
    return replace(servo, delay=delay, lag=lag, rate=rate)


def rudders_of(guess: Vehicle, figures: Figures) -> tuple[Rudder, ...]:
    return tuple(
        replace(
            rudder,
            lift_slope=figures["rudder lift_slope"],
            wash=figures.get("rudder wash", rudder.wash),
            servo=_servo_of(rudder.servo, figures),
        )
        for rudder in guess.rudders
    )


def vehicle_of(guess: Vehicle, figures: Mapping[str, float]) -> Vehicle:
    """Its limits are still those of the guess."""
    return replace(
        guess,
        hull=hull_of(figures),
        thrusters=_thrusters_of(guess, figures),
        thruster_delay=figures["thruster delay"],
        thruster_lag=figures["thruster lag"],
        rudders=rudders_of(guess, figures),
    )
