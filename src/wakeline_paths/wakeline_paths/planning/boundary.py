"""Planning inside the fence that an autopilot enforces, and clear of the margin that it keeps.

Within that margin the autopilot brakes and backs away, whatever speed it is asked for.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, dist, pi, sqrt

from wakeline_core.autopilot import Boundary
from wakeline_core.geodesy import LocalFrame
from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry import planar
from wakeline_paths.geometry.fence import MOST_CORNERS, Fence, Zone, checked_polygon
from wakeline_paths.geometry.shapes import SHORTEST, Line, Point
from wakeline_paths.geometry.water import fenced_area
from wakeline_paths.mission import Mission, Step
from wakeline_paths.planning.placing import placed
from wakeline_paths.planning.planner import Planning, plan
from wakeline_paths.route import Route

_SLACK = 0.5
"""Metres that are planned beyond the margin, for errors in following the path."""


def plan_within(boundary: Boundary, mission: Mission, vehicle: Vehicle, options: Planning) -> Route:
    """As `plan`. The route's fence has the boundary's zones too."""
    if not (boundary.areas and (frame := options.frame())):
        return plan(mission, vehicle, options)
    mission, zones = placed(mission, frame), _zones(boundary, frame)
    new = [zone for zone in zones if not any(_is_same(zone, known) for known in mission.fence)]
    mission = replace(mission, fence=[*mission.fence, *new])
    if not boundary.margin:
        return plan(mission, vehicle, options)
    room = boundary.margin + _SLACK
    options = replace(options, fence_margin=max(options.fence_margin, room))
    fence = _WithMargin(mission.fence, Fence(zones), boundary.margin)
    route = plan(_drawn_in(mission, zones, room), vehicle, options, fence=fence)
    return replace(route, margin=max(route.margin, room))


def _zones(boundary: Boundary, frame: LocalFrame) -> list[Zone]:
    zones = []
    for keep_in, places, radius in boundary.areas:
        points = [frame.to_local(*place) for place in places]
        points = points if radius else checked_polygon(points, "the autopilot's fence")
        zones.append(Zone(keep_in, points, radius))
    return zones


def _is_same(one: Zone, other: Zone) -> bool:
    """Two readings of one zone may differ by half a metre."""
    if (one.keep_in, len(one.points)) != (other.keep_in, len(other.points)):
        return False
    return max(abs(one.radius - other.radius), *map(dist, one.points, other.points)) < 0.5


class _WithMargin(Fence):
    """A line that enters the margin of `enforced` counts as crossing."""

    def __init__(self, zones: Sequence[Zone], enforced: Fence, margin: float) -> None:
        super().__init__(zones)
        self._enforced, self._margin = enforced, margin

    def is_far(self, east: float, north: float, distance: float) -> bool:
        return super().is_far(east, north, distance + self._margin)

    def crossing(self, points: Sequence[Sequence[float]]) -> str:
        if (how := super().crossing(points)) or self._enforced.clearance(points) >= self._margin:
            return how
        return f"within the {self._margin:g} m that the autopilot keeps from its fence"


def _drawn_in(mission: Mission, zones: Sequence[Zone], room: float) -> Mission:
    """Waypoints that are inside the fence, but have not `room`, go to the nearest place that has.

    Only those between straight legs can be moved. A survey is planned with its own margin.
    """
    steps, fence = mission.steps, Fence(zones)
    water = fenced_area([*map(_as_polygon, zones)]).buffer(-room, 32)
    fixed = {
        _key(end[:2])
        for step in steps
        if step.survey or not isinstance(step.shape, Line)
        for end in (step.shape.start, step.shape.end)
    }
    moves: dict[Point, Point] = {}
    for point in (end[:2] for step in steps for end in (step.shape.start, step.shape.end)):
        if _key(point) in fixed or water.is_empty or fence.breach(*point):
            continue
        if not fence.is_far(*point, room):
            nearest = planar.nearest_points(water, planar.Point(point))[0]
            if dist(place := (nearest.x, nearest.y), point) <= 2 * room:  # As in a square corner.
                moves[_key(point)] = place
    if not moves:
        return mission

    def moved(step: Step) -> Step:
        drawn = step.shape.start[:2], step.shape.end[:2]
        ends = tuple(moves.get(_key(point), point) for point in drawn)
        return step if ends == drawn else step._replace(shape=Line.between(*ends))

    furthest = max(map(dist, moves, moves.values()))
    warning = (
        f"{mission.name}: {len(moves)} of its waypoints are moved by up to {furthest:.1f} m, to "
        f"keep the autopilot's margin of {room - _SLACK:g} m from the fence"
    )
    return replace(mission, steps=[*map(moved, steps)], warnings=[*mission.warnings, warning])


def _as_polygon(zone: Zone) -> Zone:
    """`fenced_area` gives a circle 32 sides, which cut metres off a large one. These cut 2 cm."""
    return zone.as_polygon(min(ceil(pi * sqrt(zone.radius / (2 * 0.02))) + 8, MOST_CORNERS))


def _key(point: Point) -> Point:
    """One step's end and the next one's start differ by rounding."""
    return round(point[0] / SHORTEST) * SHORTEST, round(point[1] / SHORTEST) * SHORTEST
