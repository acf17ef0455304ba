"""Starting ArduPilot's SITL, and steering behind it where it is installed."""

import json
import socket
import struct
from math import pi, radians

import pytest

pytest.importorskip("pymavlink")

from wakeline_core.errors import InputError
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.sitl.firmware import Sitl, installed
from wakeline_sim.sitl.hull import Hull
from wakeline_sim.sitl.parameters import OWN_BOATS, read_parameters, vehicle_file, weather
from wakeline_studies.benchmarks._rehearsal import ORIGIN
from wakeline_studies.benchmarks._side_by_side import Case, trial

LANE = [(0, 0), (200, 0)]


def with_sitl(test):
    reason = "ArduPilot's SITL (ardurover) is not installed"
    return pytest.mark.slow(pytest.mark.skipif(not installed(), reason=reason)(test))


@pytest.mark.parametrize(
    "text",
    [
        "# Saved today\nWP_SPEED,2\nCOMPASS_ORIENT,12\nATC_STR_RAT_P,0.5\n",
        "WP_SPEED   2 # m/s\r\n\r\nSERVO3_REVERSED 1\r\nATC_STR_RAT_P 0.5\r\n",
        "1\t1\tWP_SPEED\t2.0\t9\n1\t1\tMOT_PWM_TYPE\t3\t2\n1\t1\tATC_STR_RAT_P\t0.5\t9\n",
    ],
)
def test_a_ground_stations_parameters_are_read_without_those_of_hardware(tmp_path, text):
    (file := tmp_path / "boat.params").write_text(text)
    assert read_parameters(file) == {"WP_SPEED": 2, "ATC_STR_RAT_P": 0.5}


@pytest.mark.parametrize("line", ["WP_SPEED", "WP_SPEED fast", "WP_SPEED 1 2", "WP_SPEED nan"])
def test_a_bad_line_of_parameters_is_named(tmp_path, line):
    (file := tmp_path / "boat.params").write_text(f"FS_ACTION 2\n{line}\n")
    with pytest.raises(InputError, match=r"boat\.params:2: .*WP_SPEED"):
        read_parameters(file)


def test_sitls_tide_is_named_for_where_it_comes_from():
    values = weather(SimOptions(current_east=0.3))
    assert (values["SIM_TIDE_SPEED"], values["SIM_TIDE_DIR"]) == pytest.approx((0.3, 270))


@pytest.mark.parametrize("boat", OWN_BOATS)
def test_sitls_own_boats_are_known_not_to_pivot(boat):
    assert not load_vehicle(vehicle_file(boat)).can_pivot


@pytest.mark.parametrize(
    ("program", "cause"), [("/no/such/ardurover", "not installed"), ("false", "SITL has ended")]
)
def test_a_missing_or_failing_program_is_named(monkeypatch, program, cause):
    monkeypatch.setenv("WAKELINE_SITL", program)
    with pytest.raises(InputError, match=cause):
        Sitl([], "motorboat", SimOptions(), ORIGIN)


@pytest.mark.parametrize(
    ("vehicle", "first", "third"), [("blueboat", 1800, 1600), ("rudder_boat", 1650, 1800)]
)
def test_the_hull_answers_a_turn_to_starboard_north_east_down(vehicle, first, third):
    """The first output is the port motor or the rudder. The boat starts heading east."""
    hull = Hull(load_vehicle(vehicle), SimOptions())
    hull.moored = False
    with socket.socket(type=socket.SOCK_DGRAM) as firmware:
        firmware.connect(("127.0.0.1", hull.port))
        firmware.settimeout(60)
        for frame in (*range(100), 99):
            firmware.send(struct.pack("<HHI16H", 18458, 50, frame, first, 0, third, *[0] * 13))
            state = json.loads(firmware.recv(4096))
    hull.close()
    assert state["timestamp"] == pytest.approx(2)  # A frame that is sent again takes no time.
    assert state["attitude"][2] > pi / 2 and state["imu"]["gyro"][2] > 0
    assert state["position"][1] > 0.3 and state["velocity"][0] < 0 < state["velocity"][1]
    assert state["imu"]["accel_body"][1] > 0 > state["imu"]["accel_body"][2]


@with_sitl
def test_a_knock_dies_away_behind_the_firmware():
    pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
    with trial(Case("blueboat", 1), LANE) as run:
        run.start()
        run.run_for(8)
        run.sitl.hull.boat.knock = 30
        run.run_for(1)
        run.sitl.hull.boat.knock = 0
        run.run_for(15)
        before, after = ([state for _, state in run.sitl.track.copy()][n:] for n in (-170, -50))
    assert max(abs(state.yaw_rate) for state in before) > radians(10)
    print(f"{max(abs(state.north) for state in after):.2f} m off, 10 s after the knock")
    assert max(abs(state.yaw_rate) for state in after) < radians(2)
    assert max(abs(state.north) for state in after) < 0.15


@with_sitl
@pytest.mark.parametrize(
    ("day", "seed", "loiter"), [("calm", 0, 0), *(("ordinary", seed, 20) for seed in range(3))]
)
def test_a_start_across_the_lane_strays_no_further_than_autos(day, seed, loiter):
    pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")

    def strayed(wakeline):
        # AUTO can circle for a minute round a waypoint at which it already lies.
        lane = LANE if wakeline else LANE[1:]
        with trial(Case("blueboat", 2, day, seed, wakeline, heading_deg=0), lane) as run:
            run.start(loiter)
            run.run_for(60, unless=lambda: run.sitl.truth.east > 25)
            assert run.sitl.truth.east > 25
            return max(abs(north) for east, north in run.track if east < 25)

    auto, ours = strayed(False), strayed(True)
    print(f"{day} {seed}: AUTO strays {auto:.2f} m, and Wakeline {ours:.2f} m")
    assert ours <= auto + 0.012  # The true position comes in steps of 11 mm.
