"""Vehicles in real Gazebo Harmonic: against their files, and against the built-in simulator."""

from contextlib import closing
from dataclasses import replace
from math import atan, radians, sqrt

import numpy as np
import pytest

from real_gazebo import drive, needs_harmonic
from steered_boats import OUTBOARD, changed
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core import files
from wakeline_core.signals import Thrust
from wakeline_core.vehicle_file import load_vehicle
from wakeline_gazebo.harmonic.plant import HarmonicPlant
from wakeline_sim.options import SimOptions
from wakeline_sim.simulator import Simulator, built_in_plant

pytestmark = [needs_harmonic, pytest.mark.slow]
CURRENT = {"sim.current_east": 0.1, "sim.current_north": 0.15}
PLANAR = [0, 1, 3, 4, 5]
CATAMARAN_LAW = "  max_force: 40.0\n  max_reverse_force: 28.0\n  exponent: 2\n"
VEHICLES = {
    **{name: load_vehicle(name) for name in files.built_in("vehicle") if name != "kinematic"},
    "outboard": OUTBOARD,
    "curve": changed("catamaran", CATAMARAN_LAW, "  curve: [[-0.8, -20], [0.2, 0], [1, 40]]\n"),
}


def afloat(name="medusa", world="open_water", **options):
    return closing(HarmonicPlant(VEHICLES[name], SimOptions(**options), world=world))


def steady(force, linear, quadratic):
    """The speed at which the drag of a vehicle file's axis equals the force."""
    return (sqrt(linear**2 + 4 * quadratic * force) - linear) / (2 * quadratic)


@pytest.mark.parametrize(
    ("vehicle", "mission", "settings"),
    [
        ("medusa", "lemniscate", {}),
        (
            "medusa_vector",
            "circle",
            {"follower.method": "fully_actuated", "mission.heading": "tangent+45"},
        ),
    ],
)
def test_a_mission_in_a_current_keeps_within_5_cm_of_the_built_in_simulator(
    vehicle, mission, settings
):
    scenario = Scenario.make(mission, vehicle, {**CURRENT, **settings})
    ours, harmonic = simulate(scenario), simulate(scenario, make_plant=HarmonicPlant)
    assert harmonic.summary["completed"]
    rows = len(ours.track["t"])
    assert abs(len(harmonic.track["t"]) - rows) <= 1
    apart = np.hypot(
        *(ours.track[c][: rows - 1] - harmonic.track[c][: rows - 1] for c in ("east", "north"))
    )
    assert 0 < apart.max() < 0.05


@pytest.mark.parametrize(
    ("name", "spin", "thrust", "moment"),
    [
        ("medusa", (-1, 1), 2 * 36, 2 * 36 * 0.15),
        ("medusa_vector", (-1, 1, -1, 1), 4 * 36 / sqrt(2), 36 * sqrt(2) * (0.368 + 0.497)),
    ],
)
def test_top_speed_and_turn_rate_are_within_2_percent_of_the_vehicle_files(
    name, spin, thrust, moment
):
    with afloat(name) as plant:
        turn_rate = drive(plant, spin, 6)[-1, 5]
        drive(plant, (), 8)
        speed = drive(plant, [1] * len(spin), 6)[-1, 3]
    assert turn_rate == pytest.approx(steady(moment, 4.14, 6.23), rel=0.02)
    assert speed == pytest.approx(steady(thrust, 0.2, 25.0), rel=0.02)


@pytest.mark.parametrize("name", VEHICLES)
def test_every_vehicle_floats_and_answers_its_actuators_as_in_the_built_in_simulator(name):
    vehicle, random = VEHICLES[name], np.random.default_rng(2)
    options = {"current_east": 0.3, "start_north": -7.0, "start_heading_deg": 200.0}
    most = 0.4 if name == "wamv" else 0.7
    with afloat(name, **options) as plant:
        ours, turned = built_in_plant(vehicle, SimOptions(**options)), 0.0
        assert plant.truth == pytest.approx(ours.truth, abs=1e-5)
        level = plant.attitude
        adrift, _ = (drive(each, [0] * vehicle.channels, 2, (0.3, 0)) for each in (plant, ours))
        assert np.abs(adrift[:, 6:] - level).max() < 1e-3
        for commands in random.uniform(-most, most, (8, vehicle.channels)):
            commands[0] += 0.4 * most
            current = random.uniform(-0.5, 0.5, 2).tolist()
            there, here = (drive(each, commands.tolist(), 1, current) for each in (plant, ours))
            assert there[:, PLANAR] == pytest.approx(here[:, PLANAR], abs=0.05)
            turned += np.abs(here[:, 5]).mean()
    assert turned > 0.2


def test_a_medusa_floats_at_its_waterline_and_heels_into_a_turn():
    with afloat() as plant:
        up = drive(plant, (), 10)[:, 6]
        *_, surge, _, yaw_rate, _, roll, _ = drive(plant, (0.3, 0.6), 40)[-1]
    # test_gazebo_plant.py derives both figures.
    assert up == pytest.approx(0.0184 - 0.225 - 0.08, abs=1e-3)
    heel = atan(48.5 * surge * yaw_rate * 0.08 / (28.5 * 9.8 * 0.0746))
    assert heel > radians(2)
    assert -roll == pytest.approx(heel, rel=0.15)


def test_weather_faults_and_sensors_are_those_of_the_built_in_simulator():
    otter = VEHICLES["otter"]
    settings = {"sim.weather": "rough", "sim.faults": "thruster_fouled@5"}
    options = SimOptions.configured("sim", otter, settings)
    fixes = []
    for make_plant, faults in (
        (HarmonicPlant, True),
        (built_in_plant, True),
        (built_in_plant, False),
    ):
        simulator = Simulator(otter, options if faults else replace(options, faults=""), make_plant)
        with closing(simulator.plant):
            samples = [simulator.step(Thrust((0, 0), (0.5, 0.5))) for _ in range(150)]
        fixes.append(np.array([sample.odometry[:2] for sample in samples if sample.odometry]))
    harmonic, ours, sound = fixes
    assert np.abs(ours - sound).max() > 1
    assert harmonic == pytest.approx(ours, abs=0.05)


def test_the_quay_stops_a_vehicle_that_can_then_back_away():
    with afloat(world="dock", start_heading_deg=0.0, start_north=15.0) as plant:
        ahead, astern = drive(plant, (0.7, 0.7), 8), drive(plant, (-0.5, -0.5), 6)
    assert ahead[:, 3].max() > 1.0
    assert ahead[:, 1].max() == pytest.approx(20 - 1.035 / 2, abs=0.05)
    assert astern[-1, 1] < 18.5
