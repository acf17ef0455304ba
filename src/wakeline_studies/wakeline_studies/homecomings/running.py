"""Runs one case, and judges it by the true track and the true charge alone."""

from functools import partial
from math import hypot
from typing import Any

from wakeline_bringup.loop import Loop
from wakeline_core.authority import cruising_forces
from wakeline_core.signals import Odometry, State, Thrust, VehicleState, WaterVelocity
from wakeline_core.vehicle import Vehicle
from wakeline_current.estimator import Estimator
from wakeline_sim.battery import Battery
from wakeline_studies.homecomings.battery import OtherBattery
from wakeline_studies.judging import Case, Verdict
from wakeline_studies.outside_boat import DAYS, OutsideBoat

HOME = 5.0
"""Metres from the launch, within which a boat is home."""


class _Blind(Estimator):
    def step(
        self,
        odometry: Odometry | None,
        water: WaterVelocity | None,
        thrust: Thrust,
        dt: float,
        *more: Any,
    ) -> VehicleState:
        return super().step(odometry, water, Thrust(), dt, *more)


def loop_of(case: Case) -> Loop:
    blind, outside = case.particulars["blind"], case.particulars.get("outside")
    with case.scenario() as scenario:
        if outside:
            day, seed = DAYS[outside["weather"]], scenario.sim.seed
            plant = partial(OutsideBoat, seed=seed, day=day, bearings=outside["bearings"])
        loop = Loop(scenario, plant) if outside else Loop(scenario)
    loop.simulator.battery = _battery(case, scenario.vehicle)
    if blind:
        loop.estimator = _Blind(scenario.vehicle, scenario.settings)
    return loop


def _battery(case: Case, vehicle: Vehicle) -> Battery:
    """Sized for the thrust that the mission's speed takes in calm water."""
    charge, lasts = case.particulars["charge"], case.particulars["lasts"]
    forces = cruising_forces(vehicle, vehicle.hull.surge.drag(case.mission["speed"]))
    commands = [unit.command(force) for unit, force in zip(vehicle.thrusters, forces, strict=True)]
    if outside := case.particulars.get("outside"):
        other = OtherBattery(vehicle, charge, outside["hotel_load"], outside["exponent"])
        other.size = lasts * other.load(commands)
        return other
    trial = Battery(vehicle, 1.0, 1.0)
    trial.drain(commands, 1.0)
    return Battery(vehicle, lasts * (1 - trial.charge), charge)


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
            findings = [] if furthest > 3 * HOME else [f"never left: {status.reason}"]
        elif not left or (status.state == State.ABORTED and not any(loop.thrust.force)):
            findings = [f"not home: {distance:.0f} m from home, {status.state}: {status.reason}"]
        else:
            continue
        figures = {"charge at the turn, %": 100 * turned_at}
        figures |= {} if findings else {"charge left at home, %": 100 * left}
        return Verdict(findings, figures, [f"turned by {turned_by or 'nothing'}"])
