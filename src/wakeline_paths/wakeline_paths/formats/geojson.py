"""GeoJSON: lines, or else points in file order. A feature with a `fence` property is a zone."""

import re
from typing import Any

from wakeline_core.errors import InputError, unknown
from wakeline_core.files import Source
from wakeline_paths.formats.chart import Chart, Features, Position, number, position
from wakeline_paths.formats.trees import as_list, as_mapping
from wakeline_paths.mission import Mission
from wakeline_paths.planning.planner import Planning

# WGS-84, and the datums ETRS89, NAD83 and GDA94, which are within two metres or so of it.
_DEGREES = re.compile(r"(CRS:?84H?|\b(4326|4979|4258|4269|4283))$")
_KINDS = ("point", "linestring", "polygon")
_SIDES = ("keep_in", "keep_out")


def read_geojson(source: Source, root: Any, options: Planning) -> Mission:
    reader = _Reader(Features(Chart(source)), bool(options.survey_spacing))
    for item in root if isinstance(root, list) else [root]:
        reader.read(item, {}, source.name)
    if isinstance(root, dict) and isinstance(name := root.get("name"), str):
        reader.features.name = name
    return reader.features.mission(options, "GeoJSON")


class _Reader:
    def __init__(self, features: Features, surveying: bool) -> None:
        self.features, self._surveying = features, surveying
        self._chart, self._count = features.chart, 0

    def read(self, value: object, properties: dict[str, Any], place: str) -> None:
        item = as_mapping(value, "a feature or geometry", place)
        _check_crs(item.get("crs"), place)
        kind = str(item.get("type")).strip().lower()
        if kind in ("featurecollection", "geometrycollection"):
            key = "features" if kind == "featurecollection" else "geometries"
            for member in as_list(item.get(key), key, place):
                self.read(member, properties, place)
        elif kind == "feature":
            self._count += 1
            place = f"{self._chart.source.name}: feature {self._count}"
            if item.get("geometry") is None:
                self._chart.notes.add(place, "it has no geometry, and is dropped")
            else:
                properties = as_mapping(item.get("properties") or None, "properties", place)
                self.read(item["geometry"], properties, place)
        elif kind in _KINDS:
            self._geometry(kind, item.get("coordinates"), properties, place)
        elif kind.removeprefix("multi") in _KINDS:
            for part in as_list(item.get("coordinates"), "coordinates", place):
                self._geometry(kind.removeprefix("multi"), part, properties, place)
        else:
            raise InputError(
                f"{place}: this is neither GeoJSON nor a QGroundControl plan (its type is "
                f"{str(item.get('type'))[:40]!r}); export it as one of them"
            )

    def _geometry(self, kind: str, value: object, properties: dict[str, Any], place: str) -> None:
        features, coordinates = self.features, as_list(value, "coordinates", place)
        side = str(properties.get("fence") or "").lower()
        if kind == "polygon":
            if len(coordinates) > 1 and (self._surveying or side):
                raise InputError(f"{place}: a survey or fence cannot have holes; split it")
            coordinates = as_list(coordinates[0] if coordinates else None, "a ring", place)
        points = [
            self._position(each, place if kind == "point" else f"{place}, point {count}")
            for count, each in enumerate([coordinates] if kind == "point" else coordinates, start=1)
        ]
        if side in _SIDES and kind == "linestring":
            raise InputError(f"{place}: a line cannot be a fence; draw it as a polygon")
        if side and kind != "linestring":
            if side not in _SIDES:
                raise InputError(f"{place}: {unknown('fence', side, _SIDES)}")
            radius = number(properties.get("radius"), "radius", place) if kind == "point" else None
            features.zones.append((side == "keep_in", points, radius))
        elif kind == "point":
            features.points += points
        else:
            (features.areas if kind == "polygon" else features.lines).append(points)
        if properties.get("depth"):
            self._chart.notes.depth(place)
        if properties.get("speed") or properties.get("hold"):
            self._chart.notes.add(place, "speeds and holds among the properties are ignored")

    def _position(self, value: object, place: str) -> Position:
        lon, lat, *rest = as_list(value, "a position", place, 2)
        if len(rest) > 1 and all(n.is_integer() for n in (lon, lat, *rest) if isinstance(n, float)):
            raise InputError(f"{place}: a position of four numbers; write decimals with a point")
        if rest and isinstance(rest[0], float) and rest[0] < 0:
            self._chart.notes.depth(place)
        return position(lat, lon, place)


def _check_crs(crs: object, place: str) -> None:
    if isinstance(crs, dict):
        properties = as_mapping(crs.get("properties"), "the crs", place)
        crs = properties.get("name") or str(properties.get("code")).removesuffix(".0")
    if crs and not _DEGREES.search(str(crs)[:200].strip().upper()):
        raise InputError(
            f"{place}: its crs is {str(crs)[:60]!r}, so its numbers may not be degrees; export "
            "it in WGS-84 (EPSG:4326) or, for local metres, as CSV with columns east,north"
        )
