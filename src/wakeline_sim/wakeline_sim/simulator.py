"""A plant with sensors and faults, stepped one sensor period at a time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import isfinite
from typing import NamedTuple

from wakeline_core.conditions import Conditions
from wakeline_core.errors import InputError
from wakeline_core.fix_quality import FixQuality
from wakeline_core.geometry import clamp, from_compass, into_frame
from wakeline_core.signals import Odometry, Reference, Thrust, WaterVelocity
from wakeline_core.vehicle import Vehicle
from wakeline_sim.battery import Battery
from wakeline_sim.environment import Environment
from wakeline_sim.equipment import fitted
from wakeline_sim.injection import Injector
from wakeline_sim.options import PERIOD, SimOptions
from wakeline_sim.plant import Drive, Load, Loadable, Plant, PlantError
from wakeline_sim.sensors import Sensors
from wakeline_sim.traffic.contact import Fenders
from wakeline_sim.vessel import IdealVessel, Vessel
from wakeline_sim.weather.current import current_at
from wakeline_sim.weather.exposure import Exposure

PlantFactory = Callable[[Vehicle, SimOptions], Plant]
"""Makes a plant for the true vehicle, at the start and in the current that the options give."""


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
    return [(command - clamp(command, -band, band)) / (1 - band) for command in commands]


class Simulator:
    """One vehicle. The weather and the ships are those of its environment, by default its own."""

    def __init__(
        self,
        vehicle: Vehicle,
        options: SimOptions,
        make_plant: PlantFactory = built_in_plant,
        environment: Environment | None = None,
    ) -> None:
        self._options, self._thrusters = options, len(vehicle.thrusters)
        self.environment = environment = environment or Environment(options)
        weather, traffic = environment.options, environment.traffic
        self._fenders = Fenders(vehicle, traffic.ships()) if traffic else None
        self.touched = ""
        """The name of a ship that the hull is touching."""
        unscaled = options.unscaled_vehicle(vehicle)
        self.injector = Injector(options.faults, unscaled, options.seed)
        self._current = east, north = current_at(
            weather, options.start_east, options.start_north, environment.time
        )
        at_start = replace(options, current_east=east, current_north=north)
        self.plant = make_plant(options.true_vehicle(vehicle), at_start)
        self._bear = self._bearer() if weather.pushes else None
        self._exposure = (
            Exposure(unscaled, weather, environment.wind) if weather.has_conditions else None
        )
        self.conditions: Conditions | None = None
        """The weather at this tick, in a run that has any."""
        self._equipment = fitted(options)
        self.sensors = Sensors(options.noise, options.seed)
        self.battery: Battery | None = None
        if options.battery_endurance or self.injector.planned("battery_low"):
            self.battery = Battery.fitted(unscaled, options)
        self._has_operator = self.injector.planned("heartbeat_loss")
        self.heartbeat = self.emergency_stop = False
        """What the simulated operator sends at this tick."""
        self.sample = self.measure()

    @property
    def options(self) -> SimOptions:
        """If the environment was made from them, setting them sets its current too."""
        return self._options

    @options.setter
    def options(self, options: SimOptions) -> None:
        if self.environment.options is self._options:
            self.environment.options = options
        self._options = options

    @property
    def current(self) -> tuple[float, float]:
        """The true one at the vehicle, with any that a fault has added."""
        return self._current

    @property
    def fresh_fix(self) -> bool:
        """Whether the receiver spoke at this tick."""
        return self._equipment is None or self._equipment.fresh

    @property
    def fix_quality(self) -> str:
        """What the receiver says of its fix, in a run where a fault changes that."""
        if not self.injector.spoils_fixes:
            return ""
        usual = FixQuality.SINGLE if self._options.noise.wander else FixQuality.RTK_FIXED
        return (self.injector.quality or usual).value

    @property
    def log_trouble(self) -> str:
        """What a recorder would say of a disk that a fault has filled."""
        return "No space left on device" if "disk_full" in self.injector.active else ""

    def change_battery(self) -> None:
        """The faults of the old one go with it."""
        injector = self.injector
        gone = injector.active.get("battery_low", ())
        injector.faults = [fault for fault in injector.faults if fault not in gone]
        injector.advance_to(self.environment.time)
        if self.battery:
            self.battery.charge = 1.0

    def step(self, thrust: Thrust, reference: Reference | None = None) -> Sample:
        """Move on by one period, with an environment that no other vehicle shares."""
        self.move(thrust, reference)
        self.environment.advance()
        return self.measure()

    def move(self, thrust: Thrust, reference: Reference | None) -> None:
        """Through one period. The environment follows, and then `measure`."""
        options, weather, commands = self._options, self.environment.options, thrust.command
        current = weather.current_east, weather.current_north
        if self.conditions and self._exposure:
            current = current_at(weather, *self.conditions[:2], self.sample.time + PERIOD / 2)
            if self._bear:
                self._bear(self._exposure.load())
        if options.dead_band:
            shafts = past_dead_band(commands[: self._thrusters], options.dead_band)
            commands = (*shafts, *commands[self._thrusters :])
        drive = Drive(commands, reference, *current)
        if self.battery:
            self.battery.drain(drive.commands, PERIOD)
            if not self.battery.charge:
                drive = Drive([0.0] * len(commands), None, *current)
        if self.injector.active:
            drive = self.injector.drive(drive, self.sample.truth.heading)
        self._current = drive.current_east, drive.current_north
        if "aground" not in self.injector.active:  # Any plant is stopped by not moving it on.
            self.plant.advance(drive, PERIOD)

    def _bearer(self) -> Callable[[Load], None]:
        plant: object = self.plant
        if isinstance(plant, Loadable):
            return plant.bear
        self.plant.close()
        raise cannot_be_pushed(type(plant).__name__, "give that plant a method bear(load)")

    def measure(self) -> Sample:
        time, truth = self.environment.time, self.plant.truth
        if not isfinite(sum(truth)):
            raise PlantError(f"the plant has diverged at {time:g} s: its truth is {truth}")
        injector = self.injector
        if injector.faults:
            self._inject(time)
            if "aground" in injector.active:
                truth = truth._replace(surge=0.0, sway=0.0, yaw_rate=0.0)
        ahead, port = into_frame(truth.heading, *self._current)
        true_water = WaterVelocity(truth.surge - ahead, truth.sway - port)
        if self._exposure:  # The hull rides with the waves, so a log does not feel them.
            truth, self.conditions = self._exposure.meet(truth, self._current, time)
        if self._fenders:
            self.touched = self._fenders.touched(truth, time)
        flawed = self._equipment
        seen = flawed.view(truth) if flawed else truth
        measured, water = self.sensors.measure(seen, true_water, PERIOD)
        measured = flawed.report(measured) if flawed else measured
        odometry, water = injector.spoil(measured, water, self.fresh_fix)
        if not (self._options.repeat_fixes or self.fresh_fix):
            odometry = None
        logged = water if self._options.water_speed else None
        self.sample = Sample(time, truth, true_water, odometry, logged)
        return self.sample

    def _inject(self, time: float) -> None:
        injector = self.injector
        injector.advance_to(time)
        self.heartbeat = self._has_operator and "heartbeat_loss" not in injector.active
        self.emergency_stop = "emergency_stop" in injector.active
        if self.battery:
            self.battery.charge = min([self.battery.charge, *injector.sizes("battery_low")])
