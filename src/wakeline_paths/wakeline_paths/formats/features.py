"""What a file of lines, points and areas holds, and the mission or the fence that it makes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import dist
from typing import NamedTuple, TypeVar

from wakeline_core.errors import InputError, unknown
from wakeline_core.table import number
from wakeline_paths import survey
from wakeline_paths.formats.areas import Rings, lies_within, nested, zones_of
from wakeline_paths.formats.chart import Chart, Position
from wakeline_paths.formats.recorded import smoothed
from wakeline_paths.formats.sketch import SAME_PLACE, Waypoint
from wakeline_paths.mission import Mark, Mission
from wakeline_paths.planning.planner import Planning

Area = list[list[Position]]
"""Its shore, and then each of its islands."""

_Part = TypeVar("_Part")
_SIDES = {"keep_in": True, "keep_out": False}


class Marked(NamedTuple):
    """A zone that the file itself calls a fence: polygons, or one point with a radius."""

    keep_in: bool
    parts: list[Area]
    radius: float | None = None


def side_of(value: object, place: str) -> bool | None:
    """Whether the property `fence` says to keep in; None if it is empty."""
    word = re.sub("[ -]", "_", str(value or "").strip().lower())
    if word and word not in _SIDES:
        raise InputError(f"{place}: {unknown('fence', word, _SIDES)}")
    return _SIDES.get(word)


def side_named(text: str) -> bool | None:
    """The same, for a name or a row that has the words "keep in" or "keep out" in it."""
    found = re.search(r"(?<![a-z])keep[ _-]?(in|out)(?![a-z])", text[:1000].lower())
    return found[1] == "in" if found else None


@dataclass
class Features:
    """Lines make the route, or else points do."""

    chart: Chart
    format: str
    name: str = ""
    lines: list[list[Position]] = field(default_factory=list)
    points: list[Position] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    zones: list[Marked] = field(default_factory=list)
    recorded: bool = False
    """Whether the file calls its lines a track."""

    @property
    def empty(self) -> bool:
        return not (self.lines or self.points or self.areas or self.zones)

    def add_point(self, at: Position, keep_in: bool | None, radius: object) -> None:
        if keep_in is None:
            self.points.append(at)
        else:
            self.zones.append(Marked(keep_in, [[[at]]], number(radius, "radius", at.place)))

    def add_line(self, line: list[Position], keep_in: bool | None, place: str) -> None:
        if keep_in is not None:
            raise InputError(f"{place}: a line cannot be a fence; draw it as a polygon")
        self.lines.append(line)

    def mission(self, options: Planning) -> Mission:
        chart, file = self.chart, self.chart.source.name
        lines = [line for line in self.lines if line]
        unused = {"line": len(lines), "point": len(self.points), "polygon": len(self.areas)}
        if self.areas and options.survey_spacing:
            del unused["polygon"]
            self._survey(options)
        elif lines and options.survey_width:
            if not options.survey_spacing:
                raise InputError(f"{file}: a corridor needs mission.survey_spacing too; set it")
            del unused["line"]
            for line in self._chosen(lines, options, "corridors are surveyed in turn"):
                self._survey_along(line, options)
        elif lines or self.points:
            del unused["line" if lines else "point"]
            if options.survey_spacing:
                chart.notes.add(file, "there is no polygon to survey, so it is followed as drawn")
            joined = "lines are joined in file order, with straight legs across the gaps"
            self._follow(self._chosen(lines or [self.points], options, joined), options)
        elif self.areas:
            raise InputError(
                f"{file}: a polygon is an area, not a route; draw a line, survey it with "
                "--set mission.survey_spacing=METRES, or give it as --fence beside a mission"
            )
        self._tell_of(unused, "route")
        self._draw_marked()
        return chart.mission(self.name, format=self.format)

    def draw_site(self) -> None:
        """Draw it as a site's fence: its marked zones, or else the water inside its outlines."""
        chart, outlines = self.chart, self.areas
        unused = {"line": len(self.lines), "point": len(self.points), "polygon": len(outlines)}
        route = self.lines[0] if self.lines else self.points
        if first := next((at for at in route if not at.missing), None):
            chart.local(first)  # The origin is the same as when the file is read as a mission.
        if not any(zone.keep_in for zone in self.zones):
            if outlines:
                unused["polygon"] = 0
                if self.zones:
                    words = "the polygons that are not marked are taken for the water to keep in"
                    chart.notes.add(chart.source.name, words)
            elif not self.zones:
                outlines = [[line] for line in self.lines if self._is_closed(line)]
                unused["line"] -= len(outlines)
            if outlines:
                self._draw_polygons(True, self._waters(outlines), outlines[0])
        self._draw_marked()
        self._tell_of(unused, "fence")

    def _draw_polygons(self, keep_in: bool, polygons: list[Rings], first: Area) -> None:
        for zone in zones_of(keep_in, polygons, self._place(first)):
            self.chart.add_zone(zone, self._place(first))

    def _waters(self, areas: list[Area]) -> list[Rings]:
        waters, islands = nested([*map(self._rings, areas)], self._place(areas[0]))
        if islands:
            self.chart.notes.add(
                self.chart.source.name,
                f"{islands:,} polygon(s) inside another are taken for islands, to keep out of",
            )
        return waters

    def _draw_marked(self) -> None:
        for keep_in, parts, radius in self.zones:
            if radius is not None:
                self.chart.fence(keep_in, parts[0][0], radius)
            else:
                self._draw_polygons(keep_in, [*map(self._rings, parts)], parts[0])

    def _is_closed(self, line: Sequence[Position]) -> bool:
        """A table has no polygons, so its rows may be corners without repeating the first."""
        if len(line) < 3:
            return False
        ends = map(self.chart.local, (line[0], line[-1]))
        return self.format == "CSV" or dist(*ends) < 0.5  # Metres, as a hand draws it.

    def _place(self, area: Area) -> str:
        return area[0][0].place if area and area[0] else self.chart.source.name

    def _rings(self, area: Area) -> Rings:
        return [self.chart.polygon(ring, self._place([ring])) for ring in area or [[]]]

    def _tell_of(self, unused: dict[str, int], whole: str) -> None:
        for kind, count in unused.items():
            if count:
                words = f"left out, as not part of the {whole}: {count:,} {kind}(s)"
                self.chart.notes.add(self.chart.source.name, words)

    def _chosen(self, parts: list[_Part], options: Planning, together: str) -> list[_Part]:
        file = self.chart.source.name
        if options.route > len(parts):
            raise InputError(
                f"{file}: mission.route is {options.route}, past the {len(parts)} in the file; "
                "choose a lower one, or 0 for all"
            )
        if options.route:
            return [parts[options.route - 1]]
        if len(parts) > 1:
            self.chart.notes.add(
                file,
                f"{len(parts):,} {together}; to follow one alone, set mission.route to its number",
            )
        return parts

    def _follow(self, lines: list[list[Position]], options: Planning) -> None:
        chart, file = self.chart, self.chart.source.name
        drawn = [points for points in map(chart.waypoints, lines) if points]
        if options.swap_lines and not self.recorded:
            given, drawn = drawn, _from_the_nearer_end(drawn)
            if turned := sum(old != new for old, new in zip(given, drawn, strict=True)):
                chart.notes.add(
                    file,
                    f"{turned:,} line(s) are run from their nearer end, against the way that "
                    "they were drawn; set mission.swap_lines=false to keep their direction",
                )
        numbered = len(self.lines) > 1 and not self.recorded
        for key, points in enumerate(drawn, start=1):
            first, *rest = smoothed(points, options.track_tolerance, self.recorded, chart.notes)
            chart.go_to(first)
            for waypoint in rest:
                chart.go_to(waypoint._replace(line=Mark("line", key)) if numbered else waypoint)

    def _survey(self, options: Planning) -> None:
        chosen = self._chosen(self.areas, options, "polygons are surveyed in turn")
        if options.route:  # Its islands may be polygons of their own.
            shore = [*map(self.chart.local, chosen[0][0] if chosen[0] else ())]
            others = (area for area in self.areas if area and area is not chosen[0])
            chosen += [a for a in others if lies_within([*map(self.chart.local, a[0])], shore)]
        waters, place = self._waters(chosen), self._place(chosen[0])
        areas = [survey.checked_area(shore, islands, place) for shore, *islands in waters]
        self.chart.survey(options.survey(areas), place)

    def _survey_along(self, line: list[Position], options: Planning) -> None:
        points = [waypoint[:2] for waypoint in self.chart.waypoints(line)]
        place = self._place([line])
        corridor = survey.checked_corridor(points, options.survey_width, place)
        self.chart.survey(replace(options.survey(), corridor=corridor), place)


def _from_the_nearer_end(lines: list[list[Waypoint]]) -> list[list[Waypoint]]:
    """Only the places change ends, so that a hold still comes after its line."""
    turned = lines[:1]
    for line in lines[1:]:
        here = turned[-1][-1][:2]
        nearer = dist(here, line[-1][:2]) < dist(here, line[0][:2]) - SAME_PLACE
        pairs = zip(line, line[::-1] if nearer else line, strict=True)
        turned.append([w._replace(east=at.east, north=at.north, place=at.place) for w, at in pairs])
    return turned
