"""Where a survey is to look, and where the vehicle may go to do so."""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from wakeline_paths.geometry import planar
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.geometry.water import Water, fenced_area, parts, shrunk
from wakeline_paths.planning.passage import Passage, turning_room
from wakeline_paths.survey import Survey


def zones_of(survey: Survey) -> list[Zone]:
    """What a survey adds to the fence."""
    shore = [Zone(True, area.outline) for area in survey.areas if survey.keep_in]
    return shore + [Zone(False, hole) for area in survey.areas for hole in area.holes]


class Pivoting(NamedTuple):
    """Of a vehicle that pivots so slowly that it may drift through a margin meanwhile."""

    room: float
    """Metres from land that it needs for that."""
    radius: float
    """Of the turns that it can make instead."""


class Ground:
    """A survey's waters, for a vehicle that turns at `radius`. `zones` include its own."""

    def __init__(
        self,
        survey: Survey,
        zones: Sequence[Zone],
        fence_margin: float,
        radius: float,
        slow: Pivoting | None = None,
    ) -> None:
        self.survey, self.radius, self.slow = survey, radius, slow
        self.outside = survey.turns == "outside" or (survey.turns == "auto" and radius > 0)
        self.margin = survey.margin or 0.0
        if survey.margin is None and not self.outside:
            self.margin = min(1.0, 0.4 * survey.spacing)
        outlines = [planar.Polygon(np.array(area.outline)) for area in survey.areas]
        holes = [planar.Polygon(np.array(hole)) for area in survey.areas for hole in area.holes]
        if survey.corridor:
            centre, width = survey.corridor
            outlines.append(planar.LineString(centre).buffer(width / 2, 8, cap_style=2))
        whole = outlines[0] if len(outlines) == 1 else planar.unary_union(outlines)
        self.target = whole.difference(planar.unary_union(holes)) if holes else whole
        fenced = fenced_area(zones, self.first_corner)

        @cache
        def open_water(share: float) -> Any:
            area = self.shrunk(fenced, fence_margin, share)
            if holes and self.margin > fence_margin:
                islands = [Zone(False, hole) for each in survey.areas for hole in each.holes]
                area = area.intersection(self.shrunk(fenced_area(islands), self.margin, share))
            return area

        self.open = Passage(open_water, radius)
        self.basins = [Basin(self, outline) for outline in parts(whole)]

    def shrunk(self, area: Any, margin: float, share: float = 1.0) -> Any:
        """A vehicle that pivots does better with one corner round a headland than with many.

        A lesser share of the margin is round there, which leaves room to round that corner.
        """
        return shrunk(area, share * margin, sharp=share == 1 and not self.radius)

    @property
    def first_corner(self) -> Point:
        survey = self.survey
        return survey.corridor.centre_line[0] if survey.corridor else survey.areas[0].outline[0]


class Basin:
    """One polygon of a survey, or several that touch."""

    def __init__(self, ground: Ground, outline: Any) -> None:
        self.ground, self.outline = ground, outline
        self.passage = ground.open if ground.outside else Passage(self._within, ground.radius)

    def _within(self, share: float) -> Any:
        area = self.ground.shrunk(self.outline, self.ground.margin, share)
        open_water = self.ground.open.water(share).area
        return area if open_water.contains(area) else area.intersection(open_water)

    @cached_property
    def field(self) -> Any:
        """Where lines may lie. Of waters that the margins cut apart, that is the largest."""
        pieces = sorted(parts(self._within(1.0)), key=lambda piece: -piece.area)
        return planar.MultiPolygon(pieces if self.ground.outside else pieces[:1])

    @cached_property
    def water(self) -> Water:
        """Where turns and links may lie."""
        return self.ground.open.water(1.0) if self.ground.outside else Water(self.field)

    @cached_property
    def pivots(self) -> Water:
        """Where the vehicle may stop and turn. In cramped water that is anywhere."""
        if (slow := self.ground.slow) is None:
            return self.water
        area = self.ground.shrunk(self.passage.water(0).area, slow.room) & self.water.area
        return Water(area) if area.area > self.field.area / 2 else self.water

    @cached_property
    def reach(self) -> Any:
        """What lies within half the spacing of a place where the vehicle can go and turn."""
        ground, roam = self.ground, self.field
        if ground.radius:
            room = turning_room(self.water, ground.radius).area
            roam = roam.intersection(room.buffer(ground.radius, 8))
        return roam.buffer(ground.survey.spacing / 2, 8).intersection(ground.target)


def swath(points: Sequence[Point], width: float) -> Any:
    """What a track through the points sweeps."""
    if len(points) < 2:
        return planar.Polygon()
    line = planar.LineString(np.array(points))
    track = np.array(line.simplify(width / 200, preserve_topology=False).coords)
    # Buffering a whole track costs far more than buffering its parts.
    chunks = (track[i : i + 61] for i in range(0, len(track) - 1, 60))
    # A hair wider, so that rounding leaves no slivers between neighbouring lanes.
    return planar.unary_union(
        [planar.LineString(chunk).buffer(0.5001 * width, 4) for chunk in chunks]
    )
