"""Show a vehicle's figures, which of them are estimates, and what it can do with them."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from math import degrees

from wakeline_bringup.settings import check_vehicle_gains
from wakeline_core import terminal
from wakeline_core.files import built_in
from wakeline_core.hull import Hull, units_of
from wakeline_core.units import KNOT
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import estimated_keys, load_vehicle
from wakeline_tools import new_file


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    names = ", ".join(built_in("vehicle"))
    add("vehicle", metavar="NAME_OR_FILE", help=f"a file, or one of {names}")
    add("--out", metavar="FILE", help="write a vehicle file with the estimates filled in")


def main(args: Namespace) -> int:
    from wakeline_studies.identification.vehicle_text import short, vehicle_text

    vehicle = load_vehicle(args.vehicle)
    check_vehicle_gains(vehicle)
    file = new_file.reserve(args.out) if args.out else None
    print(terminal.plain(vehicle.name), end="\n\n")
    estimated = estimated_keys(vehicle.source)
    if not vehicle.ideal:
        rows = [
            (key, short(value), unit, "estimated" if key in estimated else "the file")
            for key, value, unit in _figures(vehicle)
            if value or key in estimated or "speed_drag" not in key
        ]
        terminal.print_table(("Figure", "Value", "Unit", "From"), rows)
        print()
    for label, text in _abilities(vehicle):
        print(f"  {label:18} {text}")
    if file:
        notes = {_name(key): "estimated" for key in estimated}
        title = "Written by `wakeline vehicle`."
        text = vehicle.source.text() if vehicle.ideal else vehicle_text(vehicle, title, notes)
        new_file.write(file, text)
        print(f"  {'vehicle':18} {file}")
    return 0


def _name(key: str) -> str:
    """What `identify` calls the figure under a key."""
    return key.removeprefix("hull.").replace("thrusters", "thruster").replace(".", " ")


def _figures(vehicle: Vehicle) -> Iterator[tuple[str, float, str]]:
    for name, axis in zip(Hull._fields, vehicle.hull, strict=True):
        for key, unit in units_of(name).items():
            yield f"hull.{name}.{key}", getattr(axis, key), unit
    yield "hull.munk", vehicle.hull.yaw.munk_scale, ""
    if not any(unit.curve for unit in vehicle.thrusters):
        for key, unit in ("max_force", "N"), ("max_reverse_force", "N"), ("exponent", ""):
            for value in dict.fromkeys(getattr(each, key) for each in vehicle.thrusters):
                yield f"thrusters.{key}", value, unit
    yield "thrusters.delay", vehicle.thruster_delay, "s"
    yield "thrusters.lag", vehicle.thruster_lag, "s"


def _abilities(vehicle: Vehicle) -> Iterator[tuple[str, str]]:
    from wakeline_studies import performance

    limits = vehicle.limits
    yield "planned limits", f"{limits.speed:.2f} m/s, {degrees(limits.yaw_rate):.0f}°/s"
    skills = {
        "pivot": vehicle.can_pivot,
        "reverse": vehicle.can_reverse,
        "push sideways": vehicle.fully_actuated,
    }
    for label, able in ("can", True), ("cannot", False):
        if names := [name for name in skills if skills[name] == able]:
            yield label, ", ".join(names)
    if vehicle.ideal:
        return
    top = performance.top_speed(vehicle)
    yield "top speed", f"{top:.2f} m/s ({top / KNOT:.1f} kn)"
    cruise = round(0.4 * limits.speed, 1) or 0.4 * limits.speed
    for speed in cruise, limits.speed:
        circle = performance.turning_circle(vehicle, speed)
        size = f"{circle:.1f} m across" if circle else "none that it can hold"
        yield "turning circle", f"{size} at {speed:.2f} m/s"
    for speed in cruise, top:
        adrift = performance.stop(vehicle, speed, astern=False)
        text = f"{adrift.metres:.1f} m coasting"
        if vehicle.can_reverse:
            reversing = performance.stop(vehicle, speed, astern=True)
            text = f"{reversing.metres:.1f} m in reverse, {text}"
        yield "stopping distance", f"{text}, from {speed:.2f} m/s"
    delay, lag = performance.yaw_response(vehicle, cruise)
    yield "response in yaw", f"{delay:.2f} s of delay and {lag:.2f} s of lag, at {cruise:.2f} m/s"
