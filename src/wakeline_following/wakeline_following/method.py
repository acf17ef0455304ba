"""The contract between the follower and a path-following method.

A method only steers. Progress, arrival, limits, switching and failsafes belong to the follower.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from math import inf
from typing import ClassVar, Generic, NamedTuple, TypeVar, get_args

from wakeline_core.parameters import Parameters
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.path import Path, PathError

GainsT = TypeVar("GainsT", bound=Parameters)


class MethodError(Exception):
    """Raised by a method that has no answer for this step. Line of sight steers instead."""


class Track(NamedTuple):
    """The path as a method sees it at one step. Progress is arc length, in metres."""

    path: Path
    """Has no corners, and runs on straight past both ends."""
    closest: PathError
    speed: float
    """The speed over ground to steer for, above zero. For a `kinematic` method it is the one that
    the vehicle will make, where that differs from the plan's."""
    speed_at: Callable[[float], float]
    """The planned speed over ground, by progress."""
    heading_at: Callable[[float, float], float]
    """The heading asked of a fully actuated vehicle, by progress and by seconds from now."""
    deadline: float = inf
    """Seconds of computing after which an answer is too late."""


class Method(ABC, Generic[GainsT]):
    """A guidance law. Subclass `Method[YourGains]`, or plain `Method` if it has no gains."""

    title: ClassVar[str] = ""
    """One line for `wakeline methods`."""
    number: ClassVar[int | None] = None
    """Its number in the paper."""
    kinematic: ClassVar[bool] = True
    """The law is written for the paper's ideal vehicle. The follower then shows it the course
    and speed over ground as heading and surge, and allows for current, sideslip and lag itself."""
    steers_sideways: ClassVar[bool] = False
    """It needs a fully actuated vehicle, and keeps the heading that the mission asks for."""
    slow_to_build: ClassVar[bool] = False
    """It is built in another thread while the previous method keeps steering."""
    gains_type: ClassVar[type[Parameters]] = Parameters

    def __init_subclass__(cls) -> None:
        for base in cls.__dict__.get("__orig_bases__", ()):
            for argument in get_args(base):
                if isinstance(argument, type) and issubclass(argument, Parameters):
                    cls.gains_type = argument

    def __init__(self, gains: GainsT, vehicle: Vehicle) -> None:
        self.gains = gains
        """Replaced whenever a parameter changes, so read it at every step."""
        self.vehicle = vehicle
        self.point: float | None = None
        """Progress of the method's own reference point; None where that is the closest point."""
        self.prediction: Sequence[float] = ()
        """East, north, east, north, ...: the track that it foresees, for display."""

    @classmethod
    def unsuitable(cls, vehicle: Vehicle) -> str:
        """Why the method cannot run here, with the remedy; empty if it can."""
        if cls.steers_sideways and not vehicle.fully_actuated:
            return f"it needs a vehicle that can push sideways, which {vehicle.name} cannot"
        return ""

    def reset(self, vehicle: VehicleState, track: Track) -> None:
        """Start afresh. Called before the first step, on each new leg and after any break."""

    @abstractmethod
    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        """The reference for this step, `dt` seconds after the last. `dt` may be zero."""
