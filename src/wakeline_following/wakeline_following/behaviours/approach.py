"""Whether a vehicle needs a way to the path, or can simply steer for it."""

from math import hypot

from wakeline_paths.geometry.path import Path, PathError

_SAMPLES = 60


def merging_would_skip(path: Path, error: PathError) -> bool:
    """Whether a vehicle with that error, steering for the path, would cut off a bend or its end."""
    distance = hypot(error.along_track, error.cross_track)
    if error.progress + 2 * distance > path.end:
        return True
    # From beyond the centre of a bend, the closest point slides right round it.
    ahead = (path.at(error.progress + 2 * distance * i / _SAMPLES) for i in range(_SAMPLES))
    return any(point.curvature * error.cross_track > 1.5 for point in ahead)
