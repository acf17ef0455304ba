"""Drawing a mission step by step. Every format is read onto a sketch."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import dist, inf
from pathlib import PurePath
from typing import Any, NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.files import Source, plain
from wakeline_core.switch import Switch
from wakeline_paths.formats.mission_writer import mission_yaml
from wakeline_paths.formats.notes import Notes
from wakeline_paths.geometry.fence import Zone, check_zone_count
from wakeline_paths.geometry.heading import HeadingRule
from wakeline_paths.geometry.shapes import SHORTEST, Line, Point
from wakeline_paths.mission import Drawn, Mark, Mission, Step
from wakeline_paths.planning.survey.steps import drawn
from wakeline_paths.survey import Survey

MOST_STEPS = 250_000
"""Waypoints and sections, with repeats unrolled."""
MOST_CURVE_POINTS = 1_000_000
SLOWEST = 0.01
SAME_PLACE = 0.05
"""Metres. A smaller gap comes from a file's few decimals, and needs no telling."""


class Waypoint(NamedTuple):
    """A point to go to in a straight line. The other fields are those of that line's Step."""

    east: float
    north: float
    speed: float | None = None
    heading: HeadingRule | None = None
    hold: float = 0.0
    place: str = ""
    corner_tolerance: float | None = None
    drawn: bool = True
    line: Mark | None = None
    home: bool = False


class NoRoute(InputError):
    """A file without a route. It may still serve as a fence."""

    def __init__(
        self, message: str, zones: Sequence[Zone] = (), origin: tuple[float, float] | None = None
    ) -> None:
        super().__init__(message)
        self.zones, self.origin = zones, origin


class Sketch:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.steps: list[Step] = []
        self.position: Point | None = None
        """Where the next step starts. Until there is one, a waypoint only sets it."""
        self.loop_start: int | None = None
        self.notes = Notes()
        self.zones: list[Zone] = []
        self.opening: list[Switch] = []
        self.visits = 0
        """Steps, and waypoints that made none."""
        self._curve_points = 0

    @property
    def ended(self) -> bool:
        """Whether it has come to an endless hold or repeat, so that nothing more is reached."""
        return self.loop_start is not None or (bool(self.steps) and self.steps[-1].hold == inf)

    def go_to(self, waypoint: Waypoint) -> None:
        point = waypoint[:2]
        if self.position is not None and dist(point, self.position) >= SHORTEST:
            self.add(Step(Line.between(self.position, point), *waypoint[2:]))
            return
        self._count(waypoint.place)
        self.position = self.position or point
        if waypoint.hold and not self.steps:
            self.steps.append(Step(Line(*self.position, 0.0, 0.0), *waypoint[2:]))
        elif waypoint.hold and not self.ended:
            self.steps[-1] = self.steps[-1]._replace(hold=self.steps[-1].hold + waypoint.hold)

    def add(self, step: Step) -> None:
        """Add a step that starts at `position`."""
        if not isinstance(step.shape, Line):
            self._curve_points += len(step.shape.stations())
        self._count(step.place)
        if self.ended:
            self.notes.add(step.place, "dropped, as it comes after an endless hold or repeat")
            return
        self.steps.append(step)
        self.position = step.shape.end[:2]

    def switch(self, switches: Sequence[Switch], place: str) -> None:
        """At the last point, or as the mission starts. `after` counts from its arrival there."""
        self.visits += len(switches)
        if self.position is None:
            self.opening += switches
        elif switches:
            self.steps = self.steps or [Step(Line(*self.position, 0.0, 0.0), place=place)]
            self.steps[-1] = self.steps[-1]._replace(switches=(*self.steps[-1].switches, *switches))

    def survey(self, survey: Survey, place: str, like: Waypoint | None = None) -> None:
        """Add a survey, with the speed and other settings of `like`."""
        like = like or Waypoint(0.0, 0.0, place=place)
        first, opening = len(self.steps), self.position is None
        points = drawn(survey, self.position, place)
        for east, north in points:
            self.go_to(like._replace(east=east, north=north, hold=0.0))
        self.go_to(like._replace(east=points[-1][0], north=points[-1][1]))
        mark = Drawn(survey, first, opening)
        self.steps[first:] = [step._replace(survey=mark) for step in self.steps[first:]]

    def add_zone(self, zone: Zone, place: str) -> None:
        check_zone_count(len(self.zones) + 1, place)
        self.zones.append(zone)

    def loop_from(self, step: int, place: str) -> None:
        """Repeat the steps from that one on for ever, by a straight way back if need be."""
        if self.ended:
            return
        if not any(each.shape.length for each in self.steps[step:]):
            self.go_to(Waypoint(*(self.position or (0.0, 0.0)), hold=inf, place=place))
            return
        if self.steps[step].shape.length == 0:
            step += 1
        first, last = self.steps[step], self.steps[-1]
        east, north = first.shape.start[:2]
        if (gap := dist(last.shape.end[:2], (east, north))) > SAME_PLACE:
            self.notes.add(place, f"each lap ends {gap:.1f} m from its start; a line closes it")
            self.go_to(Waypoint(east, north, last.speed, last.heading, place=place, drawn=False))
        self.loop_start = step

    def mission(self, name: str = "", drawn_length: float | None = None, **fields: Any) -> Mission:
        """The finished mission. `fields` are any other fields of it."""
        if self.position is None:
            why = next((f" ({n})" for n in self.notes if "dropped" in n or "skipped" in n), "")
            message = f"{self.source.name}: there is no waypoint in it{why}; add a route"
            if self.zones:
                message = (
                    f"{self.source.name}: this is a fence of {len(self.zones)} zone(s), with no "
                    f"waypoint in it{why}; give it as --fence beside a mission, or add a route"
                )
            raise NoRoute(message, self.zones, fields.get("origin"))
        if not self.steps and self.visits > 1 and not fields.get("origin"):
            words = (
                "its points are all within a millimetre, and so look like degrees taken for "
                "metres; if they are, name them 'lat' and 'lon'"
            )
            self.notes.add(self.source.name, words)
        if not self.steps:
            self.notes.add(self.source.name, "there is only one point; the vehicle goes there")
        steps = self.steps or [Step(Line(*self.position, 0.0, 0.0), place=self.source.name)]
        if drawn_length is None:
            drawn_length = sum(step.shape.length for step in steps if step.drawn)
        return Mission(
            name=plain(name) or plain(PurePath(self.source.name).stem) or "mission",
            steps=steps,
            drawn_length=drawn_length,
            fence=self.zones,
            warnings=list(self.notes),
            source=self.source,
            loop_start=self.loop_start,
            switches=tuple(self.opening),
            **fields,
        )

    def _count(self, place: str) -> None:
        self.visits += 1
        if self.visits > MOST_STEPS or self._curve_points > MOST_CURVE_POINTS:
            raise too_long(place)


def too_long(place: str) -> InputError:
    return InputError(
        f"{place}: the mission is past the limit of {MOST_STEPS:,} waypoints or sections, or "
        f"{MOST_CURVE_POINTS:,} points of curve, with its repeats unrolled; split it"
    )


def mission_from_waypoints(
    points: Iterable[Sequence[float] | Waypoint], name: str = "waypoints", **fields: Any
) -> Mission:
    """A mission through (east, north) points. `fields` are those of Mission, such as `speed`."""
    sketch = Sketch(Source(name, b""))
    for number, point in enumerate(points, start=1):
        waypoint = point if isinstance(point, Waypoint) else Waypoint(point[0], point[1])
        place = waypoint.place or f"{name}: waypoint {number}"
        if not (abs(waypoint.east) <= 1e9 and abs(waypoint.north) <= 1e9):
            raise InputError(f"{place}: east and north must be finite numbers of metres")
        sketch.go_to(waypoint._replace(place=place))
    for zone in fields.pop("fence", ()):
        sketch.add_zone(zone, name)
    mission = sketch.mission(name, **fields)
    # A run's log keeps the mission's file, so this mission needs one too.
    return replace(mission, source=Source("waypoints.yaml", mission_yaml(mission).encode()))
