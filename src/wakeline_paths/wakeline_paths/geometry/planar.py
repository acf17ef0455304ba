"""Shapely's names, each imported on its first use. A mission with no area never needs them."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

_HOMES = {
    **dict.fromkeys(("Point", "LineString", "Polygon", "MultiPolygon", "box"), "geometry"),
    **dict.fromkeys(("linemerge", "nearest_points", "polygonize"), "ops"),
    **dict.fromkeys(("substring", "unary_union"), "ops"),
    "explain_validity": "validation",
    "orient": "geometry.polygon",
    "prep": "prepared",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(name)
    return globals().setdefault(name, getattr(import_module(f"shapely.{_HOMES[name]}"), name))


def through(points: Sequence[Sequence[float]]) -> Any:
    """Straight lines through points that each begin east, north; a Point if they are all one."""
    from numpy import array
    from shapely.geometry import LineString, Point

    plain = [(point[0], point[1]) for point in points]
    return LineString(array(plain, float)) if len(set(plain)) > 1 else Point(plain[0])
