"""What the window shows of a mission: its path on the water, and a camera that frames it."""

from collections.abc import Sequence
from itertools import pairwise
from math import atan2, cos, dist, pi, radians, sin, tan
from xml.etree.ElementTree import Element, tostring

from shapely.geometry import LineString

from wakeline_core.geometry import clamp
from wakeline_gazebo.model import sdf

Points = Sequence[tuple[float, float]]
"""East and north, in metres."""

_FURTHEST = 900.0  # metres from the vehicle: the camera sees nothing more than 5 km away
_TILT = radians(50)


def path_link(points: Points) -> str:
    """The SDF of a link that draws a line through the points, and collides with nothing."""
    (west, south), (east, north) = _corners(points)
    width = clamp(max(east - west, north - south), 20.0, 2 * _FURTHEST) / 300
    line, tolerance = LineString([*points, points[-1]]), width / 4
    # Each segment is a visual of its own, which the window draws one by one.
    while len(corners := line.simplify(tolerance, preserve_topology=False).coords) > 600:
        tolerance *= 1.5
    link = Element("link", name="path")
    for i, (a, b) in enumerate(pairwise(corners)):
        angle = atan2(b[1] - a[1], b[0] - a[0])
        pose = ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2, width / 16, 0, 0, angle)
        visual = sdf.add(link, "visual", f"segment_{i}", pose=pose, cast_shadows=False)
        size = (dist(a, b) + width / 4, width, width / 20)
        sdf.add(sdf.add(visual, "geometry"), "box", size=size)
        sdf.paint(visual, (0.6, 0.85, 0.95), glow=True)  # Pale blue.
    return tostring(link, "unicode")


def camera_pose(path: Points, vehicle: tuple[float, float]) -> tuple[float, ...]:
    """Position, roll, pitch and yaw of a camera that looks north and down on both."""
    points = [vehicle, *(point for point in path if dist(point, vehicle) < _FURTHEST)]
    (west, south), (east, north) = _corners(points)
    x, y = (west + east) / 2, (south + north) / 2
    # Gazebo's camera is 60° wide, in a window 1.8 times as wide as high. Leave a margin.
    half_width = 0.9 * tan(radians(30))

    def distance_to_see(east: float, north: float) -> float:
        across = max(abs(east), 1.8 * abs(north) * sin(_TILT))
        return across / half_width - north * cos(_TILT)

    distance = max(8.0, *(distance_to_see(e - x, n - y) for e, n in points))
    return x, y - distance * cos(_TILT), distance * sin(_TILT), 0.0, _TILT, pi / 2


def _corners(points: Points) -> tuple[tuple[float, float], tuple[float, float]]:
    easts, norths = zip(*points, strict=True)
    return (min(easts), min(norths)), (max(easts), max(norths))
