"""From AIS messages to sightings. pyais decodes the sentences, and is imported on use. Internal."""

from cmath import rect
from importlib.util import find_spec
from typing import Any, NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import from_compass
from wakeline_core.traffic import Kind, Lying, Sighting

KNOT = 1852 / 3600
DEVIATION, VELOCITY_DEVIATION = 3.0, 0.07
"""Of an ordinary ship's receiver, in m and m/s on each axis."""
_POSITIONS, _DESCRIPTIONS = (1, 2, 3, 18, 19, 21, 27), (5, 19, 21, 24)
_AID, _LONG_RANGE = 21, 27
LYING = {1: Lying.ANCHORED, 5: Lying.MOORED, 6: Lying.MOORED}
"""By navigational status. The last is a ship aground."""
_NO_DANGER = (1, 7, 8, *range(13, 17), 18, *range(24, 28), 29)
"""Types of aid that, where they are virtual, only guide: a reference point, leading lights, lateral
marks and safe water. Any other stands for something in the water."""
MOST_SHIPS = 5000
"""That are remembered."""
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
    kind: str = Kind.CLASS_A
    lying: str = ""
    long_range: bool = False

    @property
    def is_still(self) -> bool:
        """Such a ship needs no course."""
        return self.speed is not None and self.speed < 0.3

    def sighting(self, frame: LocalFrame) -> Sighting:
        place, turn = complex(*frame.to_local(self.lat, self.lon)), frame.rotation_at(*self[1:3])
        velocity = None
        if self.speed is not None and self.course_deg is not None:
            velocity = rect(self.speed, from_compass(self.course_deg) + turn)
        elif self.is_still:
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
        deviations = 2.0 if self.accurate else DEVIATION, VELOCITY_DEVIATION
        if self.long_range:  # It is rounded to a tenth of a minute of arc, and to a knot.
            deviations = 55.0, 0.15
        return Sighting(
            *(str(self.mmsi), place, velocity, heading, float(length), float(beam), self.name),
            *deviations,
            age=self.age,
            kind=self.kind,
            lying=self.lying,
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
        self._still: dict[int, Report] = {}
        """The last report of each ship that is not moving, whose next may be minutes off."""
        self._own: int | None = None
        self.damaged = 0

    def hear(self, data: bytes) -> Report | None:
        """One VDM or VDO sentence. The latter is the boat's own, and so is never reported."""
        try:
            whole = self._joined(self._sentence(data))
            if whole is None or whole.ais_id not in (*_POSITIONS, *_DESCRIPTIONS):
                return None
            position_bits = 94 if whole.ais_id == _LONG_RANGE else 137
            if 6 * len(whole.payload) < position_bits:
                raise ValueError("cut short")
            message = whole.decode()
        except self._errors:
            self.damaged += 1
            return None
        if data[3:6] == b"VDO":
            self._own = message.mmsi
        if message.msg_type in _DESCRIPTIONS:
            self._describe(message)
        if message.mmsi == self._own:
            return None
        last = self._still.pop(message.mmsi, None)
        if message.msg_type in _POSITIONS:
            report = news = self._report(message)
        elif last:  # Its size matters at once.
            hull, name = self._ships[message.mmsi]
            report = last._replace(hull=hull, name=name)
            news = report if hull != last.hull else None
        else:
            return None
        if report and report.is_still and len(self._still) < MOST_SHIPS:
            self._still[message.mmsi] = report
        return news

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
        if len(parts) == part.frag_num and len(self._fragments) < 64:  # Some are never finished.
            self._fragments[key] = parts
        return None

    def _describe(self, message: Any) -> None:
        hull, name = self._ships.pop(message.mmsi, (Hull(), ""))
        told = Hull(*(getattr(message, field, 0) or 0 for field in Hull._fields))
        called = getattr(message, "shipname", "") or getattr(message, "name", "")
        self._ships[message.mmsi] = told if any(told) else hull, called or name
        if len(self._ships) > MOST_SHIPS:
            del self._ships[next(iter(self._ships))]

    def _report(self, message: Any) -> Report | None:
        lat, lon = message.lat, message.lon
        if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180:
            return None
        known = self._ships.get(message.mmsi, (Hull(), ""))
        if message.msg_type == _AID:
            mark = Report(message.mmsi, lat, lon, 0.0, None, None, *known, kind=Kind.MARK)
            return None if message.virtual_aid and message.aid_type in _NO_DANGER else mark
        long_range = message.msg_type == _LONG_RANGE
        knots = _below(message.speed, 63 if long_range else 102.25)
        return Report(
            *(message.mmsi, lat, lon, knots and knots * KNOT, _below(message.course, 360)),
            *(_below(getattr(message, "heading", None), 360), *known, bool(message.accuracy)),
            kind=Kind.CLASS_B if message.msg_type in (18, 19) else Kind.CLASS_A,
            lying=LYING.get(getattr(message, "status", 0), ""),
            long_range=long_range,
        )


def _below(value: float | None, unknown: float) -> float | None:
    """AIS says "not available" with a value past the end of a field's range."""
    return None if value is None or value >= unknown else float(value)
