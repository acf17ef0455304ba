from math import cos, inf, nan, sin
from random import Random

import pytest

from wakeline_core.signals import Odometry, Thrust, WaterVelocity
from wakeline_core.vehicle_file import load_vehicle
from wakeline_current.estimator import Estimator
from wakeline_navigation.measurements import Deviations

UNSTATED = Deviations()
MEDUSA = load_vehicle("medusa")
AHEAD, REST = Thrust((3.2, 3.2)), Thrust((0.0, 0.0))


@pytest.mark.parametrize("wrong", [-32.768, 1e200, float("nan")])
@pytest.mark.parametrize("sensor", ["odom", "water"])
def test_one_impossible_speed_is_passed_over(wrong, sensor):
    estimator = Estimator(MEDUSA, {})
    for tick in range(100):
        odom, water = (wrong if (tick, sensor) == (50, name) else 0.5 for name in ("odom", "water"))
        sample = Odometry(0.05 * tick, 0.0, 0.0, odom, 0.0, 0.0)
        state = estimator.step(sample, WaterVelocity(water, 0.0), AHEAD, 0.1)
        assert not state.fault
        assert (state.east, state.surge) == pytest.approx((0.05 * tick, 0.5), abs=0.05)


def test_a_moored_boat_whose_position_repeats_is_not_frozen():
    estimator, noise = Estimator(MEDUSA, {}), Random(0).gauss
    for _ in range(6000):
        sample = Odometry(12.5, 3.0, noise(1, 0.01), noise(0.01, 0.05), noise(0, 0.05), 0.0)
        assert not estimator.step(sample, None, REST, 0.1).fault


def test_a_position_that_stands_still_under_way_is_frozen_within_a_metre_and_the_timeout():
    estimator, noise = Estimator(MEDUSA, {}), Random(0).gauss
    samples = (Odometry(5.0, 0.0, 0.0, noise(0.5, 0.02), 0.0, 0.0) for _ in range(100))
    faults = [estimator.step(sample, None, AHEAD, 0.1).fault for sample in samples]
    assert set(faults[28:]) == {"navigation is frozen"}


def test_an_old_sample_that_ends_an_outage_and_then_repeats_is_never_believed():
    estimator = Estimator(MEDUSA, {})
    samples = [Odometry(0.05 * tick, 0.0, 0.0, 0.5, 0.0, 0.0) for tick in range(11)]
    samples = [*samples[:10], *[None] * 10, *samples[10:] * 10]
    faults = [estimator.step(sample, None, AHEAD, 0.1).fault for sample in samples]
    assert all(faults[16:])


def circling(tick):
    """0.5 m/s on a circle of 10 m."""
    angle = 0.005 * tick
    return Odometry(10 * sin(angle), 10 - 10 * cos(angle), angle, 0.5, 0.0, 0.05)


def with_spoilt(parts, stated=UNSTATED):
    """The last state, and the truth, after 10 s in which those parts are spoilt."""
    estimator = Estimator(MEDUSA, {})
    for tick in range(200):
        sample = circling(tick)._replace(**parts if tick >= 100 else {})
        state = estimator.step(sample, None, AHEAD, 0.1, stated if tick >= 100 else UNSTATED)
    return state, circling(tick)


@pytest.mark.parametrize(
    ("parts", "stated"), [({"heading": nan}, UNSTATED), ({"heading": 3}, Deviations(heading=inf))]
)
def test_a_bad_heading_is_a_fault_but_does_not_discard_the_fix(parts, stated):
    state, truth = with_spoilt(parts, stated)
    assert state.fault
    assert state.position == pytest.approx(truth[:2], abs=0.02)
    assert state.heading == pytest.approx(truth.heading, abs=0.02)
    assert state.uncertainty.position < 0.05


@pytest.mark.parametrize("parts", [{"east": nan}, {"north": 500.0}])
def test_a_bad_fix_does_not_discard_the_heading_and_the_position_grows_less_certain(parts):
    (state, truth), (sound, _) = with_spoilt(parts), with_spoilt({})
    assert state.fault
    assert state.heading == pytest.approx(truth.heading, abs=0.02)
    assert state.position == pytest.approx(truth[:2], abs=0.2)
    assert state.uncertainty.position > 2 * sound.uncertainty.position


@pytest.mark.parametrize("parts", [{"yaw_rate": nan}, {"yaw_rate": 99.0}, {"surge": -32.768}])
def test_a_bad_rate_is_done_without_with_a_warning(parts):
    state, truth = with_spoilt(parts)
    assert not state.fault and state.senses.warning
    assert state.senses.sample == pytest.approx(truth, abs=0.03)


def test_a_step_of_the_fix_is_followed_gently_and_later_if_the_fix_says_it_has_grown_worse():
    def moved(deviation, seconds):
        estimator, noise = Estimator(MEDUSA, {}), Random(0).gauss
        for tick in range(200 + round(10 * seconds)):
            sample = Odometry(0.05 * tick, noise(0, 0.03) + (tick >= 200), 0.0, 0.5, 0.0, 0.0)
            stated = Deviations(position=deviation if tick >= 200 else 0.03)
            state = estimator.step(sample, None, AHEAD, 0.1, stated)
        return state.north, state.uncertainty.position

    assert moved(0.03, 0.3)[0] == pytest.approx(0.0, abs=0.1)
    assert moved(0.03, 60) == pytest.approx((1.0, 0.03), abs=0.1)
    assert moved(2.0, 15) == pytest.approx((0.0, 2.0), abs=0.1)
    assert moved(2.0, 200) == pytest.approx((1.0, 2.0), abs=0.1)
