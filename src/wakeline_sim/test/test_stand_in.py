"""The stand-in behaves as ArduPilot's Rover is known to, also where that is a trap."""

from math import dist, pi, radians

import pytest

pytest.importorskip("pymavlink")

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.stand_in.autopilot import StandIn
from wakeline_sim.stand_in.events import parse_events
from wakeline_sim.stand_in.parameters import from_assignments

MANUAL, HOLD, LOITER, GUIDED = 0, 4, 5, 15


def guided(vehicle="catamaran", **options):
    sim = SimOptions(sensors="perfect", **options)
    stand_in = StandIn([], load_vehicle(vehicle), sim, LocalFrame(60.0, 5.0))
    stand_in.pilot(GUIDED)
    return stand_in


def drive(stand_in, seconds, vx=0.0, vy=0.0, rate=0.0, mask=1511):
    """The boat's truth at the end. With no `mask`, no target is sent."""
    target = mav.MAVLink_set_position_target_local_ned_message(
        0, 1, 1, 8, mask or 0, 0, 0, 0, vx, vy, 0, 0, 0, 0, 0, rate
    )
    for _ in range(50 * seconds):
        if mask:
            stand_in.rover.aim(target, stand_in.time)
        stand_in.step()
    return stand_in.boat.truth


@pytest.mark.parametrize(
    ("target", "speed"),
    [
        ({"vx": 3.0}, 1.0),
        ({"vx": -0.5}, -0.5),
        ({"vx": 0.3, "vy": 0.4}, 0.5),
        ({"vx": 0.5, "mask": 1479}, 0.5),
        ({"vx": 0.5, "mask": 1511 & ~0x1C0}, 0.0),
        ({"vx": 0.5, "mask": 1511 & ~0x400}, 0.0),
    ],
    ids=["clipped", "astern", "sway is surge", "with vz", "with acceleration", "with yaw too"],
)
def test_the_speed_that_a_target_gives(target, speed):
    truth = drive(guided(), 15, **target)
    assert (truth.surge, truth.heading) == pytest.approx((speed, 0), abs=0.03)


def test_a_positive_rate_is_clockwise_and_is_clipped():
    fast, faster = (drive(guided(), 4, 0.5, rate=rate).yaw_rate for rate in (radians(30), 3.0))
    assert faster == pytest.approx(fast) and fast < -0.3


def test_without_a_yaw_rate_a_negative_speed_turns_the_boat_round():
    assert drive(guided(), 3, -0.5, mask=1511 | 0x800).surge > 0.2


@pytest.mark.parametrize("mode", [GUIDED, HOLD])
def test_zero_speed_brakes_and_hold_does_not(mode):
    stand_in = guided()
    drive(stand_in, 8, 1.0)
    stand_in.pilot(mode)
    drive(stand_in, 1, 0.0)
    assert max(stand_in.boat.commands) < -0.1 if mode == GUIDED else not any(stand_in.boat.commands)


def test_the_last_target_lasts_three_seconds_and_then_the_boat_loiters():
    stand_in = guided()
    drive(stand_in, 8, 1.0)
    truth = drive(stand_in, 3, mask=None)
    assert truth.surge == pytest.approx(1, abs=0.05)
    assert dist(drive(stand_in, 20, mask=None)[:2], truth[:2]) < 1.2


@pytest.mark.parametrize(
    ("mode", "options", "then"), [(GUIDED, 0, LOITER), (HOLD, 0, HOLD), (HOLD, 1, LOITER)]
)
def test_hold_suppresses_the_ground_stations_failsafe_unless_told_not_to(mode, options, then):
    stand_in = guided()
    stand_in.pilot(mode)
    stand_in.parameters["FS_OPTIONS"], stand_in.rover.failsafes.ground_station_heard = options, 0.0
    drive(stand_in, 9, mask=None)
    assert stand_in.rover.mode == mode
    drive(stand_in, 2, mask=None)
    assert stand_in.rover.mode == then


def test_the_throttle_stick_raises_the_speed_and_manual_ignores_targets():
    stand_in = guided(start_heading_deg=0)
    stand_in.rover.sticks = 0.24, 0.0  # 1 m/s takes 16% of the throttle.
    assert drive(stand_in, 20, 0.5).surge == pytest.approx(1.5, abs=0.05)
    stand_in.rover.sticks = 0.0, 0.0
    stand_in.pilot(MANUAL)
    assert drive(stand_in, 1, 1.0, rate=1.0).heading == pi / 2 and not any(stand_in.boat.commands)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: guided("medusa_vector"), "fixed thrusters on both sides"),
        (lambda: guided("kinematic"), "fixed thrusters on both sides"),
        (lambda: parse_events(["takeover@3"]), "did you mean 'take_over'"),
        (lambda: parse_events(["reboot"]), "write KIND@T"),
        (lambda: from_assignments(["WP_SPEDE=2"]), "did you mean 'WP_SPEED'"),
        (lambda: from_assignments(["WP_SPEED=-2"]), "must be from 0"),
    ],
)
def test_bad_input_is_refused_with_the_cause(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
