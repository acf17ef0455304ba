"""Polygons with holes, and several polygons, as the plain zones that a fence is made of."""

from collections.abc import Iterator, Sequence
from typing import Any

from wakeline_core.errors import InputError
from wakeline_paths.geometry import planar
from wakeline_paths.geometry.fence import Zone, check_zone_count
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.survey import MOST_RINGS

Rings = list[list[Point]]
"""The corners of an outline, and then those of each hole in it."""
_WANDER = 3.0
"""Metres."""


def nested(polygons: Sequence[Rings], place: str) -> tuple[list[Rings], int]:
    """Make each polygon that lies inside another a hole in it. Also says how many did."""
    if len(polygons) > MOST_RINGS:
        raise InputError(f"{place}: a file may have {MOST_RINGS:,} polygons; remove some")
    shapes = [_shape(rings) for rings in polygons]
    waters: list[tuple[Any, Rings]] = []
    for index in sorted(range(len(shapes)), key=lambda each: -shapes[each].area):
        around = (rings for water, rings in waters if water.contains_properly(shapes[index]))
        if (rings := next(around, None)) is not None:
            rings.append(polygons[index][0])
        else:
            waters.append((planar.prep(shapes[index]), list(polygons[index])))
    return [rings for _, rings in waters], len(polygons) - len(waters)


def lies_within(inner: Sequence[Point], outer: Sequence[Point]) -> bool:
    if min(len(inner), len(outer)) < 3:
        return False
    return bool(planar.prep(planar.Polygon(outer)).contains_properly(planar.through(inner)))


def without_loops(corners: Sequence[Point]) -> list[Point] | None:
    """An outline that was driven or walked crosses itself where it closes, or where it paused.

    None if leaving its loops out would move it by more than a receiver's wander.
    """
    ring = planar.through([*corners, corners[0]])
    if ring.length > 10 * ring.convex_hull.length:  # A scribble, with a host of crossings.
        return None
    faces = sorted(planar.polygonize(planar.unary_union([ring])), key=lambda face: -face.area)
    if not faces or sum(face.area for face in faces[1:]) > 0.05 * faces[0].area:
        return None
    outline = faces[0].exterior
    return _corners(outline) if outline.buffer(_WANDER, 4).contains(ring) else None


def zones_of(keep_in: bool, polygons: Sequence[Rings], place: str) -> list[Zone]:
    """Zones that keep a vehicle within some one of the polygons, or else out of them all."""
    check_zone_count(sum(map(len, polygons)), place)
    if not keep_in:
        return [
            Zone(False, corners)
            for rings in polygons
            for corners in (_without_holes(_shape(rings)) if rings[1:] else rings)
        ]
    if len(polygons) == 1:
        return [Zone(index == 0, corners) for index, corners in enumerate(polygons[0])]
    # A vehicle must be inside every keep-in zone, so several waters need a single one.
    water = planar.unary_union([_shape(rings) for rings in polygons])
    if water.geom_type == "Polygon":
        return zones_of(True, [[*map(_corners, (water.exterior, *water.interiors))]], place)
    around = water.convex_hull.buffer(10.0, 1)  # With a border of land.
    land = _without_holes(around.difference(water))
    return [Zone(True, _corners(around.exterior)), *(Zone(False, corners) for corners in land)]


def _shape(rings: Rings) -> Any:
    """By subtraction, since a hole in a real file may well touch the outline or another hole."""
    outline, *holes = map(planar.Polygon, rings)
    return outline.difference(planar.unary_union(holes)) if holes else outline


def _without_holes(shape: Any) -> Iterator[list[Point]]:
    """Pieces that make up the same area. Each cut runs north and south through a hole."""
    left = [shape]
    while left:
        piece = left.pop()
        if hasattr(piece, "geoms"):
            left += piece.geoms
        elif piece.geom_type != "Polygon" or piece.area < 1e-4:
            continue
        elif holes := [hole for hole in map(planar.Polygon, piece.interiors) if hole.area > 1e-4]:
            cut = holes[len(holes) // 2].representative_point().x
            west, south, east, north = piece.bounds
            for side in (west - 1, east + 1):
                left.append(piece.intersection(planar.box(side, south - 1, cut, north + 1)))
        else:
            yield _corners(piece.exterior)


def _corners(ring: Any) -> list[Point]:
    return [(x, y) for x, y in ring.coords[:-1]]
