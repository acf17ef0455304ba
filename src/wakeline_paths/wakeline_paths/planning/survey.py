"""A lawnmower that covers a polygon and never leaves it, however concave it is."""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise
from math import atan2, ceil, dist

from wakeline_core.errors import InputError
from wakeline_core.geometry import into_frame, out_of_frame
from wakeline_paths.geometry.shapes import Point

MOST_LANES = 5_000
MOST_SURVEY_CORNERS = 200

_Lane = tuple[Point, Point]
"""Its low and high end, in a frame whose first axis runs along the lanes."""


def survey(
    polygon: Sequence[Point], spacing: float, angle: float | None, start: Point | None, place: str
) -> list[Point]:
    """The waypoints. Lanes run along `angle`, or else along the polygon's longest side.

    The survey begins at the lane's end that is nearest to `start`, or else to the first corner.
    """
    if len(polygon) > MOST_SURVEY_CORNERS:
        raise InputError(f"{place}: a survey may have {MOST_SURVEY_CORNERS} corners; simplify it")
    if angle is None:
        a, b = max(pairwise([*polygon, polygon[0]]), key=lambda side: round(dist(*side), 3))
        angle = atan2(b[1] - a[1], b[0] - a[0])
    corners = [into_frame(angle, *corner) for corner in polygon]
    blocks, water = _blocks(_rows(corners, spacing, place)), _Water(corners)
    here = into_frame(angle, *(start or polygon[0]))
    points: list[Point] = []
    while blocks:
        _, index, row, end = min(
            (round(dist(here, block[row][end]), 3), index, row, end)
            for index, block in enumerate(blocks)
            for row in (0, -1)
            for end in (0, 1)
        )
        for lane in blocks.pop(index)[:: -1 if row else 1]:
            points += water.way(here, lane[end]) if points else [lane[end]]
            end = 1 - end
            here = lane[end]
            points.append(here)
    return [out_of_frame(angle, *point) for point in points]


def _rows(corners: list[Point], spacing: float, place: str) -> list[list[_Lane]]:
    """Lines `spacing` apart and centred on the polygon, each cut to the parts inside it."""
    low, high = min(y for _, y in corners), max(y for _, y in corners)
    count = max(ceil((high - low) / spacing - 1e-6), 1)
    first = (low + high - (count - 1) * spacing) / 2
    sides = list(pairwise([*corners, corners[0]]))
    rows, lanes = [], 0
    for y in (first + row * spacing for row in range(count)):
        cuts = sorted(
            (x0 + (y - y0) * (x1 - x0) / (y1 - y0), y)
            for (x0, y0), (x1, y1) in sides
            if (y0 > y) != (y1 > y)
        )
        rows.append(list(zip(cuts[::2], cuts[1::2], strict=True)))
        lanes += len(rows[-1])
        if max(lanes, count) > MOST_LANES:
            raise InputError(f"{place}: this is more than {MOST_LANES:,} lanes; widen the spacing")
    return rows


def _blocks(rows: list[list[_Lane]]) -> list[list[_Lane]]:
    """Runs of neighbouring lanes. A run ends where the polygon forks or two arms of it meet."""

    def beside(lane: _Lane, row: list[_Lane]) -> list[_Lane]:
        if len(row) == 1:
            return row
        return [other for other in row if other[0][0] < lane[1][0] and lane[0][0] < other[1][0]]

    blocks: list[list[_Lane]] = []
    block_of: dict[_Lane, list[_Lane]] = {}
    for before, row in pairwise([[], *rows]):
        for lane in row:
            neighbours = beside(lane, before)
            if len(neighbours) == 1 and beside(neighbours[0], row) == [lane]:
                block_of[lane] = block_of[neighbours[0]]
            else:
                blocks.append(block_of.setdefault(lane, []))
            block_of[lane].append(lane)
    return blocks


class _Water:
    """Shortest ways within a polygon. They bend only at its inward corners."""

    def __init__(self, corners: list[Point]) -> None:
        from shapely.geometry import Polygon
        from shapely.prepared import prep

        polygon = Polygon(corners)
        self._area = prep(polygon.buffer(1e-3, 1))
        sense = 1 if polygon.exterior.is_ccw else -1
        before, after = corners[-1:] + corners[:-1], corners[1:] + corners[:1]
        self._inward = [
            b
            for a, b, c in zip(before, corners, after, strict=True)
            if sense * ((b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])) < 0
        ]
        self._seen: dict[tuple[Point, Point], bool] = {}

    def way(self, start: Point, end: Point) -> list[Point]:
        """The points after `start`, by A*."""
        queue = [(0.0, 0.0, [start, end])]
        queue += [(dist(start, p) + dist(p, end), dist(start, p), [start, p]) for p in self._inward]
        queue.sort()
        reached = {start}
        while queue:
            _, length, way = heappop(queue)
            here = way[-1]
            if here in reached or not self._clear(way[-2], here):
                continue
            if here == end:
                return way[1:]
            reached.add(here)
            for point in (*self._inward, end):
                if point not in reached:
                    further = length + dist(here, point)
                    heappush(queue, (further + dist(point, end), further, [*way, point]))
        return [end]

    def _clear(self, a: Point, b: Point) -> bool:
        from shapely.geometry import LineString

        if (a, b) not in self._seen:
            self._seen[a, b] = self._area.covers(LineString([a, b]))
        return self._seen[a, b]
