"""Reading the actuators of a vehicle file. docs/vehicles.md describes them."""

from dataclasses import replace
from itertools import pairwise
from math import hypot, radians

from wakeline_core.actuators import Thruster
from wakeline_core.document import Value, figure
from wakeline_core.steering import Rudder, Servo

_POWER_LAW = ("max_force", "max_reverse_force", "exponent")
UNIT_KEYS = (*_POWER_LAW, "dead_band", "curve", "steering")
"""What may be given for one thruster, or once for all."""
_SERVO_KEYS = ("max_angle_deg", "rate_deg_s", "delay", "lag")
_BLADE_KEYS = ("lift_slope", "stall_deg", "wash", "behind")


def read_thruster(value: Value, shared: dict[str, Value]) -> Thruster:
    own = value.fields(("position",), ("angle_deg", *UNIT_KEYS))
    # A thruster's own form of the curve replaces the shared one.
    replaced = _POWER_LAW if "curve" in own else ("curve",) if "max_force" in own else ()
    fields = {key: item for key, item in shared.items() if key not in replaced} | own
    forward, port = fields["position"].numbers("forward", "port")
    angle = figure(fields, "angle_deg", 0.0, -360, 360)
    unit = Thruster(
        forward, port, radians(angle), 0.0, 0.0, 2.0, figure(fields, "dead_band", 0.0, 0, 0.9)
    )
    if "steering" in fields:
        swivel = fields["steering"].fields(("max_angle_deg",), _SERVO_KEYS)
        unit = replace(unit, steering=_servo(swivel, shared, widest=180))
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
        exponent=figure(fields, "exponent", 2.0, 0.5, 4),
    )


def read_rudders(
    value: Value, thrusters: tuple[Thruster, ...], shared: dict[str, Value]
) -> tuple[Rudder, ...]:
    """`shared` is what the file says of all the thrusters."""
    if len(value.items()) > 16:
        value.refuse("a vehicle has at most 16 rudders")
    return tuple(_rudder(item, thrusters, shared) for item in value.items())


def _rudder(value: Value, thrusters: tuple[Thruster, ...], shared: dict[str, Value]) -> Rudder:
    fields = value.fields(("position", "area"), (*_BLADE_KEYS, *_SERVO_KEYS))
    forward, port = fields["position"].numbers("forward", "port")
    if abs(forward) < 0.01:
        fields["position"].refuse(
            "a rudder level with the centre of mass cannot turn the vehicle; "
            "write its position as [forward, port], with forward negative at the stern"
        )
    behind = _washed_by(forward, port, thrusters)
    if "behind" in fields:
        number = fields["behind"].number(least=0, most=len(thrusters) - 1)
        if not number.is_integer():
            fields["behind"].refuse(f"behind is a thruster's number, from 0, not {number:g}")
        behind = int(number)
    wash = figure(fields, "wash", 0.0 if behind is None else 0.5, 0, 2)
    if wash and behind is None:
        fields["wash"].refuse(
            "no fixed thruster lies just ahead of this rudder; give its number as 'behind'"
        )
    return Rudder(
        forward,
        port,
        fields["area"].number(least=1e-5, most=100),
        figure(fields, "lift_slope", 3.0, 0.1, 10),
        radians(figure(fields, "stall_deg", 30.0, 5, 60)),
        wash,
        behind,
        _servo(fields, shared, widest=70),
    )


def _washed_by(forward: float, port: float, thrusters: tuple[Thruster, ...]) -> int | None:
    """The nearest fixed thruster that pushes ahead, and whose slipstream passes that point."""
    distances = {
        number: hypot(unit.forward - forward, unit.port - port)
        for number, unit in enumerate(thrusters)
        if unit.wrench.surge > 0.9
        and not unit.steering
        and abs(unit.port - port) <= 0.25 * (unit.forward - forward)  # The wash widens by 1 in 4.
    }
    return min(distances, key=distances.__getitem__, default=None)


def _servo(fields: dict[str, Value], shared: dict[str, Value], widest: float) -> Servo:
    return Servo(
        radians(figure(fields, "max_angle_deg", 35.0, 2, widest)),
        radians(figure(fields, "rate_deg_s", 60.0, 1, 3600)),
        figure(fields, "delay", figure(shared, "delay", 0.0, 0, 10), 0, 10),
        figure(fields, "lag", 0.1, 0, 10),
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
    if len(items) > 1000:
        curve.refuse("a curve has at most 1,000 points; thin it out")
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
