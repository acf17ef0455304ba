"""What every behaviour tells the supervisor about its own success."""

from typing import NamedTuple


class Goal(NamedTuple):
    """How the vehicle stands towards the path or the station that it is steering for."""

    what: object
    """Progress is compared only while this stays the same."""
    name: str
    distance: float
    progress: float
    speed: float
    """The planned speed; zero where the vehicle is content to stay."""
    course: float | None = None
    """The direction of the path here; None for a station."""
    legs: int = 0
    """How many of the route's legs lie behind it."""


class NoWay(Exception):
    """The fence leaves no way to the goal. The argument says whither, as in "home"."""
