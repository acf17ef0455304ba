from random import Random

import pytest

from wakeline_core.signals import Odometry, Thrust, WaterVelocity
from wakeline_core.vehicle_file import load_vehicle
from wakeline_current.estimator import Estimator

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
