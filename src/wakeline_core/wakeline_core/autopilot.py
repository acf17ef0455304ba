"""What the link to an autopilot and the rest of Wakeline tell each other. Internal.

The pilot offers Wakeline the helm by arming and choosing GUIDED, and takes it back with any other
mode. Each such period is a *term* with a name of its own. The follower names the term in which the
operator commanded it, so no command outlasts a take-over, however brief that was.
"""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from wakeline_core.faults import Fault
from wakeline_core.signals import State
from wakeline_core.vehicle import Ability, Vehicle

PLAN_NAME = "autopilot.waypoints"
"""What a mission is called that was taken from the autopilot."""
BUSY = (*State.UNDER_WAY, State.FAILSAFE, State.HOMING, State.DETOUR)
"""The states in which none is taken, as the vehicle would go straight on to it."""


class Envelope(NamedTuple):
    """The autopilot's limits. One that is not known is infinite."""

    speed: float = inf
    yaw_rate: float = inf
    acceleration: float = inf
    lateral_acceleration: float = inf
    yaw_acceleration: float = inf
    yaw_bandwidth: float = inf

    def ability(self, vehicle: Vehicle) -> Ability:
        """Of a vehicle behind this autopilot, which cannot be asked to push sideways."""
        own = vehicle.limits
        lower = {name: min(limit, getattr(own, name)) for name, limit in self._asdict().items()}
        return Ability(replace(own, sway_speed=0.0, **lower))

    def around(self, vehicle: Vehicle) -> Vehicle:
        return vehicle.reduced_to(self.ability(vehicle))


class Area(NamedTuple):
    """A polygon or, with a radius, a circle. Its places are latitudes and longitudes."""

    keep_in: bool
    places: tuple[tuple[float, float], ...]
    radius: float = 0.0


class Boundary(NamedTuple):
    """The fence that the autopilot enforces."""

    areas: tuple[Area, ...] = ()
    margin: float = 0.0
    """Metres from it within which the autopilot overrules the speed."""


class Report(NamedTuple):
    """From the link."""

    term: str = ""
    """Empty unless Wakeline may steer."""
    fault: Fault | None = None
    """Why there is no term or, in a term, why the boat cannot go."""
    envelope: Envelope | None = None
    """None until the autopilot has been asked."""
    boundary: Boundary = Boundary()
    extra_lag: float = 0.0
    """Seconds by which the measured latency exceeds the envelope's. It alters no plan."""

    @property
    def measured(self) -> Envelope | None:
        """The envelope to steer within."""
        if not (self.envelope and self.extra_lag):
            return self.envelope
        lag = 1 / self.envelope.yaw_bandwidth + self.extra_lag
        return self.envelope._replace(yaw_bandwidth=1 / lag)


class Order(NamedTuple):
    """From the follower. The link leaves the boat alone unless `term` is the present one."""

    term: str = ""
    thrust: bool = False
    """Whether references are coming. If not, the thrust is to be cut."""


def heading_time(lag: float) -> float:
    """The shortest time constant of a heading loop that does not ring, on a turn rate so late.

    A short lag is nearly all delay. A long one is mostly the hull's inertia, which is less harmful.
    """
    return min(3 * lag, 1.5 * lag + 0.45)


def is_skid_steered(vehicle: Vehicle) -> bool:
    """Whether it turns by fixed thrusters that push ahead, as many to port as to starboard."""
    sides = [0 if unit.angle else (unit.port > 0) - (unit.port < 0) for unit in vehicle.thrusters]
    return bool(sides) and all(sides) and not sum(sides) and not vehicle.servos


def is_rudder_steered(vehicle: Vehicle) -> bool:
    """Whether it turns by rudders, and its thrusters only push ahead."""
    return bool(vehicle.rudders) and not any(t.angle or t.steering for t in vehicle.thrusters)
