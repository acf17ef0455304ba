"""The state filter's parts, against derivations and made-up signals."""

from cmath import rect
from math import cos, sin, tau

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import solve_continuous_lyapunov

from wakeline_core.signals import Odometry, WaterVelocity
from wakeline_core.vehicle_file import load_vehicle
from wakeline_navigation.cadence import Cadence, Gaps
from wakeline_navigation.filter import noise, waves
from wakeline_navigation.filter import states as s
from wakeline_navigation.filter.kalman import StateFilter
from wakeline_navigation.filter.motion import Motion
from wakeline_navigation.filter.sensing import Sensing

OTTER, REST = load_vehicle("otter"), (0.0, 0.0)


def somewhere():
    x = np.random.default_rng(1).normal(0, 0.05, s.STATES)
    x[s.HEADING], x[s.SURGE] = 0.7, 1.0
    return x


def slopes(function, x):
    steps = 1e-6 * np.eye(len(x))
    return np.array([(function(x + step) - function(x - step)) / 2e-6 for step in steps]).T


def test_undisturbed_it_moves_by_the_equations_of_the_hull():
    x, commands = [0.0] * s.STATES, (0.7, 0.4)
    x[s.SURGE : s.CURRENT_EAST] = velocity = 1.0, 0.1, -0.2
    pushes = [
        np.multiply(t.wrench, t.force(c)) for t, c in zip(OTTER.thrusters, commands, strict=True)
    ]
    Motion(OTTER, commands).advance(x, commands, 1e-5, np.eye(s.STATES))
    found = np.subtract(x[s.SURGE : s.CURRENT_EAST], velocity) / 1e-5
    assert found == approx(OTTER.hull.accelerations(*velocity, sum(pushes)), rel=1e-3)


def test_the_jacobian_of_the_motion_is_its_slope():
    dt, jacobian = 1e-3, np.eye(s.STATES)

    def moved(x, into=None):
        x = x.tolist()
        Motion(OTTER, (0.7, 0.4)).advance(
            x, (0.7, 0.4), dt, jacobian.copy() if into is None else into
        )
        return np.array(x)

    moved(somewhere(), jacobian)
    # The turn of the forces and of the thrust's imbalance with the state is left out, as small.
    assert (jacobian - slopes(moved, somewhere())) / dt == approx(0, abs=0.06)


def test_the_jacobian_of_the_sensors_is_their_slope():
    sensing, sample = Sensing(), Odometry(0.1, 0.2, 0.7, 1.0, 0.1, 0.1)
    sensing.position_delay, sensing.heading_delay = 0.2, 0.1

    def compare(x):
        return sensing.compare(x.tolist(), sample, True, WaterVelocity(1.0, 0.0))

    expected = -slopes(lambda x: np.array(compare(x)[0]), somewhere())
    assert compare(somewhere())[1] == approx(expected, abs=0.11)
    assert np.abs(compare(somewhere())[1] - expected).mean() < 0.003


def test_a_unit_of_drive_gives_waves_of_unit_variance():
    model = waves.Waves()
    drive = np.diag([0, 0, 0, model.drives[0]])
    variance = solve_continuous_lyapunov(waves._rates(model.frequency), -drive)
    assert variance[2, 2] == approx(1.0)


def test_the_scores_are_the_slope_of_the_likelihood():
    """For a noise's variance q, the log-likelihood's slope is (found - expected) / 2."""
    random, n, m = np.random.default_rng(0), s.STATES, s.MEASUREMENTS
    motion, sensing = 0.9 * np.eye(n) + random.normal(0, 0.05, (n, n)), random.normal(0, 1, (m, n))
    readings = random.normal(0, 3, (6, m))

    def run(variances):
        x, p, likelihood, steps = np.zeros(n), np.eye(n), 0.0, []
        for reading in readings:
            x, p = motion @ x, motion @ p @ motion.T + np.diag(variances[:n])
            weight = np.linalg.inv(sensing @ p @ sensing.T + np.diag(variances[n:]))
            errors, gain = reading - sensing @ x, weight @ sensing @ p
            x, p = x + errors @ gain, p - p @ sensing.T @ gain
            likelihood += (np.linalg.slogdet(weight)[1] - errors @ weight @ errors) / 2
            steps.append(noise.Step(motion, sensing, gain, weight, errors))
        return likelihood, steps

    variances = np.full(n + m, 0.3)
    found, expected = noise._scores(run(variances)[1])
    assert (found - expected) / 2 == approx(slopes(lambda v: run(v)[0], variances), abs=1e-5)


def adrift(period, scatter, seconds=90):
    """A boat that drifts at 0.2 m/s, and swings by 0.06 m on a line. Returns the errors too."""
    random, running, misses = np.random.default_rng(2), None, []
    for tick in range(seconds * 5):
        t = tick / 5
        swing = rect(0.06 * sin(tau * t / period), 1.0)
        rate = rect(0.06 * tau / period * cos(tau * t / period), 1.0)
        place = 0.2 * t + swing + complex(*random.normal(0, scatter, 2))
        velocity = 0.2 + rate + complex(*random.normal(0, 0.02, 2))
        heading, yaw_rate = random.normal(0, 0.005, 2).tolist()
        body = velocity * rect(1, -heading)
        sample = Odometry(place.real, place.imag, heading, body.real, body.imag, yaw_rate)
        running = running or StateFilter(OTTER, sample, 0.0, REST)
        running.predict(REST, 0.2 if tick else 0.0)
        running.correct(sample, None)
        misses.append(abs(complex(*running.pose[:2]) - 0.2 * t))
    return running.estimates(), np.array(misses[150:])


@pytest.mark.parametrize("period", [1.6, 2.5, 4.0])
def test_it_finds_the_wave_period_and_leaves_the_waves_out_of_the_position(period):
    known, misses = adrift(period, 0.01)
    assert known.wave_period == approx(period, rel=0.1)
    assert np.sqrt(np.mean(misses**2)) < 0.5 * 0.06 / np.sqrt(2)


@pytest.mark.parametrize("scatter", [0.01, 0.1, 0.5])
def test_it_finds_the_scatter_of_the_fixes(scatter):
    assert adrift(2.5, scatter)[0].fix_noise == approx(scatter, rel=0.3)


def test_one_outage_does_not_change_the_cadence():
    cadence = Cadence()
    for gap in (0.2, 0.2, 0.2, 0.2, 30.0):
        cadence.step(True, gap)
    assert cadence.interval == approx(0.2)


@pytest.mark.parametrize(("interval", "reports"), [(0.1, 0), (0.2, 1), (1.0, 9)])
def test_gaps_are_filled_at_ten_hertz_and_only_until_the_next_fix_is_due(interval, reports):
    gaps = Gaps()
    for fix in range(5):
        gaps.fix(fix * interval)
    assert sum(gaps.is_due(4 * interval + tick / 20) for tick in range(1, 100)) == reports
