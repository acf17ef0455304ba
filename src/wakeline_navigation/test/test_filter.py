"""The state filter's parts, against derivations and made-up signals."""

from cmath import rect
from math import cos, inf, sin, tau

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import solve_continuous_lyapunov

from wakeline_core.files import built_in
from wakeline_core.signals import Odometry
from wakeline_core.vehicle_file import load_vehicle
from wakeline_navigation.cadence import Cadence, Gaps
from wakeline_navigation.filter import noise, waves
from wakeline_navigation.filter import states as s
from wakeline_navigation.filter.kalman import StateFilter
from wakeline_navigation.filter.motion import Motion
from wakeline_navigation.filter.sensing import Sensing
from wakeline_navigation.measurements import Deviations, split

OTTER, REST = load_vehicle("otter"), (0.0, 0.0)
HULLS = [vehicle for vehicle in map(load_vehicle, built_in("vehicle")) if not vehicle.ideal]


def slopes(function, x):
    steps = 1e-6 * np.eye(len(x))
    return np.array([(function(x + step) - function(x - step)) / 2e-6 for step in steps]).T


@pytest.mark.parametrize("vehicle", HULLS, ids=lambda vehicle: vehicle.name)
@pytest.mark.parametrize("velocity", [(1.0, 0.1, -0.2), (-0.4, -0.3, 0.5)])
def test_undisturbed_it_moves_by_the_equations_of_the_hull(vehicle, velocity):
    x, motion, still = [0.0] * s.STATES, Motion(vehicle), waves.Waves().transition(0)
    x[s.AT.surge : s.AT.current_east] = velocity
    commands = np.linspace(0.7, 0.3, vehicle.channels).tolist()
    for _ in range(100):  # Until the thrusters and the servos have answered.
        motion.advance(x, commands, 0.1, still)
    moved, jacobian = motion.advance(x, commands, 1e-6, still)

    forces = [unit.force(command) for unit, command in zip(vehicle.thrusters, commands)]  # noqa: B905
    angles = np.multiply(commands[len(forces) :], [servo.max_angle for servo in vehicle.servos])
    wrench, part = vehicle.wrench(forces, angles, velocity[0]), slice(s.AT.surge, s.AT.current_east)

    def rates(velocity):
        return np.array(vehicle.hull.accelerations(*velocity, wrench))

    assert np.subtract(moved[part], velocity) / 1e-6 == approx(rates(velocity), rel=1e-3)
    found = (jacobian[part, part] - np.eye(3)) / 1e-6
    assert found == approx(slopes(rates, np.array(velocity)), rel=1e-3, abs=1e-4)


def test_without_the_thrust_it_keeps_its_speed_and_turn_and_slips_as_the_hull_does():
    x, motion = [0.0] * s.STATES, Motion(load_vehicle("medusa"))
    x[s.AT.surge], x[s.AT.yaw_rate] = 0.5, 0.05
    for _ in range(300):
        x, _ = motion.advance(x, (), 0.1, waves.Waves().transition(0.1))
    assert (x[s.AT.surge], x[s.AT.yaw_rate]) == (0.5, 0.05)
    assert x[s.AT.sway] / 0.5 == approx(-0.0423, abs=5e-4)  # The sideslip that its authors give.


def test_a_late_sensor_reads_the_state_of_a_moment_ago():
    x = [0.0] * s.STATES
    x[s.AT.heading], x[s.AT.surge], x[s.AT.yaw_rate], x[s.AT.current_east] = tau / 4, 2, 0.1, 0.5
    then = Odometry(-0.5 * 0.2, -2 * 0.2, tau / 4 - 0.1 * 0.3, 0, 0, 0.1)
    errors, _ = Sensing().compare(x, split(then, None, Deviations(velocity=inf), 0.2, 0.3))
    assert errors == approx([0] * len(s.ROW), abs=1e-12)


def test_a_unit_of_drive_gives_waves_of_unit_variance():
    model = waves.Waves()
    drive = np.diag([0, 0, 0, model.drives[0]])
    variance = solve_continuous_lyapunov(waves._rates(model.frequency), -drive)
    assert variance[2, 2] == approx(1.0)


def test_the_scores_are_the_slope_of_the_likelihood():
    """For a noise's variance q, the log-likelihood's slope is (found - expected) / 2."""
    random, n, m = np.random.default_rng(0), s.STATES, len(s.ROW)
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
    random, running, misses = np.random.default_rng(2), StateFilter(OTTER), []
    for tick in range(seconds * 5):
        t = tick / 5
        swing = rect(0.06 * sin(tau * t / period), 1.0)
        rate = rect(0.06 * tau / period * cos(tau * t / period), 1.0)
        place = 0.2 * t + swing + complex(*random.normal(0, scatter, 2))
        velocity = 0.2 + rate + complex(*random.normal(0, 0.02, 2))
        heading, yaw_rate = random.normal(0, 0.005, 2).tolist()
        body = velocity * rect(1, -heading)
        sample = Odometry(place.real, place.imag, heading, body.real, body.imag, yaw_rate)
        measured = split(sample, None, Deviations(), 0.0, 0.0)
        if not tick:
            running.start(measured, 0.0)
        running.predict(REST, 0.2 if tick else 0.0)
        running.correct(measured)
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
