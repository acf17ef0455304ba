"""A way to the path for a vehicle that is far from it."""

from math import asin, atan2, cos, hypot, sin, tau

from wakeline_paths.geometry.path import Path, PathError
from wakeline_paths.geometry.shapes import Arc, Line, PathPoint, Shape

_SAMPLES = 60


def merging_would_skip(path: Path, error: PathError) -> bool:
    """Whether a vehicle with that error, steering for the path, would cut off a bend or its end."""
    distance = hypot(error.along_track, error.cross_track)
    if error.progress + 2 * distance > path.end:
        return True
    # From beyond the centre of a bend, the closest point slides right round it.
    ahead = (path.at(error.progress + 2 * distance * i / _SAMPLES) for i in range(_SAMPLES))
    return any(point.curvature * error.cross_track > 1.5 for point in ahead)


def approach_path(east: float, north: float, target: PathPoint, radius: float) -> Path:
    """The shorter straight run and turn of `radius` that arrives along the path's direction."""
    ways = []
    for side in (1, -1):
        to_east = target.east - side * radius * sin(target.angle) - east
        to_north = target.north + side * radius * cos(target.angle) - north
        distance = hypot(to_east, to_north)
        if distance < radius:
            continue  # Inside this turning circle, and so outside the other.
        offset = asin(radius / distance)
        run = Line(east, north, atan2(to_north, to_east) - side * offset, distance * cos(offset))
        turn = (side * (target.angle - run.end.angle) + 1e-9) % tau
        shapes: list[Shape] = [run, Arc(*run.end[:3], radius, side * max(turn, 1e-9))]
        ways.append(Path(shapes))
    return min(ways, key=lambda way: way.end, default=Path([Line.between((east, north), target)]))
