"""What can be set about a simulation, whichever simulator runs it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar

from wakeline_core.actuators import Thruster
from wakeline_core.errors import InputError
from wakeline_core.geodesy import parse_origin
from wakeline_core.geometry import from_compass
from wakeline_core.hull import Axis, Hull
from wakeline_core.parameters import Parameters, Settings, parameter
from wakeline_core.steering import Rudder, Servo
from wakeline_core.vehicle import Vehicle
from wakeline_sim.faults import parse_faults
from wakeline_sim.sensors import SENSORS, Noise
from wakeline_sim.weather import presets

PERIOD = 0.1
"""Seconds between sensor samples."""
BUILT_IN = "builtin"
"""The name of Wakeline's own plant."""
SCALED = ("mass", "drag", "thrust", "delay")
"""What the true vehicle may have more or less of, by `sim.NAME_scale`."""
DEFAULT_ORIGIN = "38.7658,-9.0928"
"""Where a simulated receiver puts east = north = 0, unless the mission says: a dock in Lisbon."""


def _scale(what: str) -> float:
    return _fixed(1.0, "", 0.01, 100, f"Scales the true vehicle's {what}.")


def _fixed(default: float, unit: str, least: float, most: float | None, doc: str) -> float:
    return parameter(default, unit, least=least, most=most, fixed=True, doc=doc)


@dataclass(frozen=True)
class SimOptions(Parameters):
    """The group `sim`. `configured` fills in what `weather` stands for."""

    LEADING: ClassVar[tuple[str, ...]] = ("weather", "weather_from_deg", "seed", "sensors")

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
    antenna_forward: float = parameter(0.0, "m", fixed=True, doc="Where the antenna truly is.")
    antenna_port: float = parameter(0.0, "m", fixed=True, doc="Where the antenna truly is.")
    imu_error_deg: float = parameter(
        0.0, "deg", fixed=True, doc="By how much the compass heading is too low."
    )
    seed: int = parameter(0, least=0, most=2**53, fixed=True, doc="Seed of noise and weather.")
    faults: str = parameter("", fixed=True, doc="Faults to inject, as in `--fault`, with commas.")
    run_on: float = _fixed(
        0.0, "s", 0, 86_400, "The simulation goes on for this long after the mission has ended."
    )
    battery_endurance: float = _fixed(
        0.0, "s", 0, None, "How long a full battery lasts at full thrust; 0 is none."
    )
    battery_charge: float = _fixed(1.0, "", 0, 1, "The share of its charge that it starts with.")
    vehicle: str = parameter(
        "", fixed=True, doc="The true vehicle's name or file, if it is not the controllers'."
    )
    mass_scale: float = _scale("inertia")
    drag_scale: float = _scale("drag")
    thrust_scale: float = _scale("thrust")
    delay_scale: float = _scale("thruster delay")
    plant: str = parameter(
        BUILT_IN, fixed=True, doc="What moves the vehicle: builtin, gazebo, harmonic or your own."
    )
    speedup: float = parameter(1.0, least=0, doc="Times real time; 0 is as fast as possible.")
    hold_at: float = parameter(
        -1.0, "s", least=-1, doc="Simulated time waits here, until this is changed; -1 is never."
    )
    weather: str = parameter(
        "calm", choices=presets.NAMES, fixed=True, doc="Sets the defaults of sea and equipment."
    )
    weather_from_deg: float = _fixed(
        -1.0, "deg", -1, 360, "Where the wind comes from; -1 is 225, and 61 more for each seed."
    )
    wind_speed: float = _fixed(0.0, "m/s", 0, 40, "Its mean.")
    gusts: float = _fixed(0.2, "", 0, 1, "The wind speed's standard deviation, over its mean.")
    gust_time: float = _fixed(5.0, "s", 0.1, 3600, "The correlation time of gusts.")
    wave_height: float = _fixed(0.0, "m", 0, 10, "Significant height.")
    wave_period: float = _fixed(2.5, "s", 1, 25, "At the spectrum's peak.")
    wave_spread_deg: float = _fixed(25.0, "deg", 0, 180, "Of the waves' directions, to each side.")
    wave_veer_deg: float = _fixed(0.0, "deg", -360, 360, "Waves' direction, clockwise of the wind.")
    wave_motion: float = _fixed(0.8, "", 0, 2, "Share of long waves' motion that the hull follows.")
    wave_yaw: float = _fixed(0.25, "", 0, 2, "Its yaw in waves, over that of a thin rod.")
    wave_drift: float = _fixed(0.05, "", 0, 1, "Share of the waves' momentum that it reflects.")
    river_width: float = _fixed(
        0.0, "m", 0, 1e6, "The current falls to nothing at banks this far apart; 0 is no banks."
    )
    river_east: float = parameter(0.0, "m", fixed=True, doc="A point in midstream.")
    river_north: float = parameter(0.0, "m", fixed=True, doc="A point in midstream.")
    tide_period: float = _fixed(0.0, "s", 0, 1e6, "The current ebbs and flows; 0 is no tide.")
    tide_phase_deg: float = _fixed(0.0, "deg", -360, 360, "At the start: 0 full stream, 90 slack.")
    fix_rate: float = _fixed(10.0, "Hz", 0.01, 10, "Of the receiver's positions and velocities.")
    repeat_fixes: bool = parameter(
        True, fixed=True, doc="Between fixes, odometry repeats the last; if false there is none."
    )
    position_delay: float = _fixed(0.0, "s", 0, 10, "By which position and velocity are late.")
    heading_delay: float = _fixed(0.0, "s", 0, 10, "By which heading and yaw rate are late.")
    wander: float = _fixed(-1.0, "m", -1, 100, "Slow error on each axis; -1 is that of `sensors`.")
    wander_time: float = _fixed(Noise().wander_time, "s", 0.1, 1e6, "Its correlation time.")
    compass_swing_deg: float = _fixed(
        0.0, "deg", -45, 45, "The compass is also too low by this times the sine of the heading."
    )
    dead_band: float = _fixed(0.0, "", 0, 0.9, "Share of the command in which a thruster is still.")
    port_thrust_scale: float = _fixed(1.0, "", 0.01, 100, "Scales the thrusters on the port side.")
    traffic: str = parameter("", fixed=True, doc="A table of other ships, or a recorded AIS log.")
    traffic_origin: str = parameter(
        "", fixed=True, doc="`LAT,LON` for an AIS log. Empty is the mission's, or its receiver's."
    )
    traffic_reports: str = parameter(
        "steady", choices=("steady", "ais"), fixed=True, doc="ais has its gaps and its noise."
    )
    traffic_interval: float = _fixed(1.0, "s", 0.1, 3600, "Between a ship's steady reports.")
    traffic_delay: float = _fixed(0.0, "s", 0, 600, "By which each report is late.")
    traffic_noise: float = _fixed(0.0, "m", 0, 100, "In a report; 0 is none, or that of ais.")
    traffic_turn_deg: float = _fixed(0.0, "deg", 0, 180, "Ships turn so far, to a random side.")
    traffic_turn_time: float = _fixed(60.0, "s", 1, 1e6, "The mean time between their turns.")

    def __post_init__(self) -> None:
        try:
            _ = self.traffic_origin and parse_origin(self.traffic_origin)
        except ValueError as error:
            raise InputError(f"sim.traffic_origin {error}") from None
        parse_faults(self.faults)
        for name in "river_width", "tide_period":
            if 0 < (value := getattr(self, name)) < 1:
                raise InputError(f"sim.{name} must be 0, or at least 1, not {value:g}")

    @classmethod
    def configured(cls, group: str, vehicle: Vehicle, settings: Settings) -> SimOptions:
        given = super().configured(group, vehicle, settings)
        if not (preset := presets.preset(given.weather, given.downwind, given.sensors)):
            return given
        defaults = {f"{group}.{name}": value for name, value in preset.items()}
        return super().configured(group, vehicle, {**defaults, **vehicle.gains, **settings})

    @property
    def wind_from_deg(self) -> float:
        """By default, six seeds in a row bring the weather from all round."""
        return self.weather_from_deg if self.weather_from_deg >= 0 else (225 + 61 * self.seed) % 360

    @property
    def downwind(self) -> float:
        return from_compass(self.wind_from_deg + 180)

    @property
    def pushes(self) -> bool:
        """Whether the weather puts a load on the hull."""
        return bool(self.wind_speed or (self.wave_height and self.wave_drift))

    @property
    def has_conditions(self) -> bool:
        """Whether there is more to the weather than a steady current, and so more to log."""
        return bool(self.wind_speed or self.wave_height or self.river_width or self.tide_period)

    @property
    def noise(self) -> Noise:
        noise = SENSORS[self.sensors]._replace(wander_time=self.wander_time)
        return noise if self.wander < 0 else noise._replace(wander=self.wander)

    def unscaled_vehicle(self, nominal: Vehicle) -> Vehicle:
        """The vehicle of the file that is simulated, which must take the controllers' commands."""
        if not self.vehicle:
            return nominal
        # It loads NumPy, which the keeper of a real boat's processes is spared.
        from wakeline_core.vehicle_file import load_vehicle

        other = load_vehicle(self.vehicle)
        has, told = ((len(each.thrusters), len(each.servos)) for each in (other, nominal))
        if has != told:
            raise InputError(
                f"the true vehicle {other.name} has {has[0]} thrusters and {has[1]} servos, but "
                f"the controllers' {nominal.name} has {told[0]} and {told[1]}; give two files "
                "with the same actuators, in the same order"
            )
        return other

    def true_vehicle(self, vehicle: Vehicle) -> Vehicle:
        """The vehicle as it really is. The controllers are told only of the nominal one."""
        vehicle = self.unscaled_vehicle(vehicle)
        axes = map(self._true_axis, vehicle.hull)
        thrusters = tuple(map(self._true_thruster, vehicle.thrusters))
        delay = vehicle.thruster_delay * self.delay_scale
        rudders = tuple(map(self._true_rudder, vehicle.rudders))
        return replace(
            vehicle, hull=Hull(*axes), thrusters=thrusters, thruster_delay=delay, rudders=rudders
        )

    def _true_axis(self, axis: Axis) -> Axis:
        drags = (axis.linear_drag, axis.quadratic_drag, axis.speed_drag)
        linear, quadratic, by_speed = (drag * self.drag_scale for drag in drags)
        return Axis(axis.inertia * self.mass_scale, linear, quadratic, by_speed, axis.munk_scale)

    def _true_thruster(self, unit: Thruster) -> Thruster:
        scale = self.thrust_scale * (self.port_thrust_scale if unit.port > 0 else 1.0)
        ahead, astern = unit.max_force * scale, unit.max_reverse_force * scale
        steering = unit.steering and self._true_servo(unit.steering)
        return replace(unit, max_force=ahead, max_reverse_force=astern, steering=steering)

    def _true_rudder(self, rudder: Rudder) -> Rudder:
        """Its wash grows with the thrust, and its area is scaled to match."""
        servo = self._true_servo(rudder.servo)
        return replace(rudder, area=rudder.area * self.thrust_scale, servo=servo)

    def _true_servo(self, servo: Servo) -> Servo:
        return replace(servo, delay=servo.delay * self.delay_scale)
