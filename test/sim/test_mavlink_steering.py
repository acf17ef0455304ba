"""Steering through the stand-in autopilot, judged by the boat's true motion.

The mission is a line due east, so the true north is the cross-track error.
"""

from contextlib import ExitStack
from itertools import product
from math import acos, hypot, radians

import pytest

pytest.importorskip("pymavlink")

from hypothesis import given, settings
from hypothesis import strategies as st

from wakeline_control.loops import HeadingLoop
from wakeline_core.autopilot import Envelope, Order
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle_file import load_vehicle
from wakeline_onboard.mavlink.steering import Steering
from wakeline_onboard.mavlink.tuning import Tuning
from wakeline_studies.benchmarks._rehearsal import Rehearsal
from wakeline_studies.benchmarks._side_by_side import SURVEY, judged
from wakeline_studies.benchmarks.mavlink import lawnmower

slow = pytest.mark.slow
DELIVERED, SOFT, FIRM = (0.8, 1.0, 0.0), (1.5, 0.3, 0.2), (2.5, 2.0, 0.5)
"""FF, P and I. The hull of `blueboat` needs an FF of 1.6 at 1 m/s, and 2.8 at 2 m/s."""
ORDINARY = {"sim.weather": "ordinary"}
VEHICLES = {name: load_vehicle(name) for name in ("blueboat", "catamaran", "rudder_boat", "wamv")}


def tuned(gains, slew=30):
    names = "ATC_STR_RAT_FF", "ATC_STR_RAT_P", "ATC_STR_RAT_I"
    return {**dict(zip(names, gains, strict=True)), "ATC_STR_RAT_IMAX": 1, "ATC_STR_ACC_MAX": slew}


@pytest.fixture
def ready(tmp_path):
    with ExitStack() as stack:

        def make(speed, parameters=None, settings=None, points=((0, 0), (200, 0)), **how):
            file = tmp_path / "mission.csv"
            file.write_text("east,north\n" + "".join(f"{e},{n}\n" for e, n in points))
            given = {"mission.speed": speed, **(settings or {})}
            how = {"vehicle": "blueboat", **how}
            run = Rehearsal(str(file), given, {"WP_SPEED": speed, **(parameters or {})}, **how)
            stack.enter_context(run).prepare()
            return run

        yield make


def motion(run, seconds):
    states = []
    for _ in range(round(10 * seconds)):
        run.run_for(0.1)
        states.append(run.stand_in.boat.truth)
    return states


def assert_that_it_dies_away(run, moment, seconds):
    run.follower.start()
    run.run_for(5)
    run.stand_in.boat.knock = moment
    assert max(abs(state.yaw_rate) for state in motion(run, 1)) > radians(3)
    run.stand_in.boat.knock = 0.0
    run.run_for(seconds)
    after = motion(run, 4)
    assert max(abs(state.north) for state in after) < 0.1
    assert max(abs(state.yaw_rate) for state in after) < radians(2)
    assert run.follower.status.state == "following"


GRID = product((DELIVERED, SOFT, FIRM), (15, 30, 120), (0.04, 0.3), (1, 2))


@pytest.mark.parametrize(
    ("gains", "slew", "latency", "speed"),
    [pytest.param(*x, marks=() if x[2:] == (0.3, 1) else slow) for x in GRID],
)
def test_a_knock_of_30_n_m_dies_away_within_10_s(ready, gains, slew, latency, speed):
    assert_that_it_dies_away(ready(speed, tuned(gains, slew), latency=latency), 30, 10)


@pytest.mark.parametrize("moment", [-15, 10])
def test_the_knocks_that_made_a_delivered_blueboat_weave_die_away(ready, moment):
    assert_that_it_dies_away(ready(1), moment, 10)


@pytest.mark.parametrize(
    ("gains", "slew", "latency", "speed", "moment", "seconds"),
    [
        (DELIVERED, 15, 0.3, 1, 5, 10),
        ((0.2, 0.2, 0.2), 120, 0.3, 2, 5, 10),  # ArduPilot's defaults
        pytest.param(FIRM, 120, 0.3, 2, 10, 10, marks=slow),
        pytest.param(DELIVERED, 15, 0.3, 1, 30, 17, marks=slow),
        pytest.param(SOFT, 15, 0.3, 2, 30, 13, marks=slow),
        pytest.param(DELIVERED, 120, 0.04, 2, 30, 10, marks=slow),
        pytest.param(FIRM, 15, 0.3, 2, 30, 10, marks=slow),
    ],
)
def test_a_knock_to_a_boat_with_a_rudder_dies_away(
    ready, gains, slew, latency, speed, moment, seconds
):
    """5 N m turns this light hull as far as 30 turn a BlueBoat, and 30 put it 2 to 4 m off."""
    parameters = {**tuned(gains, slew), "MOT_SPD_SCA_BASE": 1}
    run = ready(speed, parameters, vehicle="rudder_boat", latency=latency)
    assert_that_it_dies_away(run, moment, seconds)


def test_no_steering_brings_a_slow_boat_with_a_rudder_back_from_30_n_m_in_10_s(ready):
    """Full helm makes it parallel to the line. The shortest way back is two arcs of full helm."""
    run = ready(1, {**tuned(DELIVERED, 15), "MOT_SPD_SCA_BASE": 1}, vehicle="rudder_boat")
    run.follower.start()
    run.run_for(5)
    run.alive, boat, states = False, run.stand_in.boat, []
    for tick in range(120):
        boat.knock = 30 * (tick < 10)
        run.link.obey(Order(run.link.report.term, True), run.time)
        run.link.steer(Reference(1.0, -9.0, open_loop=True), VehicleState(), run.time)
        states += motion(run, 0.1)
    furthest = max(states, key=lambda state: state.north)
    rate = max(-state.yaw_rate for state in states)
    radius = hypot(furthest.surge, furthest.sway) / rate
    back = 2 * acos(1 - (furthest.north - 0.1) / (2 * radius)) / rate
    seconds = states.index(furthest) / 10 - 1 + back
    print(f"{furthest.north:.1f} m off, on a radius of {radius:.1f} m: {seconds:.1f} s")
    assert seconds > 10


@pytest.mark.parametrize("latency", [0.04, 0.3])
def test_the_latency_is_measured_and_changes_no_plan(ready, latency):
    run = ready(1, latency=latency)
    planned = run.link.report.envelope
    run.follower.start()
    run.run_for(3)
    assert run.link.latency.seconds == pytest.approx(latency + 0.02, abs=0.03)  # And one loop's.
    assert run.link.report.envelope == planned
    later = run.follower.helm.vehicle.turn_lag - 1 / planned.yaw_bandwidth
    assert later == pytest.approx(run.link.latency.seconds - 0.05)


@slow
@pytest.mark.parametrize("method", ["los", "samson", "aguiar"])
def test_other_methods_do_not_weave_behind_the_slowest_autopilot(ready, method):
    run = ready(1, tuned(DELIVERED, 15), {"follower.method": method}, latency=0.3)
    assert_that_it_dies_away(run, 30, 15)


@pytest.mark.parametrize("heading", [0, 45, 180, 270])
def test_a_start_at_2_m_s_across_the_lane_keeps_to_it(ready, heading):
    """ArduPilot's AUTO strays 0.8 m from 90° off, in SITL."""
    run = ready(2, settings={"sim.start_heading_deg": heading})
    run.follower.start()
    states = motion(run, 18)
    assert max(abs(state.north) for state in states) < 0.4 and states[-1].east > 12


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=slow), pytest.param(2, marks=slow)])
def test_a_start_after_a_loiter_in_weather_strays_little_further_than_the_loiter(ready, seed):
    run = ready(2, settings={**ORDINARY, "sim.seed": seed, "sim.start_heading_deg": 0})
    run.run_for(20)
    adrift = hypot(*run.stand_in.boat.truth[:2])
    run.follower.start()
    states = motion(run, 22)
    assert max(abs(state.north) for state in states) < adrift + 0.8 and states[-1].east > 12


@slow
def test_a_survey_on_an_ordinary_day_keeps_to_its_lanes_after_slow_corners(ready):
    """The current of this seed is across the lanes."""
    run = ready(2, settings={**ORDINARY, "sim.seed": 2, "sim.start_east": 0}, points=SURVEY)
    run.follower.start()
    run.run_until(lambda: run.follower.status.state == "done", most=200)
    assert judged(run.track)["rms_m"] < 0.07


@slow
@pytest.mark.parametrize("day", ["calm", "ordinary"])
def test_the_compensation_beats_having_none(day):
    with_it, without = (
        lawnmower(2, 0, {"mavlink.compensate": on, "sim.weather": day}, vehicle="blueboat")["rms_m"]
        for on in (True, False)
    )
    assert with_it < 0.75 * without


def test_a_track_is_judged_by_its_lanes_and_its_corners():
    lanes = [(east, -10 * lane + 0.2) for lane in range(4) for east in range(11, 50)]
    result = judged([*lanes, (52, -5)])
    assert result == pytest.approx({"rms_m": 0.2, "largest_m": 0.2, "corner_m": hypot(1, 0.2)})


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from(sorted(VEHICLES)),
    st.tuples(*[st.floats(0, 5)] * 3),
    st.sampled_from([0, 1, 15, 1000]),
    st.lists(st.tuples(st.floats(-2, 2), st.floats(-1, 4), st.floats(-3, 3), st.floats(0, 1))),
)
def test_whatever_it_is_told_it_asks_for_a_finite_rate_and_gives_limits(name, gains, slew, steps):
    tuning = Tuning()
    tuning.values = {**tuned(gains, slew), "ATC_STR_RAT_MAX": 30, "MOT_SPD_SCA_BASE": 1}
    steering = Steering(VEHICLES[name], tuning)
    for step in steps:
        assert abs(steering.rate_for(*step)) <= (radians(30) if tuning.gains else 2)
    assert min(tuning.envelope(VEHICLES[name].limits.speed, steering)) > 0


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(-3, 3), st.floats(0.05, 2))
def test_the_heading_loop_asks_for_no_rate_that_it_could_not_stop_in_time(error, braking):
    loop = HeadingLoop(VEHICLES["blueboat"], {})
    loop.keep_within(Envelope(yaw_acceleration=braking))
    rate = loop.step(VehicleState(), Reference(1.0, 0.0, error), 0.1).yaw_rate
    assert rate * error >= 0
    assert 0.3 * abs(rate) + rate**2 / (2 * braking) <= abs(error) + 1e-9
