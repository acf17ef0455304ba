from cmath import rect
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from wakeline_core.signals import Odometry, WaterVelocity
from wakeline_current.observer import CurrentObserver, ObserverGains


def estimates(current_at, seconds, gains=None, noise=0.0, dt=0.1, yaw_rate=0.05):
    """For a vehicle that circles, and slips as it does."""
    observer, gauss = CurrentObserver(gains or ObserverGains()), Random(1).gauss
    position, water, found = 0j, 0.5 - 0.03j, []
    for tick in range(round(seconds / dt)):
        heading, current = yaw_rate * tick * dt, current_at(tick * dt)
        here, ground, through = (
            value + noise * complex(gauss(0, sigma), gauss(0, sigma))
            for value, sigma in (
                (position, 0.03),
                (water + current * rect(1, -heading), 0.02),
                (water, 0.01),
            )
        )
        odometry = Odometry(here.real, here.imag, heading, ground.real, ground.imag, yaw_rate)
        found.append(observer.step(odometry, WaterVelocity(through.real, through.imag), dt))
        position += (water * rect(1, heading + yaw_rate * dt / 2) + current) * dt
    return np.array(found)


def test_without_the_velocity_gain_it_is_the_papers_observer():
    gains = ObserverGains(position_gain=0.6, current_gain=0.1, velocity_gain=0.0)
    found = estimates(lambda time: 0.2 - 0.1j, 30, gains, dt=0.01)
    for time in (2, 5, 10, 25):
        # The errors in position and current obey ė = (A - K C) e, from (0, c).
        left = expm(np.array([[-0.6, 1.0], [-0.1, 0.0]]) * time)[1, 1]
        assert found[100 * time] == pytest.approx((0.2 - 0.1j) * (1 - left), abs=1e-3)


@given(st.floats(0.1, 2), st.floats(-4, 4), st.floats(-0.3, 0.3))
def test_any_current_is_known_within_seconds_on_any_course(speed, angle, yaw_rate):
    current = rect(speed, angle)
    found = estimates(lambda time: current, 8, noise=1.0, yaw_rate=yaw_rate)
    assert np.abs(found[50:] - current).max() < 0.015


def test_the_estimate_grows_far_quieter_than_the_samples():
    assert np.abs(estimates(lambda time: 0.2j, 300, noise=1.0)[600:] - 0.2j).max() < 0.004


def test_noise_is_not_taken_for_a_current():
    found = estimates(lambda time: 0j, 100, noise=1.0)
    assert np.abs(found).max() < 0.01
    assert np.mean(found == 0) > 0.8


def test_a_change_of_current_is_followed_at_once_despite_the_low_gains():
    found = estimates(lambda time: 0.2 if time < 100 else -0.1j, 130, noise=1.0)
    assert np.abs(found[1150:] + 0.1j).max() < 0.02


def test_after_a_gap_the_new_position_is_not_taken_for_a_current():
    observer, water = CurrentObserver(ObserverGains()), WaterVelocity(0.0, 0.0)
    for tick in range(100):
        observer.step(Odometry(0.02 * tick, 0, 0, 0.2, 0, 0), water, 0.1)
    observer.lose_track()
    for tick in range(20):
        found = observer.step(Odometry(50 + 0.02 * tick, 9, 0, 0.2, 0, 0), water, 0.1)
        assert found == pytest.approx(0.2, abs=1e-3)
