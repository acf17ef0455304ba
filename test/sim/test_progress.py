"""Situations in which users of other autopilots have been let down, for every installed method.

Each test names the public report that it restates. Points are metres east and north.
"""

from math import atan2, degrees, sqrt, tau

import numpy as np
import pytest

from following import current, drawn, follow, loop_for, start, vehicle_for
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.registry import installed_methods
from wakeline_paths.formats.sketch import mission_from_waypoints

pytestmark = pytest.mark.parametrize(
    "method",
    [
        pytest.param(name, marks=[pytest.mark.slow] * kind.slow_to_build)
        for name, kind in installed_methods().items()
    ],
)

TOLERANCE = 2.0


def top_speed(method):
    return load_vehicle(vehicle_for(method)).limits.speed


def through(points, method, settings=()):
    settings = {"sim.sensors": "rtk", "mission.speed": 1.0, **dict(settings)}
    return follow(mission_from_waypoints(points), method, settings).track


def visits_in_order(track, points, within=TOLERANCE):
    row = 0
    for east, north in points:
        near = np.hypot(track["east"][row:] - east, track["north"][row:] - north) <= within
        if not near.any():
            return False
        row += near.argmax()
    return True


def travelled(track):
    return np.hypot(np.diff(track["east"]), np.diff(track["north"])).sum()


def heading(track):
    """Degrees clockwise, unwrapped."""
    return np.degrees(np.unwrap(np.radians(track["heading_deg"])))


def test_noise_does_not_make_progress_hop_at_a_crossing(method):
    """Nav2 #2622."""
    points = [(0, 0), (40, 0), (40, 20), (20, 20), (20, -20)]
    track = through(points, method, {"sim.sensors": "gnss", "mission.speed": 0.7})
    # The vehicle cannot know of the fix's wander, which is 0.5 m at one sigma.
    assert visits_in_order(track, points, TOLERANCE + 1.0)
    assert 0 <= np.diff(track["progress"]).min() <= np.diff(track["progress"]).max() < 0.5


def test_a_closed_square_begun_beside_its_finish_is_run_in_full(method):
    """Nav2 #4304."""
    square = [(0, 0), (15, 0), (15, 15), (0, 15), (0, 0)]
    assert visits_in_order(through(square, method, start(-0.3, 1.0, 180)), square)


def test_five_laps_begun_beside_their_finish_are_all_run(method):
    """Nav2 #4304."""
    laps = drawn("circle: {radius: 4, direction: anticlockwise, laps: 5}", speed=1)
    track = follow(laps, method, start(-1.0, 0.2, 90)).track
    bearing = np.unwrap(np.arctan2(track["north"] - 4, track["east"]))
    assert bearing[-1] - bearing[0] == pytest.approx(5 * tau + atan2(1, 3.8), abs=0.2)


def test_close_lanes_are_run_in_order_from_nearer_the_second(method):
    """Nav2 #5925."""
    points = [(east, 3 * lane) for lane in range(6) for east in ((0, 40), (40, 0))[lane % 2]]
    track = through(points, method, start(0, 2, 90) | {"mission.speed": 1.2})
    halfway = np.flatnonzero(np.diff(np.sign(track["east"] - 20)))
    assert track["north"][halfway] == pytest.approx([0, 3, 6, 9, 12, 15], abs=0.5)


def test_out_and_back_reaches_the_far_end_turns_and_returns(method):
    """Nav2 #4757."""
    track = through([(0, 0), (30, 0), (0, 0)], method)
    assert visits_in_order(track, [(0, 0), (30, 0), (0, 0)], 0.5)
    assert track["east"].max() < 31
    assert abs(heading(track)[-1] - heading(track)[0]) == pytest.approx(180, abs=10)


@pytest.mark.parametrize("end", [(30, 20), (30 - 10 * sqrt(3), 10)], ids=["90", "150"])
def test_corners_at_top_speed_are_not_overshot(method, end):
    """ArduPilot #11193."""
    track = through([(0, 0), (30, 0), end], method, {"mission.speed": top_speed(method)})
    assert track["surge"].max() > 0.9 * top_speed(method)
    assert visits_in_order(track, [(30, 0), end])
    assert track["east"].max() < 30.75 and track["north"].min() > -0.75
    assert np.abs(track["cross_track"]).max() < 0.75


def test_a_cross_current_of_half_the_top_speed_is_crabbed_through(method):
    """ArduPilot #19306."""
    drift = top_speed(method) / 2
    track = through([(0, 0), (40, 0)], method, current(0, drift) | {"mission.speed": 0.5})
    assert np.abs(track["cross_track"][-200:]).max() < 0.25
    # The triangle of velocities: 0.5 m/s east over ground, in water that flows north.
    through_water = track["heading_deg"] - np.degrees(
        np.arctan2(track["water_sway"], track["water_surge"])
    )
    assert through_water[-200:-100].mean() == pytest.approx(90 + degrees(atan2(drift, 0.5)), abs=4)


def test_a_cross_current_of_twice_the_top_speed_is_stemmed_with_an_alarm(method):
    """ArduPilot #19306."""
    loop = loop_for("line", method, current(0, 2 * top_speed(method)))
    status, track = loop.run_for(70), loop.track
    assert (status.state, status.fault, status.warning) == ("following", "overpowered", True)
    assert all(np.isfinite(track[name]).all() for name in track if name.startswith("thrust"))
    assert track["heading_deg"][-1] == pytest.approx(180, abs=45)


@pytest.mark.parametrize("share", [0.2, 0.55, 0.9])
def test_a_delayed_noisy_heading_causes_no_weaving(method, share):
    """ArduPilot #7955."""
    settings = {"sim.sensors": "rtk", "mission.speed": share * top_speed(method)}
    loop = loop_for(mission_from_waypoints([(0, 0), (500, 0)]), method, settings | start(0, 1, 90))
    step, past, noise = loop.estimator.step, [], np.random.default_rng(1)

    def with_a_poor_compass(odometry, *rest):
        past.append(odometry.heading + noise.normal(0, 0.02))
        return step(odometry._replace(heading=past[-4:][0]), *rest)  # 0.3 s late.

    loop.estimator.step = with_a_poor_compass
    assert loop.run_for(90).state == "following"
    settled = {name: column[-300:] for name, column in loop.track.items()}
    assert np.abs(settled["cross_track"]).max() < 0.2
    assert np.std(heading(settled)) < 2.5


def test_at_full_throttle_the_turn_is_kept_and_the_speed_given_up(method):
    """PX4 PR #20082. The real hull has more drag than its file says, so thrust runs out."""
    bend = drawn("line: {length: 15}", "arc: {radius: 12, angle_deg: 180, direction: clockwise}")
    top = top_speed(method)
    track = follow(bend, method, {"mission.speed": top, "sim.drag_scale": 1.6}).track
    turning = (track["progress"] > 20) & (track["progress"] < 45)
    strongest = np.max([track[name][turning] for name in track if name.startswith("thrust")])
    assert strongest == pytest.approx(load_vehicle(vehicle_for(method)).thrusters[0].max_force)
    assert track["surge"][turning].max() < 0.92 * top
    assert np.abs(track["cross_track"]).max() < 1.0


def test_a_modest_speed_after_two_minutes_of_an_impossible_one_is_met_at_once(method):
    """control_toolbox #34. Weak thrusters put even the capped speed out of reach."""
    mission = drawn("line: {length: 500}", speed="{time: [[120, 5], [120.1, 0.4]]}")
    loop = loop_for(mission, method, {"sim.thrust_scale": 0.6})
    loop.run_for(140)
    surge = loop.track["surge"]
    assert surge[1190] < 0.9 * top_speed(method)
    assert surge[1230] < 0.75 * surge[1190]
    assert np.abs(surge[1330:] - 0.4).max() < 0.05


@pytest.mark.parametrize("approach_distance", [15, 500], ids=["approach", "law_alone"])
def test_joining_from_100_m_off_winds_nothing_up(method, approach_distance):
    """control_toolbox #34. Wound up, a law would overshoot more the longer it had been away."""

    def overshoot(offset):
        settings = {"follower.approach_distance": approach_distance, "mission.speed": 1.2}
        settings |= start(0, offset, 90) | {"failsafe.off_path_distance": 200}
        loop = loop_for(mission_from_waypoints([(0, 0), (2000, 0)]), method, settings)
        while (status := loop.run_for(2)).cross_track > 1 or not status.progress:
            assert status.state == "following" and loop.time < 400
        assert abs(loop.run_for(60).cross_track) < 0.15
        return -loop.track["north"][loop.track["east"] > 0].min()

    assert overshoot(100) < max(overshoot(10), 0) + 0.5


@pytest.mark.parametrize("first", [269, 271])
def test_a_line_due_west_is_joined_the_short_way_round(method, first):
    """ros2_controllers PR #434. West is where an angle from east goes from 179° to -179°."""
    track = through([(0, 0), (-20, 0)], method, start(0, 0, first))
    assert np.abs(heading(track) - 270).max() < 5
    assert np.abs(track["yaw_rate"]).max() < 0.1


def test_three_laps_of_a_circle_have_no_kick(method):
    """ros2_controllers PR #434."""
    laps = drawn("circle: {radius: 6, direction: anticlockwise, laps: 3}", speed=1)
    track = follow(laps, method).track
    steady = (track["progress"] > 25) & (track["progress"] < 105)
    assert track["yaw_rate"][steady] == pytest.approx(1 / 6, rel=0.1)
    assert np.abs(np.diff(track["thrust_0"][steady])).max() < 0.5
    assert travelled(track) == pytest.approx(3 * tau * 6, rel=0.03)
