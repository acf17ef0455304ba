"""The file `route` of the onboard memory: a line of JSON, then the Route message in CDR.

The line says how the message was laid out, and it is read back by the names of its fields. So a
message that has since gained a field, or a `Vehicle` that has, does not lose the mission.
"""

import json
import struct
from array import array
from hashlib import sha256
from typing import Any, NamedTuple

from rclpy.serialization import serialize_message

from wakeline_core.memory import Unreadable, record_of
from wakeline_core.vehicle import Vehicle
from wakeline_msgs import msg

VERSION = 2

_Layout = dict[str, dict[str, str]]
_FLOATS = "sequence<double>"
_FIRST_LAYOUT: _Layout = {
    "Route": {
        "id": "uint32",
        "name": "string",
        "sections": "sequence<wakeline_msgs/Section>",
        "plan_progress": _FLOATS,
        "plan_speed": _FLOATS,
        "schedule_time": _FLOATS,
        "schedule_speed": _FLOATS,
        "loop_start": _FLOATS,
        "origin": _FLOATS,
        "max_start_distance": "double",
        "fence": "sequence<wakeline_msgs/Zone>",
        "crossing": "string",
        "warnings": "sequence<string>",
        "source_name": "string",
        "source": "sequence<uint8>",
    },
    "Section": {
        "kind": "string",
        "numbers": _FLOATS,
        "stop": "boolean",
        "hold": "double",
        "heading_mode": "string",
        "heading_numbers": _FLOATS,
    },
    "Zone": {"keep_in": "boolean", "east": _FLOATS, "north": _FLOATS, "radius": "double"},
}
"""That of version 1, which stored only a hash of it."""
_CODES = {"boolean": "?", "uint8": "B", "int32": "i", "uint32": "I", "float": "f", "double": "d"}


class Stored(NamedTuple):
    launch_id: str
    route: msg.Route


def encode(stored: Stored, vehicle: Vehicle, origin: str) -> bytes:
    """`origin` is the parameter `mission.origin`."""
    kinds = *_FIRST_LAYOUT, "Switch"
    head = {
        "format_version": VERSION,
        "launch_id": stored.launch_id,
        "planned_for": _fingerprints(vehicle, origin),
        "layout": {name: getattr(msg, name).get_fields_and_field_types() for name in kinds},
    }
    data: bytes = serialize_message(stored.route)
    return json.dumps(head).encode() + b"\n" + data


def decode(content: bytes, vehicle: Vehicle, origin: str) -> Stored:
    """Raises Unreadable, also for a route that was planned for another vehicle or origin."""
    try:
        first, data = content.split(b"\n", 1)
        if first.startswith(b"{"):
            head = record_of(first, VERSION, "its file")
            launch_id, planned_for, layout = head["launch_id"], head["planned_for"], head["layout"]
        else:
            fingerprint, data = data.split(b"\n", 1)
            launch_id, planned_for, layout = first.decode(), [fingerprint.decode()], _FIRST_LAYOUT
        if {*planned_for}.isdisjoint(_fingerprints(vehicle, origin)):
            raise Unreadable("it was planned for another vehicle or origin")
        return Stored(launch_id, _Reader(data, layout).read("Route"))
    except Unreadable:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, AssertionError, struct.error):
        raise Unreadable("its file is damaged") from None


def _fingerprints(vehicle: Vehicle, origin: str) -> list[str]:
    """The vehicle is the same if its figures are, or if its file is."""
    texts = (
        f"({_described(vehicle)}, {origin!r}, {[*_FIRST_LAYOUT.values()]!r}){_added(vehicle)}",
        repr((vehicle.source.content, origin)),
    )
    return [sha256(text.encode()).hexdigest() for text in texts]


def _described(vehicle: Vehicle) -> str:
    """The text that version 1 hashed. It must not change, whatever becomes of these classes."""

    def shown(kind: str, part: object, names: str) -> str:
        return f"{kind}({', '.join(f'{name}={getattr(part, name)!r}' for name in names.split())})"

    drags = "inertia linear_drag quadratic_drag"
    hull = ", ".join(
        f"{axis}={shown('Axis', getattr(vehicle.hull, axis), drags)}"
        for axis in ("surge", "sway", "yaw")
    )
    figures = "forward port angle max_force max_reverse_force exponent"
    thrusters = ", ".join(shown("Thruster", each, figures) for each in vehicle.thrusters)
    limits = shown("Limits", vehicle.limits, "speed sway_speed yaw_rate acceleration")
    return (
        f"Vehicle(name={vehicle.name!r}, hull=Hull({hull}), thrusters=({thrusters}), "
        f"limits={limits}, thruster_delay={vehicle.thruster_delay!r}, "
        f"thruster_lag={vehicle.thruster_lag!r}, gains={dict(vehicle.gains)!r})"
    )


def _added(vehicle: Vehicle) -> str:
    """The figures that version 1 did not know. Empty for a vehicle that has none of them."""
    _, sway, yaw = vehicle.hull
    figures = sway.speed_drag, yaw.speed_drag, yaw.munk_scale - 1, vehicle.turning_radius
    return repr(figures) if any(figures) else ""


class _Reader:
    """Little-endian CDR. ROS itself can read only the layout that it was built with."""

    def __init__(self, data: bytes, layout: _Layout) -> None:
        if data[:2] != b"\0\1":
            raise ValueError("not little-endian CDR")
        self._data, self._layout, self._at = data[4:], layout, 0

    def read(self, kind: str) -> Any:
        if kind in _CODES:
            return struct.unpack(f"<{_CODES[kind]}", self._take(_CODES[kind], 1))[0]
        if kind == "string":
            return self._take("B", self.read("uint32"))[:-1].decode()
        if kind.startswith("sequence<"):
            item, count = kind[len("sequence<") : -1], self.read("uint32")
            if item in _CODES and item != "boolean":
                return array(_CODES[item], self._take(_CODES[item], count))
            return [self.read(item) for _ in range(count)]
        name = kind.rpartition("/")[2]
        fields = {field: self.read(each) for field, each in self._layout[name].items()}
        known = getattr(msg, name).get_fields_and_field_types()
        return getattr(msg, name)(**{key: value for key, value in fields.items() if key in known})

    def _take(self, code: str, count: int) -> bytes:
        size = struct.calcsize(code)
        begin = self._at + (-self._at % size if count else 0)
        self._at = begin + size * count
        if self._at > len(self._data):
            raise ValueError("cut short")
        return self._data[begin : self._at]
