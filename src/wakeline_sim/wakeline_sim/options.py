"""What can be set about a simulation, whichever simulator runs it."""

from dataclasses import dataclass, replace

from wakeline_core.hull import Axis, Hull
from wakeline_core.parameters import Parameters, parameter
from wakeline_core.vehicle import Vehicle
from wakeline_sim.faults import parse_faults
from wakeline_sim.sensors import SENSORS

PERIOD = 0.1
"""Seconds between sensor samples."""
DEFAULT_ORIGIN = "38.7658,-9.0928"
"""Where a simulated receiver puts east = north = 0, unless the mission says: a dock in Lisbon."""


def _scale(what: str) -> float:
    return parameter(
        1.0, least=0.01, most=100, fixed=True, doc=f"Scales the true vehicle's {what}."
    )


@dataclass(frozen=True)
class SimOptions(Parameters):
    """The group `sim`."""

    current_east: float = parameter(0.0, "m/s", least=-10, most=10, doc="Velocity of the water.")
    current_north: float = parameter(0.0, "m/s", least=-10, most=10, doc="Velocity of the water.")
    start_east: float = parameter(0.0, "m", fixed=True, doc="Where the vehicle starts.")
    start_north: float = parameter(0.0, "m", fixed=True, doc="Where the vehicle starts.")
    start_heading_deg: float = parameter(90.0, "deg", fixed=True, doc="Its compass heading there.")
    sensors: str = parameter(
        "rtk", choices=tuple(SENSORS), fixed=True, doc="Quality of navigation."
    )
    water_speed: bool = parameter(True, doc="Whether speed through the water is measured.")
    raw_sensors: bool = parameter(
        False, fixed=True, doc="The nodes get `fix` and `imu`, and filter them, in place of `odom`."
    )
    ground_velocity: bool = parameter(True, doc="Whether `velocity` is among those raw sensors.")
    antenna_forward: float = parameter(0.0, "m", fixed=True, doc="Where their antenna truly is.")
    antenna_port: float = parameter(0.0, "m", fixed=True, doc="Where their antenna truly is.")
    imu_error_deg: float = parameter(
        0.0, "deg", fixed=True, doc="By how much their IMU's compass heading is too low."
    )
    seed: int = parameter(0, least=0, most=2**53, fixed=True, doc="Seed of the sensors' noise.")
    faults: str = parameter("", fixed=True, doc="Faults to inject, as in `--fault`, with commas.")
    mass_scale: float = _scale("inertia")
    drag_scale: float = _scale("drag")
    thrust_scale: float = _scale("thrust")
    delay_scale: float = _scale("thruster delay")
    speedup: float = parameter(1.0, least=0, doc="Times real time; 0 is as fast as possible.")
    hold_at: float = parameter(
        -1.0, "s", least=-1, doc="Simulated time waits here, until this is changed; -1 is never."
    )

    def __post_init__(self) -> None:
        parse_faults(self.faults)

    def true_vehicle(self, vehicle: Vehicle) -> Vehicle:
        """The vehicle as it really is. The controllers are told only of the nominal one."""
        mass, drag, thrust = self.mass_scale, self.drag_scale, self.thrust_scale
        axes = (
            Axis(axis.inertia * mass, axis.linear_drag * drag, axis.quadratic_drag * drag)
            for axis in vehicle.hull
        )
        thrusters = tuple(
            replace(
                t, max_force=t.max_force * thrust, max_reverse_force=t.max_reverse_force * thrust
            )
            for t in vehicle.thrusters
        )
        delay = vehicle.thruster_delay * self.delay_scale
        return replace(vehicle, hull=Hull(*axes), thrusters=thrusters, thruster_delay=delay)
