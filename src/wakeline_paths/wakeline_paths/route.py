"""A mission planned for one vehicle: all that the follower needs to run it."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from math import dist, inf, log
from typing import NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.switch import Switch
from wakeline_paths.geometry.fence import Fence, Zone
from wakeline_paths.geometry.heading import HeadingRule
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import PathPoint, Shape
from wakeline_paths.geometry.water import Water, fenced_area
from wakeline_paths.mission import Job
from wakeline_paths.survey import Area


class Section(NamedTuple):
    shape: Shape
    stop: bool = False
    """Whether the vehicle stops at its end, to hold or to turn on the spot."""
    hold: float = 0.0
    heading: HeadingRule = HeadingRule()


class Leg(NamedTuple):
    """A smooth stretch between two stops."""

    path: Path
    sections: Sequence[Section]


class SurveyLine(NamedTuple):
    """A numbered line, by progress along its route."""

    number: int
    kind: str
    """lane, cross, shore, or line for one that a file drew itself."""
    entry: float
    """Where its lead-in begins."""
    begin: float
    end: float


class Patch(NamedTuple):
    """Water that a survey is to cover, whether or not the fence lets it."""

    area: Area
    swath: float


def no_such_line(name: str, number: int, lines: Sequence[SurveyLine]) -> InputError:
    if not lines:
        return InputError(f"{name} has no numbered lines; only surveys and line files do")
    first, last = lines[0].number, lines[-1].number
    return InputError(f"{name} has no line {number}; choose one from {first} to {last}")


@dataclass(frozen=True)
class Route:
    name: str
    sections: Sequence[Section]
    plan: Profile
    """Speed over ground, by progress."""
    schedule: Profile | None = None
    """A further limit on speed, by time spent following."""
    loop_start: float | None = None
    """The progress at which an endless mission carries on after its end."""
    origin: tuple[float, float] | None = None
    fence: Sequence[Zone] = ()
    warnings: Sequence[str] = ()
    source: Source = field(default=Source("", b""), repr=False)
    crossing: str = ""
    """Which leg breaks the fence, and how; empty if none does."""
    max_start_distance: float = 1000.0
    lines: Sequence[SurveyLine] = ()
    home_from: float | None = None
    """The progress from which the route only returns to launch."""
    margin: float = 0.0
    """Metres that its surveys keep from land, and that the way home should keep too."""
    patches: Sequence[Patch] = ()
    switches: Sequence[Switch] = ()
    job: Job | None = None

    @cached_property
    def legs(self) -> list[Leg]:
        legs: list[Leg] = []
        first = 0
        for last, section in enumerate(self.sections, start=1):
            if section.stop or last == len(self.sections):
                sections = self.sections[first:last]
                begin = legs[-1].path.end if legs else 0.0
                legs.append(Leg(Path([each.shape for each in sections], begin), sections))
                first = last
        return legs

    @property
    def length(self) -> float:
        return self.legs[-1].path.end

    @property
    def start(self) -> PathPoint:
        return self.sections[0].shape.start

    def leg_at(self, progress: float) -> int:
        """The index of the leg that goes on from that progress."""
        return bisect_right(self.legs, progress, 1, key=lambda leg: leg.path.begin) - 1

    def at(self, progress: float) -> PathPoint:
        return self.legs[self.leg_at(progress)].path.at(progress)

    def line(self, number: int) -> SurveyLine:
        """Raises InputError if there is none with that number."""
        if found := next((line for line in self.lines if line.number == number), None):
            return found
        raise no_such_line(self.name, number, self.lines)

    def line_at(self, progress: float) -> SurveyLine | None:
        """The numbered line at that progress; None in a turn or a link."""
        index = bisect_right(self.lines, progress, key=lambda line: line.begin) - 1
        return self.lines[index] if index >= 0 and progress <= self.lines[index].end else None

    @cached_property
    def _fence(self) -> Fence:
        return Fence(self.fence)

    @cached_property
    def _water(self) -> Water:
        return Water(fenced_area(self.fence))

    def breach(self, east: float, north: float) -> str:
        """How a position breaks the fence, as in "inside keep-out circle 2 of the fence"."""
        return self._fence.breach(east, north)

    def refusal(self, east: float, north: float, *, under_way: bool = False) -> str:
        """Why a vehicle at that position may not start the route; empty if it may."""
        if self.crossing:
            return self.crossing
        distance = dist((east, north), self.start[:2])
        if distance > self.max_start_distance:
            return (
                f"{self.name} starts {distance:,.0f} m from the vehicle, past the limit of "
                f"{self.max_start_distance:,.0f} m; check the mission and its origin, move the "
                "vehicle, or raise mission.max_start_distance"
            )
        if under_way and (breach := self.breach(east, north)):
            return f"{self.name} would put the vehicle {breach}; move the vehicle or the fence"
        # What to do about one at rest that is in breach already is for the failsafes to say.
        how = self._fence.crossing([(east, north), self.start])
        blocked = how and not self.breach(east, north)
        if blocked and not self._water.joins((east, north), self.start[:2]):
            return (
                f"the way from the vehicle to the start of {self.name} goes {how}, and there is "
                "no way round; move the vehicle or the fence"
            )
        return ""

    def speed_at(self, progress: float, time: float) -> float:
        speed = self.plan.at(progress)
        return min(speed, self.schedule.at(time)) if self.schedule else speed

    def level_until(self, progress: float) -> float:
        """How far on the speed is sure to be the same as at that progress, at any time."""
        if self.schedule:
            return -inf
        i = bisect_right(self._ramps, (progress, inf))
        return self._ramps[i][1] if i < len(self._ramps) else inf

    @cached_property
    def _ramps(self) -> list[tuple[float, float]]:
        """Where each change of the planned speed ends, and where it begins."""
        points = pairwise(zip(*self.plan, strict=True))
        return [(end, begin) for (begin, before), (end, after) in points if before != after]

    def duration(self) -> float:
        """Seconds that the plan takes, holds included and turns on the spot left out."""
        time = 0.0
        for (here, slow), (there, fast) in pairwise(zip(*self.plan, strict=True)):
            while self.schedule and here < there and time < self.schedule.positions[-1]:
                seconds = max(0.1, time / 1000)
                here, time = here + seconds * self.speed_at(here, time), time + seconds
            limit = self.schedule.values[-1] if self.schedule else inf
            slow, fast = min(slow, limit), min(fast, limit)
            mean = slow if abs(fast - slow) < 1e-9 else (fast - slow) / log(fast / slow)
            time += (there - here) / mean
        return time + sum(section.hold for section in self.sections if section.hold < inf)

    def outline(self) -> Iterator[PathPoint]:
        """Points to draw the route by."""
        for leg in self.legs:
            yield from leg.path.outline()
