"""The built-in simulator against the Medusa's published checks and an independent integrator."""

from dataclasses import replace
from math import exp, inf, isfinite, sqrt
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from wakeline_core.errors import InputError
from wakeline_core.hull import Axis, Hull
from wakeline_core.signals import Thrust
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.faults import parse_faults
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import Drive
from wakeline_sim.simulator import Simulator
from wakeline_sim.vessel import Vessel

MEDUSA, VECTOR = load_vehicle("medusa"), load_vehicle("medusa_vector")
FIGURES = Path(__file__).resolve().parents[4] / "shared" / "medusa.yaml"


@pytest.fixture(scope="module")
def checks():
    if not FIGURES.exists():
        pytest.skip("the published figures are not beside the checkout")
    return yaml.safe_load(FIGURES.read_text())["checks"]


def driven(vehicle, forces, seconds, current=(0.0, 0.0), vessel=None):
    vessel = vessel or Vessel(vehicle, (0.0, 0.0, 0.0), current)
    commands = [np.sign(force) * sqrt(abs(force) / 36) for force in forces]
    for _ in range(round(seconds * 10)):
        vessel.advance(Drive(commands, None, *current), 0.1)
    return vessel


def test_steady_speeds_are_the_published_ones(checks):
    under, over = checks["under_actuated"], checks["over_actuated"]
    cruise = checks["surge_force_at_0p5"] / 2
    assert driven(MEDUSA, [cruise] * 2, 60).truth.surge == pytest.approx(0.5, rel=0.005)
    assert driven(MEDUSA, [36, 36], 15).truth.surge == pytest.approx(under["top_speed"], rel=0.005)
    spin = driven(MEDUSA, [-36, 36], 20).truth.yaw_rate
    assert spin == pytest.approx(under["top_yaw_rate"], rel=0.005)
    assert driven(VECTOR, [36] * 4, 8).truth.surge == pytest.approx(over["top_speed"], rel=0.005)
    spin = driven(VECTOR, [-36, 36, -36, 36], 20).truth.yaw_rate
    assert spin == pytest.approx(over["top_yaw_rate"], rel=0.005)
    fore = 36 * 0.2602 / 0.3514  # The aft pair saturates first; this cancels its moment.
    sideways = driven(VECTOR, [36, -36, -fore, fore], 6).truth.sway
    assert sideways == pytest.approx(over["top_sway_speed"], rel=0.01)


def test_a_steady_turn_slips_outwards_as_published(checks):
    turn = checks["turn_radius_10_at_0p5"]
    half = (checks["surge_force_at_0p5"] - 58.5 * turn["sway_speed"] * turn["yaw_rate"]) / 2
    difference = turn["yaw_moment"] / 0.3
    truth = driven(MEDUSA, [half - difference, half + difference], 150).truth
    assert truth.yaw_rate == pytest.approx(turn["yaw_rate"], rel=0.02)
    assert truth.sway == pytest.approx(turn["sway_speed"], rel=0.02)


@pytest.mark.parametrize(("speed", "key"), [(0.5, "0p5"), (1.0, "1p0")])
def test_straight_running_is_stable_only_below_the_critical_speed(checks, speed, key):
    force = (0.2 + 25 * speed) * speed / 2
    vessel = driven(MEDUSA, [force] * 2, 60)
    driven(MEDUSA, [force - 1e-5, force + 1e-5], 0.1, vessel=vessel)
    early = driven(MEDUSA, [force] * 2, 6, vessel=vessel).truth.yaw_rate
    late = driven(MEDUSA, [force] * 2, 4, vessel=vessel).truth.yaw_rate
    slowest = max(checks["directional_stability"][f"sway_yaw_eigenvalues_at_{key}"])
    assert np.log(late / early) / 4 == pytest.approx(slowest, abs=0.005)


@given(st.floats(-1, 1), st.floats(-1, 1), st.floats(-0.5, 0.5), st.floats(-0.5, 0.5))
def test_a_step_of_thrust_matches_an_independent_integration(port, starboard, east, north):
    def rates(t, x):
        _, _, psi, u, v, r = x
        spun = 1 - exp(-max(t - 0.346, 0) / 0.1387)
        left, right = (36 * c * abs(c) * spun**2 for c in (port, starboard))
        return [
            u * np.cos(psi) - v * np.sin(psi) + east,
            u * np.sin(psi) + v * np.cos(psi) + north,
            r,
            (left + right + 58.5 * v * r - (0.2 + 25 * abs(u)) * u) / 48.5,
            (-48.5 * u * r - (55.1 + 101.3 * abs(v)) * v) / 58.5,
            (0.15 * (right - left) - 10 * u * v - (4.14 + 6.23 * abs(r)) * r) / 4.64,
        ]

    expected = solve_ivp(rates, (0, 4), [0.0] * 6, rtol=1e-7, atol=1e-9, max_step=0.1).y[:, -1]
    forces = [36 * c * abs(c) for c in (port, starboard)]
    truth = driven(MEDUSA, forces, 4, (east, north)).truth
    assert (truth.east, truth.north) == pytest.approx(expected[:2], abs=2e-4)
    assert truth.yaw_rate == pytest.approx(expected[5], abs=2e-4)


def test_nothing_moves_before_the_delay_and_commands_are_limited():
    assert driven(MEDUSA, [36, 36], 0.3).truth.surge == 0
    assert driven(MEDUSA, [900, 900], 3).truth == driven(MEDUSA, [36, 36], 3).truth


def test_a_light_hull_with_heavy_drag_is_stable_or_refused():
    def light(mass):
        return replace(MEDUSA, hull=Hull(*[Axis(mass, 50.0, 200.0)] * 3))

    truth = driven(light(0.5), [36, 36], 3).truth
    assert truth.surge == pytest.approx((sqrt(50**2 + 4 * 200 * 72) - 50) / 400, rel=1e-3)
    assert all(map(isfinite, driven(light(0.5), [-36, 36], 3).truth))
    with pytest.raises(InputError, match="too light"):
        Vessel(light(1e-4), (0, 0, 0), (0, 0))


def samples(count, **options):
    simulator, rest = Simulator(MEDUSA, SimOptions(**options)), Thrust((0, 0), (0, 0))
    return [simulator.step(rest) for _ in range(count)]


def test_sensors_have_the_stated_noise_and_repeat_with_their_seed():
    rtk = samples(3000, current_east=0.3, start_heading_deg=0.0)
    errors = np.array([np.subtract(s.odometry, s.truth) for s in rtk])
    assert errors.std(axis=0) == pytest.approx([0.03, 0.03, 0.01, 0.02, 0.02, 0.005], rel=0.05)
    assert np.std([s.water for s in rtk]) == pytest.approx(0.01, rel=0.05)
    assert rtk[-1].truth[:2] == pytest.approx((90, 0))
    assert rtk[-1].truth.sway == pytest.approx(-0.3)  # Facing north, east is to starboard.
    assert samples(5, seed=1) == samples(5, seed=1) != samples(5, seed=2)
    assert all(s.odometry == s.truth for s in samples(5, sensors="perfect"))


def test_gnss_wanders_by_half_a_metre_over_a_minute():
    errors = np.array([samples(600, sensors="gnss", seed=seed) for seed in range(60)], dtype=object)
    first, last = (np.array([s[3][:2] for s in errors[:, i]]).ravel() for i in (0, -1))
    assert np.std([first, last]) == pytest.approx(0.5, rel=0.15)
    assert np.corrcoef(first, last)[0, 1] == pytest.approx(exp(-1), abs=0.2)


def test_faults_are_read_as_written():
    assert parse_faults("nav_loss@30+5, nav_nan@2") == [("nav_loss", 30, 35), ("nav_nan", 2, inf)]
    for text in ("nav_los@3", "nav_loss", "nav_loss@-1", "nav_loss@3+0", "nav_loss@nan"):
        with pytest.raises(InputError, match="fault"):
            parse_faults(text)
