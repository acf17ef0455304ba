"""GeoJSON: lines, or else points in file order. A feature with a `fence` property is a zone.

Shapefiles and WKT come this way too, since their libraries give geometries in the same form.
"""

import re
from typing import Any

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_paths.formats.chart import Chart, Position
from wakeline_paths.formats.coordinates import Degrees, Grid, system_of
from wakeline_paths.formats.features import Features, Marked, side_of
from wakeline_paths.formats.trees import as_list, as_mapping

# WGS-84, and the datums ETRS89, NAD83 and GDA94, which are within two metres or so of it.
_DEGREES = re.compile(r"(CRS:?84H?|\b(4326|4979|4258|4269|4283))$")
_CODE = re.compile(r"(?:(ESRI)\S*)?\b(\d{4,6})$")
_KINDS = ("point", "linestring", "polygon")


def read_geojson(source: Source, root: Any, crs: str) -> Features:
    """`crs` is for a file that names none, and whose numbers cannot be degrees."""
    features = Features(Chart(source), "GeoJSON")
    reader = GeometryReader(features, None, crs)
    for item in root if isinstance(root, list) else [root]:
        reader.read(item, {}, source.name)
    if isinstance(root, dict) and isinstance(name := root.get("name"), str):
        features.name = name
    return features


class GeometryReader:
    def __init__(self, features: Features, system: Degrees | None, crs: str = "") -> None:
        """Without a `system`, the file's `crs` members or its first position decide."""
        self._features, self._system, self._given = features, system, crs
        self._chart, self._count, self._named = features.chart, 0, ""

    def read(self, value: object, properties: dict[str, Any], place: str) -> None:
        item = as_mapping(value, "a feature or geometry", place)
        self._take_crs(item.get("crs"), place)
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
        elif kind.removeprefix("multi") in _KINDS:
            coordinates = as_list(item.get("coordinates"), "coordinates", place)
            parts = [coordinates] if kind in _KINDS else coordinates
            self._geometry(kind.removeprefix("multi"), parts, properties, place)
        else:
            found = (
                f"its type is {str(item['type'])[:40]!r}" if "type" in item else "it has no type"
            )
            raise InputError(
                f"{place}: this is neither GeoJSON nor a QGroundControl plan nor a Cockpit "
                f"mission ({found}); export it as one of them"
            )

    def _geometry(self, kind: str, parts: list[Any], about: dict[str, Any], place: str) -> None:
        features = self._features
        keep_in = None
        if kind != "linestring" or str(about.get("fence")).lower().startswith("keep"):
            keep_in = side_of(about.get("fence"), place)
        if kind == "point":
            for part in parts:
                features.add_point(self._position(part, place), keep_in, about.get("radius"))
        elif kind == "linestring":
            for part in parts:
                features.add_line(self._line(part, place), keep_in, place)
        else:
            areas = [
                [self._line(ring, place) for ring in as_list(part, "a polygon", place)]
                for part in parts
            ]
            if keep_in is None:
                features.areas += areas
            else:
                features.zones.append(Marked(keep_in, areas or [[]]))
        if about.get("depth"):
            self._chart.notes.depth(place)
        if about.get("speed") or about.get("hold"):
            self._chart.notes.add(place, "speeds and holds among the properties are ignored")

    def _line(self, value: object, place: str) -> list[Position]:
        return [
            self._position(each, f"{place}, point {count}")
            for count, each in enumerate(as_list(value, "a line or ring", place), start=1)
        ]

    def _position(self, value: object, place: str) -> Position:
        x, y, *rest = as_list(value, "a position", place, 2)
        if len(rest) > 1 and all(n.is_integer() for n in (x, y, *rest) if isinstance(n, float)):
            raise InputError(f"{place}: a position of four numbers; write decimals with a point")
        if rest and isinstance(rest[0], float) and rest[0] < 0:
            self._chart.notes.depth(place)
        if self._system is None:
            self._system = Degrees()
            if isinstance(x, float) and isinstance(y, float) and max(abs(x), abs(y)) > 1e4:
                self._system = system_of(self._chart, "", self._given, [(x, y)], place)
        return self._system.position(x, y, place)

    def _take_crs(self, crs: object, place: str) -> None:
        if isinstance(crs, dict):
            properties = as_mapping(crs.get("properties"), "the crs", place)
            crs = properties.get("name") or str(properties.get("code")).removesuffix(".0")
        name = str(crs or "")[:200].strip().upper()
        if name in ("", self._named):
            return
        if self._chart.in_metres:
            raise InputError(f"{place}: only a part of the file has a crs; give it to all of it")
        self._named, code = name, _CODE.search(name)
        if _DEGREES.search(name):
            self._system = Degrees()
        else:
            self._system = Grid(
                f"{code[1] or 'EPSG'}:{code[2]}" if code else name, self._chart, place
            )
