"""A boat whose speed and yaw rate each answer as a first-order lag, as in Nomoto's model."""

from math import exp

from wakeline_core.geometry import from_compass, into_frame, out_of_frame, wrap
from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import Drive

# Steady gains and time constants, such as a step test gives. These suit a boat like the Medusa.
SURGE_GAIN, SURGE_TIME = 0.07, 3.0  # m/s per N, s
YAW_GAIN, YAW_TIME = 0.25, 1.5  # rad/s per N m, s


class Nomoto:
    def __init__(self, vehicle: Vehicle, options: SimOptions) -> None:
        self._vehicle = vehicle
        self._east, self._north = options.start_east, options.start_north
        self._heading = from_compass(options.start_heading_deg)
        self._current = options.current_east, options.current_north
        self._surge = self._yaw_rate = 0.0  # through the water

    @property
    def truth(self) -> Odometry:
        ahead, port = into_frame(self._heading, *self._current)
        pose = self._east, self._north, wrap(self._heading)
        return Odometry(*pose, self._surge + ahead, port, self._yaw_rate)

    def advance(self, drive: Drive, dt: float) -> None:
        vehicle, commands = self._vehicle, iter(drive.commands)
        forces = [thruster.force(next(commands)) for thruster in vehicle.thrusters]
        angles = [servo.max_angle * next(commands) for servo in vehicle.servos]
        force, _, moment = vehicle.wrench(forces, angles, self._surge)
        self._surge += (SURGE_GAIN * force - self._surge) * (1 - exp(-dt / SURGE_TIME))
        self._yaw_rate += (YAW_GAIN * moment - self._yaw_rate) * (1 - exp(-dt / YAW_TIME))
        self._heading += self._yaw_rate * dt
        self._current = drive.current_east, drive.current_north
        east, north = out_of_frame(self._heading, self._surge, 0.0)
        self._east += (east + drive.current_east) * dt
        self._north += (north + drive.current_north) * dt

    def close(self) -> None:
        """There is nothing to release."""
