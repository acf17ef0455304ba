"""Whether a vehicle needs a way to the path, or can simply steer for it."""

from math import hypot, radians

from wakeline_core.geometry import wrap
from wakeline_core.signals import VehicleState
from wakeline_following.helm import Helm
from wakeline_paths.geometry.path import Path, PathError
from wakeline_paths.planning.way import WayPlanner

_SAMPLES = 60
_ASKEW = radians(45)
"""Facing further than this from the path, a vehicle that cannot pivot would miss some of it."""


def needs_a_way(
    path: Path, error: PathError, state: VehicleState, helm: Helm, planner: WayPlanner
) -> bool:
    """`error` is from the point at which the path is to be joined."""
    options, distance = helm.options, hypot(error.along_track, error.cross_track)
    if distance <= options.arrival_radius:
        askew = abs(wrap(state.heading - error.point.angle)) > _ASKEW
        at_the_end = path.end - error.progress < options.arrival_radius
        return askew and not (helm.vehicle.can_pivot or at_the_end)
    merging_at = path.at(min(error.progress + 2 * distance, path.end))
    return (
        not helm.vehicle.can_pivot
        or distance > options.approach_distance
        or error.along_track > options.approach_distance / 3
        or merging_would_skip(path, error)
        or not planner.is_open([error.point, state.position, merging_at])
    )


def merging_would_skip(path: Path, error: PathError) -> bool:
    """Whether a vehicle with that error, steering for the path, would cut off a bend or its end."""
    distance = hypot(error.along_track, error.cross_track)
    if error.progress + 2 * distance > path.end:
        return True
    # From beyond the centre of a bend, the closest point slides right round it.
    ahead = (path.at(error.progress + 2 * distance * i / _SAMPLES) for i in range(_SAMPLES))
    return any(point.curvature * error.cross_track > 1.5 for point in ahead)
