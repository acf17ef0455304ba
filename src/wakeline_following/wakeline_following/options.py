"""The follower's own parameters."""

from dataclasses import dataclass
from typing import ClassVar

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError
from wakeline_core.parameters import Parameters, parameter


@dataclass(frozen=True)
class FollowerOptions(Parameters):
    """The group `follower`."""

    LEADING: ClassVar[tuple[str, ...]] = ("published",)

    method: str = parameter("preview", fixed=True, doc="The first method; `set_method` changes it.")
    published: bool = parameter(
        False, fixed=True, doc="Every law as it was published, with its authors' gains."
    )
    compensate: bool = parameter(True, published=False, doc="Allow for current, sideslip and lag.")
    blend_time: float = parameter(
        1.0, "s", above=0, doc="Time constant of the hand-over from one method to the next."
    )
    approach_distance: float = parameter(
        15.0,
        "m",
        above=0,
        published=1000.0,
        doc="From further off than this, take a straight run to the path.",
    )
    arrival_radius: float = parameter(
        2.0, "m", above=0, doc="A stop, or the end, counts as reached only within this distance."
    )
    keep_station: bool = parameter(
        True, doc="Keep station when paused or done. False lets the vehicle drift."
    )
    station_radius: float = parameter(
        0.5, "m", least=0, doc="When keeping station in slack water, a smaller error is left alone."
    )
    home: str = parameter(
        "", fixed=True, doc="`EAST,NORTH` of home. Empty is where the vehicle is first started."
    )
    home_speed: float = parameter(
        0.0,
        "m/s",
        least=0,
        doc="Over ground, on the way home; 0 is half of the speed limit, or on a low battery the "
        "speed of best range.",
    )
    hand_timeout: float = parameter(
        0.5, "s", above=0, most=10, doc="Driving by hand ends after this long without a twist."
    )
    autostart: bool = parameter(
        False, fixed=True, doc="Start each mission as it arrives, as simulations do."
    )
    one_lap: bool = parameter(False, doc="End an endless mission after its first lap.")
    real_time: bool = parameter(
        True,
        fixed=True,
        doc="False waits for slow solvers, so that a lock-step run repeats exactly.",
    )

    def __post_init__(self) -> None:
        self.home_point()

    def home_point(self) -> tuple[float, float] | None:
        return parse_point(self.home, "follower.home") if self.home else None


def parse_point(text: str, what: str) -> tuple[float, float]:
    try:
        east, north = map(parse_number, text.split(","))
    except ValueError:
        raise InputError(f"{what} must be EAST,NORTH in metres, not {text[:60]!r}") from None
    return east, north
