"""A hull's figures, estimated from what a data sheet says. docs/vehicles.md gives the rules.

Each hull is taken for a thin plate of its length and draught. Slender-body theory gives such a
plate its added mass and its lift, and the flow across it gives the quadratic drag.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import pi, sqrt
from typing import NamedTuple

from wakeline_core.actuator_file import read_thruster
from wakeline_core.actuators import Thruster
from wakeline_core.document import Value

_NEEDED = ("length", "beam", "mass", "max_speed")
SHEET_KEYS = (*_NEEDED, "hulls", "draught")

_DENSITY = 1025.0


class Sheet(NamedTuple):
    length: float
    beam: float
    mass: float
    max_speed: float
    hulls: int
    draught: float


def completed(fields: dict[str, Value], root: Value) -> dict[str, Value]:
    """A vehicle file's fields, with estimates for whatever figures it leaves out."""
    filled = dict(fields)
    for key, number in estimates(fields, root).items():
        *groups, name = key.split(".")
        entries = filled
        for group in groups:  # Each level is copied, as a YAML alias may share it.
            known = entries.get(group, Value(root.file, root.line, group, {}))
            entries[group] = Value(known.file, known.line, group, dict(known.entries()))
            entries = entries[group].entries()
        entries[name] = Value(root.file, root.line, name, f"{number:.4g}")
    return filled


def estimates(fields: dict[str, Value], root: Value) -> dict[str, float]:
    """By dotted key. There are none for a file without a data sheet."""
    if not any(key in fields for key in SHEET_KEYS):
        if "hull" not in fields:
            root.refuse(f"a vehicle file needs 'hull', or else {', '.join(_NEEDED)}; add them")
        return {}
    sheet, shared = _read(fields, root), fields["thrusters"].entries()
    if "layout" not in shared:
        fields["thrusters"].refuse("thrusters needs 'layout'; add it")
    thrusters = [read_thruster(item, shared) for item in shared["layout"].items()]
    for item, unit in zip(shared["layout"].items(), thrusters, strict=True):
        if abs(unit.forward) > sheet.length or abs(unit.port) > max(sheet.beam, sheet.length / 2):
            item.refuse("this thruster lies far outside the hull; give [forward, port] in metres")
    figures = {}
    stated = any("max_reverse_force" in item.entries() for item in shared["layout"].items())
    if not any(unit.curve for unit in thrusters):
        # Thrust goes as the square of the shaft's speed, but a motor slows under load, and some
        # drivers make it linear. This is never far from either.
        figures["thrusters.exponent"] = 1.5
        if not stated and "max_reverse_force" not in shared:
            astern = 0.6 * min(unit.max_force for unit in thrusters)  # Blades are shaped for ahead.
            figures["thrusters.max_reverse_force"] = astern
            thrusters = [replace(unit, max_reverse_force=astern) for unit in thrusters]
    figures |= {f"hull.{key}": value for key, value in _hull(sheet, thrusters).items()}
    figures |= {"thrusters.delay": 0.1, "thrusters.lag": min(0.15 * sqrt(sheet.length), 2.0)}
    figures |= {"windage.length": sheet.length, "windage.beam": sheet.beam}
    given = {
        key
        for group in ("hull", "thrusters", "windage")
        if group in fields
        for key, _ in fields[group].leaves(f"{group}.")
    }
    return {key: value for key, value in figures.items() if key not in given}


def _read(fields: dict[str, Value], root: Value) -> Sheet:
    for key in _NEEDED:
        if key not in fields:
            root.refuse(f"a data sheet needs {', '.join(_NEEDED)}; add '{key}'")
    length, beam = (fields[key].number(least=0.05, most=100) for key in ("length", "beam"))
    mass = fields["mass"].number(above=0)
    speed = fields["max_speed"].number(least=0.05, most=40)
    if beam > 2 * length:
        fields["beam"].refuse(f"a beam of {beam:g} m is over twice the length; give both in metres")
    if not 5e-4 < mass / (_DENSITY * length * beam**2) < 2.0:  # Of a box of water about the boat.
        fields["mass"].refuse(
            f"no boat of {length:g} by {beam:g} m has a mass of {mass:g} kg; "
            "give the sizes in metres and the mass in kilograms"
        )
    is_wide = beam > 0.45 * length  # And so is taken for a catamaran.
    hulls = fields["hulls"].count(2) if "hulls" in fields else 2 if is_wide else 1
    waterplane = hulls * length * _hull_beam(length, beam, hulls)
    draught = mass / (_DENSITY * 0.45 * waterplane)  # A hull fills that share of its box.
    if "draught" in fields:
        draught = fields["draught"].number(least=0.005, most=length)
    return Sheet(length, beam, mass, speed, hulls, draught)


def _hull_beam(length: float, beam: float, hulls: int) -> float:
    return min(length / 7, beam / 3) if hulls == 2 else 0.85 * beam


def _hull(sheet: Sheet, thrusters: Sequence[Thruster]) -> dict[str, float]:
    length, beam, mass, speed, hulls, draught = sheet
    pushes = ((t.wrench.surge, t.max_force, t.max_reverse_force) for t in thrusters)
    thrust = max(sum(max(x * ahead, -x * astern) for x, ahead, astern in pushes), 1e-3)
    strip = hulls * pi / 2 * _DENSITY * draught**2
    """Added mass in sway for each metre of length, and lift for each m/s of surge and of sway."""
    across = hulls * _DENSITY / 2 * draught
    """Drag in sway for each metre of length, at 1 m/s."""
    width = _hull_beam(length, beam, hulls)
    spread = ((beam - width) / 2) ** 2 if hulls == 2 else beam**2 / 12
    sway = mass + min(0.8 * strip * length, 1.5 * mass)
    yaw = sway * length**2 / 16 + mass * spread
    period = sqrt(length / 9.81)
    """The time scale of the waves that a hull makes, which damp it even at rest."""
    linear = 0.1
    """The share of the drag at top speed that grows in proportion to the speed."""
    return {
        "surge.inertia": 1.1 * mass,
        "surge.linear_drag": linear * thrust / speed,
        "surge.quadratic_drag": (1 - linear) * thrust / speed**2,
        "sway.inertia": sway,
        "sway.linear_drag": sway / (6 * period),
        "sway.quadratic_drag": across * length,
        "sway.speed_drag": 1.4 * strip,
        "yaw.inertia": yaw,
        "yaw.linear_drag": yaw / (3 * period),
        "yaw.quadratic_drag": across * length**4 / 32,
        "yaw.speed_drag": 0.4 * strip * length**2,
        "munk": 0.3,  # The flow leaves a real stern, and skegs steady it, so most of it is lost.
    }
