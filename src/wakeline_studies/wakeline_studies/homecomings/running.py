"""Runs one case, and judges it by the true track and the true charge alone."""

from math import cos, degrees, hypot, sin
from typing import NamedTuple

from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.authority import cruising_forces
from wakeline_core.parameters import Setting
from wakeline_core.signals import Odometry, State, Thrust, VehicleState, WaterVelocity
from wakeline_core.vehicle import Vehicle
from wakeline_current.estimator import Estimator
from wakeline_paths.loading import read_mission
from wakeline_sim.battery import Battery
from wakeline_sim.options import SimOptions
from wakeline_studies.homecomings.battery import OtherBattery
from wakeline_studies.homecomings.cases import Case, mission_of, vehicle_of
from wakeline_studies.outside_boat import DAYS, OutsideBoat

HOME = 5.0
"""Metres from the launch, within which a boat is home."""
_AWAY = 3 * HOME


class Verdict(NamedTuple):
    finding: str
    """Empty for a boat that got home."""
    left: float
    """The true charge at the end."""
    turned_by: str
    """The fault that ended the mission."""
    turned_at: float
    """The true charge then."""
    furthest: float


class _Blind(Estimator):
    def step(
        self, odometry: Odometry | None, water: WaterVelocity | None, thrust: Thrust, dt: float
    ) -> VehicleState:
        return super().step(odometry, water, Thrust(), dt)


def loop_of(case: Case) -> Loop:
    vehicle, day = vehicle_of(case), DAYS[case.weather]
    settings: dict[str, Setting] = {"sim.seed": case.seed, "sim.drag_scale": case.drag_scale}
    if case.outside:
        settings |= {"sim.sensors": "perfect", "sim.water_speed": False}
    else:
        settings |= {
            "sim.weather": case.weather,
            "sim.weather_from_deg": (degrees(case.wind_to) + 180) % 360,
            "sim.current_east": day.current * sin(case.current_to),
            "sim.current_north": day.current * cos(case.current_to),
        }
    scenario = Scenario.make(read_mission(mission_of(case)), vehicle, settings)

    def outside(true: Vehicle, options: SimOptions) -> OutsideBoat:
        bearings = case.wind_to, case.current_to
        return OutsideBoat(true, options, case.seed, day=day, bearings=bearings)

    loop = Loop(scenario, outside) if case.outside else Loop(scenario)
    loop.simulator.battery = _battery(case, vehicle)
    if case.blind:
        loop.estimator = _Blind(vehicle, scenario.settings)
    return loop


def _battery(case: Case, vehicle: Vehicle) -> Battery:
    """Sized for the thrust that the mission's speed takes in calm water."""

    def commands(share: float) -> list[float]:
        forces = cruising_forces(vehicle, vehicle.hull.surge.drag(share * vehicle.limits.speed))
        return [unit.command(force) for unit, force in zip(vehicle.thrusters, forces, strict=True)]

    if case.outside:
        other = OtherBattery(vehicle, case.charge, case.hotel_load, case.exponent)
        other.size = case.lasts * other.load(commands(case.speed))
        return other
    trial = Battery(vehicle, 1.0, 1.0)
    trial.drain(commands(case.speed), 1.0)
    return Battery(vehicle, case.lasts * (1 - trial.charge), case.charge)


def verdict(case: Case) -> Verdict:
    loop = loop_of(case)
    battery, turned_by, turned_at, furthest = loop.simulator.battery, "", 0.0, 0.0
    assert battery
    while True:
        status = loop.tick()
        left = battery.left if isinstance(battery, OtherBattery) else battery.charge
        distance = hypot(*loop.simulator.sample.truth[:2])
        furthest = max(furthest, distance)
        if not turned_by and status.state in (State.HOMING, *State.ENDED):
            turned_by, turned_at = status.fault or status.state, left
        if turned_by and distance <= HOME and left > 0:
            finding = "" if furthest > _AWAY else f"never left: {status.reason}"
        elif not left or (status.state == State.ABORTED and not any(loop.thrust.force)):
            finding = f"{distance:.0f} m from home, {status.state}: {status.reason}"
        else:
            continue
        return Verdict(finding, left, turned_by, turned_at, furthest)
