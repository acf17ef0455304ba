"""From AIS messages to sightings. pyais decodes the sentences, and is imported on use. Internal."""

from cmath import rect
from importlib.util import find_spec
from typing import Any, NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import from_compass
from wakeline_core.traffic import Sighting

KNOT = 1852 / 3600
DEVIATION, VELOCITY_DEVIATION = 3.0, 0.07
"""Of an ordinary ship's receiver, in m and m/s on each axis."""
_ACCURATE_DEVIATION = 2.0
_NO_COURSE_NEEDED = 0.3
"""m/s. A slower ship that gives no course is taken to be still."""
_MOORED_LIFETIME = 420.0
"""Seconds. A moored ship reports every three minutes, and one report may be lost."""
_POSITIONS, _DESCRIPTIONS, _AID = (1, 2, 3, 18, 19, 21), (5, 19, 21, 24), 21
_POSITION_BITS = 137
_MOST_SHIPS, _MOST_FRAGMENTS = 5000, 64
NEEDS_PYAIS = "AIS needs the library pyais ('pip install pyais')"


def has_pyais() -> bool:
    return find_spec("pyais") is not None


class Hull(NamedTuple):
    """Metres from the antenna."""

    to_bow: float = 0.0
    to_stern: float = 0.0
    to_port: float = 0.0
    to_starboard: float = 0.0


class Report(NamedTuple):
    """Where a ship says that it is. None stands for what it does not say."""

    mmsi: int
    lat: float
    lon: float
    speed: float | None
    course_deg: float | None
    heading_deg: float | None
    hull: Hull = Hull()
    name: str = ""
    accurate: bool = False
    age: float = 0.0

    def sighting(self, frame: LocalFrame) -> Sighting:
        place, turn = complex(*frame.to_local(self.lat, self.lon)), frame.rotation_at(*self[1:3])
        velocity, still = None, self.speed is not None and self.speed < _NO_COURSE_NEEDED
        if self.speed is not None and self.course_deg is not None:
            velocity = rect(self.speed, from_compass(self.course_deg) + turn)
        elif still:
            velocity = 0j
        bow, stern, port, starboard = self.hull
        heading = None if self.heading_deg is None else from_compass(self.heading_deg) + turn
        along = heading
        if along is None and self.course_deg is not None and (self.speed or 0) > 0.5:
            along = from_compass(self.course_deg) + turn
        if along is None:  # The hull may lie any way about its antenna.
            length, beam = 2 * max(bow, stern), 2 * max(port, starboard)
        else:
            length, beam = bow + stern, port + starboard
            place += complex(bow - stern, port - starboard) / 2 * rect(1.0, along)
        deviation = _ACCURATE_DEVIATION if self.accurate else DEVIATION
        return Sighting(
            *(str(self.mmsi), place, velocity, heading, float(length), float(beam), self.name),
            *(deviation, VELOCITY_DEVIATION, self.age, _MOORED_LIFETIME if still else 0.0),
        )


class Decoder:
    """One stream of sentences. It joins fragments, and remembers each ship's name and size."""

    def __init__(self) -> None:
        if not has_pyais():
            raise InputError(NEEDS_PYAIS)
        from pyais import NMEAMessage
        from pyais.exceptions import AISBaseException

        self._sentence, self._errors = NMEAMessage, (AISBaseException, ValueError, IndexError)
        self._fragments: dict[tuple[int | None, str], list[Any]] = {}
        self._ships: dict[int, tuple[Hull, str]] = {}
        self._own: int | None = None
        self.damaged = 0

    def hear(self, data: bytes) -> Report | None:
        """One VDM or VDO sentence. The latter is the boat's own, and so is never reported."""
        try:
            whole = self._joined(self._sentence(data))
            if whole is None or whole.ais_id not in (*_POSITIONS, *_DESCRIPTIONS):
                return None
            if 6 * len(whole.payload) < _POSITION_BITS:
                raise ValueError("cut short")
            message = whole.decode()
        except self._errors:
            self.damaged += 1
            return None
        if data[3:6] == b"VDO":
            self._own = message.mmsi
        if message.msg_type in _DESCRIPTIONS:
            self._describe(message)
        if message.msg_type not in _POSITIONS or message.mmsi == self._own:
            return None
        return self._report(message)

    def _joined(self, part: Any) -> Any:
        if not part.is_valid:
            raise ValueError("wrong checksum")
        if part.frag_cnt == 1:
            return part
        key = part.seq_id, part.channel
        earlier = self._fragments.pop(key, [])
        parts = [part] if part.frag_num == 1 else [*earlier, part]
        if len(parts) == part.frag_num == part.frag_cnt:
            return self._sentence.assemble_from_iterable(parts)
        if len(parts) == part.frag_num and len(self._fragments) < _MOST_FRAGMENTS:
            self._fragments[key] = parts
        return None

    def _describe(self, message: Any) -> None:
        hull, name = self._ships.pop(message.mmsi, (Hull(), ""))
        told = Hull(*(getattr(message, field, 0) or 0 for field in Hull._fields))
        called = getattr(message, "shipname", "") or getattr(message, "name", "")
        self._ships[message.mmsi] = told if any(told) else hull, called or name
        if len(self._ships) > _MOST_SHIPS:
            del self._ships[next(iter(self._ships))]

    def _report(self, message: Any) -> Report | None:
        lat, lon = message.lat, message.lon
        if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180:
            return None
        known = self._ships.get(message.mmsi, (Hull(), ""))
        if message.msg_type == _AID:  # A virtual one marks no object.
            buoy = Report(message.mmsi, lat, lon, 0.0, None, None, *known)
            return None if message.virtual_aid else buoy
        knots = _below(message.speed, 102.25)
        motion = knots and knots * KNOT, _below(message.course, 360), _below(message.heading, 360)
        return Report(message.mmsi, lat, lon, *motion, *known, bool(message.accuracy))


def _below(value: float | None, unknown: float) -> float | None:
    """AIS says "not available" with a value past the end of a field's range."""
    return None if value is None or value >= unknown else float(value)
