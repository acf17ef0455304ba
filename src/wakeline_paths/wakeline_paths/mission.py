"""A mission as its author drew it, before it is planned for a vehicle."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wakeline_core.files import Source
from wakeline_core.switch import Switch
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.heading import HeadingRule
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import Shape
from wakeline_paths.survey import Survey

CORNER_TOLERANCE = 2.0


class Mark(NamedTuple):
    """Makes a step part of a numbered line. Neighbours with the same `key` are one line."""

    kind: str
    key: int
    lead_in: bool = False
    """Whether the step only leads up to the line."""


class Job(NamedTuple):
    """What a rerun of gaps keeps of the job that left them. Its lines keep their numbers too."""

    id: str
    tolerance: float = 0.0
    fix: str = ""


class Step(NamedTuple):
    """One drawn shape, and how to travel it. A first line of no length is a point to go to."""

    shape: Shape
    speed: float | None = None
    heading: HeadingRule | None = None
    hold: float = 0.0
    """Seconds to keep station at its end; infinite is for ever."""
    place: str = ""
    """Where the file says so, for messages."""
    corner_tolerance: float | None = None
    """For the corner at its end, in place of the mission's."""
    drawn: bool = True
    """False for what the author only implied: a bridge, a return home, a further lap."""
    line: Mark | None = None
    home: bool = False
    """Whether this is a return to launch, which leads to wherever home really is."""
    survey: "Drawn | None" = None
    switches: tuple[Switch, ...] = ()
    """Carried out at its end."""
    ordinal: int = 0
    """Its index, by which the planner finds it again in a mission that has switches."""


class Drawn(NamedTuple):
    """Marks the steps that stand for a survey until it is planned for a vehicle."""

    survey: Survey
    first: int
    """The index of the first of those steps."""
    opening: bool
    """Whether nothing leads to it, so that it may begin wherever it likes."""


@dataclass(frozen=True)
class Mission:
    name: str
    steps: Sequence[Step]
    """Joined end to end, with repeats unrolled."""
    drawn_length: float
    """With each repeat counted once."""
    speed: float | None = None
    speed_over_progress: Profile | None = None
    speed_over_time: Profile | None = None
    origin: tuple[float, float] | None = None
    """Latitude and longitude of east = north = 0, in degrees."""
    fence: Sequence[Zone] = ()
    warnings: Sequence[str] = ()
    source: Source = field(default=Source("", b""), repr=False)
    corner_tolerance: float = CORNER_TOLERANCE
    """How far from a corner the vehicle may pass."""
    loop_start: int | None = None
    """The step at which an endless mission carries on after its last."""
    format: str = "Wakeline YAML"
    start_line: int = 0
    """The numbered line at which to begin; 0 is the mission's own start."""
    switches: tuple[Switch, ...] = ()
    """Carried out as it starts, before the way to its first point."""
    job: Job | None = None

    def tolerance_at(self, step: Step) -> float:
        return self.corner_tolerance if step.corner_tolerance is None else step.corner_tolerance
