"""Reading vehicle files and gain files. docs/vehicles.md describes both."""

from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path

from wakeline_core import data_sheet, document, files
from wakeline_core.actuator_file import UNIT_KEYS, read_rudders, read_thruster
from wakeline_core.authority import can_push_sideways, derived_limits, turns_by_thrust
from wakeline_core.document import Value, figure
from wakeline_core.hull import Axis, Hull
from wakeline_core.vehicle import Limits, Vehicle

VEHICLE_FORMAT = 1
GAIN_FORMAT = 1

_LIMITS = ("speed", "sway_speed", "yaw_rate", "acceleration")
_OPTIONAL = ("hull", "limits", "body", "windage", "rudders", *data_sheet.SHEET_KEYS)
_WINDAGE = {
    **dict.fromkeys(("length", "beam"), (0.01, 500.0)),
    **dict.fromkeys(("front_area", "side_area"), (0.0, 20_000.0)),
    **dict.fromkeys(("front_drag", "side_drag"), (0.0, 3.0)),
    "yaw_moment": (-1.0, 1.0),
}


def load_vehicle(name: str | PathLike[str]) -> Vehicle:
    """A built-in vehicle by its name, or any other by its file's path."""
    return read_vehicle(files.find("vehicle", fspath(name)))


def read_vehicle(source: files.Source) -> Vehicle:
    root = document.load(source, "vehicle", VEHICLE_FORMAT)
    model = root.entries().get("model")
    ideal = model is not None and model.choice(("dynamic", "kinematic")) == "kinematic"
    fields = root.fields(
        ("format_version", "limits") if ideal else ("format_version", "thrusters"),
        ("name", "model", "gains", *(() if ideal else _OPTIONAL)),
    )
    fields = fields if ideal else data_sheet.completed(fields, root)
    name = fields["name"].text() if "name" in fields else Path(source.name).stem
    vehicle = _ideal(name, fields["limits"]) if ideal else _dynamic(name, fields)
    gains = _gains(fields)
    return replace(vehicle, gains={key: gains[key].text() for key in gains}, source=source)


def estimated_keys(source: files.Source) -> list[str]:
    """The dotted keys that a sound vehicle file leaves to its data sheet."""
    root = document.load(source, "vehicle", VEHICLE_FORMAT)
    return list(data_sheet.estimates(root.entries(), root)) if "mass" in root.entries() else []


def gain_entries(source: files.Source, kind: str = "gain") -> dict[str, Value]:
    """What a gain file, or a vehicle file, holds under `gains`, by dotted key."""
    root = document.load(source, kind, GAIN_FORMAT if kind == "gain" else VEHICLE_FORMAT)
    fields = root.fields(("format_version", "gains")) if kind == "gain" else root.entries()
    return _gains(fields)


def _gains(fields: dict[str, Value]) -> dict[str, Value]:
    gains: dict[str, Value] = {}
    for key, value in fields["gains"].leaves() if "gains" in fields else ():
        value.check_not_a_fraction()
        if key in gains:  # Once nested, and once with a dot.
            value.refuse(f"'{key}' is also given on line {gains[key].line}; remove one")
        gains[key] = value
    return gains


def _ideal(name: str, limits: Value) -> Vehicle:
    given = {key: value.number(above=0) for key, value in limits.fields(_LIMITS).items()}
    massless = Axis(0.0, 0.0, 0.0)
    return Vehicle(name, Hull(massless, massless, massless), (), Limits(**given))


def _dynamic(name: str, fields: dict[str, Value]) -> Vehicle:
    hull = _hull(fields["hull"])
    shared = fields["thrusters"].fields(("layout",), ("delay", "lag", *UNIT_KEYS))
    thrusters = tuple(read_thruster(item, shared) for item in shared["layout"].items())
    rudders = read_rudders(fields["rudders"], thrusters, shared) if "rudders" in fields else ()
    delay, lag = (figure(shared, key, 0.0, 0, 10) for key in ("delay", "lag"))
    windage = _windage(fields["windage"]) if "windage" in fields else {}
    unknown = Limits(0.0, 0.0, 0.0, 0.0)
    vehicle = Vehicle(name, hull, thrusters, unknown, delay, lag, windage=windage, rudders=rudders)
    limits = derived_limits(vehicle, shared["layout"])
    if "limits" in fields:
        limits = _overridden(vehicle, limits, fields["limits"])
    return replace(vehicle, limits=limits)


def _windage(value: Value) -> dict[str, float]:
    return {
        key: item.number(least=_WINDAGE[key][0], most=_WINDAGE[key][1])
        for key, item in value.fields((), tuple(_WINDAGE)).items()
    }


def _hull(value: Value) -> Hull:
    fields = value.fields(Hull._fields, ("munk",))
    surge, sway, yaw = (_axis(fields[axis]) for axis in Hull._fields)
    return Hull(surge, sway, replace(yaw, munk_scale=figure(fields, "munk", 1.0, -5, 5)))


def _axis(value: Value) -> Axis:
    fields = value.fields(("inertia", "linear_drag", "quadratic_drag"), ("speed_drag",))
    axis = Axis(
        fields["inertia"].number(least=1e-3),
        fields["linear_drag"].number(least=0),
        fields["quadratic_drag"].number(least=0),
        figure(fields, "speed_drag", 0.0, least=0),
    )
    if value.name == "surge":  # There, speed_drag |u| u is quadratic drag.
        axis = replace(axis, quadratic_drag=axis.quadratic_drag + axis.speed_drag, speed_drag=0.0)
    if axis.drag(1.0) < 1e-6:
        value.refuse(f"{value.name} has no drag, so no top speed; give it some")
    return axis


def _overridden(vehicle: Vehicle, limits: Limits, value: Value) -> Limits:
    fields = value.fields((), (*_LIMITS, "turning_radius"))
    given = {
        key: item.number(least=0) if key == "sway_speed" else item.number(above=0)
        for key, item in fields.items()
    }
    if given.get("sway_speed") and not can_push_sideways(vehicle.thrusters):
        fields["sway_speed"].refuse(
            "these thrusters cannot push sideways without turning; remove 'sway_speed'"
        )
    if "turning_radius" in given:
        if given.get("sway_speed"):
            fields["sway_speed"].refuse(
                "a vehicle with a turning radius is not steered sideways; remove one of the two"
            )
        given["sway_speed"] = 0.0
        if not turns_by_thrust(vehicle.thrusters):
            given.setdefault("yaw_rate", limits.speed / given["turning_radius"])
    return replace(limits, **given)
