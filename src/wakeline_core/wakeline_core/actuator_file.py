"""Reading the actuators of a vehicle file. docs/vehicles.md describes them."""

from dataclasses import replace
from itertools import pairwise
from math import radians

from wakeline_core.actuators import Thruster
from wakeline_core.document import Value

_POWER_LAW = ("max_force", "max_reverse_force", "exponent")
UNIT_KEYS = (*_POWER_LAW, "dead_band", "curve")
"""What may be given for one thruster, or once for all."""
_MOST_POINTS = 1000


def read_thruster(value: Value, shared: dict[str, Value]) -> Thruster:
    own = value.fields(("position",), ("angle_deg", *UNIT_KEYS))
    # A thruster's own form of the curve replaces the shared one.
    replaced = _POWER_LAW if "curve" in own else ("curve",) if "max_force" in own else ()
    fields = {key: item for key, item in shared.items() if key not in replaced} | own
    forward, port = fields["position"].numbers("forward", "port")
    angle = fields["angle_deg"].number(least=-360, most=360) if "angle_deg" in fields else 0.0
    dead_band = fields["dead_band"].number(least=0, most=0.9) if "dead_band" in fields else 0.0
    unit = Thruster(forward, port, radians(angle), 0.0, 0.0, 2.0, dead_band)
    if "curve" in fields:
        for key in _POWER_LAW:
            if key in fields:
                fields[key].refuse(f"'curve' already gives the forces; remove '{key}', or 'curve'")
        return _measured(unit, fields["curve"])
    if "max_force" not in fields:
        value.refuse("this thruster has no 'max_force'; add it here, or once under 'thrusters'")
    return replace(
        unit,
        max_force=fields["max_force"].number(least=1e-3),
        max_reverse_force=fields.get("max_reverse_force", fields["max_force"]).number(least=0),
        exponent=fields["exponent"].number(least=0.5, most=4) if "exponent" in fields else 2.0,
    )


def _measured(unit: Thruster, curve: Value) -> Thruster:
    forces = _points(curve, unit.dead_band)
    ahead, astern = max(forces.values()), abs(min(forces.values()))
    if ahead < 1e-3:
        curve.refuse("this curve gives no force ahead; add a point such as [1, 40]")
    shares = {c: f and f / (ahead if f > 0 else astern) for c, f in forces.items()}
    shares |= {-1.0: -1.0 if astern else 0.0, 1.0: 1.0}
    points = tuple(sorted(shares.items()))
    return replace(unit, max_force=ahead, max_reverse_force=astern, curve=points)


def _points(curve: Value, dead_band: float) -> dict[float, float]:
    """The force at each command, with zero at rest and at the edges of the dead band."""
    items = curve.items()
    if len(items) > _MOST_POINTS:
        curve.refuse(f"a curve has at most {_MOST_POINTS:,} points; thin it out")
    points = sorted(map(_point, items), key=lambda point: point[0])
    for command, force, item in points:
        if abs(command) > 1:
            item.refuse(
                f"a command runs from -1 to 1, not to {command:g}; for a pulse of 1100 to 1900 µs, "
                "write (pulse - 1500) / 400"
            )
        if force and abs(command) <= dead_band:
            item.refuse(f"a command of {command:g} is at rest, or in the dead band; give it 0 N")
        if force * command < 0:
            item.refuse("a force has the sign of its command; write those astern as negative")
    for (before, weaker, _), (command, force, item) in pairwise(points):
        if command == before:
            item.refuse(f"the command {command:g} is given twice; remove one")
        if force < weaker:
            item.refuse(
                f"the force falls from {weaker:g} to {force:g} N as the command rises to "
                f"{command:g}; smooth the measurements, or leave this point out"
            )
    return dict.fromkeys((0.0, -dead_band, dead_band), 0.0) | {c: f for c, f, _ in points}


def _point(item: Value) -> tuple[float, float, Value]:
    command, force = item.numbers("command", "force")
    return command, force, item
