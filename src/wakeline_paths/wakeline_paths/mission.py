"""A mission as its author drew it, before it is planned for a vehicle."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wakeline_core.files import Source
from wakeline_paths.fence import Zone
from wakeline_paths.heading import HeadingRule
from wakeline_paths.profile import Profile
from wakeline_paths.shapes import Shape


class Step(NamedTuple):
    """One drawn shape, and how to travel it."""

    shape: Shape
    speed: float | None = None
    heading: HeadingRule | None = None
    hold: float = 0.0
    """Seconds to keep station at its end."""
    place: str = ""
    """Where the file says so, for messages."""


@dataclass(frozen=True)
class Mission:
    name: str
    steps: Sequence[Step]
    """With repeats unrolled."""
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
