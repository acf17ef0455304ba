"""Running parallel lanes: one block at a time, each lane with its lead-in and lead-out."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wakeline_core.geometry import into_frame, out_of_frame
from wakeline_paths.geometry.dubins import Pose, joins
from wakeline_paths.geometry.shapes import SHORTEST, Line
from wakeline_paths.geometry.water import Water, rings
from wakeline_paths.planning.passage import SIDESTEP, is_clear, roomy, turning_room
from wakeline_paths.planning.survey.ground import Basin
from wakeline_paths.planning.survey.lanes import Edges, Lane, Span, blocks, rows
from wakeline_paths.planning.survey.order import skipping
from wakeline_paths.planning.survey.tour import Tour

_EASINGS = ((0, 0), (0.3, 0.3), (0.8, 0), (0, 0.8), (0.8, 0.8), (1.6, 0), (0, 1.6))
"""Turning radii by which the lanes before and after a turn may be shortened, the least first."""


class Leads(NamedTuple):
    """Metres of straight running before and after a line."""

    before: float = 0.0
    after: float = 0.0
    firm: bool = False
    """Whether they were asked for, so that a line too short for them is left out."""

    def on(self, length: float) -> tuple[float, float]:
        """What a run of that length has room for."""
        if self.firm or length > self.before + self.after + SHORTEST:
            return self.before, self.after
        return min(self.before, length / 3), min(self.after, length / 3)


class Mowing:
    """The lanes of a basin at one angle."""

    def __init__(self, basin: Basin, angle: float, spacing: float, place: str) -> None:
        self._basin, self._angle, self._spacing = basin, angle, spacing
        ground = basin.ground
        shore, field = Edges(rings(basin.outline), angle), Edges(rings(basin.field), angle)
        unseen = max(ground.margin - spacing / 2, 0.0)
        # A lane right on the water's edge would have no turning circle beside it.
        inset = min(spacing / 10, 0.02) + 0.03 * ground.radius
        ys = rows((shore.low + unseen, shore.high - unseen), field, spacing, inset, place)
        lanes = [
            [Lane(y, *span) for span in row]
            for y, row in zip(ys.tolist(), field.spans(ys), strict=True)
        ]
        self._ends = self._turning_places(ys, lanes)
        if ground.survey.shore_lap is False:  # Nothing else will cover what a lane leaves out.
            cramped = (x for row in lanes for x in row if x not in self._ends)
            least, self._left_out = SHORTEST, sum(x.high - x.low > spacing for x in cramped)
        else:
            longest = max((lane.high - lane.low for lane in self._ends), default=0.0)
            least, self._left_out = min(ground.survey.spacing, longest) / 2, 0
        self._blocks = blocks(
            [[x for x in row if x in self._ends and x.high - x.low >= least] for row in lanes]
        )

    def run(self, tour: Tour, kind: str, width: float, leads: Leads) -> None:
        """The block with the nearest corner comes next. A turn is `width` lanes wide."""
        pending = self._blocks
        if width > 1:
            step = 2 * width * self._spacing
            pending = [part for block in pending for part in _split(block, step)]
        tour.left_out += self._left_out
        outer = ((block[0], block[-1]) for block in pending)
        corners = np.array([[complex(x, lane.y) for lane in b for x in lane[1:]] for b in outer])
        for _ in pending:
            here = complex(*into_frame(self._angle, *tour.position))
            index, corner = divmod(int(np.abs(corners - here).round(3).argmin()), 4)
            corners[index] = np.inf
            block, forwards = pending[index][:: -1 if corner > 1 else 1], corner % 2 == 0
            runs: list[Line] = []
            for number in skipping(len(block), width):
                if line := self._line(block[number], forwards, leads):
                    runs.append(line)
                    forwards = not forwards
            if radius := self._basin.ground.radius:
                for i in range(1, len(runs)):
                    runs[i - 1 : i + 1] = _eased(self._basin.water, runs[i - 1], runs[i], radius)
            for line in runs:
                tour.run(self._basin, [line], kind, leads.on(line.length))

    def _line(self, lane: Lane, forwards: bool, leads: Leads) -> Line | None:
        """The lane with its leads, as far as there is room to turn at both ends."""
        low, high = (leads.before, leads.after)[:: 1 if forwards else -1]
        ends = [(max(a, lane.low - low), min(b, lane.high + high)) for a, b in self._ends[lane]]
        if not (ends := [(a, b) for a, b in ends if a <= b]):
            return None
        xs = (min(a for a, _ in ends), max(b for _, b in ends))[:: 1 if forwards else -1]
        return Line.between(*(out_of_frame(self._angle, x, lane.y) for x in xs))

    def _turning_places(
        self, ys: np.ndarray, lanes: Sequence[Sequence[Lane]]
    ) -> dict[Lane, list[Span]]:
        """For each lane, the stretches of its line at which a run along it may begin or end."""
        water, radius = self._basin.water, self._basin.ground.radius
        rooms = fits = Edges(rings(water.area), self._angle).spans(ys)
        if self._basin.ground.slow and self._basin.ground.survey.shore_lap is not False:
            fits = Edges(rings(self._basin.pivots.area), self._angle).spans(ys)
        sidesteps: list[list[Span]] = [[] for _ in ys]
        if radius:
            run, wide = SIDESTEP * radius, Edges(rings(roomy(water, radius).area), self._angle)
            sidesteps = [
                [(a + run, b - run) for a, b in row if b - a > 2 * run] for row in wide.spans(ys)
            ]
            centres = Edges(rings(turning_room(water, radius).area), self._angle)
            sides = zip(centres.spans(ys + radius), centres.spans(ys - radius), strict=True)
            fits = [port + starboard for port, starboard in sides]
        places = {}
        for row, room, fit, sidestep in zip(lanes, rooms, fits, sidesteps, strict=True):
            for lane in row:
                index = bisect_right(room, (lane.low + lane.high) / 2, key=lambda span: span[0])
                low, high = room[index - 1] if index else lane[1:]
                near = ((a, b) for a, b in fit + sidestep if a < high and b > low)
                if found := [(max(a, low), min(b, high)) for a, b in near]:
                    places[lane] = found
        return places


def _split(block: list[Lane], step: float) -> list[list[Lane]]:
    """Cut where the shore steps by more than `step`, since each skip across would run along it."""
    found = [block[:1]]
    for before, lane in pairwise(block):
        if max(abs(lane.low - before.low), abs(lane.high - before.high)) > step:
            found.append([])
        found[-1].append(lane)
    return found


def _eased(water: Water, before: Line, after: Line, radius: float) -> tuple[Line, Line]:
    """Two lanes, cut a little short if a slanting shore would make the turn between them a loop."""
    for early, late in _EASINGS:
        end, begin = before.length - early * radius, late * radius
        if end > radius and after.length - begin > radius:
            turn = joins(Pose(*before.at(end)[:3]), Pose(*after.at(begin)[:3]), radius)[0]
            if is_clear(water, turn.shapes()):
                return before.part(0.0, end), after.part(begin, after.length)
    return before, after
