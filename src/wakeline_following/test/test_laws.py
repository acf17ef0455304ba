"""Single steps of the laws, against the authors' own code and against the paper's equations."""

import csv
from math import asin, atan, atan2, cos, hypot, pi, sin
from pathlib import Path as File

import pytest
from hypothesis import given
from hypothesis.strategies import floats
from pytest import approx

from wakeline_core.geometry import wrap
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following import Track
from wakeline_following.registry import installed_methods
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.shapes import Arc, Line

LAWS = File(__file__).parents[4] / "shared" / "reference" / "laws"
IDEAL = load_vehicle("kinematic")
EAST = Path([Line(0, 0, 0, 100)])


def build(name, **gains):
    kind = installed_methods()[name]
    return kind(kind.gains_type(**gains), IDEAL)


def track_at(path, state, speed, heading=0.0):
    closest = path.error(0.0, state.east, state.north)
    return Track(path, closest, speed, lambda _: speed, lambda *_: heading)


def first_step(method, path, state, speed):
    track = track_at(path, state, speed)
    method.reset(state, track)
    return method.steer(state, track, 0.0)


def cases(number):
    """Each row, with the circle that osculates its path, its vehicle, and h = |p′|."""
    if not LAWS.is_dir():
        pytest.skip("the outputs of the authors' code are not in ../shared/reference/laws")
    with (LAWS / f"method{number}.csv").open() as file:
        rows = [{key: float(text) for key, text in row.items()} for row in csv.DictReader(file)]
    assert len(rows) >= 20
    for row in rows:
        h = hypot(row["dpd_x"], row["dpd_y"])
        kappa = (row["dpd_x"] * row["ddpd_y"] - row["dpd_y"] * row["ddpd_x"]) / h**3
        start = row["pd_x"], row["pd_y"], atan2(row["dpd_y"], row["dpd_x"])
        shape = Arc(*start, 1 / abs(kappa), kappa) if abs(kappa) > 1e-9 else Line(*start, 1)
        yield row, Path([shape]), VehicleState(row["x"], row["y"], row["psi"], row["Ud"]), h


def picked(row, *names):
    return {name: row[name] for name in names}


def test_samson_turns_as_the_authors_code_does():
    for row, path, state, _ in cases(1):
        method = build("samson", tuned_speed=0, **picked(row, "k1", "k2", "theta", "k_delta"))
        assert first_step(method, path, state, row["Ud"]).yaw_rate == approx(row["out_r"])


def test_lapierre_turns_and_moves_its_point_as_the_authors_code_does():
    for row, path, state, h in cases(2):
        gains = picked(row, "k1", "k2", "k3", "theta", "k_delta")
        method = build("lapierre", tuned_speed=0, **gains)
        assert first_step(method, path, state, row["Ud"]).yaw_rate == approx(row["out_r"])
        assert method.point_speed / h == approx(row["out_gamma_dot"])


def test_los_heads_as_the_authors_code_does():
    for row, path, state, _ in cases(3):
        method = build("los", lookahead=row["lookahead"], lookahead_time=0)
        heading = first_step(method, path, state, row["Ud"]).heading
        assert wrap(heading - row["out_psi"]) == approx(0, abs=1e-9)


def test_breivik_heads_and_moves_its_point_as_the_authors_code_does():
    for row, path, state, h in cases(4):
        method = build("breivik", lookahead_time=0, **picked(row, "lookahead", "k3"))
        heading = first_step(method, path, state, row["Ud"]).heading
        assert wrap(heading - row["out_psi"]) == approx(0, abs=1e-9)
        assert method.point_speed / h == approx(row["out_gamma_dot"])


def test_aguiar_steers_and_accelerates_its_point_as_the_authors_code_does():
    def step(point_speed, dt=1e-3):
        track = track_at(path, state, row["Ud"])
        method.reset(state, track)
        method.point, method.point_speed = -point_speed * dt, point_speed
        reference = method.steer(state, track, dt)
        return reference, (method.point_speed - point_speed) / dt

    for row, path, state, h in cases(6):  # noqa: B007
        offsets = {"offset": -row["eps1"], "side_offset": row["eps2"], "offset_time": 0}
        gains = picked(row, "kx", "ky", "k_gamma")
        method = build("aguiar", max_correction=1, cut_corners=True, **offsets, **gains)
        (reference, pull), (_, both) = step(row["Ud"]), step(h * row["gamma_dot"])
        assert (reference.surge, reference.yaw_rate) == approx(
            (row["out_u"], row["out_r"]), abs=1e-9
        )
        # Their γ is not arc length: the error's pull grows with h, and the damping shrinks.
        assert h * pull + (both - pull) / h == approx(row["out_gamma_ddot"], abs=1e-6)


@pytest.mark.parametrize("name", ["los", "breivik"])
@given(off=floats(-1, 1), current=floats(-0.2, 0.2))
def test_the_arcsine_form_closes_at_k1_times_the_error_in_any_current(name, off, current):
    state = VehicleState(0, off, 0, current_north=current)
    heading = first_step(build(name, form="arcsine", k1=0.25), EAST, state, 0.5).heading
    assert 0.5 * sin(heading) + current == approx(-0.25 * off, abs=1e-9)


@pytest.mark.parametrize("name", ["los", "breivik"])
def test_the_arcsine_form_saturates_short_of_a_right_angle(name):
    heading = first_step(build(name, form="arcsine"), EAST, VehicleState(0, 500), 0.5).heading
    assert -pi / 2 < heading < -1


def held_off(method, off, steps):
    """The heading after so many steps of 0.1 s, with the vehicle held off the path."""
    state = VehicleState(0, off)
    first_step(method, EAST, state, 0.5)
    return [method.steer(state, track_at(EAST, state, 0.5), 0.1) for _ in range(steps)][-1].heading


def test_ilos_integrates_as_its_equation_says():
    # With y1 held, z = y1 + σ y_i obeys z³/3 + Δ² z = y1³/3 + Δ² y1 + σ Δ y1 t. So for
    # y1 = 1, Δ = 2 and σ = 0.1, z reaches 2 at t = 95/3 s.
    method = build("ilos", lookahead=2, lookahead_time=0, sigma=0.1)
    assert held_off(method, 1.0, 317) == approx(-atan(2 / 2), abs=1e-3)


def test_maurya_integrates_as_its_equation_says():
    heading = held_off(build("maurya", k1=0.2, k2=0.01), 0.5, 101)
    assert heading == approx(asin(-(0.2 * 0.5 + 0.01 * 0.5 * 10) / 0.5))


@pytest.mark.parametrize("name", ["ilos", "maurya"])
def test_the_integral_does_not_wind_up_far_from_the_path(name):
    method, on_path = build(name), VehicleState()
    held_off(method, 100.0, 2000)
    assert method.steer(on_path, track_at(EAST, on_path, 0.5), 0.1).heading == approx(0)


@given(heading=floats(-pi, pi), off=floats(-2, 2), current=floats(-0.3, 0.3))
def test_fully_actuated_moves_the_same_way_over_ground_at_any_heading(heading, off, current):
    state = VehicleState(0, off, heading, current_north=current)
    method = build("fully_actuated", kx=0.3, ky=0.3, max_correction=0)
    track = track_at(EAST, state, 0.5, heading)
    method.reset(state, track)
    asked = method.steer(state, track, 0.0)
    u, aim, v = asked.surge, asked.heading, asked.sway
    east, north = u * cos(heading) - v * sin(heading), u * sin(heading) + v * cos(heading)
    assert (east, north + current, aim) == approx((0.5, -0.3 * off, heading), abs=1e-9)


@pytest.mark.parametrize("name", ["aguiar", "fully_actuated"])
def test_a_trajectory_leaves_a_stuck_vehicle_behind_and_a_path_waits_for_it(name):
    def point_after_a_minute(trajectory):
        method = build(name, trajectory=trajectory)
        held_off(method, 0.0, 600)
        return method.point

    assert point_after_a_minute(True) == approx(0.5 * 60)
    assert point_after_a_minute(False) < 2


def test_the_point_of_method_6_takes_up_a_change_of_speed_at_once():
    method, state = build("aguiar", offset_time=0), VehicleState()
    first_step(method, EAST, state, 0.5)
    method.steer(state, track_at(EAST, state, 0.8), 0.0)
    assert method.point_speed == approx(0.8)
