"""What a simulator needs of whatever moves the vehicle."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from wakeline_core.signals import Odometry, Reference


class PlantError(RuntimeError):
    """The plant is gone, or cannot go on. The run ends, with this message as its reason."""


class Drive(NamedTuple):
    """What moves the vehicle for one period."""

    commands: Sequence[float]
    """From -1 to 1, for each thruster and then for each of the vehicle's servos."""
    reference: Reference | None
    """What the ideal vehicle obeys in their place."""
    current_east: float
    current_north: float


class Load(NamedTuple):
    """Forces (N) and moment (N m) of wind and waves on the hull, in the body frame."""

    surge: float = 0.0
    sway: float = 0.0
    yaw: float = 0.0


class Plant(Protocol):
    """A vehicle that starts at rest in the water."""

    @property
    def truth(self) -> Odometry:
        """Its pose, and its velocity over ground."""

    def advance(self, drive: Drive, dt: float) -> None: ...

    def close(self) -> None: ...


@runtime_checkable
class Loadable(Protocol):
    """A plant that wind and waves can push has this method too."""

    def bear(self, load: Load) -> None:
        """Add the load to the hull's other forces, in place of the last, from now on."""
