"""The simulated hull, its weather and its sensors, at the autopilot's own rate."""

from math import copysign

from wakeline_core.autopilot import is_rudder_steered, is_skid_steered
from wakeline_core.errors import InputError
from wakeline_core.geometry import clamp
from wakeline_core.signals import WaterVelocity
from wakeline_core.vehicle import Vehicle
from wakeline_sim.battery import Battery
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import Drive, Load, Loadable
from wakeline_sim.sensors import Sensors
from wakeline_sim.simulator import built_in_plant, past_dead_band
from wakeline_sim.weather.current import current_at
from wakeline_sim.weather.exposure import Exposure, wind_of

PERIOD = 0.02
"""Seconds: a BlueBoat's loops run at 50 Hz."""


class Boat:
    def __init__(self, vehicle: Vehicle, options: SimOptions) -> None:
        self.skid = is_skid_steered(vehicle)
        if not (self.skid or is_rudder_steered(vehicle)):
            raise InputError(
                f"the autopilot steers with fixed thrusters on both sides or with rudders, which "
                f"{vehicle.name} has not; choose a vehicle such as blueboat or rudder_boat"
            )
        self._sides = [1 if unit.port < 0 else -1 for unit in vehicle.thrusters]
        self._helms = [copysign(1.0, rudder.forward) for rudder in vehicle.rudders]
        self._options, self._plant = options, built_in_plant(options.true_vehicle(vehicle), options)
        self._wind = wind_of(options)
        self._exposure = Exposure(vehicle, options, self._wind) if options.has_conditions else None
        self._sensors = Sensors(options.noise, options.seed)
        self.battery = Battery.fitted(vehicle, options)
        self.commands = [0.0] * len(self._sides)
        self.rudders = [0.0] * len(self._helms)
        self.truth = self.estimate = self._plant.truth
        self.knock = 0.0
        """A yaw moment beside the weather's, N m, as of a wake or of weed."""

    def step(self, throttle: float, steering: float, astern: float, time: float) -> None:
        """Throttle and steering are from -1 to 1. Steering is to port, and has priority.

        A command astern is multiplied by `astern`, to make up for a propeller's weakness there.
        """
        steering = clamp(steering, -1.0, 1.0)
        if not self.skid:
            self.drive([throttle] * len(self._sides), steering, time)
            return
        room = 1 - abs(steering)
        mixed = (clamp(throttle, -room, room) + side * steering for side in self._sides)
        self.drive([max(astern * each, -1.0) if each < 0 else each for each in mixed], 0.0, time)

    def drive(self, commands: list[float], helm: float, time: float) -> None:
        """With a command for each thruster, and the rudders set for a turn to port by `helm`."""
        self.commands = commands
        self.battery.drain(self.commands, PERIOD)
        plant, current = self._plant, current_at(self._options, *self.truth[:2], time)
        shafts = past_dead_band(self.commands, self._options.dead_band)
        self.rudders = [side * helm for side in self._helms]
        plant.advance(Drive([*shafts, *self.rudders], None, *current), PERIOD)
        self.truth, load = plant.truth, Load()
        if self._wind:
            self._wind.advance(PERIOD)
        if self._exposure:
            self.truth, _ = self._exposure.meet(self.truth, current, time)
            load = self._exposure.load()
        if isinstance(plant, Loadable):
            plant.bear(load._replace(yaw=load.yaw + self.knock))
        self.estimate, _ = self._sensors.measure(self.truth, WaterVelocity(0.0, 0.0), PERIOD)
