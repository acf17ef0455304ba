"""The fence that the autopilot enforces, and how far its avoidance keeps the boat from it."""

from collections.abc import Iterator, Sequence
from math import hypot, inf, isfinite
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.autopilot import Area, Boundary
from wakeline_core.geodesy import LocalFrame
from wakeline_onboard.mavlink.navigation import place_of
from wakeline_onboard.mavlink.settings import Settings

_POLYGONS = (
    mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION,
    mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION,
)
_CIRCLES = mav.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, mav.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION


class Fence:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._home: LocalFrame | None = None
        self._reported = -inf
        self._items: Sequence[Any] = ()
        self._areas: tuple[Area, ...] = ()

    def hear(self, message: Any, armed: bool, now: float) -> None:
        kind = message.get_type()
        if kind == "FENCE_STATUS":
            self._reported = now
        elif kind == "HOME_POSITION" and (place := place_of(message.latitude, message.longitude)):
            # Home follows a boat that is carried about disarmed, and each move means a new plan.
            near = self._home and hypot(*self._home.to_local(*place)) <= 10.0
            self._home = self._home if near and not armed else LocalFrame(*place)

    def is_enabled(self, now: float) -> bool:
        """A switch or a command enables it without FENCE_ENABLE. Only then is its status sent."""
        return bool(self._settings["FENCE_ENABLE"]) or now - self._reported < 10.0

    def boundary(self, items: Sequence[Any], now: float) -> Boundary:
        """`items` are those of the fence, as they were downloaded."""
        settings = self._settings
        if not self.is_enabled(now):
            return Boundary()
        if items is not self._items:
            self._items, self._areas = items, tuple(_areas(items))
        has_circle, has_items = (settings.has_bit("FENCE_TYPE", bit) for bit in (1, 2))
        areas = self._areas if has_items else ()
        if has_circle and self._home and (radius := abs(settings["FENCE_RADIUS"])):
            areas += (Area(True, ((self._home.lat, self._home.lon),), radius),)
        if not (areas and settings.has_bit("AVOID_ENABLE", 0)):
            return Boundary(areas)
        # The first is what Rover 4.7 keeps from a fence, and the second from an obstacle.
        margin = settings["FENCE_MARGIN_XY"] or settings["FENCE_MARGIN"]
        return Boundary(areas, max(margin, settings["AVOID_MARGIN"], 0.0))


def braking(deceleration: float) -> float:
    """What avoidance reckons with, when it slows a boat that heads for the margin."""
    return min(deceleration / 2, 1.0)  # ArduPilot's own limit, in m/s².


def _areas(items: Sequence[Any]) -> Iterator[Area]:
    corners: list[tuple[float, float]] = []
    for item in items:
        if not ((place := place_of(item.x, item.y)) and isfinite(item.param1) and item.param1 > 0):
            continue
        if item.command in _CIRCLES:
            yield Area(item.command == _CIRCLES[0], (place,), item.param1)
        elif item.command in _POLYGONS:
            corners.append(place)
            if len(corners) >= max(item.param1, 3):
                yield Area(item.command == _POLYGONS[0], tuple(corners))
                corners = []
