"""One row of track.csv for each control tick."""

from math import copysign, degrees, hypot

from wakeline_core.conditions import Conditions
from wakeline_core.geometry import clamp, into_frame, to_compass, wrap
from wakeline_core.signals import Odometry, Status, Thrust, VehicleState, WaterVelocity
from wakeline_paths.route import Route

Row = tuple[float | str, ...]

COLUMNS = {
    "t": "%.3f",
    "east": "%.4f",
    "north": "%.4f",
    "heading_deg": "%.3f",
    "surge": "%.4f",
    "sway": "%.4f",
    "yaw_rate": "%.5f",
    "water_surge": "%.4f",
    "water_sway": "%.4f",
    "cross_track": "%.4f",
    "along_track": "%.4f",
    "heading_error_deg": "%.3f",
    "progress": "%.3f",
    "planned_speed": "%.3f",
    "method": "%s",
    "state": "%s",
    "current_east": "%.4f",
    "current_north": "%.4f",
}
"""Names and formats of the columns that come first in every log."""
_ESTIMATED = ("side_force", "yaw_moment", "compass_error_deg", "wave_motion", "wave_period")
_IN_WEATHER = (
    *(f"estimated_{name}" for name in _ESTIMATED),
    "slow_cross_track",
    *Conditions._fields,
)


def column_formats(thrusters: int, weather: bool = False, servos: int = 0) -> dict[str, str]:
    """`weather` is for a simulation whose rows are made with `Conditions`."""
    return {
        **COLUMNS,
        **{f"thrust_{i}": "%.3f" for i in range(thrusters)},
        **{f"command_{i}": "%.4f" for i in range(thrusters)},
        **{f"steering_{i}": "%.4f" for i in range(servos)},
        **dict.fromkeys(_IN_WEATHER if weather else (), "%.4f"),
    }


def column_names(thrusters: int, weather: bool = False, servos: int = 0) -> list[str]:
    return list(column_formats(thrusters, weather, servos))


def make_row(
    time: float,
    route: Route | None,
    state: VehicleState,
    status: Status,
    thrust: Thrust,
    truth: tuple[Odometry, WaterVelocity] | None = None,
    conditions: Conditions | None = None,
) -> Row:
    """Where the `truth` is known, the pose, speeds and errors are the true ones."""
    cross, along, heading_error = status.cross_track, status.along_track, status.heading_error
    if route and route.home_from is not None and status.progress > route.home_from:
        route = None  # The follower lays its own way to the real home, and knows the error from it.
    if truth is None:
        ahead, port = into_frame(state.heading, state.current_east, state.current_north)
        # Fitted to estimates, a vehicle file would only confirm itself.
        pose = state.senses.sample or Odometry(
            *state.position, state.heading, state.surge + ahead, state.sway + port, state.yaw_rate
        )
        water = WaterVelocity(pose.surge - ahead, pose.sway - port)
    else:
        pose, water = truth
        if route:
            cross, angle = _distance_to_path(route, status, pose.east, pose.north)
            along += into_frame(angle, pose.east - state.east, pose.north - state.north)[0]
            heading_error = wrap(heading_error + pose.heading - state.heading)
    weather: tuple[float, ...] = ()
    if conditions:
        slow = _distance_to_path(route, status, *conditions[:2])[0] if route else cross
        weather = (*_estimated(state), slow, *conditions)
    return (
        time,
        pose.east,
        pose.north,
        to_compass(pose.heading),
        pose.surge,
        pose.sway,
        pose.yaw_rate,
        water.surge,
        water.sway,
        cross,
        along,
        degrees(heading_error),
        status.progress,
        status.speed,
        status.method,
        status.state,
        state.current_east,
        state.current_north,
        *thrust.force,
        *thrust.command,
        *weather,
    )


def _estimated(state: VehicleState) -> tuple[float, ...]:
    """The compass's error counts clockwise."""
    known = state.estimates
    loads = known.side_force(state.heading), known.moment + known.gust_moment
    return *loads, -degrees(known.compass_error), known.wave_motion, known.wave_period


def _distance_to_path(
    route: Route, status: Status, east: float, north: float
) -> tuple[float, float]:
    """Signed distance to the leg near the follower's progress, and the path's direction there."""
    path = route.legs[min(status.leg, len(route.legs) - 1)].path  # A way home may add legs.
    error = path.closest(east, north, status.progress, reach=5.0)
    if not path.begin <= error.progress <= path.end:
        error = path.error(clamp(error.progress, path.begin, path.end), east, north)
    distance = hypot(error.along_track, error.cross_track)
    return copysign(distance, error.cross_track), error.point.angle
