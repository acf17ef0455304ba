"""Signs that a mission that can be read and followed is hardly what its author meant."""

from collections.abc import Iterator
from math import dist, hypot
from statistics import median_low

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_paths.formats.coordinates import LARGEST_LOCAL, like_degrees
from wakeline_paths.geometry.shapes import Line
from wakeline_paths.mission import Mission

_FAR, _TIMES = 500.0, 20.0
"""A stray point is this many metres from the others, and this many times their own spread."""
OUT_OF_REACH = 100e3
"""Metres from its origin, past which no day's work takes a vehicle."""


def check_against_origin(mission: Mission, frame: LocalFrame) -> None:
    """Raises InputError if it is out of reach, and undoing a usual slip would bring it home."""
    if mission.origin is None:
        return
    lat, lon = LocalFrame(*mission.origin).to_geographic(*mission.steps[0].shape.start[:2])
    if (distance := hypot(*frame.to_local(lat, lon))) < OUT_OF_REACH:
        return
    slips = {
        "latitude and longitude look swapped": (lon, lat),
        "the sign of the longitude looks wrong": (lat, -lon),
        "the sign of the latitude looks wrong": (-lat, lon),
        "the signs of latitude and longitude look wrong": (-lat, -lon),
    }
    for slip, meant in slips.items():
        if abs(meant[0]) <= 90 and hypot(*frame.to_local(*meant)) < OUT_OF_REACH / 4:
            raise InputError(
                f"{mission.source.name}: it starts at {lat:.4f}, {lon:.4f}, which is "
                f"{distance / 1000:,.0f} km from the origin at {frame.lat:.4f}, {frame.lon:.4f}; "
                f"{slip}, so correct the file or the origin"
            )


def doubts(mission: Mission, *, metres_stated: bool = False) -> Iterator[str]:
    """`metres_stated` is for a file whose user or reader has settled that it is in metres."""
    file, steps = mission.source.name, [step for step in mission.steps if step.drawn]
    points = {mission.steps[0].shape.start[:2]: f"{file}: the first point"}
    for step in steps:
        points.setdefault(step.shape.end[:2], f"{step.place}: this point")
    if not metres_stated:
        corners = [*points] if all(isinstance(step.shape, Line) for step in steps) else []
        outlines = [zone.points for zone in mission.fence if not zone.radius]
        if any(each[1:] and like_degrees(each) for each in (corners, *outlines)) and (
            mission.origin is None
            or (corners and all(dist(at, corners[0]) < 0.5 for at in corners))
        ):
            yield (
                f"{file}: these look like degrees, but [east, north] is in metres; "
                "write each point as {lat: ..., lon: ...}"
            )
        if mission.origin is None and hypot(*next(iter(points))) > LARGEST_LOCAL:
            yield (
                f"{file}: these look like UTM or other map coordinates, but are taken as local "
                "metres; save them as CSV, and give their system with --crs"
            )
    yield from _strays(points)


def _strays(points: dict[tuple[float, float], str]) -> Iterator[str]:
    """Up to a tenth of the points, beyond the first wide gap in their distances from the middle."""
    if len(points) < 3:
        return
    middle = [median_low(values) for values in zip(*points, strict=True)]
    ranked = sorted((dist(point, middle), name) for point, name in points.items())
    for first in range(len(ranked) - max(len(ranked) // 10, 1), len(ranked)):
        spread, (distance, name) = ranked[first - 1][0], ranked[first]
        if distance > max(_FAR, _TIMES * spread):
            far = f"{distance / 1000:,.1f} km" if distance >= 1000 else f"{distance:.0f} m"
            more = f" (and {len(ranked) - first - 1:,} more like it)" if ranked[first + 1 :] else ""
            yield (
                f"{name} is {far} from the rest, which lie within {spread:,.0f} m of their middle; "
                f"check its signs and digits{more}"
            )
            return
