"""The one search for a way across the water: short, clear of its edges, and no tighter than a
vehicle can turn. A radius of zero stands for a vehicle that can pivot."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from heapq import heappop, heappush
from itertools import accumulate, count, pairwise
from math import cos, dist, sin, tau
from typing import Any

from wakeline_paths.geometry.dubins import Join, Pose, circles, joins
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.shapes import SHORTEST, Line, Point, Shape
from wakeline_paths.geometry.water import Water, fenced_area, outline, shrunk

NARROWING = (1.0, 0.5, 0.2)
"""Shares of the margin that are tried in turn, so that a narrow channel is a last resort."""
_ROOM = 1.015
"""Radii from the edge at which the centre of a turning circle is certain to fit."""
_JOURNEY = 6
"""Radii between two poses, beyond which the way is more than a turn."""
_MOST_SKIPPED = 20
"""Poses of a guide. Its two circles have eight each, and elsewhere it is short already."""
SIDESTEP = 3.2
"""Radii of straight water that it takes to move over to a circle's side, and to go round it."""


class Passage:
    """Ways between any two places, which keep as much of a margin as there is room for."""

    def __init__(self, area: Callable[[float], Any], radius: float) -> None:
        """`area` gives the water that keeps a share of the margin."""
        self.radius = radius
        self.water = cache(lambda share: Water(area(share)))

    def prepare(self, share: float) -> None:
        water = self.water(share)
        for each in (water, turning_room(water, self.radius)) if self.radius else (water,):
            each.prepare()

    def waypoints(self, start: Point, goal: Point) -> list[Point] | None:
        """The corners of a way of straight lines, with both its ends."""
        for water, first, last in self._joining(start, goal):
            if corners := water.shortest(first, last):
                return distinct([start, *corners, goal])
        return None

    def joins(self, start: Point, goal: Point) -> bool:
        """Whether there are such waypoints. It takes no search."""
        return any(self._joining(start, goal))

    def _joining(self, start: Point, goal: Point) -> Iterator[tuple[Water, Point, Point]]:
        """Each water that has a way, the widest first, and where that enters and leaves it."""
        for share in NARROWING:
            if not (water := self.water(share)):
                continue
            first, last = water.nearest(start), water.nearest(goal)
            ends = (start, first), (last, goal)
            reached = all(a == b or self.water(0).holds([a, b]) for a, b in ends)
            if reached and water.joins(first, last):
                yield water, first, last

    def curves(self, start: Pose, goal: Pose) -> list[Shape] | None:
        """A way with no corner in it, for a vehicle that cannot pivot."""
        for share in (*NARROWING, 0):
            water = self.water(share)
            afloat = water.joins(start[:2], goal[:2])
            if afloat and (shapes := link(water, start, goal, self.radius)) is not None:
                return shapes
        return None

    def way(self, start: Pose, goal: Pose) -> list[Shape] | None:
        """Curves if the vehicle needs them and there is room, and otherwise straight lines."""
        if self.radius and (shapes := self.curves(start, goal)) is not None:
            return shapes
        points = self.waypoints(start[:2], goal[:2])
        return None if points is None else lines(points)


def fenced_passage(
    zones: Sequence[Zone], margin: float, radius: float, near: Point = (0.0, 0.0)
) -> Passage:
    area = cache(lambda: fenced_area(zones, near))
    return Passage(lambda share: shrunk(area(), share * margin), radius)


def link(water: Water, start: Pose, goal: Pose, radius: float) -> list[Shape] | None:
    """A way that stays in `water`."""
    if not radius:
        points = water.shortest(start[:2], goal[:2])
        return None if points is None else lines(points)
    options = joins(start, goal, radius)
    direct = next((join for join in options if is_clear(water, join.shapes())), None)
    # One that is clear only because it loops is taken for a turn, but not for a journey.
    if direct and (direct is options[0] or dist(start[:2], goal[:2]) < _JOURNEY * radius):
        return direct.shapes()
    for poses in _guides(water, start, goal, radius):
        if (shapes := _through(water, [start, *poses, goal], radius)) is not None:
            return shapes
    return direct.shapes() if direct else None


def is_clear(water: Water, shapes: Sequence[Shape]) -> bool:
    return not shapes or water.holds(outline(shapes))


def turning_room(water: Water, radius: float) -> Water:
    """Where the centre of a turning circle may lie."""
    return water.deeper(_ROOM * radius)


def roomy(water: Water, radius: float) -> Water:
    """What those circles cover."""
    return turning_room(water, radius).deeper(-radius)


def can_turn(water: Water, pose: Pose, radius: float) -> bool:
    """Whether a pose is no dead end: a circle fits to one side, or does after a sidestep."""
    room = turning_room(water, radius)
    if any(room.holds([(at.real, at.imag)]) for _, at in circles(pose, radius)):
        return True
    return roomy(water, radius).holds([_ahead(pose, way * SIDESTEP * radius) for way in (-1, 1)])


def _ahead(pose: Pose, distance: float) -> Point:
    if pose.angle is None:
        return pose[:2]
    return pose.east + distance * cos(pose.angle), pose.north + distance * sin(pose.angle)


def lines(points: Sequence[Point]) -> list[Shape]:
    return [Line.between(*ends) for ends in pairwise(distinct(points))]


def distinct(points: Sequence[Point]) -> list[Point]:
    """Without those that are all but on top of another. The ends stay where they are."""
    kept = [points[0]]
    for point in points[1:]:
        if dist(point, kept[-1]) > 10 * SHORTEST:
            kept.append(point)
    if len(kept) > 1 or dist(kept[0], points[-1]) >= SHORTEST:
        kept[max(len(kept) - 1, 1) :] = [points[-1]]
    return kept


def _guides(water: Water, start: Pose, goal: Pose, radius: float) -> Iterator[list[Pose]]:
    """Poses that a way may go through, the most likely first.

    A shortest line that keeps a radius from the edge bends no tighter than that radius.
    """
    if not water.joins(start[:2], goal[:2]):
        return
    guides = []
    for depth in (_ROOM, 0.5, 0.1):
        deep = water.deeper(depth * radius)
        if deep and (points := deep.shortest(deep.nearest(start[:2]), deep.nearest(goal[:2]))):
            guides.append(_along(points, radius))
            yield guides[-1]
    # Where the ends face the wrong way, the vehicle has to go to where a circle fits.
    for depth, run in ((_ROOM, SIDESTEP - 1), (2 * _ROOM, 0), (_ROOM, 0)) if guides else ():
        if deep := water.deeper(depth * radius):
            first = _round(deep.nearest(_ahead(start, run * radius)), start, radius)
            last = _round(deep.nearest(_ahead(goal, -run * radius)), goal, radius)
            yield [*first, *guides[0], *last]


def _round(centre: Point, like: Pose, radius: float) -> list[Pose]:
    """Poses on a circle, going both ways round it."""
    angles = [(like.angle or 0.0) + tau * i / 4 for i in range(4)]
    east, north = centre
    return [
        Pose(east + side * radius * sin(angle), north - side * radius * cos(angle), angle)
        for angle in angles
        for side in (1, -1)
    ]


def _along(points: Sequence[Point], radius: float) -> list[Pose]:
    poses: list[Pose] = []
    for line in lines(points):
        inset = min(radius, line.length / 2)
        for s in sorted({inset, min(3 * inset, line.length / 2), line.length - inset}):
            pose = Pose(*line.at(s)[:3])
            if not poses or dist(pose[:2], poses[-1][:2]) > radius / 2:
                poses.append(pose)
    return poses


def _through(water: Water, poses: Sequence[Pose], radius: float) -> list[Shape] | None:
    """A* from the first pose to the last, by any of the others in their order."""
    gone = [0.0, *accumulate(dist(a[:2], b[:2]) for a, b in pairwise(poses))]
    # The weight on the distance to go gives up a little length for a much shorter search.
    to_go = [1.15 * (gone[-1] - each) for each in gone]
    ways: dict[int, tuple[float, list[Shape]]] = {0: (0.0, [])}
    queue: list[tuple[float, int, int, int, Join | None]] = []
    order = count()

    def leave(here: int) -> None:
        for there in range(here + 1, min(here + _MOST_SKIPPED, len(poses))):
            least = ways[here][0] + dist(poses[here][:2], poses[there][:2])
            heappush(queue, (least + to_go[there], next(order), here, there, None))

    leave(0)
    trials = 0
    while queue and trials < 1_500:  # Where there is no way, the search has to end.
        *_, here, there, join = heappop(queue)
        if there in ways:
            continue
        length, so_far = ways[here]
        if join is None:
            ends = poses[here][:2], poses[there][:2]
            if there > here + 1 and dist(*ends) > _JOURNEY * radius and not water.holds(ends):
                continue  # A short cut over land.
            for each in joins(poses[here], poses[there], radius)[:4]:
                least = length + each.length
                heappush(queue, (least + to_go[there], next(order), here, there, each))
            continue
        trials += 1
        if is_clear(water, shapes := join.shapes()):
            ways[there] = length + join.length, so_far + shapes
            if there == len(poses) - 1:
                return ways[there][1]
            leave(there)
    return None
