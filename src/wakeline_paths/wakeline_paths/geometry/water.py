"""Water as Shapely's polygons with holes, and the shortest lines through it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import cos, pi
from typing import Any

import numpy as np

from wakeline_paths.geometry import planar
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.shapes import Point, Shape
from wakeline_paths.geometry.sights import Sights

FEW_CORNERS = 500


def fenced_area(zones: Sequence[Zone], near: Point = (0.0, 0.0)) -> Any:
    """What is inside every keep-in zone and outside every keep-out zone."""

    def shape(zone: Zone) -> Any:
        if not zone.radius:
            return planar.Polygon(np.array(zone.points))
        outwards = 1.0 if zone.keep_in else 1 / cos(pi / 32)  # It has 8 sides in each quarter.
        return planar.Point(zone.points[0]).buffer(zone.radius * outwards, 8)

    area = planar.Point(zones[0].points[0] if zones else near).buffer(1e6, 1)  # The open sea.
    for zone in zones:
        if zone.keep_in:
            area = area.intersection(shape(zone))
    return area.difference(planar.unary_union([shape(zone) for zone in zones if not zone.keep_in]))


def parts(geometry: Any, kind: str = "Polygon") -> list[Any]:
    """The polygons, or the parts of another kind, in whatever an operation gave."""
    if hasattr(geometry, "geoms"):
        return [part for each in geometry.geoms for part in parts(each, kind)]
    return [geometry] if geometry.geom_type == kind and not geometry.is_empty else []


def rings(area: Any) -> list[Any]:
    """Closed arrays of east and north, each with the water on its left."""
    polygons = map(planar.orient, parts(area))
    return [np.array(ring.coords) for each in polygons for ring in (each.exterior, *each.interiors)]


def shrunk(area: Any, margin: float, *, sharp: bool = False) -> Any:
    """The part that is `margin` from the edge, to within 4%. `sharp` keeps headlands pointed.

    Detail that is fine beside the margin goes first, as a buffer's cost grows quickly with it.
    """
    if not margin or area.is_empty:
        return area
    if sum(map(len, rings(area))) > FEW_CORNERS:
        area, margin = area.simplify(margin / 10), 1.1 * margin
    return area.buffer(-margin, 4, join_style=2 if sharp else 1, mitre_limit=1.5).simplify(
        margin / 50
    )


def outline(shapes: Iterable[Shape]) -> list[Point]:
    """Points along shapes that are joined end to end."""
    points: list[Point] = []
    for shape in shapes:
        points += (shape.at(s)[:2] for s in shape.stations()[bool(points) :])
    return points


class Water:
    """A shortest way in it bends only at corners that jut into it."""

    def __init__(self, area: Any, tolerance: float = 1e-3) -> None:
        """What strays by less than `tolerance` still counts as in it."""
        self.area, self._tolerance = area, tolerance
        self._deeper: dict[float, Water] = {}
        self._known: dict[int, Sights] = {}

    def __bool__(self) -> bool:
        return not self.area.is_empty

    def deeper(self, margin: float) -> "Water":
        """The part that is `margin` from the edge, to within 1.5%. A negative one widens it."""
        if margin not in self._deeper:
            area = self.area.buffer(-margin, 8).simplify(abs(margin) / 200)
            self._deeper[margin] = Water(area, self._tolerance)
        return self._deeper[margin]

    def holds(self, points: Sequence[Sequence[float]]) -> bool:
        """Whether a point, or the straight lines through several, are in it."""
        return self._piece(points) is not None

    def joins(self, start: Point, goal: Point) -> bool:
        """Whether there is any way from one to the other."""
        piece = self._piece([start])
        return piece is not None and piece == self._piece([goal])

    def encloses(self, corners: Sequence[Point]) -> bool:
        """Whether a polygon is in it, with no island inside."""
        polygon = planar.Polygon(np.array(corners, float))
        return any(each.contains_properly(polygon) for _, each in self._pieces)

    def nearest(self, point: Point) -> Point:
        if self.holds([point]):
            return point
        found = planar.nearest_points(self.area, planar.Point(point))[0]
        return found.x, found.y

    def shortest(self, start: Point, goal: Point) -> list[Point] | None:
        """The corners of the way, with both its ends."""
        if self.holds([start, goal]):
            return [start, goal]
        piece = self._piece([start])
        if piece is None or piece != self._piece([goal]):
            return None
        return self._sights(piece).shortest(start, goal)

    def prepare(self) -> None:
        """Do now what the first search would have to."""
        for index, (polygon, lenient) in enumerate(self._pieces):
            self._sights(index)
            lenient.contains_properly(polygon.representative_point())

    def _sights(self, piece: int) -> Sights:
        if piece not in self._known:
            polygon, lenient = self._pieces[piece]
            self._known[piece] = Sights(rings(polygon), lenient.contains_properly, self._tolerance)
        return self._known[piece]

    @cached_property
    def _pieces(self) -> list[tuple[Any, Any]]:
        polygons = sorted(parts(self.area), key=lambda polygon: -polygon.area)
        return [(each, planar.prep(each.buffer(self._tolerance, 1))) for each in polygons]

    def _piece(self, points: Sequence[Sequence[float]]) -> int | None:
        geometry = planar.through(points)
        # Unlike `covers`, this never falls back on a test of the whole shore.
        found = (i for i, (_, each) in enumerate(self._pieces) if each.contains_properly(geometry))
        return next(found, None)
