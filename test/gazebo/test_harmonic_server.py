"""Real Gazebo Harmonic as a process: its worlds, its window, its end, and the nodes on it."""

import os
import signal
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from real_gazebo import assert_nothing_is_left, drive, harmonic_in, needs_harmonic
from real_gazebo import screen_fixture as screen_fixture
from real_gazebo import temp_fixture as temp_fixture
from waiting import wait_for
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.vehicle_file import load_vehicle
from wakeline_gazebo.harmonic.plant import HarmonicPlant
from wakeline_recorder.run_log import read_run
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import Load, PlantError

pytestmark = needs_harmonic
slow = pytest.mark.slow
RUN = ("wakeline", "run", "--no-report", "--sim", "harmonic", "--out", "out")
EASTWARD, NORTHWARD = [(0, 0), (60, 0)], [(0, 0), (0, 300)]


def afloat(**how):
    return closing(HarmonicPlant(load_vehicle("medusa"), SimOptions(), **how))


def world_with(content, folder):
    file = folder / "harbour.world"
    file.write_text(f"<sdf version='1.6'><world name='harbour'>{content}</world></sdf>")
    return str(file)


def painted(screen):
    """The width and height, in pixels, of what is a paler blue than the water."""
    red, green, _ = screen()[60:640].transpose(2, 0, 1)
    rows, columns = np.nonzero((green > 200) & (green - red > 15))
    return (np.ptp(columns), np.ptp(rows)) if rows.size else (0, 0)


def await_picture(plant, screen, fits):
    wait_for(lambda: drive(plant, (), 0.1).size and fits(*painted(screen)))


def lies_across(width, height):
    return 900 < width < 1250 and height < 20


def stands_upright(width, height):
    return width < 20 and height > 300


@slow
def test_the_same_run_twice_gives_the_same_track_with_another_server_beside_it(temp, tmp_path):
    (mission := tmp_path / "corner.csv").write_text("east,north\n0,0\n8,0\n8,8\n")
    scenario = Scenario.make(str(mission), "medusa", {"sim.weather": "ordinary"})
    first = simulate(scenario, make_plant=HarmonicPlant)
    with afloat() as other:
        drive(other, (-1, 1), 1)
        second = simulate(scenario, make_plant=HarmonicPlant)
    assert first.summary["completed"]
    for column in "t", "east", "north":
        assert np.array_equal(first.track[column], second.track[column])
    assert_nothing_is_left(temp)


def test_a_motion_that_diverges_is_reported(temp):
    with afloat() as plant:
        plant.bear(Load(1e12, 0.0, 1e12))
        with pytest.raises(PlantError, match="Gazebo has diverged"):
            drive(plant, (), 1)
    assert_nothing_is_left(temp)


@slow
def test_the_server_says_why_and_ends_when_the_bridge_is_killed(temp):
    script = """if True:
        import os
        from wakeline_core.vehicle_file import load_vehicle
        from wakeline_gazebo.harmonic.plant import HarmonicPlant
        from wakeline_sim.options import SimOptions
        plant = HarmonicPlant(load_vehicle("medusa"), SimOptions())
        os.kill(os.getpid(), 9)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "the bridge has gone; the thrusters are stopped" in done.stderr
    assert_nothing_is_left(temp)


@slow
def test_a_world_of_ones_own_finds_the_models_beside_it(tmp_path):
    folder = tmp_path / "my harbour/models/wall"
    folder.mkdir(parents=True)
    (folder / "model.config").write_text("<model><sdf version='1.6'>model.sdf</sdf></model>")
    (folder / "model.sdf").write_text(
        "<sdf version='1.6'><model name='wall'><static>1</static><link name='a'><collision "
        "name='a'><geometry><box><size>2 50 4</size></box></geometry></collision></link>"
        "</model></sdf>"
    )
    wall = "<include><uri>model://wall</uri><pose>4 0 0 0 0 0</pose></include>"
    with afloat(world=world_with(wall, folder.parents[1])) as plant:
        assert drive(plant, (0.6, 0.6), 8)[:, 0].max() == pytest.approx(3 - 1.035 / 2, abs=0.05)


def test_a_world_that_harmonic_rejects_is_reported_in_its_words(tmp_path, temp):
    world = world_with("<include><uri>model://pier</uri></include>", tmp_path)
    with pytest.raises(PlantError, match=r"could not load the world \(it said: .*pier"):
        afloat(world=world)
    assert_nothing_is_left(temp)


@slow
def test_the_window_frames_each_path_and_the_run_outlives_it(screen, temp):
    with afloat(gui=True) as plant:
        plant.show(EASTWARD)
        await_picture(plant, screen, lies_across)
        plant.show(NORTHWARD)
        await_picture(plant, screen, stands_upright)
        os.kill(harmonic_in(temp, "-g"), signal.SIGTERM)
        assert drive(plant, (1, 1), 3)[-1, 3] > 1
    assert_nothing_is_left(temp)


@slow
def test_the_window_frames_a_path_that_comes_while_its_camera_is_moving(screen, temp):
    with afloat(gui=True) as plant:
        plant.show(NORTHWARD)
        await_picture(plant, screen, stands_upright)
        plant.show(EASTWARD)
        await_picture(plant, screen, lambda width, _: width > 20)
        plant.show(NORTHWARD)
        await_picture(plant, screen, stands_upright)


@slow
def test_the_window_shows_only_the_last_of_the_paths_that_come_as_it_opens(screen, temp):
    def replace_the_path():
        plant.show([(0, 0), (30, 10), (60, 0)])
        drive(plant, (), 0.1)
        return painted(screen)[0] > 0

    with afloat(gui=True) as plant:
        wait_for(replace_the_path)
        plant.show(EASTWARD)
        await_picture(plant, screen, lies_across)


@slow
def test_a_window_that_cannot_open_is_reported(temp, monkeypatch):
    monkeypatch.setenv("DISPLAY", ":65000")
    with pytest.raises(PlantError, match="the window did not open"), afloat(gui=True) as plant:
        wait_for(lambda: not drive(plant, (), 0.1).size, timeout=40)
    assert_nothing_is_left(temp)


@slow
def test_the_nodes_follow_a_mission_in_the_dock(lab, temp):
    (lab.folder / "short.csv").write_text("east,north\n0,0\n10,2\n")
    run = lab.popen(*RUN, "short.csv", "--world", "dock", "--current", "0.1,0.15")
    assert run.wait(300) == 0
    summary = read_run(lab.folder / "out").summary
    assert (summary["simulator"], summary["completed"]) == ("harmonic", True)
    assert summary["cross_track_rms_m"] < 0.12
    assert_nothing_is_left(temp)


@slow
def test_a_run_ends_with_the_reason_when_the_server_dies(lab, temp):
    run, remote = lab.popen(*RUN, "lawnmower", "--speedup", "1"), lab.remote()
    wait_for(lambda: remote.status().progress > 0.1)
    os.kill(harmonic_in(temp), signal.SIGKILL)
    assert run.wait(120) == 1
    assert "Gazebo has ended unexpectedly" in lab.printed()
    assert "Traceback" not in lab.printed()
    assert_nothing_is_left(temp)
