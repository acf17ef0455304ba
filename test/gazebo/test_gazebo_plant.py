"""The vehicle in real Gazebo, without ROS: against physics, and against the built-in simulator."""

import os
import signal
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from math import atan, exp, radians, sqrt
from pathlib import Path

import numpy as np
import pytest

from real_gazebo import (
    assert_nothing_is_left,
    drive,
    needs_gazebo,
    processes,
    server_in,
)
from real_gazebo import screen_fixture as screen_fixture
from real_gazebo import temp_fixture as temp_fixture
from steered_boats import RUDDER_BOAT, WAMV, changed
from waiting import wait_for
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_core.signals import Thrust
from wakeline_core.vehicle_file import load_vehicle, read_vehicle
from wakeline_gazebo.classic.plant import GazeboPlant
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import PlantError
from wakeline_sim.simulator import Simulator, built_in_plant

pytestmark = needs_gazebo
MEDUSA, OTTER = load_vehicle("medusa"), load_vehicle("otter")
CURRENT = {"sim.current_east": 0.1, "sim.current_north": 0.15}
CATAMARAN_LAW = "  max_force: 40.0\n  max_reverse_force: 28.0\n  exponent: 2\n"
slow = pytest.mark.slow


def afloat(vehicle=MEDUSA, world="open_water", gui=False, **options):
    return closing(GazeboPlant(vehicle, SimOptions(**options), world=world, gui=gui))


@pytest.mark.parametrize("name", ["medusa", pytest.param("medusa_vector", marks=slow)])
def test_a_medusa_floats_level_and_still_for_ten_minutes(name):
    with afloat(load_vehicle(name)) as plant:
        rows = drive(plant, (), 600)
    assert np.abs(rows[:, [0, 1, 2, 7, 8]]).max() < 1e-3
    # 28.5 of 29.54 kg are displaced: 7% of the upper tube's section is dry, a cap 18.4 mm high.
    assert rows[:, 6] == pytest.approx(0.0184 - 0.225 - 0.08, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "commands", "column", "published"),
    [
        ("medusa", (1, 1), 3, 1.69),
        ("medusa", (-1, 1), 5, 1.026),
        ("medusa_vector", (1, 1, 1, 1), 3, 2.01),
        ("medusa_vector", (1, -1, -sqrt(0.7405), sqrt(0.7405)), 4, 0.70),
        ("medusa_vector", (-1, 1, -1, 1), 5, 2.35),
    ],
)
def test_steps_of_full_thrust_match_the_published_tops_and_the_built_in_simulator(
    name, commands, column, published
):
    vehicle = load_vehicle(name)
    with afloat(vehicle) as plant:
        gazebo, ours = (
            np.concatenate([drive(each, c, 8)[:, column] for c in (commands, [0] * len(commands))])
            for each in (plant, built_in_plant(vehicle, SimOptions()))
        )
    assert gazebo.max() == pytest.approx(published, rel=0.05)
    assert np.abs(gazebo - ours).max() < 0.05 * ours.max()


@pytest.mark.parametrize("name", ["medusa", "otter"])
def test_rough_handling_in_a_changing_current_gives_the_built_in_simulators_track(name):
    options = {"current_east": 0.3, "start_north": -7.0, "start_heading_deg": 200.0}
    vehicle = SimOptions(mass_scale=1.3, delay_scale=0.5).true_vehicle(load_vehicle(name))
    with afloat(vehicle, **options) as plant:
        ours = built_in_plant(vehicle, SimOptions(**options))
        assert plant.truth == pytest.approx(ours.truth, abs=1e-5)
        for left, right, *current in np.random.default_rng(1).uniform(-1.2, 1.2, (12, 4)):
            there, here = (drive(each, (left, right), 1, current) for each in (plant, ours))
            assert there[:, [0, 1, 3, 4, 5]] == pytest.approx(here[:, [0, 1, 3, 4, 5]], abs=0.05)


@pytest.mark.parametrize(
    ("vehicle", "most"),
    [
        (RUDDER_BOAT, 1.0),
        (WAMV, 0.4),
        (changed("rudder_boat", "  exponent: 2", "  dead_band: 0.3"), 1.0),
        (changed("catamaran", CATAMARAN_LAW, "  curve: [[-0.8, -20], [0.2, 0], [1, 40]]\n"), 0.7),
    ],
    ids=["rudder", "azimuths", "dead_band", "curve"],
)
def test_steering_and_thrust_curves_give_the_built_in_simulators_track(vehicle, most):
    with afloat(vehicle) as plant:
        ours, turned = built_in_plant(vehicle, SimOptions()), 0.0
        for commands in np.random.default_rng(2).uniform(-most, most, (10, vehicle.channels)):
            commands[0] += 0.4 * most
            there, here = (drive(each, commands.tolist(), 1) for each in (plant, ours))
            assert there[:, [0, 1, 3, 4, 5]] == pytest.approx(here[:, [0, 1, 3, 4, 5]], abs=0.05)
            turned += np.abs(here[:, 5]).mean()
    assert turned > 0.3


def test_wind_and_waves_carry_a_drifting_hull_as_in_the_built_in_simulator():
    options = SimOptions.configured("sim", OTTER, {"sim.weather": "rough"})
    tracks = []
    for make_plant in GazeboPlant, built_in_plant:
        simulator = Simulator(OTTER, replace(options, current_east=0, current_north=0), make_plant)
        with closing(simulator.plant):
            tracks.append([simulator.step(Thrust((0, 0), (0, 0))).truth[:3] for _ in range(200)])
    assert np.hypot(*tracks[0][-1][:2]) > 3
    assert np.array(tracks[0]) == pytest.approx(np.array(tracks[1]), abs=0.1)


def test_thrust_waits_for_the_delay_and_then_builds_with_the_lag():
    with afloat() as plant:
        surge = drive(plant, (1, 1), 0.6)[:, 3]
    # The impulse of 72 N (1 - exp(-t / lag))² on 48.5 kg; drag is still negligible.
    t, lag = 0.6 - 0.346, 0.1387
    impulse = 72 * (t - 2 * lag * (1 - exp(-t / lag)) + lag / 2 * (1 - exp(-2 * t / lag)))
    assert surge[:3] == pytest.approx(0, abs=1e-9)
    assert surge[5] == pytest.approx(impulse / 48.5, rel=0.03)


def test_a_hull_heels_in_a_turn_and_rights_itself():
    with afloat() as plant:
        *_, surge, _, yaw_rate, _, roll, _ = drive(plant, (0.3, 0.6), 40)[-1]
        after = drive(plant, (0, 0), 90)[-1]
    # The centripetal force is drag, 0.08 m above the centre of gravity. Buoyancy acts 0.0746 m
    # above it, so the hull hangs like a pendulum, and leans towards the centre of the turn.
    heel = atan(48.5 * surge * yaw_rate * 0.08 / (28.5 * 9.8 * 0.0746))
    assert heel > radians(2)
    assert -roll == pytest.approx(heel, rel=0.15)
    assert np.abs(after[7:]).max() < 1e-3


@pytest.mark.parametrize(
    ("heading", "column", "wall"),
    [
        (0, 1, 20),
        *(pytest.param(*c, marks=slow) for c in [(90, 0, 90), (180, 1, -100), (270, 0, -25)]),
    ],
)
def test_the_quay_stops_a_vehicle_that_can_then_back_away(heading, column, wall):
    start = {("start_east", "start_north")[column]: wall - 5.0 * np.sign(wall)}
    with afloat(world="dock", start_heading_deg=float(heading), **start) as plant:
        rows = drive(plant, (0.7, 0.7), 8)
        astern = drive(plant, (-0.5, -0.5), 6)
    gap = abs(wall) - np.abs(rows[:, column])
    assert rows[:, 3].max() > 1.0
    assert gap.min() == pytest.approx(1.035 / 2, abs=0.05)
    assert abs(wall) - abs(astern[-1, column]) > 1.5


def test_a_tiny_vehicle_with_no_body_floats_and_reaches_its_top_speed():
    text = b"""
        format_version: 1
        name: "a <toy> & more"
        hull:
          surge: {inertia: 0.8, linear_drag: 2, quadratic_drag: 0}
          sway: {inertia: 1.5, linear_drag: 9, quadratic_drag: 20}
          yaw: {inertia: 0.01, linear_drag: 0.5, quadratic_drag: 0.1}
        thrusters: {max_force: 1, layout: [{position: [-0.1, 0.06]}, {position: [-0.1, -0.06]}]}
    """
    with afloat(read_vehicle(Source("toy.yaml", text))) as plant:
        rows = drive(plant, (1, 1), 5)
    assert rows[-1, 3] == pytest.approx(1.0, rel=0.01)
    assert np.abs(rows[:, 6:]).max() < 1e-3


@pytest.mark.parametrize(
    ("vehicle", "method", "mission", "heading"),
    [
        *(
            pytest.param("medusa", str(n), "lawnmower", "", marks=[] if n == 3 else slow)
            for n in range(1, 8)
        ),
        pytest.param("medusa_vector", "fully_actuated", "lawnmower", "tangent+45", marks=slow),
        pytest.param("medusa_vector", "fully_actuated", "lawnmower", "45", marks=slow),
        pytest.param("medusa_vector", "fully_actuated", "circle", "45", marks=slow),
        ("medusa_vector", "fully_actuated", "circle", "tangent+45"),
    ],
)
def test_a_mission_in_a_current_is_followed_as_in_the_built_in_simulator(
    vehicle, method, mission, heading
):
    settings = {**CURRENT, "follower.method": method, "mission.heading": heading}
    scenario = Scenario.make(mission, vehicle, settings)
    ours, gazebo = simulate(scenario), simulate(scenario, make_plant=GazeboPlant)
    assert gazebo.summary["completed"]
    assert gazebo.summary["cross_track_rms_m"] < 0.12
    rows = min(len(ours.track["t"]), len(gazebo.track["t"]))
    apart = np.hypot(*(ours.track[c][:rows] - gazebo.track[c][:rows] for c in ("east", "north")))
    assert apart.max() < 0.3


def test_runs_side_by_side_repeat_a_run_alone_and_leave_nothing(temp):
    with afloat() as plant:
        alone = drive(plant, (0.5, 0.3), 10)
    with afloat() as first:
        with afloat() as second:
            before = drive(first, (0.5, 0.3), 5)
            drive(second, (-1, 1), 5)
        after = drive(first, (0.5, 0.3), 5)
    assert np.array_equal(np.concatenate([before, after]), alone)
    assert_nothing_is_left(temp)


def test_the_death_of_gazebo_is_reported(temp):
    with afloat() as plant:
        os.kill(server_in(temp), signal.SIGKILL)
        with pytest.raises(PlantError, match="Gazebo has ended unexpectedly"):
            drive(plant, (1, 1), 60)
    assert_nothing_is_left(temp)


def test_gazebo_says_why_and_ends_when_the_bridge_is_killed(temp):
    script = """if True:
        import os
        from wakeline_core.vehicle_file import load_vehicle
        from wakeline_gazebo.classic.plant import GazeboPlant
        from wakeline_sim.options import SimOptions
        from wakeline_sim.plant import Drive
        plant = GazeboPlant(load_vehicle("medusa"), SimOptions())
        plant.advance(Drive((1, 1), None, 0, 0), 1)
        os.kill(os.getpid(), 9)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == -signal.SIGKILL
    assert "the bridge has gone; the thrusters are stopped" in done.stderr
    assert_nothing_is_left(temp)


def test_a_world_of_ones_own_finds_the_models_beside_it(tmp_path):
    folder = tmp_path / "my harbour/models/wall"
    folder.mkdir(parents=True)
    (folder / "model.config").write_text("<model><sdf version='1.6'>model.sdf</sdf></model>")
    (folder / "model.sdf").write_text(
        "<sdf version='1.6'><model name='wall'><static>1</static><link name='a'>"
        "<collision name='a'><geometry><box><size>2 50 4</size></box></geometry></collision>"
        "</link></model></sdf>"
    )
    world = tmp_path / "my harbour/harbour.world"
    world.write_text(
        "<sdf version='1.6'><world name='harbour'><include><uri>model://wall</uri>"
        "<pose>4 0 0 0 0 0</pose></include></world></sdf>"
    )
    with afloat(world=str(world)) as plant:
        assert drive(plant, (0.6, 0.6), 8)[:, 0].max() == pytest.approx(3 - 1.035 / 2, abs=0.05)


def test_a_world_that_gazebo_rejects_is_reported_in_its_words(tmp_path, temp):
    world = tmp_path / "bad.world"
    world.write_text(
        "<sdf version='1.6'><world name='w'><model><link name='a'/></model></world></sdf>"
    )
    with (
        pytest.raises(PlantError, match=r"could not load the world \(it said: .*name"),
        afloat(world=str(world)),
    ):
        pass
    assert_nothing_is_left(temp)


@slow
def test_the_window_frames_each_path_and_closes_with_the_run(screen, temp):
    def drawn():
        """The width and height, in pixels, of what is a paler blue than the water."""
        drive(plant, (), 0.1)
        red, _, blue = screen()[100:680, 280:1250].transpose(2, 0, 1)
        rows, columns = np.nonzero((blue > 135) & (blue - red > 70))
        return (np.ptp(columns), np.ptp(rows)) if rows.size else (0, 0)

    with afloat(gui=True) as plant:
        plant.show([(0, 0), (60, 0)])
        wait_for(lambda: (size := drawn())[0] > 500 and size[1] < 20)
        plant.show([(0, 0), (0, 300)])
        wait_for(lambda: (size := drawn())[0] < 20 and size[1] > 300)
        assert any(name.startswith("gzclient") for name in processes(temp).values())
        # Or else the view is black whenever another program has shared memory, as gpsd does.
        windows = (pid for pid, name in processes(temp).items() if name.startswith("gzclient"))
        spaces = {Path(f"/proc/{pid}/ns/ipc").readlink() for pid in windows}
        assert spaces == {Path("/proc/self/ns/ipc").readlink()}
    assert_nothing_is_left(temp)


@slow
def test_a_window_that_cannot_open_is_reported(temp, monkeypatch):
    monkeypatch.setenv("DISPLAY", ":65000")
    with pytest.raises(PlantError, match="the window did not open"), afloat(gui=True) as plant:
        wait_for(lambda: not drive(plant, (), 0.1).size, timeout=40)
    assert_nothing_is_left(temp)
