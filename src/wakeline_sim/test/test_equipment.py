"""Late, slow and misplaced sensors, and thrusters that are not as their file says."""

from math import cos, degrees, sin

import numpy as np
import pytest

from wakeline_core.geometry import out_of_frame, to_compass, wrap
from wakeline_core.signals import Odometry, Thrust
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.simulator import Simulator

OTTER = load_vehicle("otter")


def circling(time):
    """At 1 m/s round a circle of 5 m."""
    return Odometry(5 * sin(time / 5), 5 - 5 * cos(time / 5), wrap(time / 5), 1.0, 0.0, 0.2)


class Roundabout:
    def __init__(self, *_):
        self.time, self.truth = 0.0, circling(0.0)

    def advance(self, drive, dt):
        self.time += dt
        self.truth = circling(self.time)


def samples(**options):
    simulator = Simulator(OTTER, SimOptions(sensors="perfect", **options), Roundabout)
    return [simulator.step(Thrust((0, 0), (0, 0))) for _ in range(400)][20:]


def over_ground(odometry):
    return out_of_frame(odometry.heading, odometry.surge, odometry.sway)


@pytest.mark.parametrize(("position", "heading"), [(0.2, 0.1), (0.25, 0.0), (0.0, 1.03)])
def test_position_and_heading_are_each_late_by_their_own_delay(position, heading):
    for time, _, _, seen, _ in samples(position_delay=position, heading_delay=heading):
        then = circling(time - position)
        assert seen[:2] == pytest.approx(then[:2], abs=3e-4)
        assert over_ground(seen) == pytest.approx(over_ground(then), abs=1e-4)
        assert wrap(seen.heading - circling(time - heading).heading) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("rate", [5, 1, 0.5])
def test_between_fixes_position_and_ground_velocity_repeat_while_the_heading_goes_on(rate):
    for time, truth, _, seen, _ in samples(fix_rate=rate):
        fix = circling(int(time * rate + 1e-6) / rate)
        assert (*seen[:2], *over_ground(seen)) == pytest.approx((*fix[:2], *over_ground(fix)))
        assert seen.heading == pytest.approx(truth.heading)


def test_or_there_are_no_samples_between_fixes():
    heard = [sample.time for sample in samples(fix_rate=1, repeat_fixes=False) if sample.odometry]
    assert heard == list(range(3, 41))


def test_an_antenna_aft_swings_outwards_in_a_turn():
    for _, truth, _, seen, _ in samples(antenna_forward=-1.0):
        aft = truth.east - cos(truth.heading), truth.north - sin(truth.heading)
        assert (*seen[:2], seen.surge, seen.sway) == pytest.approx((*aft, 1.0, -0.2))


def test_the_compass_errs_with_the_heading_and_the_ground_velocity_does_not():
    for _, truth, _, seen, _ in samples(imu_error_deg=2.5, compass_swing_deg=2.5):
        too_low = 2.5 + 2.5 * sin(np.radians(to_compass(truth.heading)))
        assert degrees(wrap(seen.heading - truth.heading)) == pytest.approx(too_low)
        assert over_ground(seen) == pytest.approx(over_ground(truth))


def test_the_wander_has_its_size_and_its_time():
    simulator = Simulator(OTTER, SimOptions(sensors="perfect", wander=1, wander_time=1), Roundabout)
    taken = [simulator.step(Thrust((0, 0), (0, 0))) for _ in range(20_000)]
    errors = np.array([sample.odometry.east - sample.truth.east for sample in taken])
    assert errors.std() == pytest.approx(1, rel=0.06)
    assert np.corrcoef(errors[10:], errors[:-10])[0, 1] == pytest.approx(np.exp(-1), abs=0.06)


def settled(commands, **options):
    simulator = Simulator(OTTER, SimOptions(**options))
    return [simulator.step(Thrust((0, 0), commands)) for _ in range(150)][-1].truth


@pytest.mark.parametrize(("command", "shaft"), [(0.06, 0), (-0.05, 0), (0.53, 0.5), (1, 1)])
def test_a_shaft_turns_only_beyond_the_dead_band(command, shaft):
    surge = settled((command, command), dead_band=0.06).surge
    assert surge == pytest.approx(2 * 119.7 * shaft**2 / 77.6, rel=1e-3)


def test_a_weak_port_thruster_turns_the_boat_to_port():
    assert settled((0.5, 0.5), port_thrust_scale=0.8).yaw_rate > 0.02
    assert settled((0.5, 0.5 * 0.8**0.5), port_thrust_scale=0.8).yaw_rate == pytest.approx(
        0, abs=1e-9
    )
