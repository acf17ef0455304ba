"""What a file's x and y mean: a map grid, degrees, or local metres."""

import re
from collections.abc import Sequence
from math import dist, isfinite
from typing import Any

from wakeline_core.errors import InputError
from wakeline_core.table import number
from wakeline_core.terminal import plain
from wakeline_paths.formats.chart import FURTHEST_LONGITUDE, Chart, Position, position
from wakeline_paths.geometry.shapes import Point

LOCAL = "local"
LARGEST_LOCAL = 1e5
"""A larger coordinate is taken to be on a map grid."""

_CODE = re.compile(r"(?:(EPSG|ESRI) ?:{0,2} ?)?(\d{4,6})", re.I)
_CODE_IN_TEXT = re.compile(r"\b(?:EPSG|SRID)[ :=,;\t\"]{0,3}(\d{4,6})\b", re.I)


def code_in(text: str) -> str:
    """The EPSG code that a title or a heading names; empty if it names none."""
    found = _CODE_IN_TEXT.search(text)
    return f"EPSG:{found[1]}" if found else ""


def like_degrees(points: Sequence[Point]) -> bool:
    """In range and finely given, and as metres too small for a mission or too far from 0, 0."""
    points = [point for point in points if any(point)]
    if not points or any(max(map(abs, p)) > 180 or min(map(abs, p)) > 90 for p in points):
        return False
    extent = max(dist(point, points[0]) for point in points)
    fine = any(abs(round(value, 2) - value) > 1e-9 for point in points for value in point)
    return (fine or 0 < extent < 0.5) and extent < min(5.0, dist(points[0], (0, 0)) / 2)


class Degrees:
    """Longitude and latitude on WGS-84. The other systems are read through the same method."""

    def position(self, x: object, y: object, place: str) -> Position:
        return position(y, x, place)


class Metres(Degrees):
    def position(self, x: object, y: object, place: str) -> Position:
        return Position(number(y, "north", place), number(x, "east", place), place)


class Grid(Degrees):
    """Any system that PROJ knows. x is its easting or longitude, whatever its own order."""

    def __init__(self, definition: str, chart: Chart, place: str) -> None:
        from pyproj import CRS, Transformer
        from pyproj.exceptions import ProjError

        code = _CODE.fullmatch(definition.strip())
        try:
            if code:
                self._crs = CRS.from_authority((code[1] or "EPSG").upper(), code[2])
            else:
                self._crs = CRS.from_wkt(definition)
            if not (self._crs.is_projected or self._crs.is_geographic):
                raise ProjError("no horizontal system")
            self._to_wgs84 = Transformer.from_crs(self._crs, "EPSG:4326", always_xy=True)
        except (ProjError, ValueError):
            raise InputError(
                f"{place}: {definition.strip()[:60]!r} is no known system of map coordinates; "
                "give an EPSG code such as EPSG:32629 (UTM zone 29 north), or 'local'"
            ) from None
        self.name = plain(str(self._crs.name)[:60])
        self.projected = bool(self._crs.is_projected)
        self.unit = float(self._crs.axis_info[0].unit_conversion_factor)
        """Metres in its unit of length, if it is projected."""
        self._chart, self._checked = chart, False

    def position(self, x: object, y: object, place: str) -> Position:
        east, north = number(x, "x", place), number(y, "y", place)
        if east == north == 0:
            return Position(0.0, 0.0, place)  # Missing, in any system.
        lon, lat = self._to_wgs84.transform(east, north)
        if not (isfinite(lon + lat) and abs(lat) <= 90 and abs(lon) <= FURTHEST_LONGITUDE):
            raise InputError(
                f"{place}: x {east:.10g}, y {north:.10g} is not on the Earth in {self.name}; "
                "check the coordinate system, and that the easting comes first"
            )
        at = position(lat, lon, place)
        if not self._checked:
            self._checked = True
            self._check_first((east, north), at)
            self._tell_of_the_datum(place)
        return at

    def _check_first(self, given: Point, at: Position) -> None:
        outside, size = _degrees_outside(self._crs.area_of_use, at), max(map(abs, given))
        if self.projected and (size <= 360 or (size < 1e4 and (outside or abs(at.lat) < 0.1))):
            raise InputError(
                f"{at.place}: x {given[0]:.10g}, y {given[1]:.10g} is too near 0, 0 for "
                f"{self.name}, yet may not be degrees; correct the coordinate system or, for "
                "local metres, save it as CSV with columns east,north and give no system"
            )
        where = f"in {self.name} this point is at latitude {at.lat:.4f}, longitude {at.lon:.4f}"
        advice = "check the coordinate system, and that the easting comes first"
        if outside > 10:  # Countries use one grid some degrees past its area, but not this far.
            raise InputError(f"{at.place}: {where}, far outside that system's area; {advice}")
        if outside:
            self._chart.notes.add(at.place, f"{where}, outside that system's area; {advice}")

    def _tell_of_the_datum(self, place: str) -> None:
        from pyproj.exceptions import ProjError

        try:
            accuracy = self._to_wgs84.get_last_used_operation().accuracy
        except (AttributeError, ProjError):  # Before pyproj 3.4, or where there is only one way.
            accuracy = self._to_wgs84.accuracy
        if accuracy and not re.search(r"WGS.?(19)?84", self.name):
            known = f"is good to about {accuracy:g} m" if accuracy > 0 else "has no stated accuracy"
            self._chart.notes.add(
                place, f"the shift from {self.name} to WGS-84 {known}; check it on a known point"
            )


def _degrees_outside(area: Any, at: Position) -> float:
    if area is None:
        return 0.0
    width = (area.east - area.west) % 360 or 360
    past = (at.lon - area.west) % 360 - width
    return float(max(area.south - at.lat, at.lat - area.north, min(past, 360 - width - past), 0))


def system_of(
    chart: Chart, own: str, given: str, sample: Sequence[Point], place: str, *, table: bool = False
) -> Degrees:
    """The file's `own` system, or else the user's, or else what a `sample` of its points shows.

    A table's headings say metres, so there local metres need no warning and degrees are refused.
    """
    if own:
        grid = Grid(own, chart, place)
        if given and (given.lower() == LOCAL or Grid(given, chart, place).name != grid.name):
            chart.notes.add(place, f"the file's own system, {grid.name}, is used, not {given}")
        return grid
    if given and given.lower() != LOCAL:
        return Grid(given, chart, place)
    if not given:
        if any(max(map(abs, point)) > LARGEST_LOCAL for point in sample[:1]):
            raise InputError(
                f"{place}: these look like UTM or other map coordinates, but the file names no "
                "system; give its EPSG code, as in --crs EPSG:32629 (UTM zone 29 north), or "
                "--crs local if they are metres from the vehicle's origin"
            )
        if like_degrees(sample) and table:
            raise InputError(
                f"{place}: these values look like degrees, under names that mean metres; give "
                "--crs EPSG:4326 if x is the longitude, or --crs local if they are metres"
            )
        if like_degrees(sample):
            chart.notes.add(place, _assumed("longitude and latitude on WGS-84"))
            return Degrees()
        if not table:
            chart.notes.add(place, _assumed("local metres east and north"))
    chart.in_metres = True
    return Metres()


def _assumed(meaning: str) -> str:
    return f"no coordinate system is named, so x and y are taken as {meaning}; if not, give --crs"
