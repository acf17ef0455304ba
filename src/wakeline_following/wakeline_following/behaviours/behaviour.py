"""The contract between the supervisor and a behaviour."""

from typing import NamedTuple, Protocol

from wakeline_core.signals import Reference, VehicleState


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


class Behaviour(Protocol):
    """Decides where to go. It asks `helm.vehicle` what the boat can do, and keeps no copy."""

    def steer(self, state: VehicleState, dt: float) -> Reference | None:
        """None asks for zero thrust. It may raise NoWay."""

    def goal(self, state: VehicleState) -> Goal | None:
        """For the monitors, after `steer`. None where there is nothing to judge it by."""
        return None

    @property
    def done(self) -> bool:
        """Whether it has arrived, and has no more to do."""
        return False


class Adrift(Behaviour):
    def steer(self, state: VehicleState, dt: float) -> None:
        return None


class NoWay(Exception):
    """The fence leaves no way to the goal. The argument says whither, as in "home"."""
