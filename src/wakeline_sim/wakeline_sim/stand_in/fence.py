"""The stand-in's own fence: its breaches, and the avoidance that keeps a margin from it."""

from cmath import phase, rect
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import copysign, pi, sqrt

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import clamp
from wakeline_core.signals import Odometry

_POLYGONS = {
    mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION: 1,
    mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION: -1,
}
_CIRCLES = {mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION: 1, mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION: -1}
"""With the sign of a distance into the zone that is room for the boat."""

Items = Sequence[tuple[float, ...]]


class Fence:
    """Places are east + north j."""

    def __init__(
        self, given: Mapping[str, float], frame: LocalFrame, items: Callable[[], Items]
    ) -> None:
        self._given, self._frame, self._items = given, frame, items
        self.home = 0j
        self._read: Items = []
        self._zones: list[tuple[int, list[complex], float]] = []

    @property
    def enabled(self) -> bool:
        return bool(self._given["FENCE_ENABLE"])

    def room(self, place: complex) -> float:
        """Metres to the fence; negative in a breach."""
        return min(self._rooms(place), default=1e9)

    def allowed(self, speed: float, boat: Odometry) -> float:
        """Avoidance changes only the speed: it slows for the margin, and backs out of it."""
        given, place = self._given, complex(*boat[:2])
        if not (self.enabled and given["AVOID_ENABLE"] % 2 and (room := self.room(place)) > 0):
            return speed
        probe = 0.01  # Metres, over which the slope of the room is taken.
        opening = (self.room(place + rect(probe, boat.heading)) - room) / probe
        spare = room - (given["FENCE_MARGIN_XY"] or given["FENCE_MARGIN"])
        braking = min((given["ATC_DECEL_MAX"] or given["ATC_ACCEL_MAX"]) / 2, 1.0)
        most = sqrt(2 * braking * abs(spare))
        if speed * opening >= 0:
            return speed
        if spare < 0:
            return copysign(min(most, 0.75), opening)  # m/s, backing out.
        return copysign(min(abs(speed), most / abs(opening)), speed)

    def _rooms(self, place: complex) -> Iterator[float]:
        kinds = int(self._given["FENCE_TYPE"]) if self.enabled else 0
        if kinds & 2:
            yield self._given["FENCE_RADIUS"] - abs(place - self.home)
        if kinds & 4 and (items := self._items()) != self._read:
            self._read, self._zones = [*items], [*self._zones_of(items)]
        for sign, points, radius in self._zones if kinds & 4 else ():
            yield sign * (radius - abs(place - points[0]) if radius else _depth(place, points))

    def _zones_of(self, items: Items) -> Iterator[tuple[int, list[complex], float]]:
        corners = []
        for _, command, _, _, size, *_, lat, lon, _ in items:
            place = complex(*self._frame.to_local(lat / 1e7, lon / 1e7))
            if command in _CIRCLES:
                yield _CIRCLES[command], [place], size
            elif command in _POLYGONS:
                corners.append(place)
                if len(corners) >= size:
                    yield _POLYGONS[command], corners, 0.0
                    corners = []


def _depth(place: complex, corners: list[complex]) -> float:
    """How far inside a polygon a place is; negative outside."""
    edges = [(a - place, b - place) for a, b in pairwise([*corners, corners[0]]) if a != b]
    nearest = (a + (b - a) * clamp((a / (a - b)).real, 0.0, 1.0) for a, b in edges)
    winding = sum(phase(b * a.conjugate()) for a, b in edges)
    return copysign(min(map(abs, nearest), default=1e9), abs(winding) - pi if edges else 1.0)
