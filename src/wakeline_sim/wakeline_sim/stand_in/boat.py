"""The simulated hull, its weather and its sensors, at the autopilot's own rate."""

from wakeline_core.autopilot import is_skid_steered
from wakeline_core.errors import InputError
from wakeline_core.geometry import clamp
from wakeline_core.signals import WaterVelocity
from wakeline_core.vehicle import Vehicle
from wakeline_sim.battery import Battery
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import Drive, Loadable
from wakeline_sim.sensors import Sensors
from wakeline_sim.simulator import built_in_plant
from wakeline_sim.weather.current import current_at
from wakeline_sim.weather.exposure import Exposure

PERIOD = 0.02
"""Seconds: a BlueBoat's loops run at 50 Hz."""
_ENDURANCE = 3600.0


class Boat:
    def __init__(self, vehicle: Vehicle, options: SimOptions) -> None:
        if not is_skid_steered(vehicle):
            raise InputError(
                f"the stand-in steers with fixed thrusters on both sides, which {vehicle.name} "
                "has not; choose a vehicle such as blueboat"
            )
        self._sides = [1 if unit.port < 0 else -1 for unit in vehicle.thrusters]
        self._options, self._plant = options, built_in_plant(options.true_vehicle(vehicle), options)
        self._exposure = Exposure(vehicle, options) if options.has_conditions else None
        self._sensors = Sensors(options.noise, options.seed)
        endurance = options.battery_endurance or _ENDURANCE
        self.battery = Battery(vehicle, endurance, options.battery_charge)
        self.commands = [0.0] * len(self._sides)
        self.truth = self.estimate = self._plant.truth

    def step(self, throttle: float, steering: float, astern: float, time: float) -> None:
        """Throttle and steering are from -1 to 1. Steering is to port, and has priority.

        A command astern is multiplied by `astern`, to make up for a propeller's weakness there.
        """
        room = 1 - abs(steering := clamp(steering, -1.0, 1.0))
        mixed = (clamp(throttle, -room, room) + side * steering for side in self._sides)
        self.commands = [max(astern * each, -1.0) if each < 0 else each for each in mixed]
        self.battery.drain(self.commands, PERIOD)
        plant, current = self._plant, current_at(self._options, *self.truth[:2], time)
        plant.advance(Drive(self.commands, None, *current), PERIOD)
        self.truth = plant.truth
        if self._exposure and isinstance(plant, Loadable):
            self.truth, _ = self._exposure.meet(self.truth, current, time, PERIOD)
            plant.bear(self._exposure.load())
        self.estimate, _ = self._sensors.measure(self.truth, WaterVelocity(0.0, 0.0), PERIOD)
