"""A plant with sensors and faults, stepped one sensor period at a time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import copysign, isfinite
from typing import NamedTuple

from wakeline_core.conditions import Conditions
from wakeline_core.errors import InputError
from wakeline_core.geometry import from_compass, into_frame, out_of_frame
from wakeline_core.signals import Odometry, Reference, Thrust, WaterVelocity
from wakeline_core.vehicle import Vehicle
from wakeline_sim.equipment import fitted
from wakeline_sim.faults import Fault, parse_faults
from wakeline_sim.options import PERIOD, SimOptions
from wakeline_sim.plant import Drive, Load, Loadable, Plant, PlantError
from wakeline_sim.sensors import Sensors
from wakeline_sim.vessel import IdealVessel, Vessel
from wakeline_sim.weather.current import current_at
from wakeline_sim.weather.exposure import Exposure

PlantFactory = Callable[[Vehicle, SimOptions], Plant]
"""Makes a plant for the true vehicle, at the start and in the current that the options give."""

_CURRENTS = {"head_current": (-1.1, 0.0), "cross_current": (0.0, 2.0)}
"""Ahead and to port, as the vehicle lies at the onset, in units of its top speed."""
_RISE = 5.0
"""Seconds in which such a current rises and falls."""


class Sample(NamedTuple):
    """One tick: what is so, and what the sensors make of it."""

    time: float
    truth: Odometry
    true_water: WaterVelocity
    odometry: Odometry | None
    water: WaterVelocity | None


def built_in_plant(vehicle: Vehicle, options: SimOptions) -> Plant:
    pose = options.start_east, options.start_north, from_compass(options.start_heading_deg)
    current = options.current_east, options.current_north
    return IdealVessel(pose, current) if vehicle.ideal else Vessel(vehicle, pose, current)


def cannot_be_pushed(plant: str, remedy: str) -> InputError:
    return InputError(
        f"wind and waves cannot push {plant}; {remedy}, or set sim.wind_speed=0 and "
        "sim.wave_drift=0 to keep the rest of the weather"
    )


def past_dead_band(commands: Sequence[float], band: float) -> list[float]:
    """A shaft starts from rest at the band's edge, and still reaches full speed."""
    return [copysign(max(abs(command) - band, 0.0), command) / (1 - band) for command in commands]


class Simulator:
    def __init__(
        self, vehicle: Vehicle, options: SimOptions, make_plant: PlantFactory = built_in_plant
    ) -> None:
        self.options = options
        self._current = east, north = current_at(
            options, options.start_east, options.start_north, 0.0
        )
        at_start = replace(options, current_east=east, current_north=north)
        self.plant = make_plant(options.true_vehicle(vehicle), at_start)
        self._bear = self._bearer() if options.pushes else None
        self._exposure = Exposure(vehicle, options) if options.has_conditions else None
        self.conditions: Conditions | None = None
        """The weather at this tick, in a run that has any."""
        self.ticks = 0
        self._equipment = fitted(options)
        self.sensors = Sensors(options.noise, options.seed, self._equipment)
        self._faults = parse_faults(options.faults)
        self._top_speed = vehicle.limits.speed
        self._active: list[Fault] = []
        self._onset_headings: dict[Fault, float] = {}
        self._has_operator = any(fault.kind == "heartbeat_loss" for fault in self._faults)
        self.heartbeat = self.emergency_stop = False
        """What the simulated operator sends at this tick."""
        self.sample = self._measure()

    @property
    def fresh_fix(self) -> bool:
        """Whether the receiver spoke at this tick."""
        return self._equipment is None or self._equipment.fresh

    def step(self, thrust: Thrust, reference: Reference | None = None) -> Sample:
        """Move on by one period."""
        options, commands = self.options, thrust.command
        current = options.current_east, options.current_north
        if self.conditions and self._exposure:
            current = current_at(options, *self.conditions[:2], self.sample.time + PERIOD / 2)
            if self._bear:
                self._bear(self._exposure.load)
        drive = Drive(commands, reference, *current)
        if options.dead_band:
            drive = Drive(past_dead_band(commands, options.dead_band), reference, *current)
        for fault in self._active:
            drive = self._disturbed(drive, fault)
        self._current = drive.current_east, drive.current_north
        self.plant.advance(drive, PERIOD)
        self.ticks += 1
        self.sample = self._measure()
        return self.sample

    def _bearer(self) -> Callable[[Load], None]:
        plant: object = self.plant
        if isinstance(plant, Loadable):
            return plant.bear
        self.plant.close()
        raise cannot_be_pushed(type(plant).__name__, "give that plant a method bear(load)")

    def _disturbed(self, drive: Drive, fault: Fault) -> Drive:
        if fault.kind == "thruster_fouled":
            return drive._replace(commands=(0.0, *drive.commands[1:]))
        if fault.kind not in _CURRENTS:
            return drive
        time, heading = self.sample.time, self.sample.truth.heading
        speed = self._top_speed * min(time - fault.begin, fault.end - time, _RISE) / _RISE
        heading = self._onset_headings.setdefault(fault, heading)
        east, north = out_of_frame(heading, *_CURRENTS[fault.kind])
        return drive._replace(
            current_east=drive.current_east + speed * east,
            current_north=drive.current_north + speed * north,
        )

    def _measure(self) -> Sample:
        time, truth = self.ticks / round(1 / PERIOD), self.plant.truth
        if not isfinite(sum(truth)):
            raise PlantError(f"the plant has diverged at {time:g} s: its truth is {truth}")
        ahead, port = into_frame(truth.heading, *self._current)
        true_water = WaterVelocity(truth.surge - ahead, truth.sway - port)
        if self._exposure:  # The hull rides with the waves, so a log does not feel them.
            truth, self.conditions = self._exposure.meet(truth, self._current, time, PERIOD)
        faults: list[str] = []
        if self._faults:
            self._active = [fault for fault in self._faults if fault.begin <= time < fault.end]
            faults = [fault.kind for fault in self._active]
            self.heartbeat = self._has_operator and "heartbeat_loss" not in faults
            self.emergency_stop = "emergency_stop" in faults
        odometry, water = self.sensors.measure(truth, true_water, faults, PERIOD)
        if not (self.options.repeat_fixes or self.fresh_fix):
            odometry = None
        return Sample(
            time, truth, true_water, odometry, water if self.options.water_speed else None
        )
