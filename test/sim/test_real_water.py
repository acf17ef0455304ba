"""What docs/results.md promises in weather and on real boats' sensors."""

from math import degrees, isfinite

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import real_logs
from ordinary_day import without_rtk
from outside_boat import DELAYS, day
from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.geometry import wrap
from wakeline_core.signals import Odometry, Thrust
from wakeline_core.vehicle_file import load_vehicle
from wakeline_current.estimator import Estimator
from wakeline_recorder.track import slow_cross_track

slow = pytest.mark.slow
ORDINARY = {"sim.weather": "ordinary", "mission.speed": 1.0, **DELAYS}
ASKED = [
    ("catamaran", 1.0, 0.075),
    ("otter", 1.0, 0.055),
    ("medusa", 1.0, 0.070),
    ("otter", 1.5, 0.080),
]


def known(loop):
    return loop.chain.signals.state.estimates


def loop_for(settings, vehicle="otter", mission="lawnmower"):
    return Loop(Scenario.make(mission, vehicle, settings))


@pytest.mark.parametrize(("vehicle", "speed", "error"), ASKED)
@pytest.mark.parametrize("seeds", [[1, 2], pytest.param(range(6), marks=slow)], ids=["two", "all"])
def test_centimetres_on_an_ordinary_day_on_a_plant_that_shares_no_code(
    vehicle, speed, error, seeds
):
    days = [day(vehicle, speed, seed, DELAYS) for seed in seeds]
    assert np.mean([each.error for each in days]) <= error
    assert np.mean([each.activity for each in days]) <= 0.75
    assert max(each.pace for each in days) <= 1.08
    assert set().union(*(each.states for each in days)) == {"following", "done"}


@slow
def test_the_delays_need_not_be_given():
    assert np.mean([day("catamaran", 1.0, seed).error for seed in range(6)]) <= 0.11


@slow
@pytest.mark.parametrize("rate", [5, 1])
def test_without_rtk_it_keeps_to_the_path_as_its_receiver_sees_it_no_worse_than_ilos(rate):
    preview, ilos = (
        np.mean([without_rtk(method, rate, seed)[0] for seed in range(3)])
        for method in ("preview", "ilos")
    )
    assert preview <= min(0.33, ilos)


@pytest.mark.parametrize("repeats", [True, False])
def test_a_receiver_at_one_hertz_is_enough(repeats):
    slow_fixes = {"sim.fix_rate": 1, "sim.repeat_fixes": repeats, "mission.speed": 1.5}
    track = simulate(Scenario.make("lawnmower", "otter", ORDINARY | slow_fixes)).track
    assert set(track["state"]) == {"following", "done"}
    assert np.sqrt(np.mean(slow_cross_track(track)[200:] ** 2)) < 0.15


@pytest.mark.parametrize("repeats", [True, False])
@pytest.mark.parametrize("fault", ["nav_loss", "nav_freeze"])
def test_at_one_hertz_a_loss_of_navigation_is_soon_noticed_and_so_is_its_return(fault, repeats):
    failing = {"sim.fix_rate": 1, "sim.repeat_fixes": repeats, "sim.faults": f"{fault}@10+5"}
    loop = loop_for(ORDINARY | failing)
    loop.run_for(11.6)  # A second until the next fix is due, and the timeout.
    assert loop.follower.status.fault == "dead_reckoning"
    assert (loop.run_for(7).state, loop.follower.status.fault) == ("following", "")


def test_it_finds_the_compass_error_the_current_and_the_weak_thruster():
    flat = {"sim.wave_height": 0, "sim.wind_speed": 0, "sim.current_east": 0.2}
    loop = loop_for(ORDINARY | flat | {"sim.current_north": 0.0})
    loop.run_for(125)
    truth, sample, found = *loop.simulator.sample[1:4:2], known(loop)
    assert degrees(found.compass_error) == approx(degrees(wrap(sample[2] - truth[2])), abs=1.5)
    assert (found.current_east, found.current_north) == approx((0.2, 0.0), abs=0.03)
    # A fifth of the port thruster's share of the drag is missing, at its arm.
    thrust = load_vehicle("otter").hull.surge.drag(found.surge) / 0.9
    assert found.moment == approx(0.2 * thrust / 2 * 0.395, rel=0.4)


@pytest.mark.parametrize("weather", ["calm", "ordinary"])
def test_a_current_that_sets_in_at_a_stroke_is_absorbed(weather):
    settings = {"sim.weather": weather, "mission.speed": 1.0, "sim.water_speed": False}
    loop = loop_for(
        settings | {"sim.current_east": 0.0, "sim.current_north": 0.0}, "catamaran", "line"
    )
    loop.run_for(12)
    simulator = loop.simulator
    simulator.options = simulator.options.changed("sim", {"current_north": 0.6})
    loop.run_for(30)
    error = np.abs(slow_cross_track(loop.track))
    assert error.max() < 2.0
    assert error[-80:].max() < 0.25


@pytest.mark.parametrize("fault", ["nav_loss@20+15", "nav_jump=2@20", "compass_wrong=150@20+3"])
def test_the_estimate_is_back_with_the_sensors_soon_after_an_upset(fault):
    loop = loop_for(ORDINARY | {"sim.faults": fault})
    loop.run_for(45)
    sample, state = loop.simulator.sample.odometry, loop.chain.signals.state
    assert state.position == approx(sample[:2], abs=0.5)
    assert abs(wrap(state.heading - sample.heading)) < 0.3


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"current.enabled": False}, 0.0),
        ({"current.inference_time": 0, "sim.water_speed": False}, 0.0),
        (
            {
                "current.estimator": "observer",
                "current.velocity_gain": 0,
                "current.current_gain": 0,
            },
            0.0,
        ),
        ({"current.estimator": "observer"}, 0.2),
        ({}, 0.2),
    ],
)
def test_the_parameters_of_the_current_hold_with_the_filter(settings, expected):
    loop = loop_for({"sim.current_north": 0.2} | settings)
    loop.run_for(20)
    assert loop.chain.signals.state.current_north == approx(expected, abs=0.02)


wild = st.floats(-15, 15) | st.sampled_from([0.0, 1e300, float("nan")])
commands = st.tuples(st.floats(-1, 1), st.floats(-1, 1))


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.builds(Odometry, *[wild] * 6), commands, st.floats(0, 1)), max_size=25)
)
def test_no_samples_make_the_state_other_than_finite(ticks):
    estimator = Estimator(load_vehicle("catamaran"), {"navigation.jump": 1e6})
    for sample, command, dt in ticks * 4:
        state = estimator.step(sample, None, Thrust(command, command), dt)
        assert state.fault or isfinite(
            state.east + state.north + state.heading + state.surge + abs(state.current)
        )


@pytest.mark.skipif(not real_logs.LOGS.exists(), reason="the logs in ../shared are not here")
@pytest.mark.parametrize("name", ["blueboat/fixed_00000239.csv", "nmea/rtk_at_sea.txt"])
def test_on_real_logs_no_fix_is_refused_and_the_estimate_keeps_to_them(name):
    read = real_logs.blueboat if name.endswith(".csv") else real_logs.at_sea
    result = real_logs.replay(read(real_logs.LOGS / name))
    assert result.refused == 0
    assert 0.1 < result.misfit < 2
    assert result.surprises < 0.03 * result.samples
    assert result.position_gap < 0.2
