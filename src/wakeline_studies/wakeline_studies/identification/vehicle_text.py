"""Writing a fitted vehicle as a file: the guess's own, with the new figures in it."""

from collections.abc import Mapping
from math import degrees
from typing import Any

import yaml

from wakeline_core import document
from wakeline_core.actuators import Thruster
from wakeline_core.hull import Hull
from wakeline_core.steering import Servo
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import VEHICLE_FORMAT, read_vehicle

_CURVE_KEYS = ("max_force", "max_reverse_force", "exponent", "dead_band", "curve")


def vehicle_text(vehicle: Vehicle, title: str, notes: Mapping[str, str]) -> str:
    """`notes` are comments, by the names of the figures. The rest of its source is kept."""
    rest = _plain(document.load(vehicle.source, "vehicle", VEHICLE_FORMAT))
    thrusters = {k: v for k, v in rest["thrusters"].items() if k not in ("delay", "lag")}
    _renew_actuators(vehicle, thrusters, rest.get("rudders", []))
    from_sheet = "mass" in rest  # Whose estimates would fill in any figure that is left out.
    name = [_dump({"name": rest["name"]}, False)] if "name" in rest else []
    for key in ("format_version", "name", "hull", "thrusters"):
        rest.pop(key, None)

    def line(depth: int, figure: str, value: float) -> str:
        note = f"  # {notes[figure]}" if figure in notes else ""
        return f"{'  ' * depth}{figure.split()[-1]}: {short(value)}{note}"

    lines = [f"# {title}", f"format_version: {VEHICLE_FORMAT}", *name, "", "hull:"]
    for group, axis in zip(Hull._fields, vehicle.hull, strict=True):
        keys = ["inertia", "linear_drag", "quadratic_drag"]
        if axis.speed_drag or (from_sheet and group != "surge"):
            keys.append("speed_drag")
        lines += [f"  {group}:", *(line(2, f"{group} {key}", getattr(axis, key)) for key in keys)]
    if vehicle.hull.yaw.munk_scale != 1 or from_sheet:
        lines.append(line(1, "munk", vehicle.hull.yaw.munk_scale))
    lines += ["", "thrusters:", line(1, "thruster delay", vehicle.thruster_delay)]
    lines += [line(1, "thruster lag", vehicle.thruster_lag)]
    lines += ["  " + each for each in _dump(thrusters, None).splitlines()]
    for key, value in rest.items():
        lines += ["", _dump({key: value}, None if key == "rudders" else False)]
    return "\n".join(lines) + "\n"


def short(value: float) -> str:
    """To four figures, without an exponent."""
    return f"{float(f'{value:.4g}') + 0.0:.4f}".rstrip("0").rstrip(".")


def _renew_actuators(vehicle: Vehicle, thrusters: dict[str, Any], rudders: list[Any]) -> None:
    before = read_vehicle(vehicle.source).thrusters
    curves = [_curve(unit) for unit in vehicle.thrusters]
    if curves != [_curve(unit) for unit in before]:
        for item, curve in zip(thrusters["layout"], curves, strict=True):
            for key in _CURVE_KEYS:
                item.pop(key, None)
                thrusters.pop(key, None)
            item |= curve
    for item, unit in zip(thrusters["layout"], vehicle.thrusters, strict=True):
        if unit.steering:
            given = item.get("steering", thrusters.get("steering"))
            item["steering"] = given | _servo(unit.steering)
    thrusters.pop("steering", None)
    for item, rudder in zip(rudders, vehicle.rudders, strict=True):
        item |= {"lift_slope": short(rudder.lift_slope), "wash": short(rudder.wash)}
        item |= _servo(rudder.servo)


def _curve(unit: Thruster) -> dict[str, Any]:
    band = {"dead_band": short(unit.dead_band)} if unit.dead_band else {}
    if unit.curve:
        return {"curve": [[f"{c:g}", short(unit.force(c))] for c, _ in unit.curve], **band}
    return {key: short(getattr(unit, key)) for key in _CURVE_KEYS[:3]} | band


def _servo(servo: Servo) -> dict[str, str]:
    figures = {"rate_deg_s": degrees(servo.rate), "delay": servo.delay, "lag": servo.lag}
    return {key: short(value) for key, value in figures.items()}


class _Dumper(yaml.SafeDumper):
    """Wakeline reads every scalar as text, so none needs quotes to keep its type."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012


def _dump(content: dict[str, Any], flow: bool | None) -> str:
    text = yaml.dump(
        content, Dumper=_Dumper, sort_keys=False, default_flow_style=flow, allow_unicode=True
    )
    return text.rstrip("\n")


def _plain(value: document.Value) -> Any:
    if isinstance(value.content, dict):
        return {key: _plain(item) for key, item in value.content.items()}
    if isinstance(value.content, list):
        return [_plain(item) for item in value.content]
    return value.content
